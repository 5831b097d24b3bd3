//! `/api/files`: the library.

use std::sync::Arc;

use axum::Json;
use axum::body::{Body, HttpBody};
use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::{get, put};
use serde::Serialize;

use super::access::Owner;
use super::refusal::Refusal;
use super::site::{Routes, Site};
use crate::audio::Song;
use crate::fseq::Description;
use crate::library::{self, Kind, Library, Name, SPARE_BYTES};
use crate::show::{Coverage, Fit, shown, song_named_by};
use crate::text::printable;

pub fn routes() -> Routes {
    Routes::new()
        .route("/api/files", get(list))
        .route("/api/files/{name}", put(upload).delete(delete))
}

#[derive(Serialize)]
struct Listing {
    folder: String,
    free_bytes: Option<u64>,
    room_bytes: Option<u64>,
    files: Vec<File>,
}

#[derive(Serialize)]
struct File {
    name: Name,
    kind: Kind,
    bytes: u64,
    #[serde(flatten)]
    contents: Contents,
}

#[derive(Default, Serialize)]
struct Contents {
    seconds: Option<f64>,
    fps: Option<f64>,
    song: Option<String>,
    song_file: Option<Name>,
    channels: Option<Coverage>,
    sequences: Option<Vec<Name>>,
    problem: Option<String>,
}

async fn list(State(site): State<Arc<Site>>) -> Result<Json<Listing>, Refusal> {
    let file = site.store.file();
    // It opens every file, and needs no token, so listings take turns.
    static TURN: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
    let turn = TURN.lock().await;
    off_thread(move || {
        let (_turn, library, fit) = (turn, Library::of(&file), Fit::new(&file.config));
        let (names, free_bytes) = (library.names()?, library.free_bytes());
        let describe = |name: &Name| {
            let bytes = library.size(name)?;
            let contents = read_contents(&library, name, &names, &fit)
                .unwrap_or_else(|why| Contents { problem: Some(why), ..Contents::default() });
            Some(File { name: name.clone(), kind: name.kind(), bytes, contents })
        };
        Ok(Json(Listing {
            folder: shown(library.folder()),
            free_bytes,
            room_bytes: free_bytes.map(|free| free.saturating_sub(SPARE_BYTES)),
            files: names.iter().filter_map(describe).collect(),
        }))
    })
    .await
}

fn read_contents(
    library: &Library,
    name: &Name,
    names: &[Name],
    fit: &Fit,
) -> Result<Contents, String> {
    let (path, nothing) = (library.path(name), Contents::default());
    Ok(match name.kind() {
        Kind::Sequence => {
            let sequence = Description::read(&path).map_err(|why| why.to_string())?;
            let song = song_named_by(&sequence);
            Contents {
                seconds: Some((sequence.step * sequence.frames).as_secs_f64()),
                fps: Some(1.0 / sequence.step.as_secs_f64()),
                song: song.map(printable),
                song_file: song.and_then(|song| library::find_song(names, song)).cloned(),
                channels: Some(fit.coverage(&sequence)),
                ..nothing
            }
        }
        Kind::Audio => {
            let song = Song::open(&path).map_err(|why| why.to_string())?;
            Contents { seconds: song.length().map(|length| length.as_secs_f64()), ..nothing }
        }
        Kind::Playlist => {
            let entries = library::playlist::read(&path)?.into_iter();
            Contents { sequences: Some(entries.map(|entry| entry.sequence).collect()), ..nothing }
        }
    })
}

async fn upload(
    _: Owner,
    State(site): State<Arc<Site>>,
    name: Result<Path<String>, PathRejection>,
    body: Body,
) -> Result<StatusCode, Refusal> {
    let (name, library) = (name_in(name)?, Library::of(&site.store.file()));
    let length = body.size_hint().exact().ok_or_else(|| {
        let error = "the node must know a file's length before it takes it";
        Refusal::new(StatusCode::LENGTH_REQUIRED, error, "send the header Content-Length")
    })?;
    let upload = off_thread(move || library.begin(&name, length)).await?;
    let upload = upload.receive(body).await?;
    off_thread(move || upload.finish()).await?;
    site.player.files_have_changed();
    Ok(StatusCode::NO_CONTENT)
}

async fn delete(
    _: Owner,
    State(site): State<Arc<Site>>,
    name: Result<Path<String>, PathRejection>,
) -> Result<StatusCode, Refusal> {
    let (name, library) = (name_in(name)?, Library::of(&site.store.file()));
    off_thread(move || library.delete(&name)).await?;
    site.player.files_have_changed();
    Ok(StatusCode::NO_CONTENT)
}

fn name_in(path: Result<Path<String>, PathRejection>) -> Result<Name, Refusal> {
    let unreadable = |_| Refusal::bad_request("the name is not UTF-8", "rename the file");
    Ok(Name::new(&path.map_err(unreadable)?)?)
}

/// The server has one thread, which must not wait for the disk.
pub async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, library::Error> + Send + 'static,
) -> Result<T, Refusal> {
    Ok(tokio::task::spawn_blocking(work).await.map_err(|_| Refusal::stopping())??)
}

impl From<library::Error> for Refusal {
    fn from(error: library::Error) -> Self {
        use library::Error::{BadName, Io, Length, Missing, NoRoom, Unplayable};
        let status = match error {
            BadName { .. } | Length { .. } => StatusCode::BAD_REQUEST,
            Missing(_) => StatusCode::NOT_FOUND,
            NoRoom { .. } => StatusCode::INSUFFICIENT_STORAGE,
            Unplayable { .. } => StatusCode::UNPROCESSABLE_ENTITY,
            Io { .. } => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error.to_string(), error.fix())
    }
}
