//! Private networks. The node and its peers multicast and broadcast, so they never run in any other.

use std::cell::Cell;
use std::fs::File;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::os::fd::AsRawFd;
use std::process::Command;

use nix::sched::{CloneFlags, setns, unshare};
use socket2::{Domain, SockRef, Socket, Type};

pub const SACN: u16 = 5568;
pub const ART_NET: u16 = 6454;
pub const DDP: u16 = 4048;

thread_local!(static IS_ISOLATED: Cell<bool> = const { Cell::new(false) });

/// Moves this thread, and whatever it starts, into a network of its own, unless it is in one.
pub fn isolate() {
    if !IS_ISOLATED.replace(true) {
        enter_new_network();
    }
}

fn enter_new_network() {
    unshare(CloneFlags::CLONE_NEWNET)
        .expect("cannot make a network namespace: use tests/run, or `unshare -r`");
    ip("link set lo up");
}

fn this_network() -> File {
    File::open("/proc/thread-self/ns/net").unwrap()
}

#[track_caller]
pub fn ip(arguments: &str) {
    crate::process::output(Command::new("ip").args(arguments.split(' ')));
}

pub fn sysctl(name: &str, value: usize) {
    std::fs::write(format!("/proc/sys/{}", name.replace('.', "/")), value.to_string()).unwrap();
}

/// Another machine, which a cable can join to this thread's network.
pub struct Host(File);

impl Host {
    pub fn create() -> Self {
        isolate();
        let home = Self(this_network());
        enter_new_network();
        let host = Self(this_network());
        home.move_here();
        host
    }

    fn move_here(&self) {
        setns(&self.0, CloneFlags::CLONE_NEWNET).unwrap();
    }

    /// Sockets and processes that `work` makes stay on this host.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        let home = Self(this_network());
        self.move_here();
        let result = work();
        home.move_here();
        result
    }

    /// Makes a cable from `near_end` here to `eth0` there, which gets `address`/24.
    pub fn plug_in(&self, near_end: &str, address: &str) {
        let namespace = format!("/proc/{}/fd/{}", std::process::id(), self.0.as_raw_fd());
        ip(&format!("link add {near_end} type veth peer name eth0 netns {namespace}"));
        ip(&format!("link set {near_end} up"));
        self.run(|| bring_up("eth0", address));
    }
}

pub fn bring_up(interface: &str, address: &str) {
    ip(&format!("address add {address}/24 broadcast + dev {interface}"));
    ip(&format!("link set {interface} up"));
}

/// A socket to send from.
pub struct Console(pub UdpSocket);

impl Console {
    /// On loopback.
    pub fn local() -> Self {
        Self::at("127.0.0.1", 0)
    }

    /// Its multicasts leave by the interface that has `address`. It may share the node's port.
    pub fn at(address: &str, port: u16) -> Self {
        isolate();
        let address: Ipv4Addr = address.parse().unwrap();
        let socket = Socket::new(Domain::IPV4, Type::DGRAM, None).unwrap();
        socket.set_reuse_address(port != 0).unwrap();
        socket.bind(&SocketAddr::from((address, port)).into()).unwrap();
        socket.set_multicast_if_v4(&address).unwrap();
        socket.set_broadcast(true).unwrap();
        SockRef::from(&socket).set_recv_buffer_size(1 << 20).unwrap();
        Self(socket.into())
    }

    /// To the node on loopback.
    pub fn send(&self, port: u16, packet: &[u8]) {
        self.0.send_to(packet, (Ipv4Addr::LOCALHOST, port)).unwrap();
    }

    pub fn send_to(&self, address: &str, port: u16, packet: &[u8]) {
        self.0.send_to(packet, (address, port)).unwrap();
    }

    pub fn multicast(&self, universe: u16, packet: &[u8]) {
        let [high, low] = universe.to_be_bytes();
        self.0.send_to(packet, (Ipv4Addr::new(239, 255, high, low), SACN)).unwrap();
    }

    /// The next datagram, unless none comes within `patience`.
    pub fn receive(&self, patience: std::time::Duration) -> Option<Vec<u8>> {
        self.0.set_read_timeout(Some(patience)).unwrap();
        let mut buffer = [0; 2048];
        self.0.recv(&mut buffer).ok().map(|len| buffer[..len].to_vec())
    }
}
