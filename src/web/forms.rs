//! The routes of the forms: the settings, edits of them, and going back.

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, State};
use axum::response::IntoResponse;
use serde::Deserialize;
use serde_json::{Value, json};

use super::access::Owner;
use super::body::{SMALL, read_json};
use super::configuration::TOML;
use super::refusal::{Confirm, Refusal};
use super::saving::{self, Terms};
use super::settings;
use super::site::{Site, aside};
use crate::config::{self, MOST_FILE_BYTES};
use crate::edit::{self, Edit};
use crate::store::{self, Saved};

type Answer = Result<Json<Value>, Refusal>;

pub async fn keys() -> Json<Value> {
    Json(config::reference())
}

pub async fn get(State(site): State<Arc<Site>>) -> Result<impl IntoResponse, Refusal> {
    let json = site
        .settings
        .get(site.store.state(), |state| settings::describe(state).to_string().into())
        .await;
    Ok((
        [(axum::http::header::CONTENT_TYPE, "application/json")],
        json.ok_or_else(Refusal::stopping)?,
    ))
}

// A misspelt `dry_run` must not save, so each request refuses the fields that it does not know.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Batch {
    edits: Vec<Edit>,
    revision: Option<String>,
    #[serde(default)]
    dry_run: bool,
    #[serde(default)]
    confirm: Vec<Confirm>,
}

pub async fn edit(owner: Owner, State(site): State<Arc<Site>>, body: Body) -> Answer {
    const HOW_TO_ASK: &str = r#"send JSON such as {"edits": [{"op": "set", "table": "strand", "name": "roof", "values": {"pixels": 60}}]}"#;
    let Batch { edits, revision, dry_run, confirm } =
        read_json(body, MOST_FILE_BYTES / 4, HOW_TO_ASK).await?;
    let options = Terms { revision, dry_run, confirm }.options(owner);
    let saving = site.store.describe_and_edit(options, move |file| {
        edit::apply(&file.text, &edits, file.config.web.token.as_ref())
    });
    answer(saving.await?, dry_run).await
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Undo {
    to: Option<u64>,
    revision: Option<String>,
    dry_run: bool,
    confirm: Vec<Confirm>,
}

pub async fn undo(owner: Owner, State(site): State<Arc<Site>>, body: Body) -> Answer {
    let how_to_ask = r#"send no body, or JSON such as {"to": 12}"#;
    let Undo { to, revision, dry_run, confirm } = read_json(body, SMALL, how_to_ask).await?;
    let options = Terms { revision, dry_run, confirm }.options(owner);
    let saved = match to {
        Some(id) => site.store.restore(id, options).await?,
        None => site.store.undo(options).await?,
    };
    answer(saved, dry_run).await
}

pub async fn reload(_: Owner, State(site): State<Arc<Site>>) -> Answer {
    answer(site.store.reload().await?, false).await
}

async fn answer(saved: Saved, is_dry_run: bool) -> Answer {
    let (message, Saved { changed, what, state, .. }) =
        (saving::message(&saved, is_dry_run), saved);
    let mut answer = json!({ "changed": changed, "what": what, "message": message });
    answer["settings"] = aside(move || settings::describe(&state)).await?;
    Ok(Json(answer))
}

pub async fn history(_: Owner, State(site): State<Arc<Site>>) -> Json<Value> {
    let state = site.store.state();
    let current =
        state.versions.iter().rfind(|version| !version.is_undone).map(|version| version.id);
    let versions = state.versions.iter().rev().map(|version| {
        json!({
            "id": version.id,
            "when": version.when.to_string(),
            "what": version.what,
            "current": Some(version.id) == current,
            "undone": version.is_undone,
        })
    });
    Json(json!({ "versions": versions.collect::<Vec<_>>(), "undo": state.undo }))
}

pub async fn version(
    _: Owner,
    State(site): State<Arc<Site>>,
    Path(id): Path<String>,
) -> Result<impl IntoResponse, Refusal> {
    let id = id.parse().map_err(|_| {
        Refusal::bad_request("a version is a number", "/api/history lists the versions")
    })?;
    Ok((TOML, site.store.state().public_text_of(id).ok_or(store::Error::NoSuchVersion(id))?))
}
