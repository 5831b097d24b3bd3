//! `/api/player` and `/api/play`: what is playing, and playing by hand.

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::{get, post};
use serde::{Deserialize, Serialize};

use super::access::Owner;
use super::body::{SMALL, read_json};
use super::files::off_thread;
use super::refusal::Refusal;
use super::site::{Routes, Site};
use crate::audio::{self, SoundCard};
use crate::config::MultiSync;
use crate::fseq::Sequence;
use crate::library::{Error, Kind, Library, Name};
use crate::show::{self, Outlook, Playing, Report, Request, Silence, Why};

const HOW_TO_ASK: &str = r#"send JSON such as {"file": "carol.fseq"}"#;

pub fn routes() -> Routes {
    Routes::new()
        .route("/api/player", get(describe))
        .route("/api/play", post(play).delete(stop))
        .route("/api/play/resume", post(resume))
        .route("/api/play/skip", post(skip))
        .route("/api/sound-cards", get(sound_cards))
}

#[derive(Serialize)]
struct Player {
    playing: Option<Playing>,
    silence: Option<Reason>,
    sound: Option<String>,
    multisync: &'static str,
    #[serde(flatten)]
    outlook: Outlook,
}

#[derive(Serialize)]
struct Reason {
    reason: Silence,
    message: &'static str,
}

async fn describe(State(site): State<Arc<Site>>) -> Json<Player> {
    let (file, report) = (site.store.file(), site.player.report());
    Json(Player {
        playing: report.playing(),
        silence: report.silence().map(|reason| Reason { reason, message: reason.message() }),
        sound: report.sound_trouble().map(str::to_owned),
        multisync: match file.config.player.multisync {
            MultiSync::Off => "off",
            MultiSync::Remote => "remote",
            MultiSync::Master => "master",
        },
        outlook: show::outlook(&file.config),
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Play {
    file: String,
    #[serde(default, rename = "loop")]
    repeats: bool,
}

async fn play(_: Owner, State(site): State<Arc<Site>>, body: Body) -> Result<StatusCode, Refusal> {
    let Play { file, repeats } = read_json(body, SMALL, HOW_TO_ASK).await?;
    let (name, running) = (Name::new(&file)?, site.store.file());
    let library = Library::of(&running);
    let file = off_thread(move || check_playable(&library, &name).map(|()| name)).await?;
    if running.config.ddp_ranges().next().is_none() {
        let fix = "give each strand `ddp_channel`, its start channel in xLights";
        return Err(conflict("sequences cannot light any of the strands", fix));
    } else if site.node.console_is_live() {
        return Err(conflict("a console is sending, and it comes first", "stop its output"));
    }
    ask(&site, Request::Play { file, repeats }).await
}

fn check_playable(library: &Library, name: &Name) -> Result<(), Error> {
    let unplayable = |why: String| Error::Unplayable { name: name.to_string(), why };
    library.size(name).ok_or_else(|| Error::Missing(name.to_string()))?;
    match name.kind() {
        Kind::Sequence => {
            Sequence::open(&library.path(name)).map(drop).map_err(|why| unplayable(why.to_string()))
        }
        Kind::Audio => Err(unplayable("it is a song, which plays with its sequence".into())),
        Kind::Playlist => {
            let has_some =
                library.playlist(name)?.iter().any(|entry| library.size(&entry.sequence).is_some());
            has_some
                .then_some(())
                .ok_or_else(|| unplayable("none of its sequences is in the library".into()))
        }
    }
}

async fn stop(_: Owner, State(site): State<Arc<Site>>) -> Result<StatusCode, Refusal> {
    ask(&site, Request::Stop).await
}

async fn resume(_: Owner, State(site): State<Arc<Site>>) -> Result<StatusCode, Refusal> {
    ask(&site, Request::Resume).await
}

async fn skip(_: Owner, State(site): State<Arc<Site>>) -> Result<StatusCode, Refusal> {
    match site.player.report() {
        Report::Silent(_) => Err(conflict("nothing is playing", "play a sequence first")),
        Report::Playing(Why::Master(_), _) => {
            Err(conflict("the master chooses the songs", "skip it on the master"))
        }
        Report::Playing(..) => ask(&site, Request::Skip).await,
    }
}

async fn ask(site: &Site, request: Request) -> Result<StatusCode, Refusal> {
    site.player.ask(request).await.ok_or_else(Refusal::stopping)?;
    site.status.forget().await;
    Ok(StatusCode::NO_CONTENT)
}

fn conflict(error: &str, fix: &str) -> Refusal {
    Refusal::new(StatusCode::CONFLICT, error, fix)
}

#[derive(Serialize)]
struct SoundCards {
    cards: Vec<SoundCard>,
}

async fn sound_cards() -> Json<SoundCards> {
    Json(SoundCards { cards: audio::sound_cards() })
}
