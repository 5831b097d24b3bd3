//! An answer that is made once for each state of the store, however many ask for it.

use std::sync::{Arc, Weak};

use axum::body::Bytes;
use tokio::sync::Mutex;

use crate::store::State;

#[derive(Default)]
pub struct Memo(Arc<Mutex<(Weak<State>, Bytes)>>);

impl Memo {
    /// `None` if the node is stopping.
    pub async fn get(&self, state: Arc<State>, make: fn(&State) -> Bytes) -> Option<Bytes> {
        let mut kept = self.0.clone().lock_owned().await;
        if kept.0.as_ptr() == Arc::as_ptr(&state) {
            return Some(kept.1.clone());
        }
        // The lock goes with the work, so that clients who hang up cannot start it many times over.
        let making = tokio::task::spawn_blocking(move || {
            *kept = (Arc::downgrade(&state), make(&state));
            kept.1.clone()
        });
        making.await.ok()
    }
}
