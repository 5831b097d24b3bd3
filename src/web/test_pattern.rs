//! `POST` and `DELETE /api/test`.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use serde::Deserialize;

use super::access::Owner;
use super::body::{SMALL, read_json};
use super::pixels;
use super::refusal::Refusal;
use super::site::Site;
use crate::config::{Config, Strand};
use crate::engine::TestTarget;
use crate::pattern::Pattern;
use crate::store::Need;
use crate::text::printable;

const USUAL_SECONDS: f64 = 60.0;
/// A test that is forgotten must not spoil the evening.
const SECONDS: RangeInclusive<f64> = 0.1..=3600.0;
/// Far more than any one wire carries.
const POSITIONS: RangeInclusive<usize> = 1..=100_000;
const HOW_TO_ASK: &str =
    r#"send JSON such as {"pattern": "chase", "strand": "roof", "seconds": 60}"#;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Test {
    pattern: String,
    strand: Option<String>,
    output: Option<String>,
    seconds: Option<f64>,
    channel: Option<usize>,
    position: Option<usize>,
}

pub async fn start(
    _: Owner,
    State(site): State<Arc<Site>>,
    Query(query): Query<Vec<(String, String)>>,
    body: Body,
) -> Result<StatusCode, Refusal> {
    // Ignoring a strand that is named there would light them all.
    if !query.is_empty() {
        return Err(Refusal::bad_request("this route takes no query", HOW_TO_ASK));
    }
    let (test, file) = (read_json::<Test>(body, SMALL, HOW_TO_ASK).await?, site.store.file());
    let (target, strands) = choose(&file.config, test.strand.as_deref(), test.output.as_deref())?;
    let pattern = test.pattern(&strands)?;
    let lasts = Duration::from_secs_f64(within(
        "seconds",
        Some(test.seconds.unwrap_or(USUAL_SECONDS)),
        SECONDS,
    )?);
    let need =
        |pixels, every_channel| Need { pixels, every_channel, until: Instant::now() + lasts };
    match pattern {
        Pattern::Wire(_) => site.store.begin_trial(names(&strands), need(0, true)).await?,
        Pattern::Port => site.store.begin_trial(names(&strands), need(0, false)).await?,
        Pattern::Pixel(at) => {
            site.store.begin_trial(names(&strands), need(at as usize + 1, false)).await?
        }
        _ => site.store.end_trial(names(&strands)).await?,
    }
    show(&site, target, Some((pattern, lasts))).await
}

pub async fn stop(
    _: Owner,
    State(site): State<Arc<Site>>,
    Query(query): Query<Vec<(String, String)>>,
) -> Result<StatusCode, Refusal> {
    let (named, file) = (pixels::strands_named(&query)?, site.store.file());
    let everything = named.is_empty().then_some(None);
    for name in named.into_iter().map(Some).chain(everything) {
        let (target, strands) = choose(&file.config, name, None)?;
        site.store.end_trial(names(&strands)).await?;
        show(&site, target, None).await?;
    }
    Ok(StatusCode::NO_CONTENT)
}

impl Test {
    fn pattern(&self, strands: &[&Strand]) -> Result<Pattern, Refusal> {
        let pattern = match (self.pattern.as_str(), &self.strand, strands) {
            ("wire", Some(_), [strand]) => Pattern::Wire(
                within("channel", self.channel, 1..=strand.chip.channels())? as u8 - 1,
            ),
            ("pixel", Some(_), _) => {
                Pattern::Pixel(within("position", self.position, POSITIONS)? as u32 - 1)
            }
            (name @ ("wire" | "pixel"), ..) => {
                return Err(Refusal::bad_request(
                    format!("the pattern `{name}` is for one strand"),
                    "name it in `strand`",
                ));
            }
            ("ports", ..) => Pattern::Port,
            (name, ..) => name.parse().map_err(|fix: String| {
                Refusal::bad_request(format!("unknown pattern `{}`", printable(name)), fix)
            })?,
        };
        match (pattern, self.channel, self.position) {
            (Pattern::Wire(_), _, None) | (Pattern::Pixel(_), None, _) | (_, None, None) => {
                Ok(pattern)
            }
            _ => Err(Refusal::bad_request(
                "`channel` is only for the pattern `wire`, and `position` for `pixel`",
                "leave it out",
            )),
        }
    }
}

fn within<T: PartialOrd + std::fmt::Display>(
    field: &str,
    value: Option<T>,
    range: RangeInclusive<T>,
) -> Result<T, Refusal> {
    let error = match value {
        Some(value) if range.contains(&value) => return Ok(value),
        Some(value) => format!("`{field}` cannot be {value}"),
        None => format!("this pattern needs `{field}`"),
    };
    Err(Refusal::bad_request(
        error,
        format!("use a value from {} to {}", range.start(), range.end()),
    ))
}

fn choose<'a>(
    config: &'a Config,
    strand: Option<&str>,
    output: Option<&str>,
) -> Result<(TestTarget, Vec<&'a Strand>), Refusal> {
    match (strand, output) {
        (None, None) => Ok((TestTarget::Everything, config.strands().collect())),
        (Some(name), None) => {
            let strand = config.strands().find(|strand| strand.name == name);
            let strand = strand.ok_or_else(|| Refusal::no_such_strand(name))?;
            Ok((TestTarget::Strand(name.into()), vec![strand]))
        }
        (None, Some(name)) => {
            let output =
                config.outputs.iter().find(|output| output.name == name).ok_or_else(|| {
                    let error = format!("there is no output `{}`", printable(name));
                    Refusal::new(StatusCode::NOT_FOUND, error, "/api/status lists the outputs")
                })?;
            Ok((TestTarget::Output(name.into()), output.strands.iter().collect()))
        }
        (Some(_), Some(_)) => {
            Err(Refusal::bad_request("a test has a `strand` or an `output`, not both", HOW_TO_ASK))
        }
    }
}

fn names(strands: &[&Strand]) -> Vec<String> {
    strands.iter().map(|strand| strand.name.clone()).collect()
}

async fn show(
    site: &Site,
    target: TestTarget,
    pattern: Option<(Pattern, Duration)>,
) -> Result<StatusCode, Refusal> {
    site.node.show_test(target, pattern).await.ok_or_else(Refusal::stopping)?;
    site.status.forget().await;
    Ok(StatusCode::NO_CONTENT)
}
