//! What the routes share.

use std::sync::Arc;

use axum::Router;
use axum::http::StatusCode;
use parking_lot::Mutex;
use tokio::task::JoinHandle;

use super::connections::Peer;
use super::guesses::Guesses;
use super::memo::Memo;
use super::refusal::Refusal;
use super::snapshot::{self, Snapshot};
use super::status::Status;
use crate::config::Token;
use crate::node::Handle;
use crate::show::Controls;
use crate::store::Store;
use crate::xlights::report::Report;

pub type Routes = Router<Arc<Site>>;

pub struct Site {
    pub node: Handle,
    pub store: Store,
    pub player: Controls,
    pub xlights: Report,
    pub(super) status: snapshot::Cache,
    pub(super) guesses: Guesses,
    pub(super) settings: Memo,
    /// Takes back a brightness that is shown but not saved.
    pub(super) brightness_timer: Mutex<Option<JoinHandle<()>>>,
}

impl Site {
    pub fn new(node: Handle, store: Store, player: Controls) -> Self {
        let (xlights, status, guesses, settings, brightness_timer) = Default::default();
        Self { node, store, player, xlights, status, guesses, settings, brightness_timer }
    }

    /// Gives the token, if that is what `peer` offered. Wrong ones are answered slowly.
    pub async fn check_token(&self, peer: &Peer, offered: Option<&[u8]>) -> Result<Token, Refusal> {
        let file = self.store.file();
        let Some(token) = &file.config.web.token else {
            let fix = match &file.path {
                Some(path) => format!("set `token` under [web] in {}, and reload", path.display()),
                None => "it runs the built-in example: download that as config.toml, set `token` \
                         under [web], and start the node with it"
                    .to_owned(),
            };
            return Err(Refusal::new(StatusCode::FORBIDDEN, "the node is read-only", fix));
        };
        let offered = offered.ok_or_else(|| Refusal::unauthorized("this needs the token"))?;
        match self.guesses.judge(peer.address, offered, || token.matches(offered)).await {
            true => Ok(token.clone()),
            false => Err(Refusal::unauthorized("the token is wrong")),
        }
    }

    pub(super) async fn snapshot(&self) -> Result<Arc<Snapshot>, Refusal> {
        let describe = |report: &_, stored: &_| Status::new(report, stored, self.player.playing());
        self.status.get(&self.node, &self.store, describe).await.ok_or_else(Refusal::stopping)
    }
}

/// Does work that may take a while where it holds up no other request.
pub async fn aside<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Refusal> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Refusal::stopping())
}
