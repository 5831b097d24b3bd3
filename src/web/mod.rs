//! The web page and its routes. They have a thread of their own, which gives way to the lights.

mod access;
mod configuration;
mod connections;
mod listener;
mod metrics;
mod page;
mod pixels;
mod refusal;
mod routes;
mod save;
mod secret;
mod status;
mod test_pattern;

use std::sync::Arc;

use anyhow::Context;

use crate::node::Handle;
use listener::Listener;

/// How far the server's threads give way to the others, as `nice` counts.
const NICENESS: i32 = 10;

/// What the routes share.
struct Site {
    node: Handle,
    status: status::Cache,
    configuration: configuration::Store,
}

/// Opens the port, if it can, and starts the thread that serves `[web]`, now or after a reload.
pub fn start(node: &Handle) -> anyhow::Result<()> {
    let site = Site { node: node.clone(), status: <_>::default(), configuration: <_>::default() };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.context("cannot start the web server")?;
    let mut listener = Listener::default();
    {
        let _sockets_belong_to = runtime.enter();
        listener.follow(&node.running().file.config.web);
    }
    let reloads = node.reloads();
    std::thread::Builder::new().name("web".into()).spawn(move || {
        give_way();
        runtime.block_on(listener.serve(routes::router(Arc::new(site)), reloads));
    })?;
    Ok(())
}

/// On Linux this affects only the calling thread and those that it starts. If it is not allowed,
/// the page still works.
#[allow(unsafe_code)]
fn give_way() {
    // SAFETY: the call takes no pointer, and neither std nor nix wraps it.
    unsafe { libc::nice(NICENESS) };
}
