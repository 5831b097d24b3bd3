//! The running node: the frame loop that joins inputs, engine and outputs, and the handle through
//! which everything else talks to it.

mod frame_loop;
mod handle;
mod master;
mod overrun;
mod prepared;
mod reporter;
mod screen;
mod signals;

use std::sync::Arc;

use anyhow::Context;

use frame_loop::FrameLoop;
pub use frame_loop::Listen;
pub use handle::{Handle, Running, Status};
pub use signals::reload_asked;

use crate::config::ConfigFile;

/// Runs the node on this thread until a signal or the handle stops it, then darkens the strands.
/// `started` is called once the node is listening, to start whatever uses the handle.
pub fn run(
    file: ConfigFile,
    listen: Listen,
    started: impl FnOnce(&Handle) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let _log = crate::log::detach()?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let outcome = runtime.block_on(async {
        // First of all, so that a signal during a long start-up still darkens the strands.
        let signals = signals::Signals::catch()?;
        let (mut frame_loop, handle) =
            FrameLoop::new(Arc::new(file), listen).context("cannot start")?;
        tokio::spawn(signals.forward_to(handle.clone()));
        let _screen = screen::Screen::start(&handle)?;
        started(&handle)?;
        frame_loop.run().await
    });
    // A reload may be stuck reading its file.
    runtime.shutdown_background();
    outcome
}
