//! `GET /metrics`: the status, for Prometheus. The names are public: docs/api.md lists them.
//!
//! No label comes from the network, so a sender cannot add to the series.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use prometheus_client::encoding::text;
use prometheus_client::metrics::{counter::Counter, family::Family, gauge::Gauge};
use prometheus_client::registry::Registry;

use super::refusal::Refusal;
use super::site::Site;
use super::status::{Current, Output, STRAND_STATES, Status, Strand, state_name};

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Labels = Vec<(&'static str, String)>;

pub async fn get(State(site): State<Arc<Site>>) -> Result<impl IntoResponse, Refusal> {
    let snapshot = site.snapshot().await?;
    let text = snapshot.metrics.get_or_init(|| encode(&snapshot.status).into());
    Ok(([(header::CONTENT_TYPE, OPEN_METRICS)], text.clone()))
}

fn encode(status: &Status) -> String {
    let mut metrics = Metrics(Registry::with_prefix("pixelbridge"));
    metrics.add_node(status);
    metrics.add_outputs(&status.outputs);
    metrics.add_strands(&status.strands);
    let mut encoded = String::new();
    text::encode(&mut encoded, &metrics.0).expect("a string takes any text");
    encoded
}

fn labels<const N: usize>(pairs: [(&'static str, &str); N]) -> Labels {
    pairs.map(|(key, value)| (key, value.to_owned())).into()
}

struct Metrics(Registry);

impl Metrics {
    fn add_node(&mut self, status: &Status) {
        let version = labels([("version", status.version)]);
        self.gauge("build_info", "Always 1", [(version, 1.0)]);
        self.single("uptime_seconds", "Time since the node started", status.uptime_seconds as f64);
        self.single("sources", "Senders whose data is in use", status.source_count as f64);
        let packets = status.packets.iter().map(|(key, &n)| (labels([("protocol", key)]), n));
        self.counter("packets", "Datagrams received", packets);
        let ignored = status.ignored_packets.iter().map(|(key, &n)| (labels([("reason", key)]), n));
        self.counter("ignored_packets", "Datagrams that lit nothing", ignored);
        let findings = (status.findings.iter())
            .map(|finding| (labels([("kind", finding.kind), ("severity", finding.severity)]), 1.0));
        self.gauge("findings", "Reasons why lights may be dark or wrong", findings);
    }

    fn add_outputs(&mut self, outputs: &[Output]) {
        let each = || outputs.iter().map(|output| (labels([("output", &output.name)]), output));
        let counts = |count: fn(&Output) -> u64| each().map(move |(at, one)| (at, count(one)));
        let is_up = each().map(|(at, output)| (at, f64::from(output.state == "running")));
        self.gauge("output_up", "1 while the device takes frames", is_up);
        self.counter("output_frames", "Frames that the device took", counts(|one| one.frames));
        self.counter("output_errors", "Failures to open or to send", counts(|one| one.errors));
        self.counter("output_retries", "Messages sent again", counts(|one| one.retries));
        self.add_currents("output", each().map(|(at, output)| (at, &output.current)));
    }

    fn add_strands(&mut self, strands: &[Strand]) {
        let each = || {
            strands
                .iter()
                .map(|one| (labels([("strand", &one.name), ("output", &one.output)]), one))
        };
        let pixels = each().map(|(at, strand)| (at, strand.pixels as f64));
        self.gauge("strand_pixels", "Lit pixels", pixels);
        let states = each().flat_map(|(at, strand)| {
            STRAND_STATES.map(state_name).map(|state| {
                (
                    [at.clone(), labels([("state", state)])].concat(),
                    f64::from(state == strand.state),
                )
            })
        });
        self.gauge("strand_state", "1 for the state that the strand is in", states);
        self.add_currents("strand", each().map(|(at, strand)| (at, &strand.current)));
    }

    fn add_currents<'a>(&mut self, of: &str, each: impl Iterator<Item = (Labels, &'a Current)>) {
        let each: Vec<_> = each.collect();
        let mut add = |name: &str, help: &str, value: fn(&Current) -> Option<f64>| {
            let values = each.iter().filter_map(|(at, one)| Some((at.clone(), value(one)?)));
            self.gauge(&format!("{of}_{name}"), help, values);
        };
        add("current_amperes", "Estimated draw", |one| Some(one.current_ma as f64 / 1000.0));
        add("max_current_amperes", "The limit", |one| {
            Some(f64::from(one.max_current_ma?) / 1000.0)
        });
        add("limited", "1 while a current limit dims it", |one| Some(one.limited.into()));
    }

    fn single(&mut self, name: &str, help: &str, value: f64) {
        let gauge = Gauge::<f64, AtomicU64>::default();
        gauge.set(value);
        self.0.register(name, help, gauge);
    }

    /// Values with the same labels add up.
    fn gauge(&mut self, name: &str, help: &str, values: impl IntoIterator<Item = (Labels, f64)>) {
        let family = Family::<Labels, Gauge<f64, AtomicU64>>::default();
        for (labels, value) in values {
            family.get_or_create(&labels).inc_by(value);
        }
        self.0.register(name, help, family);
    }

    fn counter(&mut self, name: &str, help: &str, values: impl Iterator<Item = (Labels, u64)>) {
        let family = Family::<Labels, Counter>::default();
        for (labels, value) in values {
            family.get_or_create(&labels).inc_by(value);
        }
        self.0.register(name, help, family);
    }
}
