//! FPP Connect's sequences and songs. Each comes in pieces of up to 16 MiB, one a request.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode};
use axum::{Extension, Json};
use parking_lot::Mutex;
use serde_json::{Value, json};

use super::library::{blocking, refusal};
use crate::fseq::Description;
use crate::library::{Kind, Library, Name, Upload};
use crate::text;
use crate::web::{Peer, Refusal, Site};

/// xLights may stop between two pieces while it packs the next sequence.
const ABANDONED_AFTER: Duration = Duration::from_secs(300);
const MOST_UNFINISHED: usize = 32;

/// Uploads that wait for their next piece. One that is dropped takes its part of a file with it.
pub struct Unfinished<T = Upload>(Mutex<Vec<(Sender, Instant, T)>>);

type Sender = (IpAddr, Name);

impl<T> Default for Unfinished<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Unfinished<T> {
    fn put(&self, sender: Sender, upload: T, now: Instant) {
        let mut waiting = self.0.lock();
        if waiting.len() == MOST_UNFINISHED {
            waiting.remove(0);
        }
        waiting.push((sender, now, upload));
    }

    fn take(&self, sender: &Sender) -> Option<T> {
        self.0
            .lock()
            .extract_if(.., |(other, ..)| other == sender)
            .last()
            .map(|(.., upload)| upload)
    }

    fn clear_abandoned(&self, now: Instant) {
        self.0.lock().retain(|(_, since, _)| now - *since < ABANDONED_AFTER);
    }
}

pub async fn receive(
    State(site): State<Arc<Site>>,
    Extension(unfinished): Extension<Arc<Unfinished>>,
    peer: Extension<Peer>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<Value>, Refusal> {
    let name = headers.get("upload-name").map_or(&[][..], |name| name.as_bytes());
    let name = text::decode(name).text;
    let library = Library::of(&site.store.file());
    match take_piece(library, &unfinished, peer.address, &name, &headers, body).await {
        Ok(true) => site.xlights.file(peer.address, &name, None),
        Ok(false) => drop(tokio::spawn(async move {
            tokio::time::sleep(ABANDONED_AFTER).await;
            unfinished.clear_abandoned(Instant::now());
        })),
        Err(why) => {
            site.xlights.file(peer.address, &name, Some(format!("{}; {}", why.error, why.fix)));
            return Err(why);
        }
    }
    Ok(Json(json!({"status": "OK"})))
}

/// Returns whether that was the last piece.
async fn take_piece(
    library: Library,
    unfinished: &Unfinished,
    from: IpAddr,
    name: &str,
    headers: &HeaderMap,
    body: Body,
) -> Result<bool, Refusal> {
    let number = |header: &str| {
        let number = headers.get(header).and_then(|value| value.to_str().ok()?.parse::<u64>().ok());
        let fix = "send the file with FPP Connect";
        number
            .ok_or_else(|| Refusal::bad_request(format!("{header} is not a number of bytes"), fix))
    };
    let (offset, length) = (number("Upload-Offset")?, number("Upload-Length")?);
    let sender = (from, Name::new(name).map_err(refusal)?);
    let upload = match (unfinished.take(&sender), offset) {
        (earlier, 0) => {
            let name = sender.1.clone();
            blocking(move || {
                drop(earlier);
                library.begin(&name, length)
            })
            .await?
        }
        (Some(upload), _) if (upload.received(), upload.length()) == (offset, length) => upload,
        // Any refusal makes xLights begin the file again.
        _ => {
            let error = format!("the piece at byte {offset} does not follow the one before");
            return Err(Refusal::new(StatusCode::CONFLICT, error, "send the file again"));
        }
    };
    let upload = upload.receive(body).await.map_err(refusal)?;
    let is_whole = upload.received() == length;
    if is_whole {
        blocking(|| upload.finish()).await?;
    } else {
        unfinished.put(sender, upload, Instant::now());
    }
    Ok(is_whole)
}

/// By this xLights tells whether it need send a sequence again.
pub async fn sequence(
    State(site): State<Arc<Site>>,
    Path(name): Path<String>,
) -> Result<Json<Value>, StatusCode> {
    let name = Name::new(&name).ok().filter(|name| name.kind() == Kind::Sequence);
    let path = Library::of(&site.store.file()).path(&name.ok_or(StatusCode::NOT_FOUND)?);
    let header = tokio::task::spawn_blocking(move || Description::read(&path).ok()).await;
    let header = header.ok().flatten().ok_or(StatusCode::NOT_FOUND)?;
    let highest = header.channels.iter().map(|range| range.end).max().unwrap_or(0);
    let mut meta = json!({
        "Version": format!("{}.{}", header.version.0, header.version.1),
        "ID": header.id.to_string(),
        "StepTime": header.step.as_millis() as u64,
        "NumFrames": header.frames,
        "MaxChannel": highest.max(header.frame_bytes),
        "ChannelCount": header.frame_bytes,
        "CompressionType": header.compression,
    });
    if header.is_sparse {
        let ranges = header.channels.iter();
        meta["Ranges"] =
            ranges.map(|r| json!({"Start": r.start, "Length": r.end - r.start})).collect();
    }
    Ok(Json(meta))
}

/// xLights does not send a song of the same size again.
pub async fn media(
    State(site): State<Arc<Site>>,
    Path(name): Path<String>,
) -> Result<Json<Value>, StatusCode> {
    let library = Library::of(&site.store.file());
    let size = tokio::task::spawn_blocking(move || library.size(&Name::new(&name).ok()?)).await;
    let size = size.ok().flatten().ok_or(StatusCode::NOT_FOUND)?;
    Ok(Json(json!({"format": {"size": size}})))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sender(number: usize) -> Sender {
        ([10, 0, 0, 5].into(), Name::new(&format!("{number}.fseq")).unwrap())
    }

    #[test]
    fn an_upload_whose_next_piece_never_comes_is_dropped() {
        let (unfinished, start) = (Unfinished::default(), Instant::now());
        unfinished.put(sender(1), "old", start);
        unfinished.put(sender(2), "new", start + Duration::from_secs(1));
        unfinished.clear_abandoned(start + ABANDONED_AFTER);
        assert_eq!([unfinished.take(&sender(1)), unfinished.take(&sender(2))], [None, Some("new")]);
    }

    #[test]
    fn one_upload_too_many_pushes_out_the_oldest() {
        let unfinished = Unfinished::default();
        (0..=MOST_UNFINISHED).for_each(|n| unfinished.put(sender(n), n, Instant::now()));
        assert_eq!([unfinished.take(&sender(0)), unfinished.take(&sender(1))], [None, Some(1)]);
    }
}
