//! The receiver's rules, on a simulated clock.

mod counters;
mod findings;
mod loss;
mod merging;
mod pacing;
mod pacing_rules;
mod reload;
mod rules;
mod showing;
mod sync;

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use kit::packet::{self, Sacn};

use super::{Cue, Engine, Layout, OutputIndex, Sink};
use crate::config::Config;
use crate::protocol::Protocol;

#[derive(Default)]
struct Frames(Vec<(usize, Vec<u8>, Option<Cue>)>);

impl Sink for Frames {
    fn show(&mut self, output: OutputIndex, channels: &mut Vec<u8>, cue: Option<Cue>) {
        self.0.push((output.0, channels.clone(), cue));
    }
}

struct Rig {
    engine: Engine,
    frames: Frames,
    now: Instant,
    sequence: std::collections::HashMap<(u128, u8, u16), u8>,
}

/// Each of `strands` gets an output of its own. Its pixels take one channel each.
fn config(top: &str, strands: &[&str]) -> Config {
    let outputs = strands.iter().enumerate().map(|(index, keys)| {
        let chip = if keys.contains("chip") { "" } else { "chip = 'walgreens'" };
        let keys = keys.replace(", ", "\n");
        format!(
            "[[output]]\nname = 'o{index}'\ntype = 'virtual'\n\
             [[strand]]\nname = 's{index}'\noutput = 'o{index}'\n{chip}\n{keys}\n"
        )
    });
    Config::parse(&format!("{top}\n{}", outputs.collect::<String>()), "test").unwrap()
}

const ONE_UNIVERSE: &str = "pixels = 3, universe = 1";
const THREE_UNIVERSES: &str = "pixels = 3, universe = 1, universe_size = 1";

fn desk(cid: u128, priority: u8) -> Sacn {
    Sacn { cid, priority, name: format!("Desk {cid}").into_bytes(), ..Sacn::default() }
}

fn priorities(sender: &Sacn) -> Sacn {
    Sacn { start_code: 0xDD, ..sender.clone() }
}

fn terminated(sender: &Sacn) -> Sacn {
    Sacn { options: Sacn::TERMINATED, ..sender.clone() }
}

impl Rig {
    fn new(strand: &str) -> Self {
        Self::with("", &[strand])
    }

    fn with(top: &str, strands: &[&str]) -> Self {
        let now = Instant::now();
        let engine = Engine::new(Layout::new(&config(top, strands), now));
        let mut rig = Self { engine, frames: Frames::default(), now, sequence: Default::default() };
        rig.wait(0);
        rig
    }

    fn reload(&mut self, top: &str, strands: &[&str]) {
        self.engine.configure(Layout::new(&config(top, strands), self.now), self.now);
    }

    /// Takes a datagram from 10.0.0.`host`, as one of a batch.
    fn receive(&mut self, protocol: Protocol, host: u8, datagram: &[u8]) {
        self.engine.receive(
            protocol,
            datagram,
            Ipv4Addr::new(10, 0, 0, host),
            self.now,
            &mut self.frames,
        );
    }

    /// Takes a datagram on its own.
    fn send(&mut self, protocol: Protocol, host: u8, datagram: &[u8]) {
        self.receive(protocol, host, datagram);
        self.wait(0);
    }

    fn next_sequence(&mut self, cid: u128, host: u8, universe: u16) -> u8 {
        let sequence = self.sequence.entry((cid, host, universe)).or_default();
        *sequence = sequence.wrapping_add(1);
        *sequence
    }

    fn sacn_from(&mut self, host: u8, sender: &Sacn, universe: u16, slots: &[u8]) {
        let sequence = self.next_sequence(sender.cid, host, universe);
        self.send(Protocol::Sacn, host, &sender.data(universe, sequence, slots));
    }

    fn sacn(&mut self, sender: &Sacn, universe: u16, slots: &[u8]) {
        self.sacn_from(1, sender, universe, slots);
    }

    fn sacn_sync(&mut self, address: u16) {
        let sequence = self.next_sequence(0, 0, address);
        self.send(Protocol::Sacn, 1, &Sacn::default().sync(address, sequence));
    }

    fn art(&mut self, host: u8, address: u16, levels: &[u8]) {
        self.send(Protocol::ArtNet, host, &packet::art_dmx(address, 0, levels));
    }

    fn ddp(&mut self, offset: u32, data: &[u8], push: bool) {
        self.send(Protocol::Ddp, 1, &packet::ddp(offset, data, push));
    }

    /// Moves the clock on, waking the engine only when it asks to be.
    fn wait(&mut self, millis: u64) {
        self.wait_until(self.now + Duration::from_millis(millis));
    }

    fn wait_until(&mut self, until: Instant) {
        self.engine.poll(self.now, &mut self.frames);
        while let Some(at) = self.engine.poll_at().filter(|&at| at <= until) {
            assert!(at > self.now, "the engine would spin");
            self.now = at;
            self.engine.poll(at, &mut self.frames);
        }
        self.now = until;
    }

    fn shown_on(&self, output: usize) -> &[u8] {
        &self.frames.0.iter().rfind(|frame| frame.0 == output).unwrap().1
    }

    fn shown(&self) -> &[u8] {
        self.shown_on(0)
    }

    /// Every picture that the first output has shown, without the repeats.
    fn pictures(&self) -> Vec<&[u8]> {
        let frames = self.frames.0.iter().filter(|frame| frame.0 == 0);
        let mut pictures: Vec<&[u8]> = frames.map(|frame| &frame.1[..]).collect();
        pictures.dedup();
        pictures
    }

    #[track_caller]
    fn finds(&self, kind: &str, words: &str) {
        let findings = self.engine.findings(self.now);
        let [finding] = &findings[..] else { panic!("{findings:#?}") };
        assert!(finding.kind.key() == kind && finding.message.contains(words), "{finding:#?}");
    }

    /// The frames that `action` sends out.
    fn frames_of(&mut self, action: impl FnOnce(&mut Self)) -> Vec<Vec<u8>> {
        let before = self.frames.0.len();
        action(self);
        self.frames.0[before..].iter().map(|frame| frame.1.clone()).collect()
    }
}
