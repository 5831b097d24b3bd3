//! `GET /api/status`. The fields' names are public: docs/api.md lists them.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Instant;

use serde::Serialize;

use crate::config::{self, OutputKind};
use crate::engine::{SourceSummary, StrandState};
use crate::finding::{self, Severity};
use crate::mapping::Draw;
use crate::node;
use crate::output::{Monitor, OutputState};
use crate::store::{self, Instead};

pub const STRAND_STATES: [StrandState; 6] = {
    use StrandState::*;
    [Waiting, Idle, Live, Lost, Test, Sequence]
};

#[derive(Serialize)]
pub struct Status {
    pub name: String,
    pub version: &'static str,
    pub uptime_seconds: u64,
    pub read_only: bool,
    pub config_path: Option<String>,
    pub config_revision: String,
    pub brightness: f64,
    pub lights_on: bool,
    pub broken: Option<Broken>,
    pub player: Option<crate::show::Playing>,
    pub findings: Vec<Finding>,
    pub sources: Vec<Source>,
    pub source_count: usize,
    pub outputs: Vec<Output>,
    pub strands: Vec<Strand>,
    pub packets: BTreeMap<&'static str, u64>,
    pub ignored_packets: BTreeMap<&'static str, u64>,
}

#[derive(Serialize)]
pub struct Broken {
    error: String,
    fix: String,
    line: Option<usize>,
    running: Instead,
}

#[derive(Serialize)]
pub struct Finding {
    pub kind: &'static str,
    pub severity: &'static str,
    pub message: String,
}

#[derive(Serialize)]
pub struct Source {
    pub name: Option<String>,
    pub address: Ipv4Addr,
    pub protocol: &'static str,
    pub priority: Option<u8>,
    pub frames_per_second: f32,
    pub universe_count: usize,
    pub winning: bool,
    pub synced: bool,
}

#[derive(Serialize)]
pub struct Output {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: &'static str,
    pub device: Option<String>,
    pub state: &'static str,
    pub error: Option<String>,
    pub frames_per_second: f32,
    pub frames: u64,
    pub errors: u64,
    pub retries: u64,
    #[serde(flatten)]
    pub current: Current,
    pub dmx: Option<DmxLine>,
}

#[derive(Serialize)]
pub struct DmxLine {
    pub universe: u16,
    pub state: &'static str,
}

#[derive(Serialize)]
pub struct Strand {
    pub name: String,
    pub output: String,
    pub port: u16,
    pub chip: &'static str,
    pub pixels: usize,
    pub universe: Option<u16>,
    pub channel: Option<u32>,
    pub ddp_channel: Option<u32>,
    pub state: &'static str,
    #[serde(flatten)]
    pub current: Current,
}

#[derive(Serialize)]
pub struct Current {
    pub current_ma: u64,
    pub max_current_ma: Option<u32>,
    pub limited: bool,
}

impl Status {
    pub fn new(
        report: &node::Status,
        stored: &store::State,
        player: Option<crate::show::Playing>,
    ) -> Self {
        let node::Status { running, summary, findings, uptime, .. } = report;
        // A test may be running a strand with other settings than those of the text.
        let is_saved = running.file.text == stored.file.text;
        let config = if is_saved { &stored.file.config } else { &running.file.config };
        let (mut outputs, mut strands) = (Vec::new(), Vec::new());
        for ((output, monitor), states) in
            config.outputs.iter().zip(&running.monitors).zip(&summary.strands)
        {
            let mut draws = monitor.with_picture(|picture| picture.draws.clone());
            // Just after a reload, the writer may not have drawn the new strands yet.
            draws.resize(output.strands.len(), Draw::default());
            outputs.push(Output::new(output, monitor, states, &draws));
            let each = output.strands.iter().zip(states).zip(draws);
            strands.extend(each.map(|((one, &state), draw)| Strand::new(output, one, state, draw)));
        }
        Self {
            name: config.node_name(),
            version: env!("CARGO_PKG_VERSION"),
            uptime_seconds: uptime.as_secs(),
            read_only: config.web.token.is_none(),
            config_path: running.file.path.as_ref().map(|path| {
                std::path::absolute(path).as_ref().unwrap_or(path).display().to_string()
            }),
            config_revision: stored.revision.clone(),
            brightness: report.brightness,
            lights_on: report.lights_on,
            player,
            broken: stored.broken.as_deref().map(|store::Broken { error, running, .. }| Broken {
                error: error.cause.clone(),
                fix: error.fix.clone(),
                line: error.line,
                running: *running,
            }),
            findings: findings.iter().map(Finding::new).collect(),
            sources: summary.sources.iter().map(Source::new).collect(),
            source_count: summary.source_count,
            outputs,
            strands,
            packets: summary.packets.map(|(protocol, count)| (protocol.key(), count)).into(),
            ignored_packets: summary.ignored.map(|(trouble, count)| (trouble.key(), count)).into(),
        }
    }
}

impl Finding {
    pub fn new(finding: &finding::Finding) -> Self {
        let severity = match finding.severity {
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        Self { kind: finding.kind.key(), severity, message: finding.message.clone() }
    }
}

impl Source {
    fn new(source: &SourceSummary) -> Self {
        Self {
            name: Some(source.name.clone()).filter(|name| !name.is_empty()),
            address: source.address,
            protocol: source.protocol.key(),
            priority: source.priority,
            frames_per_second: to_tenths(source.frames_per_second),
            universe_count: source.universes,
            winning: source.winning,
            synced: source.synced,
        }
    }
}

impl Output {
    fn new(
        output: &config::Output,
        monitor: &Monitor,
        states: &[StrandState],
        draws: &[Draw],
    ) -> Self {
        let (state, error) = match monitor.state() {
            OutputState::Opening => ("opening", None),
            OutputState::Running => ("running", None),
            OutputState::Failed(fault) => ("failed", Some(fault.0)),
        };
        let dmx = match (&output.kind, states) {
            (OutputKind::Dmx(dmx), &[state]) => {
                Some(DmxLine { universe: dmx.universe.0, state: state_name(state) })
            }
            _ => None,
        };
        let rate = monitor.with_picture(|picture| picture.frames).per_second(Instant::now());
        Self {
            name: output.name.clone(),
            kind: output.kind.name(),
            device: output.kind.device().map(|path| path.display().to_string()),
            state,
            error,
            frames_per_second: to_tenths(rate),
            frames: monitor.frames.get(),
            errors: monitor.errors.get(),
            retries: monitor.retries.get(),
            current: Current::new(draws, output.max_current_ma),
            dmx,
        }
    }
}

impl Strand {
    fn new(
        output: &config::Output,
        strand: &config::Strand,
        state: StrandState,
        draw: Draw,
    ) -> Self {
        Self {
            name: strand.name.clone(),
            output: output.name.clone(),
            port: strand.port,
            chip: strand.chip.name,
            pixels: strand.pixels,
            universe: strand.start.map(|start| start.universe.0),
            channel: strand.start.map(|start| start.channel.0),
            ddp_channel: strand.ddp_channel.map(|channel| channel.0),
            state: state_name(state),
            current: Current::new(&[draw], strand.max_current_ma),
        }
    }
}

impl Current {
    fn new(draws: &[Draw], max_current_ma: Option<u32>) -> Self {
        Self {
            current_ma: draws.iter().map(|draw| draw.milliamps).sum::<f64>().round() as u64,
            max_current_ma,
            limited: draws.iter().any(|draw| draw.limited),
        }
    }
}

pub fn state_name(state: StrandState) -> &'static str {
    match state {
        StrandState::Waiting => "waiting",
        StrandState::Idle => "idle",
        StrandState::Live => "live",
        StrandState::Lost => "lost",
        StrandState::Test => "test",
        StrandState::Sequence => "sequence",
    }
}

fn to_tenths(rate: f32) -> f32 {
    (rate * 10.0).round() / 10.0
}
