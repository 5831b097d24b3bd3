//! What Discover and FPP Connect ask once they have the node's address.

use std::sync::Arc;

use axum::extract::State;
use axum::{Extension, Json};
use serde_json::{Value, json};

use super::identity::{self, API_LEVEL, HARDWARE, Identity, NO_RANGES, TYPE_ID, UUID, VERSION};
use crate::config::{Config, MultiSync};
use crate::web::{Peer, Site};
use crate::xlights::PortMap;
use crate::xlights::definition::Variant;

/// The controller's model in the definition.
const MODEL: &str = "Pi";

pub async fn system_info(State(site): State<Arc<Site>>) -> Json<Value> {
    let config = &site.store.file().config;
    let own = json!({
        "HostName": config.node_name(),
        "Platform": HARDWARE,
        "Variant": MODEL,
        "Version": VERSION,
        "Mode": identity::mode(config),
        "capeInfo": {"id": Variant::of(&PortMap::of(config)).id()},
    });
    Json(with_common_fields(own, config))
}

/// FPP lists every player that it knows here. A node lists itself.
pub async fn systems(State(site): State<Arc<Site>>, peer: Extension<Peer>) -> Json<Value> {
    let config = &site.store.file().config;
    let own = json!({
        "address": peer.local.ip().to_canonical(),
        "hostname": config.node_name(),
        "typeId": TYPE_ID,
        "type": HARDWARE,
        "model": MODEL,
        "version": VERSION,
        "fppModeString": identity::mode(config),
    });
    Json(json!({"systems": [with_common_fields(own, config)]}))
}

fn with_common_fields(mut fields: Value, config: &Config) -> Value {
    fields["uuid"] = UUID.as_str().into();
    fields["HostDescription"] = HARDWARE.into();
    fields["majorVersion"] = API_LEVEL.0.into();
    fields["minorVersion"] = API_LEVEL.1.into();
    fields["multisync"] = (config.player.multisync == MultiSync::Master).into();
    // An empty text here would make FPP Connect ask again for ever.
    let ranges = Identity::of(config).channel_ranges;
    if ranges != NO_RANGES {
        fields["channelRanges"] = ranges.into();
    }
    fields
}
