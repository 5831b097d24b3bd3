//! Answers Discover's mDNS query for `_fppd._udp`, for as long as `upload` is on.
//!
//! The Pi runs avahi-daemon, which answers for the machine's own name. The two share the port, and
//! this one has a host name of its own, so that neither takes the other for an impostor.

use std::io;
use std::net::{IpAddr, SocketAddr};

use mdns_sd::{IfKind, ServiceDaemon, ServiceInfo};
use tracing::warn;

use super::identity::UUID;
use crate::config::Config;
use crate::node::Handle;

const SERVICE: &str = "_fppd._udp.local.";
/// The port that FPP's own service names. xLights takes only the address.
const PING_PORT: u16 = 32320;
/// A DNS label has 63 bytes, and a clash of names adds a number.
const LONGEST_NAME: usize = 56;
/// The library learns of a new address only by looking. Pings find the node meanwhile.
const ADDRESS_CHECK_SECONDS: u32 = 30;

/// While `upload` is off there is no socket, and this thread sleeps until the next reload.
pub fn start(node: &Handle) -> io::Result<()> {
    let node = node.clone();
    std::thread::Builder::new().name("mdns".into()).spawn(move || follow(&node)).map(drop)
}

fn follow(node: &Handle) {
    // The library's thread inherits this.
    crate::store::give_way();
    let (mut offered, mut responder) = (None, None);
    while !node.has_stopped() {
        let file = node.running().file.clone();
        let wanted = offer(&file.config);
        if wanted != offered {
            drop(responder.take());
            responder = wanted.as_ref().and_then(|(name, listen)| {
                let failed = |error: &_| warn!("xLights cannot find the node by mDNS: {error}");
                Responder::start(name, listen.ip()).inspect_err(failed).ok()
            });
            offered = wanted;
        }
        node.wait_for_reload(&file);
    }
}

fn offer(config: &Config) -> Option<(String, SocketAddr)> {
    config.xlights.upload.then(|| (config.node_name(), config.xlights.listen))
}

struct Responder(ServiceDaemon);

impl Responder {
    fn start(name: &str, address: IpAddr) -> mdns_sd::Result<Self> {
        let responder = Self(ServiceDaemon::new()?);
        let daemon = &responder.0;
        daemon.set_ip_check_interval(ADDRESS_CHECK_SECONDS)?;
        if address.is_unspecified() {
            daemon.disable_interface(IfKind::IPv6)?;
        } else {
            daemon.disable_interface(IfKind::All)?;
            daemon.enable_interface(address)?;
        }
        let name = &name[..name.floor_char_boundary(LONGEST_NAME)];
        let host = format!("{}.local.", *UUID);
        let service = ServiceInfo::new(SERVICE, name, &host, (), PING_PORT, None)?;
        daemon.register(service.enable_addr_auto())?;
        Ok(responder)
    }
}

impl Drop for Responder {
    fn drop(&mut self) {
        // It says goodbye on the network, and its thread ends.
        self.0.shutdown().ok();
    }
}
