//! Keeping the port open at the address that `[web]` gives.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::sleep;
use tracing::{info, warn};

use super::connections::Connections;
use crate::config::Web;
use crate::node::Running;

const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// Accepting fails when the process is out of files, and would fail again at once.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Listener {
    wanted: Option<SocketAddr>,
    socket: Option<TcpListener>,
    has_warned: bool,
    connections: Connections,
}

impl Listener {
    /// Opens, moves or closes the port, if it is not as `web` says.
    pub fn follow(&mut self, web: &Web) {
        let wanted = web.enabled.then_some(web.listen);
        if wanted != self.wanted {
            if self.socket.is_some() && wanted.is_none() {
                info!("the web page is off");
            }
            *self = Self { wanted, ..Self::default() };
        }
        let (Some(address), None) = (wanted, &self.socket) else { return };
        match bind(address) {
            Ok(socket) => {
                let mode =
                    if web.token.is_none() { " (read-only: [web] has no token)" } else { "" };
                info!("the web page is at {}{mode}", url(socket.local_addr().unwrap_or(address)));
                self.socket = Some(socket);
            }
            Err(error) if !std::mem::replace(&mut self.has_warned, true) => warn!(
                "no web page yet: cannot listen on {address}: {error}; {}. The lights run without it",
                how_to_mend(&error)
            ),
            Err(_) => {}
        }
    }

    /// Returns when the node stops.
    pub async fn serve(mut self, router: Router, mut reloads: watch::Receiver<Arc<Running>>) {
        loop {
            self.follow(&reloads.borrow_and_update().file.config.web);
            tokio::select! {
                changed = reloads.changed() => if changed.is_err() { return },
                Some((stream, peer)) = self.accept() => {
                    self.connections.serve(stream, peer.ip(), router.clone());
                    // Lets it be answered before a flood of others can push it out.
                    tokio::task::yield_now().await;
                }
                () = sleep(RETRY_INTERVAL), if self.wanted.is_some() && self.socket.is_none() => {}
            }
        }
    }

    async fn accept(&self) -> Option<(TcpStream, SocketAddr)> {
        loop {
            match self.socket.as_ref()?.accept().await {
                Ok(accepted) => return Some(accepted),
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

pub fn how_to_mend(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::AddrInUse => {
            "stop the program that has the port, or change `listen` under [web]"
        }
        ErrorKind::PermissionDenied => "give `listen` under [web] a port from 1024 up",
        _ => "give `listen` under [web] one of this machine's addresses, or 0.0.0.0 for all",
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
