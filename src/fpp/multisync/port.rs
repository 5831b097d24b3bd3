//! MultiSync's socket, on every interface that the node uses.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};

use socket2::{Domain, InterfaceIndexOrAddress, SockRef, Socket, Type};

use crate::config::Config;
use crate::input::interfaces::{self, Interface};

pub const PORT: u16 = 32320;
const GROUP: Ipv4Addr = Ipv4Addr::new(239, 70, 80, 80);

/// What the socket depends on. It is opened again when this changes.
#[derive(Clone, PartialEq)]
pub struct Plan {
    interfaces: Vec<Interface>,
    /// Whether `[input]` names the one interface to use.
    is_restricted: bool,
}

impl Plan {
    pub fn new(config: &Config) -> Self {
        let chosen = config.input.interface.as_deref();
        let mut interfaces = interfaces::list().unwrap_or_default();
        interfaces.retain(|interface| chosen.is_none_or(|chosen| interface.is(chosen)));
        Self { interfaces, is_restricted: chosen.is_some() }
    }
}

pub struct Port {
    pub plan: Plan,
    socket: tokio::net::UdpSocket,
}

impl Port {
    /// Binds the wildcard address, which gets unicasts, broadcasts and the group alike.
    pub fn open(plan: Plan) -> io::Result<Self> {
        let socket = Socket::new(Domain::IPV4, Type::DGRAM.nonblocking(), None)?;
        // xLights or xSchedule on this machine binds the same port.
        socket.set_reuse_address(true)?;
        if plan.is_restricted {
            let name = plan.interfaces.first().map_or("lo", |interface| &interface.name);
            socket.bind_device(Some(name.as_bytes()))?;
        }
        socket.bind(&SocketAddr::from((Ipv4Addr::UNSPECIFIED, PORT)).into())?;
        for interface in &plan.interfaces {
            // One that has no multicast still gets the rest.
            socket
                .join_multicast_v4_n(&GROUP, &InterfaceIndexOrAddress::Index(interface.index))
                .ok();
        }
        Ok(Self { plan, socket: tokio::net::UdpSocket::from_std(socket.into())? })
    }

    pub async fn receive(&self, buffer: &mut [u8]) -> io::Result<(usize, SocketAddr)> {
        self.socket.recv_from(buffer).await
    }

    /// A packet that cannot go is as one that is lost, which the protocol bears.
    pub fn send(&self, packet: &[u8], to: SocketAddr) {
        SockRef::from(&self.socket).send_to(packet, &to.into()).ok();
    }

    /// Sends to the group on each interface. `packet` is given the node's address there.
    pub fn multicast(&self, packet: impl Fn(Ipv4Addr) -> Vec<u8>) {
        for address in
            self.plan.interfaces.iter().filter_map(|interface| interface.addresses.first())
        {
            if SockRef::from(&self.socket).set_multicast_if_v4(address).is_ok() {
                self.send(&packet(*address), (GROUP, PORT).into());
            }
        }
    }
}

/// The node's own address, as `peer` would see it.
pub fn address_towards(peer: SocketAddr) -> Option<Ipv4Addr> {
    // Connecting sends nothing, and has the kernel choose the route.
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).ok()?;
    socket.connect(peer).ok()?;
    match socket.local_addr().ok()?.ip() {
        IpAddr::V4(address) => Some(address),
        IpAddr::V6(_) => None,
    }
}
