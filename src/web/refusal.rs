//! The answer to a request that fails.

use std::io::{self, ErrorKind};
use std::path::Path;

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};

use crate::config::Place;
use crate::edit::Mistake;
use crate::store;

#[derive(Debug, Serialize)]
pub struct Refusal {
    #[serde(skip)]
    status: StatusCode,
    pub error: String,
    pub fix: String,
    /// In the configuration that was sent, from 1.
    pub line: Option<usize>,
    at: Option<Box<Place>>,
    /// What to confirm in order to go ahead all the same.
    confirm: Option<Confirm>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Confirm {
    Reach,
    Overwrite,
}

impl Refusal {
    pub fn new(status: StatusCode, error: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { status, error: error.into(), fix: fix.into(), line: None, at: None, confirm: None }
    }

    pub fn bad_request(error: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, error, fix)
    }

    pub fn no_such_strand(name: &str) -> Self {
        let error = format!("there is no strand `{}`", crate::text::printable(name));
        Self::new(StatusCode::NOT_FOUND, error, "/api/status lists the strands")
    }

    pub fn unauthorized(error: &str) -> Self {
        let fix = "send `token` from [web] in the header `Authorization: Bearer TOKEN`";
        Self::new(StatusCode::UNAUTHORIZED, error, fix)
    }

    pub fn stopping() -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "the node is stopping", "start it again")
    }

    pub fn status(&self) -> StatusCode {
        self.status
    }

    fn unsaved(path: &Path, error: &io::Error) -> Self {
        let (status, fix) = match error.kind() {
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                (StatusCode::CONFLICT, "let the node's user write to the file and to its folder")
            }
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                (StatusCode::INSUFFICIENT_STORAGE, "free some space on the node's card")
            }
            _ => (StatusCode::INTERNAL_SERVER_ERROR, "check the file's folder and the node's card"),
        };
        let cause =
            format!("nothing was changed, because {} cannot be saved: {error}", path.display());
        Self::new(status, cause, fix)
    }
}

impl From<Mistake> for Refusal {
    fn from(Mistake { cause, fix, line, at }: Mistake) -> Self {
        Self { line, at, ..Self::bad_request(cause, fix) }
    }
}

impl From<store::Error> for Refusal {
    fn from(error: store::Error) -> Self {
        use store::Error::*;
        let (conflict, changed) = (StatusCode::CONFLICT, StatusCode::PRECONDITION_FAILED);
        match error {
            Mistake(mistake) => mistake.into(),
            OutOfReach(mistake) => {
                Self { status: conflict, confirm: Some(Confirm::Reach), ..mistake.into() }
            }
            StaleRevision => Self::new(
                changed,
                "the configuration has changed since this edit began",
                "look at those changes, and then save again",
            ),
            NotInForce => {
                let error = "the file on the node has changes that are not in force";
                let fix = "mend or reload that file first, or choose to overwrite it";
                Self { confirm: Some(Confirm::Overwrite), ..Self::new(changed, error, fix) }
            }
            TokenChanged => Self::unauthorized("the token has just been changed"),
            NothingToUndo => Self::new(
                conflict,
                "there is nothing to undo",
                "the node keeps the last ten changes",
            ),
            NoSuchVersion(id) => Self::new(
                StatusCode::NOT_FOUND,
                format!("there is no version {id}"),
                "/api/history lists the versions",
            ),
            NoFile => Self::new(
                conflict,
                "the node runs the built-in example, so there is no file to save",
                "start it with --config FILE",
            ),
            Unsaved(path, error) => Self::unsaved(&path, &error),
            Stopping => Self::stopping(),
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(&self)).into_response();
        if self.status == StatusCode::UNAUTHORIZED {
            let scheme = HeaderValue::from_static("Bearer");
            response.headers_mut().insert(header::WWW_AUTHENTICATE, scheme);
        }
        response
    }
}
