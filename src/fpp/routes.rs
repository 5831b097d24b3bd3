//! FPP's routes, as far as xLights uses them. They are served only on the port of `[xlights]`.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::middleware::from_fn_with_state;
use axum::routing::{MethodRouter, get, patch, post, put};
use axum::{Extension, Json};
use serde_json::{Value, json};

use super::{discovery, files, password, playlists, upload};
use crate::config::Config;
use crate::web::{Peer, Routes, SecondPort, Site, next_chunk};

/// More than xLights' largest map of a show's models.
const MOST_IGNORED_BYTES: usize = 64 << 20;

const UDP_OUT: &str = "UDP Out: a node does not send channels on to other controllers";
const MODELS: &str = "Models: a node has no use for the layout's pictures";
const PROXIES: &str = "Proxies: a node does not pass requests on to other controllers";
const OTHER_OUTPUTS: &str =
    "Serial ports, panels and virtual matrices: add a DMX output on the node's page instead";

/// The port is open only while `upload` is on.
pub fn port() -> SecondPort {
    let address = |config: &Config| config.xlights.upload.then_some(config.xlights.listen);
    SecondPort { routes, address }
}

fn routes(site: &Arc<Site>) -> Routes {
    let no_outputs = async || Json(json!({"channelOutputs": []}));
    let absent = get(async || StatusCode::NOT_FOUND);
    let strings = get(upload::get_outputs).post(upload::post_outputs);
    // A change applies at once, so there is nothing to restart.
    let done = async || Json(json!({"status": "OK"}));
    Routes::new()
        .route("/config.php", get(async || "// pixelbridge\n"))
        .route("/api/system/info", get(discovery::system_info))
        .route("/api/channel/output/co-pixelStrings", strings.clone())
        .route("/api/channel/output/co-bbbStrings", strings)
        .route("/api/channel/output/universeInputs", post(upload::post_inputs))
        // If xLights found the inputs enabled here, it would not tell of a change to DDP.
        .route("/api/configfile/ci-universes.json", absent.clone())
        .route("/api/file/{folder}", patch(files::receive))
        .route("/api/sequence/{name}/meta", get(files::sequence))
        .route("/api/media/{name}/meta", get(files::media))
        .route("/api/playlists", get(playlists::list))
        .route("/api/playlist/{title}", get(playlists::get).post(playlists::post))
        .route("/api/system/fppd/restart", get(done))
        .route("/api/settings/restartFlag", put(done))
        .route("/api/channel/output/universeOutputs", ignored(UDP_OUT).get(no_outputs))
        .route("/api/configfile/co-other.json", ignored(OTHER_OUTPUTS).get(no_outputs))
        .route("/api/channel/output/co-other", ignored(OTHER_OUTPUTS).merge(absent))
        .route("/api/models", ignored(MODELS))
        .route("/api/configfile/virtualdisplaymap", ignored(MODELS))
        .route("/api/proxies", ignored(PROXIES).get(async || Json(json!([]))))
        .route_layer(from_fn_with_state(site.clone(), password::check))
        // It says no more than a ping does, so Discover lists a node before it has the password.
        .route("/api/fppd/multiSyncSystems", get(discovery::systems))
        .layer(Extension(Arc::new(upload::Uploads::default())))
        .layer(Extension(Arc::new(<files::Unfinished>::default())))
}

/// Takes a POST, so that xLights shows no error, and says on the page that nothing came of it.
fn ignored(what: &'static str) -> MethodRouter<Arc<Site>> {
    post(async move |State(site): State<Arc<Site>>, peer: Extension<Peer>, mut body: Body| {
        let mut bytes = 0;
        while let Some(Ok(chunk)) = next_chunk(&mut body).await {
            bytes += chunk.len();
            if bytes > MOST_IGNORED_BYTES {
                break;
            }
        }
        site.xlights.ignore(peer.address, what);
        Json::<Value>(json!({"status": "OK"}))
    })
}
