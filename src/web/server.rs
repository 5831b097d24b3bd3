//! The server's thread, and the ports that it keeps open.

use std::cell::LazyCell;
use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::Context;

use super::access::covers;
use super::connections::Peer;
use super::listener::{Listener, Purpose};
use super::routes;
use super::site::{Routes, Site};
use crate::config::Config;

/// A port for xLights. It has routes of its own, and the page's besides.
pub struct SecondPort {
    pub routes: fn(&Arc<Site>) -> Routes,
    /// `None` keeps it closed.
    pub address: fn(&Config) -> Option<SocketAddr>,
}

/// Opens the ports, if it can, and starts the thread that serves them, now or after a reload.
pub fn start(site: Arc<Site>, second: SecondPort) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.context("cannot start the web server")?;
    let SecondPort { routes, address: second_address } = second;
    let page_address = |config: &Config| config.web.enabled.then_some(config.web.listen);
    // If the two have the same number, the page's socket serves both.
    let apart = move |config: &Config| {
        let pages = page_address(config).map(|address| address.port());
        second_address(config).filter(|address| Some(address.port()) != pages)
    };
    let [page, second] = [
        Purpose { name: "the web page", table: "web", address: Box::new(page_address) },
        Purpose { name: "the port for xLights", table: "xlights", address: Box::new(apart) },
    ]
    .map(|purpose| {
        let _sockets_belong_to = runtime.enter();
        Listener::open(purpose, site.node.clone())
    });
    std::thread::Builder::new().name("web".into()).spawn(move || {
        crate::store::give_way();
        // Each is built for its first visitor, since many nodes never have one.
        let for_page = LazyCell::new(|| routes::for_page(&site));
        let for_second_port = LazyCell::new(|| routes::for_second_port(&site, routes(&site)));
        let router_for = |peer: &Peer| {
            let second = second_address(&site.node.running().file.config);
            let is_second = second.is_some_and(|address| {
                address.port() == peer.local.port() && covers(address.ip(), peer.local.ip())
            });
            if is_second { for_second_port.clone() } else { for_page.clone() }
        };
        runtime
            .block_on(async { tokio::join!(page.serve(&router_for), second.serve(&router_for)) });
    })?;
    Ok(())
}
