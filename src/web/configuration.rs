//! The configuration as text: `GET` and `PUT /api/config`, and the file on disk when it is broken.

use std::sync::Arc;

use axum::Json;
use axum::body::{Body, Bytes};
use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use serde_json::{Value, json};

use super::access::Owner;
use super::body::read_body;
use super::refusal::{Confirm, Refusal};
use super::saving::{self, Terms};
use super::site::Site;
use crate::config::MOST_FILE_BYTES;
use crate::edit::Mistake;
use crate::store;

pub const TOML: [(header::HeaderName, &str); 1] =
    [(header::CONTENT_TYPE, "application/toml; charset=utf-8")];

fn entity_tag(state: &store::State) -> [(header::HeaderName, String); 1] {
    [(header::ETAG, format!("\"{}\"", state.revision))]
}

pub async fn get(State(site): State<Arc<Site>>) -> impl IntoResponse {
    let state = site.store.state();
    (TOML, entity_tag(&state), Bytes::from_owner(state.public_text.clone()))
}

pub async fn put(
    owner: Owner,
    State(site): State<Arc<Site>>,
    Query(query): Query<Vec<(String, String)>>,
    headers: HeaderMap,
    body: Body,
) -> Result<impl IntoResponse, Refusal> {
    let bytes = read_body(body, MOST_FILE_BYTES, "check that it is the right file").await?;
    let asks = |key: &str| query.iter().any(|(its, value)| its == key && value != "false");
    let tag = headers.get(header::IF_MATCH).filter(|&tag| tag != "*");
    let revision =
        tag.map(|tag| String::from_utf8_lossy(tag.as_bytes()).trim_matches('"').to_owned());
    // A script means what it sends, unless it asks to be stopped.
    let confirm = [(Confirm::Overwrite, revision.is_none()), (Confirm::Reach, !asks("guard"))];
    let confirm =
        confirm.into_iter().filter_map(|(what, is_given)| is_given.then_some(what)).collect();
    let (dry_run, was_guessed) = (asks("dry_run"), crate::text::decode(&bytes).guessed);
    let saved =
        site.store.replace(bytes, Terms { revision, dry_run, confirm }.options(owner)).await?;
    let mut message = saving::message(&saved, dry_run);
    if was_guessed {
        message += " It was not UTF-8, so it was read as Windows-1252: check the names.";
    }
    Ok((entity_tag(&saved.state), Json(json!({ "message": message }))))
}

pub async fn broken(_: Owner, State(site): State<Arc<Site>>) -> Result<Json<Value>, Refusal> {
    let broken = site.store.state().broken.clone().ok_or_else(|| {
        Refusal::new(
            StatusCode::NOT_FOUND,
            "the file on the node is not known to be broken",
            "/api/config has the one in force",
        )
    })?;
    let Mistake { cause, fix, line, at } = broken.error.clone().into();
    Ok(Json(
        json!({ "text": broken.public_text, "error": cause, "fix": fix, "line": line, "at": at }),
    ))
}
