//! SIGTERM and Ctrl-C stop the node. SIGHUP asks for a reload, unless its terminal has closed.

use std::io::{IsTerminal, stderr};

use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::Notify;
use tracing::info;

use super::Handle;

/// A signal comes to the whole process, so there is one of these. It remembers a SIGHUP that comes
/// before anyone waits for it.
static RELOAD: Notify = Notify::const_new();

/// Returns at the next SIGHUP. Only the owner of the configuration file should wait for this.
pub async fn reload_asked() {
    RELOAD.notified().await;
}

pub(super) struct Signals {
    terminate: Signal,
    interrupt: Signal,
    hang_up: Signal,
}

impl Signals {
    pub fn catch() -> std::io::Result<Self> {
        Ok(Self {
            terminate: signal(SignalKind::terminate())?,
            interrupt: signal(SignalKind::interrupt())?,
            hang_up: signal(SignalKind::hangup())?,
        })
    }

    pub async fn forward_to(mut self, node: Handle) {
        let had_terminal = stderr().is_terminal();
        let reloads = async {
            while self.hang_up.recv().await.is_some() && stderr().is_terminal() == had_terminal {
                RELOAD.notify_one();
            }
        };
        tokio::select! {
            _ = self.terminate.recv() => {}
            _ = self.interrupt.recv() => {}
            () = reloads => {}
        }
        info!("stopping: the strands go dark");
        node.stop_soon().await;
    }
}
