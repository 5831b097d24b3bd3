//! A console, the node and one simulated board.

use std::collections::HashSet;
use std::io::Write;
use std::net::TcpStream;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use kit::net::{Console, SACN};
use kit::node::Machine;
use kit::packet::Sacn;
use kit::{Node, Random, wait_for};

use crate::simulator::{Simulator, Waves};
use crate::strand::{Shown, Strand, UNIVERSE_SIZE};

/// A simulator on a busy machine can take many times the real time.
const PATIENCE: Duration = Duration::from_secs(120);
const STEADY_PERIOD: Duration = Duration::from_millis(20);
const SYNC_ADDRESS: u16 = 999;

/// An output named `name`, whose device has that name too, in the node's folder.
pub fn output(name: &str, keys: &str, strands: &[Strand]) -> String {
    let strands: String = strands.iter().map(|strand| strand.config(name)).collect();
    format!("[[output]]\nname = '{name}'\ntype = 'board'\ndevice = '{name}'\n{keys}\n{strands}")
}

/// Sends synced sACN, so that the node never makes a frame from parts of two, and remembers it.
pub struct Desk {
    console: Console,
    random: Random,
    pub sent: Vec<Vec<u8>>,
}

impl Desk {
    pub fn new(strands: &[Strand]) -> Self {
        let dark = vec![0; strands.iter().map(Strand::end).max().unwrap()];
        let mut desk = Self { console: Console::local(), random: Random(1), sent: Vec::new() };
        desk.send(dark);
        desk
    }

    pub fn send(&mut self, channels: Vec<u8>) {
        let (sacn, sequence) =
            (Sacn { sync_address: SYNC_ADDRESS, ..Sacn::default() }, self.sent.len() as u8);
        for (universe, slots) in (1..).zip(channels.chunks(UNIVERSE_SIZE)) {
            self.console.send(SACN, &sacn.data(universe, sequence, slots));
        }
        self.console.send(SACN, &sacn.sync(SYNC_ADDRESS, sequence));
        self.sent.push(channels);
    }

    pub fn send_random(&mut self) {
        let channels = self.random.bytes(self.sent[0].len());
        self.send(channels);
    }

    /// Sends a new frame about every 10 ms until `is_done`.
    #[track_caller]
    pub fn play_until(&mut self, mut is_done: impl FnMut() -> bool) {
        let step = || {
            self.send_random();
            is_done().then_some(())
        };
        kit::try_for(PATIENCE, step).expect("the board never got there");
    }

    /// The same, but it goes on sending while `is_done` decodes, which can take longer than a
    /// simulator in lockstep will wait.
    #[track_caller]
    pub fn play_steadily_until(&mut self, mut is_done: impl FnMut() -> bool) {
        let (playing, stopped) = mpsc::channel::<()>();
        let done = std::thread::scope(|scope| {
            scope.spawn(move || {
                while stopped.recv_timeout(STEADY_PERIOD) == Err(RecvTimeoutError::Timeout) {
                    self.send_random();
                }
            });
            let _playing = playing;
            kit::try_for(PATIENCE, || is_done().then_some(()))
        });
        done.expect("the board never got there");
    }

    /// The lit frames on a strand. Panics at one that was never sent.
    pub fn verify(&self, strand: &Strand, waves: &Waves) -> Vec<Shown> {
        let sent: HashSet<Vec<u8>> =
            self.sent.iter().map(|channels| strand.expected(channels)).collect();
        let mut shown = strand.shown(waves);
        for frame in &shown {
            assert!(
                sent.contains(&frame.levels),
                "{strand:?} showed what was never sent: {frame:?}"
            );
        }
        shown.retain(is_lit);
        shown
    }
}

pub fn is_lit(frame: &Shown) -> bool {
    frame.levels.iter().any(|&level| level != 0)
}

impl Simulator {
    /// Whether `strand` has shown this many lit frames since the last reset.
    pub fn has_shown(&mut self, strand: &Strand, frames: usize) -> bool {
        self.catch_up();
        strand.shown(&self.waves).iter().filter(|frame| is_lit(frame)).count() >= frames
    }
}

pub struct Rig {
    pub board: Simulator,
    pub desk: Desk,
    pub strands: Vec<Strand>,
    pub node: Node,
}

impl Rig {
    pub fn start(model: &str, options: &[&str], strands: Vec<Strand>) -> Self {
        Self::start_with(
            &output("board", &format!("model = '{model}'"), &strands),
            model,
            options,
            strands,
        )
    }

    /// `config` has a device named `board`, or `ttyUSB0` for the name that a CH340 or FT232R has.
    pub fn start_with(config: &str, model: &str, options: &[&str], strands: Vec<Strand>) -> Self {
        let machine = Machine::new(config);
        let board = Simulator::plug_in(model, &machine.path("board"), options);
        std::os::unix::fs::symlink("board", machine.path("ttyUSB0")).unwrap();
        let node = machine.start();
        Self { board, desk: Desk::new(&strands), strands, node }
    }

    pub fn device(&self) -> PathBuf {
        self.node.machine.path("board")
    }

    /// One of the output's counters, from /metrics.
    pub fn counter(&self, name: &str) -> u64 {
        let mut web = TcpStream::connect("127.0.0.1:8080").unwrap();
        web.write_all(b"GET /metrics HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n").unwrap();
        let metrics = std::io::read_to_string(web).unwrap();
        let line =
            metrics.lines().find(|line| line.starts_with(&format!("pixelbridge_output_{name}")));
        line.unwrap().rsplit(' ').next().unwrap().parse().unwrap()
    }

    /// Plays until the first strand has shown this many frames, and verifies every strand.
    #[track_caller]
    pub fn play(&mut self, frames: usize) -> Vec<Vec<Shown>> {
        self.desk.play_until(|| self.board.has_shown(&self.strands[0], frames));
        let shown: Vec<_> =
            self.strands.iter().map(|strand| self.desk.verify(strand, &self.board.waves)).collect();
        assert!(shown.iter().all(|strand| strand.len() >= frames / 2), "a strand was left out");
        assert_eq!(self.board.overruns, 0);
        shown
    }

    /// Waits until every strand's latest frame is the last that was sent.
    #[track_caller]
    pub fn wait_until_right(&mut self) {
        let channels = self.desk.sent.last().unwrap().clone();
        self.wait_for("the last frame", |strand, last| last.levels == strand.expected(&channels));
    }

    #[track_caller]
    pub fn wait_for(&mut self, what: &str, is_right: impl Fn(&Strand, &Shown) -> bool) {
        wait_for(what, || {
            self.board.catch_up();
            let is_right = |strand: &Strand| {
                strand.shown(&self.board.waves).last().is_some_and(|last| is_right(strand, last))
            };
            self.strands.iter().all(is_right).then_some(())
        });
    }
}
