//! Upload Input and Upload Output, from the request to the store.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use anyhow::anyhow;
use axum::body::Body;
use axum::extract::State;
use axum::{Extension, Json};
use serde_json::{Value, json};
use tokio::sync::Mutex;
use tracing::warn;

use super::halves::{Half, Memory, Step};
use super::{own_strings, pixel_strings, universes};
use crate::config::{ConfigFile, Token};
use crate::edit::Mistake;
use crate::store::Options;
use crate::text::is_unprintable;
use crate::web::{Peer, Refusal, Site, read_body};
use crate::xlights::report::Outcome;

/// Room for several thousand strings.
const MOST_BYTES: usize = 2 << 20;
/// A reason may quote the body.
const LONGEST_REASON: usize = 600;

/// Locked from reading the configuration until the next is in force.
pub type Uploads = Mutex<Memory>;

type Answer = Result<Json<Value>, Refusal>;

pub async fn get_outputs(State(site): State<Arc<Site>>) -> Json<Value> {
    Json(own_strings::list(&site.store.file().config))
}

pub async fn post_inputs(
    State(site): State<Arc<Site>>,
    Extension(uploads): Extension<Arc<Uploads>>,
    Extension(token): Extension<Token>,
    peer: Extension<Peer>,
    body: Body,
) -> Answer {
    let read = |body: anyhow::Result<&[u8]>| Half::Inputs(body.and_then(universes::read));
    receive(site, uploads, token, peer.address, body, read).await
}

pub async fn post_outputs(
    State(site): State<Arc<Site>>,
    Extension(uploads): Extension<Arc<Uploads>>,
    Extension(token): Extension<Token>,
    peer: Extension<Peer>,
    body: Body,
) -> Answer {
    let read = |body: anyhow::Result<&[u8]>| Half::Outputs(body.and_then(pixel_strings::read));
    receive(site, uploads, token, peer.address, body, read).await
}

async fn receive(
    site: Arc<Site>,
    uploads: Arc<Uploads>,
    token: Token,
    from: IpAddr,
    body: Body,
    read: fn(anyhow::Result<&[u8]>) -> Half,
) -> Answer {
    let body = read_body(body, MOST_BYTES, "split the models over several controllers").await;
    let mut memory = uploads.lock_owned().await;
    // In a task of its own, so that an xLights that hangs up cannot leave it half done.
    let task = tokio::spawn(async move {
        let file = site.store.file();
        let before = file.clone();
        let deciding = tokio::task::spawn_blocking(move || {
            let half = read(body.as_deref().map_err(|why| anyhow!("{}; {}", why.error, why.fix)));
            (memory.take(&file, half, from, Instant::now()), memory)
        });
        let (step, mut memory) = deciding.await.map_err(|_| Refusal::stopping())?;
        let mut outcome = save(&site, before, step, token, from).await.unwrap_or_else(|why| {
            *memory = Memory::default();
            Outcome::refused(format!("{}; {}", why.error, why.fix))
        });
        let plain = |why: String| {
            why.chars().filter(|&c| !is_unprintable(c)).take(LONGEST_REASON).collect::<String>()
        };
        outcome.refusal = outcome.refusal.map(plain);
        let refusal = outcome.refusal.clone();
        site.xlights.upload(from, outcome);
        let Some(why) = refusal else { return Ok(Json(json!({"status": "OK"}))) };
        warn!("an upload from xLights at {from} is refused: {why}");
        Err(Refusal::bad_request(why, "nothing was changed"))
    });
    task.await.map_err(|_| Refusal::stopping())?
}

async fn save(
    site: &Site,
    before: Arc<ConfigFile>,
    step: Step,
    token: Token,
    from: IpAddr,
) -> Result<Outcome, Refusal> {
    let Step { text, amends, outcome } = step;
    if text != before.text {
        let edit = move |file: &ConfigFile| match file.text == before.text {
            true => Ok(text),
            false => Err(Mistake::new("the configuration changed meanwhile", "upload again")),
        };
        let options = Options { amend: amends, token: Some(token), ..Options::default() };
        site.store.edit(format!("Upload from xLights at {from}"), options, edit).await?;
    }
    Ok(outcome)
}
