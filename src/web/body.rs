//! Reading what a request sends.

use std::future::poll_fn;
use std::pin::Pin;

use axum::body::{Body, Bytes, HttpBody};
use axum::http::StatusCode;
use serde::de::DeserializeOwned;

use super::refusal::Refusal;

/// For a request that has only a few settings.
pub const SMALL: usize = 4096;

pub async fn read_body(body: Body, most_bytes: usize, fix: &str) -> Result<Bytes, Refusal> {
    let too_large = || {
        let most = match most_bytes >> 20 {
            0 => format!("{most_bytes} bytes"),
            mebibytes => format!("{mebibytes} MiB"),
        };
        Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the body is cut short, or larger than {most}"),
            fix,
        )
    };
    if body.size_hint().lower() > most_bytes as u64 {
        return Err(too_large());
    }
    axum::body::to_bytes(body, most_bytes).await.map_err(|_| too_large())
}

/// No body at all is read as `{}`.
pub async fn read_json<T: DeserializeOwned>(
    body: Body,
    most_bytes: usize,
    how_to_ask: &str,
) -> Result<T, Refusal> {
    let bytes = read_body(body, most_bytes, how_to_ask).await?;
    serde_json::from_slice(if bytes.is_empty() { b"{}" } else { &bytes })
        .map_err(|error| Refusal::bad_request(error.to_string(), how_to_ask))
}

/// The next part of a long body. `None` is its end.
pub async fn next_chunk(body: &mut Body) -> Option<Result<Bytes, axum::Error>> {
    let frame = poll_fn(|context| Pin::new(&mut *body).poll_frame(context)).await?;
    Some(frame.map(|frame| frame.into_data().unwrap_or_default()))
}
