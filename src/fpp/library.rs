//! Using the library from a route.

use axum::http::StatusCode;

use crate::library::Error;
use crate::web::Refusal;

/// Keeps the card's delays off the web server's thread.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Refusal> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Refusal::stopping())?.map_err(refusal)
}

/// xLights tells only 200 from the rest.
pub fn refusal(error: Error) -> Refusal {
    let is_missing = matches!(error, Error::Missing(..));
    let status = if is_missing { StatusCode::NOT_FOUND } else { StatusCode::BAD_REQUEST };
    Refusal::new(status, error.to_string(), error.fix())
}
