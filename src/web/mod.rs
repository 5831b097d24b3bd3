//! The web page and its routes.

use crate::node::Handle;

/// Starts the thread that serves `[web]`, now or after a reload.
pub fn start(_node: &Handle) -> anyhow::Result<()> {
    Ok(())
}
