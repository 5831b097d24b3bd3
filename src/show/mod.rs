//! The stand-alone show.

use crate::node::Handle;

/// Starts the thread that plays `[show]`, now or after a reload.
pub fn start(_node: &Handle) -> anyhow::Result<()> {
    Ok(())
}
