//! `GET` and `PUT /api/config`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::{Arc, Weak};

use axum::Json;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::access::{self, Owner};
use super::refusal::Refusal;
use super::{Site, listener, save, secret};
use crate::config::{ConfigError, ConfigFile, MOST_FILE_BYTES, Web};

#[derive(Default)]
pub struct Store {
    public: parking_lot::Mutex<(Weak<ConfigFile>, Public)>,
    /// Held from reading the running configuration until the next is in force.
    saving: tokio::sync::Mutex<()>,
}

/// The configuration as anyone may see it.
#[derive(Clone, Default)]
pub struct Public {
    text: Bytes,
    /// Of `text`, so it says nothing about the token.
    pub revision: String,
}

impl Store {
    pub fn public(&self, file: &Arc<ConfigFile>) -> Public {
        let (made_from, public) = &mut *self.public.lock();
        if made_from.as_ptr() != Arc::as_ptr(file) {
            let (text, mut hasher) = (secret::hide(file), DefaultHasher::new());
            text.hash(&mut hasher);
            *public = Public { text: text.into(), revision: format!("{:016x}", hasher.finish()) };
            *made_from = Arc::downgrade(file);
        }
        public.clone()
    }
}

impl Public {
    fn entity_tag(&self) -> String {
        format!("\"{}\"", self.revision)
    }
}

pub async fn get(State(site): State<Arc<Site>>) -> impl IntoResponse {
    let public = site.configuration.public(&site.node.running().file);
    let kind = [(header::CONTENT_TYPE, "application/toml; charset=utf-8")];
    (kind, [(header::ETAG, public.entity_tag())], public.text)
}

#[derive(Serialize)]
struct Saved {
    message: String,
}

pub async fn put(
    _: Owner,
    State(site): State<Arc<Site>>,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Refusal> {
    let too_large = || {
        let error = format!("the file is cut short, or larger than {} MiB", MOST_FILE_BYTES >> 20);
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, error, "check that it is the right file")
    };
    if body.size_hint().lower() > MOST_FILE_BYTES as u64 {
        return Err(too_large());
    }
    let bytes = axum::body::to_bytes(body, MOST_FILE_BYTES).await.map_err(|_| too_large())?;
    // In a task of its own, so that a client that hangs up cannot leave it saved but not applied.
    tokio::spawn(save_and_apply(site, headers, bytes)).await.map_err(|_| Refusal::stopping())?
}

async fn save_and_apply(
    site: Arc<Site>,
    headers: HeaderMap,
    bytes: Bytes,
) -> Result<Response, Refusal> {
    let _one_at_a_time = site.configuration.saving.lock().await;
    let running = site.node.running().file.clone();
    // The token may have changed while the body was arriving.
    access::check_token(&headers, &running)?;
    let tag = site.configuration.public(&running).entity_tag();
    let saving = tokio::task::spawn_blocking(move || {
        let (file, saved) = check(&bytes, &running)?;
        if let Some(wanted) = headers.get(header::IF_MATCH).filter(|&wanted| wanted != "*") {
            check_unchanged(wanted == tag.as_str(), &running)?;
        }
        write(&file).map(|()| (file, saved))
    });
    let (file, saved) = saving.await.map_err(|_| Refusal::stopping())??;
    site.node.apply(file).await.ok_or_else(Refusal::stopping)?;
    let tag = site.configuration.public(&site.node.running().file).entity_tag();
    Ok(([(header::ETAG, tag)], Json(saved)).into_response())
}

/// Gives the file to save, and what to say once it is in force.
fn check(bytes: &[u8], running: &ConfigFile) -> Result<(ConfigFile, Saved), Refusal> {
    let old = &running.config.web;
    let read = |bytes: &[u8]| {
        ConfigFile::from_bytes(bytes, running.path.as_deref()).map_err(|error| mistake(&error, old))
    };
    // First as it was sent, so that an error's line is the one that the sender sees.
    let edited = read(bytes)?;
    let file = read(secret::restore(&edited, running).as_bytes())?;

    let (new, mut message) = (&file.config.web, "Saved and applied.".to_owned());
    if !new.enabled {
        message += " The web page is now off.";
    } else if new.listen != old.listen {
        // Someone with no other way in would be locked out by a slip.
        listener::try_move(old.listen, new.listen).map_err(|error| {
            let cause = format!("the web page cannot move to {}: {error}", new.listen);
            Refusal::bad_request(cause, listener::how_to_mend(&error))
        })?;
        message += &format!(" The web page has moved to {}", listener::url(new.listen));
    }
    if new.token != old.token {
        message += " The token has changed.";
    }
    if edited.encoding_guessed {
        message += " It was not UTF-8, so it was read as Windows-1252: check the names.";
    }
    Ok((file, Saved { message }))
}

fn mistake(error: &ConfigError, web: &Web) -> Refusal {
    let mut refusal = Refusal::bad_request(secret::scrub(&error.cause, web), &error.fix);
    refusal.line = error.line;
    refusal
}

/// For `If-Match`: refuses to overwrite what the sender has not seen.
fn check_unchanged(is_running_version: bool, running: &ConfigFile) -> Result<(), Refusal> {
    let on_disk = running.path.as_ref().and_then(|path| std::fs::read(path).ok());
    let error = if !is_running_version {
        "the configuration has changed since this edit began"
    } else if on_disk.is_some_and(|bytes| crate::text::decode(&bytes).text != running.text) {
        "the file on the node has changes that are not in force"
    } else {
        return Ok(());
    };
    let fix = "look at those changes first, or overwrite them by leaving out If-Match";
    Err(Refusal::new(StatusCode::PRECONDITION_FAILED, error, fix))
}

fn write(file: &ConfigFile) -> Result<(), Refusal> {
    let Some(path) = &file.path else {
        let error = "the node runs the built-in example, so there is no file to save";
        return Err(Refusal::new(StatusCode::CONFLICT, error, "start it with --config FILE"));
    };
    save::replace(path, file.text.as_bytes()).map_err(|error| unsaved(path, &error))
}

fn unsaved(path: &Path, error: &io::Error) -> Refusal {
    let (status, fix) = match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            (StatusCode::CONFLICT, "let the node's user write to the file and to its folder")
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            (StatusCode::INSUFFICIENT_STORAGE, "free some space on the node's card")
        }
        _ => (StatusCode::INTERNAL_SERVER_ERROR, "check the file's folder and the node's card"),
    };
    let cause = format!("nothing was changed, because {} cannot be saved: {error}", path.display());
    Refusal::new(status, cause, fix)
}
