//! The server's thread, and the ports that it keeps open.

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
    pub routes: Routes,
    /// `None` keeps it closed.
    pub address: fn(&Config) -> Option<SocketAddr>,
}

/// Opens the ports, if it can, and starts the thread that serves them, now or after a reload.
pub fn start(site: Arc<Site>, second: Option<SecondPort>) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.context("cannot start the web server")?;
    let SecondPort { routes, address: second_address } =
        second.unwrap_or(SecondPort { routes: Routes::new(), address: |_| None });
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
    let routers = [routes::for_page(&site), routes::for_second_port(&site, routes)];
    let router_for = move |peer: &Peer| {
        let is_second = second_address(&site.node.running().file.config).is_some_and(|address| {
            address.port() == peer.local.port() && covers(address.ip(), peer.local.ip())
        });
        routers[usize::from(is_second)].clone()
    };
    std::thread::Builder::new().name("web".into()).spawn(move || {
        crate::store::give_way();
        runtime
            .block_on(async { tokio::join!(page.serve(&router_for), second.serve(&router_for)) });
    })?;
    Ok(())
}
