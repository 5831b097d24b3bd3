//! Every route, and what is common to their answers.

use std::io::Write;
use std::sync::Arc;

use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn, from_fn_with_state, map_response};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::access::{self, Owner};
use super::refusal::Refusal;
use super::site::{Routes, Site};
use super::{
    configuration, files, forms, import, lights, machine, metrics, page, pixels, player,
    test_pattern, token,
};
use crate::text::printable;

const ON_EVERY_ANSWER: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-store"),
];

/// Less than this fits in a packet or two anyway.
const LEAST_TO_COMPRESS: u64 = 2048;

pub fn for_page(site: &Arc<Site>) -> Router {
    guarded(site, routes())
}

/// `own` come first, and any other request is the page's.
pub fn for_second_port(site: &Arc<Site>, own: Routes) -> Router {
    let only_if_open = from_fn_with_state(site.clone(), access::check_page_is_open);
    let page: Router = routes().layer(only_if_open).with_state(site.clone());
    let page = axum::routing::any_service(page);
    guarded(site, own.method_not_allowed_fallback(page.clone()).fallback(page))
}

fn guarded(site: &Arc<Site>, routes: Routes) -> Router {
    routes
        .layer(from_fn_with_state(site.clone(), access::check_host))
        .layer(map_response(protect))
        .with_state(site.clone())
}

fn routes() -> Routes {
    let compressed = page::router()
        .route("/api/status", get(status))
        .route("/api/pixels", get(pixels::get))
        .route("/metrics", get(metrics::get))
        .route("/api/keys", get(forms::keys))
        .route("/api/settings", get(forms::get))
        .route("/api/edit", post(forms::edit))
        .route("/api/undo", post(forms::undo))
        .route("/api/reload", post(forms::reload))
        .route("/api/log", get(machine::log))
        .route_layer(from_fn(compress));
    compressed
        .merge(files::routes())
        .merge(import::routes())
        .merge(player::routes())
        .route("/api/config", get(configuration::get).put(configuration::put))
        .route("/api/config/broken", get(configuration::broken))
        .route("/api/history", get(forms::history))
        .route("/api/history/{id}", get(forms::version))
        .route("/api/lights", post(lights::set))
        .route("/api/token", post(token::change))
        .route("/api/doctor", get(machine::doctor))
        .route("/api/devices", get(machine::devices))
        .route("/api/firmware/pico.uf2", get(machine::pico_image))
        .route("/api/test", post(test_pattern::start).delete(test_pattern::stop))
        .route("/api/auth", get(async |_: Owner| StatusCode::NO_CONTENT))
        .fallback(async |request: Request| unknown(StatusCode::NOT_FOUND, &request))
        .method_not_allowed_fallback(async |request: Request| {
            unknown(StatusCode::METHOD_NOT_ALLOWED, &request)
        })
}

async fn status(State(site): State<Arc<Site>>) -> Result<impl IntoResponse, Refusal> {
    let snapshot = site.snapshot().await?;
    let json = snapshot.json.get_or_init(|| {
        serde_json::to_vec(&snapshot.status).expect("every key is a string").into()
    });
    Ok(([(header::CONTENT_TYPE, "application/json")], json.clone()))
}

fn unknown(status: StatusCode, request: &Request) -> Refusal {
    let route = printable(&format!("{} {}", request.method(), request.uri().path()));
    Refusal::new(status, format!("there is no route {route}"), "docs/api.md lists the routes")
}

async fn protect(mut response: Response) -> Response {
    response.headers_mut().extend(
        ON_EVERY_ANSWER
            .map(|(name, value)| (HeaderName::from_static(name), HeaderValue::from_static(value))),
    );
    response
}

/// The page asks for these all the time, often over Wi-Fi that the show needs too.
async fn compress(request: Request, next: Next) -> Response {
    let accepted = request.headers().get(header::ACCEPT_ENCODING).and_then(|v| v.to_str().ok());
    let takes_gzip = accepted.is_some_and(|list| list.split(',').any(|one| one.trim() == "gzip"));
    let response = next.run(request).await;
    if !takes_gzip || response.body().size_hint().lower() < LEAST_TO_COMPRESS {
        return response;
    }
    let (mut head, body) = response.into_parts();
    let Some(packed) = axum::body::to_bytes(body, usize::MAX).await.ok().and_then(gzip) else {
        return StatusCode::INTERNAL_SERVER_ERROR.into_response();
    };
    head.headers.remove(header::CONTENT_LENGTH);
    head.headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    Response::from_parts(head, Body::from(packed))
}

fn gzip(plain: Bytes) -> Option<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&plain).and_then(|()| encoder.finish()).ok()
}
