//! An address and a port to listen on, as people type them.

use std::net::{IpAddr, SocketAddr};

use super::problem::Mistake;

/// An address alone gets the `usual_port`. A port alone is refused: it could be meant for this
/// machine or for the whole network.
pub fn respell(text: &str, usual_port: u16) -> Result<String, Mistake> {
    let bare = text.to_lowercase().replace(' ', "").replace("localhost", "127.0.0.1");
    let bare = bare.trim_start_matches("http://").trim_end_matches('/');
    let with_port = bare.parse::<IpAddr>().map(|address| SocketAddr::new(address, usual_port));
    bare.parse().or(with_port).map(|address| address.to_string()).map_err(|_| {
        let port = bare.rsplit(':').next().and_then(|port| port.parse().ok()).unwrap_or(usual_port);
        let fix = format!(
            "write listen = \"0.0.0.0:{port}\" for the whole network, or \"127.0.0.1:{port}\" for \
             this machine"
        );
        Mistake::new("`listen` must be an address and a port", fix)
    })
}
