//! The routes that stand in for a terminal: the log, `doctor`, the devices and the Pico's image.

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde_json::{Value, json};
use tokio::sync::OnceCell;

use super::access::Owner;
use super::devices;
use super::refusal::Refusal;
use super::site::{Site, aside};
use crate::config::Model;
use crate::output::board::image;
use crate::pi::Pi;

pub async fn log(_: Owner) -> Json<Value> {
    Json(json!({ "lines": crate::log::recent() }))
}

pub async fn devices(_: Owner, State(site): State<Arc<Site>>) -> Result<Json<Value>, Refusal> {
    let file = site.store.file();
    aside(move || Json(devices::list(&Pi::this_machine(), &file.config))).await
}

pub async fn doctor(_: Owner, State(site): State<Arc<Site>>) -> Result<Json<Value>, Refusal> {
    let file = site.store.file();
    aside(move || Json(json!(crate::doctor::for_page(&file)))).await
}

/// Anyone may ask, so that a plain link works. They all share one copy.
pub async fn pico_image() -> Result<impl IntoResponse, Refusal> {
    static IMAGE: OnceCell<Bytes> = OnceCell::const_new();
    let load = async || {
        let image = aside(|| image::load(Model::Pico, None)).await?;
        image.map(|image| image.bytes.into()).map_err(|error| {
            Refusal::new(
                StatusCode::NOT_FOUND,
                "this node has no image for a Pico",
                format!("{error:#}"),
            )
        })
    };
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"pico.uf2\""),
    ];
    Ok((headers, IMAGE.get_or_try_init(load).await?.clone()))
}
