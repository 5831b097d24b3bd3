//! What the page shows of xLights' uploads, and the definition that offers them.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use serde::Serialize;

use crate::web::site::Site;
use crate::xlights::definition::{self, Variant};
use crate::xlights::report::Record;
use crate::xlights::{PortMap, Stretch};

#[derive(Serialize)]
pub struct Uploads {
    upload: bool,
    listen: SocketAddr,
    variant: &'static str,
    ports: u64,
    port_map: Vec<Stretch>,
    #[serde(flatten)]
    record: Record,
}

pub async fn get(State(site): State<Arc<Site>>) -> Json<Uploads> {
    let config = &site.store.file().config;
    let map = PortMap::of(config);
    let variant = Variant::of(&map);
    let ports = map.real().last().map_or(variant.ports, |stretch| stretch.last);
    let shown = map.0.into_iter().filter(|stretch| stretch.first <= ports);
    Json(Uploads {
        upload: config.xlights.upload,
        listen: config.xlights.listen,
        variant: variant.name,
        ports,
        port_map: shown
            .map(|stretch| Stretch { last: stretch.last.min(ports), ..stretch })
            .collect(),
        record: site.xlights.read(),
    })
}

pub async fn download_definition() -> impl IntoResponse {
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"pixelbridge.xcontroller\""),
    ];
    (headers, definition::TEXT)
}
