//! Keeping a port open at the address that the configuration gives.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use axum::Router;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::sleep;
use tracing::info;

use super::connections::{Connections, Peer};
use crate::config::Config;
use crate::finding::{Finding, FindingKind};
use crate::node::Handle;

const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// Accepting fails when the process is out of files, and would fail again at once.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

type FindAddress = dyn Fn(&Config) -> Option<SocketAddr> + Send + Sync;

/// What a port is for.
pub struct Purpose {
    /// Such as "the web page".
    pub name: &'static str,
    /// The table that has its `listen`.
    pub table: &'static str,
    /// `None` keeps it closed.
    pub address: Box<FindAddress>,
}

pub struct Listener {
    purpose: Purpose,
    node: Handle,
    wanted: Option<SocketAddr>,
    socket: Option<TcpListener>,
    connections: Connections,
}

impl Listener {
    /// Opens the port at once, if it can.
    pub fn open(purpose: Purpose, node: Handle) -> Self {
        let mut listener =
            Self { purpose, node, wanted: None, socket: None, connections: <_>::default() };
        listener.follow();
        listener
    }

    /// Opens, moves or closes the port, if it is not as the configuration says.
    fn follow(&mut self) {
        let (Purpose { name, table, address }, running) = (&self.purpose, self.node.running());
        let wanted = address(&running.file.config);
        if wanted != self.wanted {
            if self.socket.is_some() && wanted.is_none() {
                info!("{name} is off");
            }
            (self.wanted, self.socket, self.connections) = (wanted, None, <_>::default());
            self.node.report(name, Vec::new());
        }
        let (Some(address), None) = (wanted, &self.socket) else { return };
        let fault = match bind(address) {
            Ok(socket) => {
                let is_read_only = running.file.config.web.token.is_none();
                let mode = if is_read_only { " (read-only: [web] has no token)" } else { "" };
                info!("{name} is at {}{mode}", url(socket.local_addr().unwrap_or(address)));
                self.socket = Some(socket);
                None
            }
            Err(error) => Some(format!(
                "{name} is not open yet: cannot listen on {address}: {error}; {}. The lights run without it",
                how_to_mend(&error, table)
            )),
        };
        self.node.report(
            name,
            fault.map(|fault| Finding::warning(FindingKind::WebPort, fault)).into_iter().collect(),
        );
    }

    /// Returns when the node stops.
    pub async fn serve(mut self, router_for: impl Fn(&Peer) -> Router) {
        let mut reloads = self.node.reloads();
        loop {
            reloads.mark_unchanged();
            self.follow();
            tokio::select! {
                changed = reloads.changed() => if changed.is_err() { return },
                Some((stream, peer)) = self.accept() => {
                    self.connections.serve(stream, peer, router_for(&peer));
                    // Lets it be answered before a flood of others can push it out.
                    tokio::task::yield_now().await;
                }
                () = sleep(RETRY_INTERVAL), if self.wanted.is_some() && self.socket.is_none() => {}
            }
        }
    }

    async fn accept(&self) -> Option<(TcpStream, Peer)> {
        loop {
            match self.socket.as_ref()?.accept().await {
                Ok((stream, _)) => {
                    if let Some(peer) = Peer::of(&stream) {
                        return Some((stream, peer));
                    }
                }
                Err(_) => sleep(PAUSE_AFTER_ERROR).await,
            }
        }
    }
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = std::net::TcpListener::bind(address)?;
    socket.set_nonblocking(true)?;
    TcpListener::from_std(socket)
}

/// Whether the server could move from one address to another.
pub fn try_move(from: SocketAddr, to: SocketAddr) -> io::Result<()> {
    // On the same port it would be in its own way.
    let port = if to.port() == from.port() { 0 } else { to.port() };
    std::net::TcpListener::bind((to.ip(), port)).map(drop)
}

pub fn how_to_mend(error: &io::Error, table: &str) -> String {
    let key = format!("`listen` under [{table}]");
    match error.kind() {
        ErrorKind::AddrInUse => format!("stop the program that has the port, or change {key}"),
        ErrorKind::PermissionDenied => format!(
            "run the node as the package's service, which may use port 80, or give {key} a port from 1024 up"
        ),
        _ => format!("give {key} one of this machine's addresses, or 0.0.0.0 for all"),
    }
}

/// What a person can type to reach a server that listens on `address`.
pub fn url(mut address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        address.set_ip(IpAddr::V4(network_address().unwrap_or(Ipv4Addr::LOCALHOST)));
    }
    format!("http://{address}/")
}

fn network_address() -> Option<Ipv4Addr> {
    let addresses = nix::ifaddrs::getifaddrs().ok()?;
    let addresses = addresses.filter_map(|entry| Some(entry.address?.as_sockaddr_in()?.ip()));
    addresses.filter(|address| !address.is_loopback()).min_by_key(Ipv4Addr::is_link_local)
}
