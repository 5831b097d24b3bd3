//! One status for all who ask at about the same time.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use tokio::sync::Mutex;

use super::status::Status;
use crate::node::{self, Handle};
use crate::store::{State, Store};

/// However many ask, the frame loop is asked no more often than this.
const FRESH_FOR: Duration = Duration::from_millis(200);

#[derive(Default)]
pub struct Cache(Mutex<Option<Arc<Snapshot>>>);

/// The status at one moment, and its two forms once they are asked for.
pub struct Snapshot {
    pub status: Status,
    pub metrics: OnceLock<Bytes>,
    pub json: OnceLock<Bytes>,
    running: Arc<node::Running>,
    stored: Arc<State>,
    taken: Instant,
}

impl Cache {
    /// `None` once the node has stopped.
    pub async fn get(
        &self,
        node: &Handle,
        store: &Store,
        describe: impl FnOnce(&node::Status, &State) -> Status,
    ) -> Option<Arc<Snapshot>> {
        let mut latest = self.0.lock().await;
        let stored = store.state();
        if let Some(snapshot) = &*latest
            && snapshot.taken.elapsed() < FRESH_FOR
            && Arc::ptr_eq(&snapshot.running, &node.running())
            && Arc::ptr_eq(&snapshot.stored, &stored)
        {
            return Some(snapshot.clone());
        }
        let report = node.status().await?;
        let snapshot = Snapshot {
            status: describe(&report, &stored),
            metrics: OnceLock::new(),
            json: OnceLock::new(),
            running: report.running,
            stored,
            taken: Instant::now(),
        };
        Some(latest.insert(Arc::new(snapshot)).clone())
    }

    /// Makes the next answer show a change that was just made.
    pub async fn forget(&self) {
        *self.0.lock().await = None;
    }
}
