//! `GET /api/pixels`: the live picture. It reads the writers' monitors, and not the frame loop.

use std::collections::BTreeSet;
use std::sync::Arc;

use axum::Json;
use axum::extract::{Query, State};
use serde::Serialize;

use super::refusal::Refusal;
use super::site::Site;
use crate::config::Strand;
use crate::output::Monitor;
use crate::text::printable;

const MOST_COLOURS_IN_A_STRAND: usize = 300;
const MOST_COLOURS_IN_AN_ANSWER: usize = 12_000;

#[derive(Serialize)]
pub struct Pixels {
    strands: Vec<StrandPixels>,
}

#[derive(Serialize)]
struct StrandPixels {
    name: String,
    pixels: usize,
    rgb: String,
}

pub async fn get(
    State(site): State<Arc<Site>>,
    Query(query): Query<Vec<(String, String)>>,
) -> Result<Json<Pixels>, Refusal> {
    let mut unseen = strands_named(&query)?;
    let wants_all = unseen.is_empty();
    let running = site.node.running();
    let outputs = running.file.config.outputs.iter().zip(&running.monitors);
    let chosen: Vec<_> = outputs
        .flat_map(|(output, monitor)| output.strands.iter().map(move |strand| (strand, monitor)))
        .filter(|(strand, _)| wants_all || unseen.remove(strand.name.as_str()))
        .collect();
    if let Some(name) = unseen.first() {
        return Err(Refusal::no_such_strand(name));
    }
    let most = (MOST_COLOURS_IN_AN_ANSWER / chosen.len().max(1)).clamp(1, MOST_COLOURS_IN_A_STRAND);
    let strands = chosen.into_iter().map(|(strand, monitor)| StrandPixels {
        name: strand.name.clone(),
        pixels: strand.pixels,
        rgb: hex(sample(strand, monitor, most).as_flattened()),
    });
    Ok(Json(Pixels { strands: strands.collect() }))
}

/// The names in `?strand=roof&strand=tree`.
pub fn strands_named(query: &[(String, String)]) -> Result<BTreeSet<&str>, Refusal> {
    let names = query.iter().map(|(key, name)| match key.as_str() {
        "strand" => Ok(name.as_str()),
        _ => Err(Refusal::bad_request(
            format!("unknown parameter `{}`", printable(key)),
            "use ?strand=NAME, or nothing for all strands",
        )),
    });
    names.collect()
}

/// Every pixel, or `most` of them evenly spaced.
fn sample(strand: &Strand, monitor: &Monitor, most: usize) -> Vec<[u8; 3]> {
    let count = strand.pixels.min(most);
    monitor.with_picture(|picture| {
        (0..count).map(|index| picture.colour(strand, index * strand.pixels / count)).collect()
    })
}

fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xF]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}
