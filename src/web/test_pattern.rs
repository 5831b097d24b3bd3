//! `POST` and `DELETE /api/test`.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use serde::Deserialize;

use super::access::Owner;
use super::refusal::Refusal;
use super::{Site, pixels};
use crate::pattern::Pattern;
use crate::text::printable;

const USUAL_SECONDS: f64 = 60.0;
/// A test that is forgotten must not spoil the evening.
const SECONDS: RangeInclusive<f64> = 0.1..=3600.0;
const MOST_BODY_BYTES: usize = 4096;
const HOW_TO_ASK: &str =
    r#"send JSON such as {"pattern": "chase", "strand": "roof", "seconds": 60}"#;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Test {
    pattern: String,
    strand: Option<String>,
    seconds: Option<f64>,
}

pub async fn start(
    _: Owner,
    State(site): State<Arc<Site>>,
    Query(query): Query<Vec<(String, String)>>,
    body: Body,
) -> Result<StatusCode, Refusal> {
    // Ignoring a strand that is named there would light them all.
    if !query.is_empty() {
        return Err(Refusal::bad_request("this route takes no query", HOW_TO_ASK));
    }
    let body = axum::body::to_bytes(body, MOST_BODY_BYTES).await.map_err(|_| {
        let error = format!("the body is cut short, or longer than {MOST_BODY_BYTES} bytes");
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, error, HOW_TO_ASK)
    })?;
    let test: Test = serde_json::from_slice(&body)
        .map_err(|error| Refusal::bad_request(error.to_string(), HOW_TO_ASK))?;
    let pattern = test.pattern.parse().map_err(|fix: String| {
        Refusal::bad_request(format!("unknown pattern `{}`", printable(&test.pattern)), fix)
    })?;
    let seconds = test.seconds.unwrap_or(USUAL_SECONDS);
    if !SECONDS.contains(&seconds) {
        let fix = format!("use a value from {} to {}", SECONDS.start(), SECONDS.end());
        return Err(Refusal::bad_request(format!("`seconds` cannot be {seconds}"), fix));
    }
    show(&site, test.strand.as_deref(), Some((pattern, Duration::from_secs_f64(seconds)))).await
}

pub async fn stop(
    _: Owner,
    State(site): State<Arc<Site>>,
    Query(query): Query<Vec<(String, String)>>,
) -> Result<StatusCode, Refusal> {
    let names = pixels::strands_named(&query)?;
    if names.is_empty() {
        return show(&site, None, None).await;
    }
    for name in names {
        show(&site, Some(name), None).await?;
    }
    Ok(StatusCode::NO_CONTENT)
}

async fn show(
    site: &Site,
    strand: Option<&str>,
    pattern: Option<(Pattern, Duration)>,
) -> Result<StatusCode, Refusal> {
    let asked = site.node.test(strand.map(str::to_owned), pattern);
    let found = asked.await.ok_or_else(Refusal::stopping)?;
    site.status.forget().await;
    match strand {
        Some(name) if !found => Err(Refusal::no_such_strand(name)),
        _ => Ok(StatusCode::NO_CONTENT),
    }
}
