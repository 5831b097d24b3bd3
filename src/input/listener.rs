//! One protocol's socket.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::task::{Context, Poll};

use nix::sys::socket::{setsockopt, sockopt};
use socket2::{Domain, SockRef, Socket, Type};
use tokio::io::Interest;

use super::ReceiveBuffer;
use super::batch::{Batch, Datagram};
use crate::config::Input;
use crate::finding::{Finding, FindingKind};
use crate::protocol::Protocol;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Endpoint {
    pub protocol: Protocol,
    pub port: u16,
    pub is_ipv6: bool,
}

impl Endpoint {
    pub fn all(input: &Input) -> impl Iterator<Item = Self> {
        let ipv4 = Protocol::ALL.map(|protocol| (protocol, false));
        let all = ipv4.into_iter().chain([(Protocol::Sacn, true)]);
        all.filter_map(|(protocol, is_ipv6)| {
            Some(Self { protocol, port: input.port(protocol)?, is_ipv6 })
        })
    }

    pub fn explain(self, error: &io::Error) -> Finding {
        let Self { protocol, port, .. } = self;
        let message = format!(
            "cannot listen for {protocol} on port {port}: {error}. Stop the program that has it \
             (`sudo ss -ulpn` names it), or set `port` under [input.{}]",
            protocol.key()
        );
        Finding::warning(FindingKind::PortClosed, message)
    }
}

pub(super) struct Listener {
    pub endpoint: Endpoint,
    pub buffer_granted: Option<usize>,
    socket: tokio::net::UdpSocket,
    /// The same socket, for the thread that sends replies.
    replies: Arc<UdpSocket>,
    batch: Batch,
}

impl Listener {
    /// Binds the wildcard address, which broadcasts need, and which gets the traffic of every
    /// multicast group that another socket has joined.
    pub fn open(endpoint: Endpoint) -> io::Result<Self> {
        let any: IpAddr = if endpoint.is_ipv6 {
            Ipv6Addr::UNSPECIFIED.into()
        } else {
            Ipv4Addr::UNSPECIFIED.into()
        };
        let address = SocketAddr::new(any, endpoint.port);
        let socket = Socket::new(Domain::for_address(address), Type::DGRAM.nonblocking(), None)?;
        // A console on this machine binds the same port.
        socket.set_reuse_address(true)?;
        if endpoint.is_ipv6 {
            socket.set_only_v6(true)?;
        }
        // Only the count of drops depends on it, and emulators lack it.
        setsockopt(&socket, sockopt::RxqOvfl, &1).ok();
        socket.bind(&address.into())?;
        Ok(Self {
            endpoint,
            buffer_granted: None,
            replies: Arc::new(socket.try_clone()?.into()),
            socket: tokio::net::UdpSocket::from_std(socket.into())?,
            batch: match endpoint.protocol {
                _ if endpoint.is_ipv6 => Batch::new(16, 1),
                // A DDP packet may be as long as UDP allows. Pages that are never filled cost nothing.
                Protocol::Ddp => Batch::new(16, 65_536 + 64),
                Protocol::Sacn | Protocol::ArtNet => Batch::new(64, 1152),
            },
        })
    }

    /// Best effort: `buffer_granted` and the count of drops tell what came of it.
    pub fn tune(&mut self, buffer: ReceiveBuffer, needs_interface: bool) {
        let Endpoint { protocol, is_ipv6: false, .. } = self.endpoint else { return };
        let socket = SockRef::from(&self.socket);
        let request = buffer.request(protocol);
        // The first needs CAP_NET_ADMIN. The second is capped by `rmem_max`.
        if setsockopt(&self.socket, sockopt::RcvBufForce, &request).is_err() {
            socket.set_recv_buffer_size(request).ok();
        }
        self.buffer_granted = socket.recv_buffer_size().ok();
        // An ArtPollReply gives the address of the interface that was polled.
        setsockopt(
            &self.socket,
            sockopt::Ipv4PacketInfo,
            &(needs_interface || protocol == Protocol::ArtNet),
        )
        .ok();
    }

    pub fn poll_readable(&self, context: &mut Context<'_>) -> Poll<()> {
        self.socket.poll_recv_ready(context).map(drop)
    }

    /// Reads one batch, if the socket is known to be readable. Returns whether there may be more.
    pub fn receive(&mut self, mut take: impl FnMut(&Datagram<'_>, &Arc<UdpSocket>)) -> bool {
        let read = self.socket.try_io(Interest::READABLE, || {
            match self
                .batch
                .receive(self.socket.as_fd(), |datagram| take(datagram, &self.replies))?
            {
                true => Ok(()),
                // The queue ran dry, which saves a system call to hear so.
                false => Err(io::ErrorKind::WouldBlock.into()),
            }
        });
        read.is_ok()
    }
}
