//! The way in for fuzz/. It exists only under `cargo fuzz`.

use std::net::Ipv4Addr;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::config::Config;
use crate::engine::{Cue, Engine, Layout, OutputIndex, Sink};
use crate::protocol::Protocol;

const PATCH: &str = "
    output = [{ name = 'a', type = 'virtual' }, { name = 'b', type = 'virtual' }]
    strand = [
        { name = 'a', output = 'a', chip = 'ws2811', pixels = 400, universe = 0, on_loss = 'fade' },
        { name = 'b', output = 'b', chip = 'ge', pixels = 9, universe = 1, ddp_channel = 9 },
        { name = 'c', output = 'b', chip = 'ge', pixels = 9, ddp_channel = 1, on_loss = 'black' },
    ]";

static CONFIG: LazyLock<Config> = LazyLock::new(|| Config::parse(PATCH, "patch").unwrap());

struct LengthCheck;

impl Sink for LengthCheck {
    fn show(&mut self, output: OutputIndex, channels: &mut Vec<u8>, _cue: Option<Cue>) {
        assert_eq!(channels.len(), CONFIG.outputs[output.0].channels_len());
    }
}

/// Feeds a node datagrams, each with its sender's number and the pause before it in tenths of a
/// second. `port` picks the protocol. Afterwards the node must come to rest.
pub fn receive(port: u16, datagrams: impl Iterator<Item = (u8, u8, Vec<u8>)>) {
    let protocol = Protocol::ALL.into_iter().find(|p| p.standard_port() == port).unwrap();
    let mut now = Instant::now();
    let mut engine = Engine::new(Layout::new(&CONFIG, now));
    for (sender, pause, datagram) in datagrams {
        now += Duration::from_millis(100) * pause.into();
        engine.receive(protocol, &datagram, Ipv4Addr::new(10, 0, 0, sender), now, &mut LengthCheck);
        engine.poll(now, &mut LengthCheck);
        assert!(engine.poll_at().is_none_or(|at| at > now), "the frame loop would spin");
    }
    drop((engine.findings(now), engine.summary(now), engine.art_net_ports()));
    engine.configure(Layout::new(&CONFIG, now), now);
    while let Some(at) = engine.poll_at().filter(|&at| at < now + Duration::from_secs(60)) {
        engine.poll(at, &mut LengthCheck);
    }
    assert!(!engine.console_is_live() && engine.poll_at().is_none(), "a source never timed out");
}
