//! SIGTERM and Ctrl-C stop the node. SIGHUP reloads its file, unless its terminal has closed.

use std::io::{IsTerminal, stderr};

use tokio::signal::unix::{Signal, SignalKind, signal};
use tracing::{error, info};

use super::Handle;
use super::handle::Command;
use crate::config::ConfigFile;
use crate::engine::Finding;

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
                reload(&node).await;
            }
        };
        tokio::select! {
            _ = self.terminate.recv() => {}
            _ = self.interrupt.recv() => {}
            () = reloads => {}
        }
        info!("stopping: the strands go dark");
        node.commands.send(Command::Stop).await.ok();
    }
}

async fn reload(node: &Handle) {
    let path = node.running().file.path.clone();
    let Ok(loaded) = tokio::task::spawn_blocking(move || ConfigFile::find(path.as_deref())).await
    else {
        return;
    };
    match loaded {
        Ok(file) => drop(node.apply(file).await),
        Err(refusal) => {
            error!("not reloaded, and the show goes on as it was: {refusal}");
            let place = refusal.line.map(|line| format!(" at line {line}")).unwrap_or_default();
            let message = format!(
                "the configuration file has a mistake{place}, so the one before is still running: {}. {}",
                refusal.cause, refusal.fix
            );
            node.commands
                .send(Command::Refused(Finding::warning("reload_refused", message)))
                .await
                .ok();
        }
    }
}
