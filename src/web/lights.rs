//! `POST /api/lights`: the master brightness, and the switch for all the lights.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;

use super::access::Owner;
use super::body::{SMALL, read_json};
use super::refusal::{Confirm, Refusal};
use super::saving::Terms;
use super::site::Site;
use crate::edit::Document;

/// A phone that drops off the network in the middle of a drag must not leave the show at a
/// brightness that the file does not have.
const UNSAVED_FOR: Duration = Duration::from_secs(10);
const HOW_TO_ASK: &str = r#"send JSON such as {"brightness": 40, "save": true} or {"on": false}"#;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Lights {
    on: Option<bool>,
    brightness: Option<f64>,
    save: bool,
    confirm: Vec<Confirm>,
}

pub async fn set(
    owner: Owner,
    State(site): State<Arc<Site>>,
    body: Body,
) -> Result<StatusCode, Refusal> {
    let Lights { on, brightness, save, confirm } = read_json(body, SMALL, HOW_TO_ASK).await?;
    match brightness {
        None if save => {
            return Err(Refusal::bad_request("only `brightness` can be saved", HOW_TO_ASK));
        }
        None if on.is_none() => {
            return Err(Refusal::bad_request("nothing was asked for", HOW_TO_ASK));
        }
        None => {}
        Some(percent) if !(0.0..=100.0).contains(&percent) => {
            return Err(Refusal::bad_request(
                format!("`brightness` cannot be {percent}"),
                "use a value from 0 to 100",
            ));
        }
        Some(percent) => {
            show_for_a_while(&site, percent);
            if save {
                let saved =
                    write(&site, percent, Terms { confirm, ..Terms::default() }, owner).await;
                site.node.set_brightness(site.store.file().config.brightness);
                saved?;
            }
        }
    }
    on.into_iter().for_each(|on| site.node.set_lights(on));
    site.status.forget().await;
    Ok(StatusCode::NO_CONTENT)
}

fn show_for_a_while(site: &Arc<Site>, percent: f64) {
    site.node.set_brightness(percent);
    let (node, store) = (site.node.clone(), site.store.clone());
    let going_back = tokio::spawn(async move {
        tokio::time::sleep(UNSAVED_FOR).await;
        node.set_brightness(store.file().config.brightness);
    });
    if let Some(earlier) = site.brightness_timer.lock().replace(going_back) {
        earlier.abort();
    }
}

async fn write(site: &Site, percent: f64, terms: Terms, owner: Owner) -> Result<(), Refusal> {
    let what = format!("Set the brightness to {percent}%");
    let saving = site.store.edit(what, terms.options(owner), move |file| {
        if file.config.brightness == percent {
            return Ok(file.text.clone());
        }
        let mut document = Document::parse(&file.text)?;
        document.set("node", None, "brightness", percent.to_string().parse().ok());
        Ok(document.to_string())
    });
    Ok(saving.await.map(drop)?)
}
