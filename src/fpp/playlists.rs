//! FPP Connect's playlists. xLights fetches one, adds what is missing, and posts it back.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::{Extension, Json};
use serde::Deserialize;
use serde_json::{Value, json};

use super::library::blocking;
use crate::library::{Entry, Error, Kind, Library, Name};
use crate::web::{Peer, Refusal, Site, read_json};

const MOST_BYTES: usize = 1 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Playlist {
    /// Null in a new one.
    main_playlist: Option<Vec<Item>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Item {
    sequence_name: Option<String>,
    media_name: Option<String>,
}

pub async fn list(State(site): State<Arc<Site>>) -> Result<Json<Value>, Refusal> {
    let library = Library::of(&site.store.file());
    let names = blocking(move || library.names()).await?;
    Ok(Json(names.iter().filter(|name| name.kind() == Kind::Playlist).map(Name::stem).collect()))
}

pub async fn get(
    State(site): State<Arc<Site>>,
    Path(title): Path<String>,
) -> Result<Json<Value>, Refusal> {
    let (library, name) = (Library::of(&site.store.file()), Name::playlist(&title));
    let entries = blocking(move || library.playlist(&name?)).await?;
    let item = |Entry { sequence, audio }: &Entry| match audio {
        Some(audio) => {
            json!({"type": "both", "enabled": 1, "sequenceName": sequence, "mediaName": audio})
        }
        None => json!({"type": "sequence", "enabled": 1, "sequenceName": sequence}),
    };
    Ok(Json(json!({"name": title, "mainPlaylist": entries.iter().map(item).collect::<Value>()})))
}

pub async fn post(
    State(site): State<Arc<Site>>,
    peer: Extension<Peer>,
    Path(title): Path<String>,
    body: Body,
) -> Result<Json<Value>, Refusal> {
    let (library, name) = (Library::of(&site.store.file()), Name::playlist(&title));
    let saved = async {
        let playlist: Playlist = read_json(body, MOST_BYTES, "send it with FPP Connect").await?;
        blocking(move || save(&library, &name?, playlist.main_playlist.unwrap_or_default())).await
    };
    let saved = saved.await;
    let refusal = saved.as_ref().err().map(|why| format!("{}; {}", why.error, why.fix));
    site.xlights.file(peer.address, &format!("{title}.playlist"), refusal);
    saved.map(|()| Json(json!({"status": "OK"})))
}

fn save(library: &Library, name: &Name, items: Vec<Item>) -> Result<(), Error> {
    let had = library.playlist(name).unwrap_or_default();
    let of_kind = |name: Option<String>, kind| Name::new(&name?).ok().filter(|n| n.kind() == kind);
    let mut entries: Vec<Entry> = Vec::new();
    for item in items {
        // Pauses, commands, effects and videos are not for a node.
        let Some(sequence) = of_kind(item.sequence_name, Kind::Sequence) else { continue };
        let audio = of_kind(item.media_name, Kind::Audio);
        // When a sequence's song changes, xLights adds it again, and it would play twice.
        let is_added = !had.is_empty() && entries.len() >= had.len();
        match entries.iter_mut().find(|entry| is_added && entry.sequence == sequence) {
            Some(entry) => entry.audio = audio,
            None => entries.push(Entry { sequence, audio }),
        }
    }
    library.save_playlist(name, &entries)
}
