//! A console, the node and its emulated Picos.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use kit::Node;
use kit::decode::Wave;
use kit::net::{Console, DDP};
use kit::node::Machine;

use crate::emulator::Emulator;
use crate::strand::Strand;

/// The emulator may get a small share of a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(240);
/// The console follows the emulator's clock, so that it never buries a starved node.
const CONSOLE_PERIOD_NS: u64 = 10_000_000;
/// That clock may have stopped to wait for the console.
const LONGEST_PAUSE: Duration = Duration::from_millis(200);
const DDP_PAYLOAD: usize = 1440;

/// One of the console's frames, on a strand.
#[derive(Clone, Copy, Debug)]
pub struct Shown {
    pub frame: usize,
    pub at_ns: u64,
}

pub struct Show {
    /// First, so that it is dropped while its log is still in the node's folder.
    pub emulator: Emulator,
    pub node: Node,
    pub devices: Vec<PathBuf>,
    pub strands: Vec<Strand>,
    console: Console,
    frames_sent: usize,
}

impl Show {
    /// `options` are the emulator's.
    pub fn start(strands: &[Strand], options: &[&str]) -> Self {
        let machine = Machine::new("");
        let boards = strands.iter().map(|strand| strand.board + 1).max().unwrap();
        let devices: Vec<_> = (0..boards).map(|at| machine.path(&format!("pico{at}"))).collect();
        machine.write("config.toml", configuration(&devices, strands));
        let emulator = Emulator::start(&devices, options);
        let (node, console) = (machine.start(), Console::local());
        Self { node, emulator, devices, strands: strands.to_vec(), console, frames_sent: 0 }
    }

    pub fn reconfigure(&mut self, strands: &[Strand]) {
        self.strands = strands.to_vec();
        self.node.reload(&configuration(&self.devices, strands));
    }

    /// Sends the channels of every strand in turn, and pushes them.
    pub fn send(&self, channels: &[u8]) {
        for (index, part) in channels.chunks(DDP_PAYLOAD).enumerate() {
            let offset = index * DDP_PAYLOAD;
            let is_last = offset + part.len() == channels.len();
            self.console.send(DDP, &kit::packet::ddp(offset as u32, part, is_last));
        }
    }

    /// Returns its number.
    pub fn send_next_frame(&mut self) -> usize {
        let frame = self.frames_sent;
        self.frames_sent += 1;
        self.send(&self.strands.iter().flat_map(|s| s.channels(frame)).collect::<Vec<_>>());
        frame
    }

    /// Sends new frames, faster than any board here can show them.
    #[track_caller]
    pub fn play_until(&mut self, what: &str, is_done: impl Fn(&Self) -> bool) {
        let (mut due_ns, mut sent_at) = (0, Instant::now());
        let done = kit::try_for(PATIENCE, || {
            let now_ns = self.emulator.catch_up();
            if now_ns < due_ns && sent_at.elapsed() < LONGEST_PAUSE {
                return None;
            }
            (due_ns, sent_at) = (now_ns + CONSOLE_PERIOD_NS, Instant::now());
            self.send_next_frame();
            is_done(self).then_some(())
        });
        assert!(done.is_some(), "gave up waiting for {what}");
    }

    /// Until every strand has shown this many frames.
    #[track_caller]
    pub fn play(&mut self, frames: usize) {
        self.play_until("the frames", |show| {
            show.strands.iter().all(|strand| show.shown(strand).len() >= frames)
        });
    }

    /// Sends nothing meanwhile.
    #[track_caller]
    pub fn watch_until(&mut self, what: &str, is_done: impl Fn(&Self) -> bool) {
        let done = kit::try_for(PATIENCE, || {
            self.emulator.catch_up();
            is_done(self).then_some(())
        });
        assert!(done.is_some(), "gave up waiting for {what}");
    }

    /// The node's count of messages that reached its only board damaged.
    pub fn retries(&self) -> u64 {
        let (mut web, mut metrics) = (TcpStream::connect("127.0.0.1:8080").unwrap(), String::new());
        web.write_all(b"GET /metrics HTTP/1.0\r\nHost: 127.0.0.1:8080\r\n\r\n").unwrap();
        web.read_to_string(&mut metrics).unwrap();
        let line = metrics.lines().find(|line| line.contains("retries_total{")).unwrap();
        line.rsplit(' ').next().unwrap().parse().unwrap()
    }

    pub fn wave(&self, strand: &Strand) -> &Wave {
        self.emulator.wave(strand.board, strand.port)
    }

    /// The number of each frame sent so far, by what it holds for this strand.
    pub fn sent(&self, strand: &Strand) -> HashMap<Vec<u8>, usize> {
        (0..self.frames_sent).map(|frame| (strand.channels(frame), frame)).collect()
    }

    /// The first showing of each frame. Panics if the strand has got anything but those or darkness.
    pub fn shown(&self, strand: &Strand) -> Vec<Shown> {
        let (sent, dark) = (self.sent(strand), vec![0; strand.channel_count()]);
        let mut shown = Vec::new();
        for received in strand.received(self.wave(strand)) {
            let at_ns = received.at_ns;
            match sent.get(&received.channels) {
                Some(&frame) => shown.push(Shown { frame, at_ns }),
                None => assert!(received.channels == dark, "{strand:?} is wrong at {at_ns} ns"),
            }
        }
        shown.dedup_by_key(|shown| shown.frame);
        assert!(shown.is_sorted_by_key(|shown| shown.frame), "{strand:?} went back: {shown:?}");
        shown
    }

    /// Every strand has shown the same frames, and no other port has stirred.
    pub fn assert_in_step(&self, frames: usize) {
        let numbers = |strand| self.shown(strand)[..frames].iter().map(|s| s.frame).collect();
        let all: Vec<Vec<usize>> = self.strands.iter().map(numbers).collect();
        assert!(all.iter().all(|numbers| *numbers == all[0]), "{all:?}");
        let mut ports: Vec<_> = self.strands.iter().map(|strand| strand.port).collect();
        ports.sort_unstable();
        assert_eq!(self.emulator.active_ports(0), ports);
    }
}

fn configuration(devices: &[PathBuf], strands: &[Strand]) -> String {
    let mut text = String::new();
    for (board, device) in devices.iter().enumerate() {
        text += &format!(
            "[[output]]\nname = 'pico{board}'\ntype = 'board'\nmodel = 'pico'\ndevice = {device:?}\n"
        );
    }
    let mut channel = 1;
    for strand @ Strand { board, port, chip, pixels, keys } in strands {
        text += &format!(
            "[[strand]]\nname = '{board}.{port}'\noutput = 'pico{board}'\nport = {port}\n\
             chip = '{chip}'\npixels = {pixels}\nddp_channel = {channel}\n{keys}\n"
        );
        channel += strand.channel_count();
    }
    text
}
