//! The page's part in setting up from xLights: the import, the last upload and the definition.

mod files;
mod uploads;

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use axum::http::{HeaderMap, header};
use axum::routing::{get, post};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;

use super::access::Owner;
use super::refusal::Refusal;
use super::site::{Routes, Site};
use crate::chip::Chip;
use crate::config::ConfigFile;
use crate::dpi::{HATS, Hat};
use crate::edit::Mistake;
use crate::store;
use crate::text::{printable, suggest};
use crate::xlights::show::Show;
use crate::xlights::{self, Change, Controller, Hardware, Options, Warnings};

/// A show's files are held in memory while they are read, so only one at a time.
static READING: Semaphore = Semaphore::const_new(1);

pub fn routes() -> Routes {
    Routes::new()
        .route("/api/import", post(import))
        .route("/api/xlights", get(uploads::get))
        .route("/pixelbridge.xcontroller", get(uploads::download_definition))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Request {
    networks_bytes: u64,
    controller: Option<String>,
    output: Option<String>,
    hat: Option<String>,
    chip: Option<String>,
    #[serde(default)]
    apply: bool,
}

#[derive(Default, Serialize)]
struct Preview {
    controllers: Vec<Listed>,
    controller: Option<String>,
    output_choices: Vec<Choice>,
    needs_output: bool,
    summary: String,
    changes: Vec<Change>,
    warnings: Vec<String>,
    refusal: Option<String>,
    applied: bool,
    revision: String,
    /// The configuration as it would be.
    #[serde(skip)]
    text: Option<String>,
}

#[derive(Serialize)]
struct Listed {
    name: String,
    description: String,
}

#[derive(Serialize)]
struct Choice {
    value: String,
    label: String,
}

async fn import(
    owner: Owner,
    State(site): State<Arc<Site>>,
    request: Result<Query<Request>, QueryRejection>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<Preview>, Refusal> {
    let Query(request) = request
        .map_err(|error| Refusal::bad_request(printable(&error.body_text()), files::HOW_TO_ASK))?;
    let (options, chip) = request.options()?;
    let turn = READING.acquire().await.map_err(|_| Refusal::stopping())?;
    let bytes = files::receive(body, request.networks_bytes).await?;

    let (state, is_applying) = (site.store.state(), request.apply);
    let file = state.file.clone();
    let own_names = [
        Some(owner.peer.local.ip().to_string()),
        owner.host.clone(),
        Some(file.config.node_name()),
    ];
    let reading = tokio::task::spawn_blocking(move || {
        let _until_the_files_are_dropped = turn;
        let (networks, layout) = bytes.split_at(request.networks_bytes as usize);
        let show = Show::from_bytes(networks, layout).map_err(|error| {
            let fix = "choose both files from the folder that xLights calls the Show Directory";
            Refusal::bad_request(format!("{error:#}"), fix)
        })?;
        let chosen = match request.controller.as_deref().filter(|name| !name.is_empty()) {
            Some(name) => Some(show.controller(name).ok_or_else(|| no_such_controller(name))?),
            None => show.likely_controller(own_names.iter().flatten()),
        };
        Ok::<_, Refusal>(preview(&file, &show, chosen, &options, chip))
    });
    let mut preview = reading.await.map_err(|_| Refusal::stopping())??;
    preview.revision.clone_from(&state.revision);
    if !is_applying {
        return Ok(Json(preview));
    }

    let Some(text) = preview.text.take() else {
        return Err(match preview.refusal {
            Some(why) => Refusal::bad_request(why, "nothing was changed"),
            None => Refusal::bad_request("no controller is chosen", "name one with ?controller="),
        });
    };
    let seen = headers.get(header::IF_MATCH).and_then(|tag| tag.to_str().ok());
    let revision = seen.filter(|&tag| tag != "*").map_or(&*state.revision, |t| t.trim_matches('"'));
    let options = store::Options {
        revision: Some(revision.to_owned()),
        token: Some(owner.token),
        ..<_>::default()
    };
    let what = format!("Imported {} from xLights", preview.summary);
    let edit = move |file: &ConfigFile| match file.text == state.file.text {
        true => Ok(text),
        false => Err(Mistake::new("the configuration changed during the import", "try again")),
    };
    site.store.edit(what, options, edit).await?;
    Ok(Json(Preview { applied: true, revision: site.store.state().revision.clone(), ..preview }))
}

impl Request {
    fn options(&self) -> Result<(Options, Option<&'static Chip>), Refusal> {
        let outputs = output_choices();
        let outputs: Vec<&str> = outputs.iter().map(|choice| &*choice.value).collect();
        let hats: Vec<&str> = HATS.iter().map(|hat| hat.name).collect();
        let options = Options {
            hardware: choose("output", &self.output, &outputs, |s| {
                Hardware::from_str(s, true).ok()
            })?,
            hat: choose("hat", &self.hat, &hats, Hat::named)?,
            for_sequences: false,
        };
        Ok((options, choose("chip", &self.chip, &Chip::names(), Chip::named)?))
    }
}

fn choose<T>(
    what: &str,
    given: &Option<String>,
    known: &[&str],
    find: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, Refusal> {
    let Some(given) = given.as_deref().filter(|given| !given.is_empty()) else { return Ok(None) };
    let cause = || format!("there is no {what} `{}`", printable(given));
    find(given).map(Some).ok_or_else(|| Refusal::bad_request(cause(), suggest(given, known)))
}

fn no_such_controller(name: &str) -> Refusal {
    let cause = format!("the show has no controller named \"{}\"", printable(name));
    Refusal::bad_request(cause, "leave out `controller` to have them listed")
}

fn preview(
    file: &ConfigFile,
    show: &Show,
    chosen: Option<&Controller>,
    options: &Options,
    chip: Option<&'static Chip>,
) -> Preview {
    let list = |controller: &Controller| Listed {
        name: controller.name.clone(),
        description: controller.description().to_string(),
    };
    let listing = Preview {
        controllers: show.controllers().iter().map(list).collect(),
        controller: chosen.map(|controller| controller.name.clone()),
        output_choices: output_choices(),
        ..Preview::default()
    };
    let Some(controller) = chosen else { return listing };
    let mut warnings = Warnings::default();
    let plan = show.plan(controller, chip, &mut warnings);
    match plan.and_then(|plan| xlights::lay_over(file, &plan, options, &mut warnings)) {
        Ok(laid) => Preview {
            needs_output: laid.needs_output,
            summary: laid.summary,
            changes: laid.changes,
            text: Some(laid.text),
            warnings: warnings.lines,
            ..listing
        },
        Err(why) => {
            Preview { refusal: Some(format!("{why:#}")), warnings: warnings.lines, ..listing }
        }
    }
}

fn output_choices() -> Vec<Choice> {
    let values = Hardware::value_variants().iter().filter_map(Hardware::to_possible_value);
    let choice = |value: clap::builder::PossibleValue| Choice {
        value: value.get_name().to_owned(),
        label: value.get_help().map(ToString::to_string).unwrap_or_default(),
    };
    values.map(choice).collect()
}
