//! `POST /api/token`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use serde::Deserialize;
use serde_json::{Value, json};

use super::access::Owner;
use super::body::{SMALL, read_json};
use super::refusal::{Confirm, Refusal};
use super::saving::Terms;
use super::site::Site;
use crate::config::Web;
use crate::edit::Mistake;
use crate::store;
use crate::text::is_unprintable;

/// In characters.
const LENGTHS: RangeInclusive<usize> = 8..=200;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Change {
    token: Option<String>,
    confirm: Vec<Confirm>,
}

pub async fn change(
    owner: Owner,
    State(site): State<Arc<Site>>,
    body: Body,
) -> Result<Json<Value>, Refusal> {
    let how_to_ask = r#"send JSON such as {"token": "a long secret"}, or {} to have one made"#;
    let Change { token, confirm } = read_json(body, SMALL, how_to_ask).await?;
    let token = token
        .map_or_else(|| uuid::Uuid::new_v4().simple().to_string(), |token| token.trim().to_owned());
    if !LENGTHS.contains(&token.chars().count())
        || token.contains(is_unprintable)
        || token.contains(Web::HIDDEN_TOKEN)
    {
        let fix = format!("use {} to {} plain characters", LENGTHS.start(), LENGTHS.end());
        return Err(Mistake::new("that cannot be a token", fix).at("web", None, "token").into());
    }
    let options = Terms { confirm, ..Terms::default() }.options(owner);
    let saved = site
        .store
        .edit("Changed the token", options, move |file| store::with_token(&file.text, &token))
        .await?;
    Ok(Json(json!({ "token": saved.file.config.web.token.as_ref().map(|token| token.reveal()) })))
}
