//! The sixteen ports: each group of the plan goes out, in order, on the first player that is free.

use pixelbridge_link::pico::PICO;
use pixelbridge_link::{Plan, Signal};
use rp2040_hal::pac;
use rp2040_hal::pac::io_bank0::gpio::gpio_ctrl::{FUNCSEL_A, OUTOVER_A};

use crate::player::{PLAYERS, Player, Progress};
use crate::waveform::steps::PORTS;
use crate::waveform::{Opening, Waveform};

/// A player starts with this many chunks in hand, and USB waits whenever it has fewer.
const RESERVE_CHUNKS: usize = 4;
const FUNCTIONS: [FUNCSEL_A; PLAYERS] = [FUNCSEL_A::PIO0, FUNCSEL_A::PIO1];

/// One trip through the plan.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Frame,
    /// Only Walgreens groups, which would start a show of their own if left in silence.
    Repeat,
    /// The same, after the signal that makes those bulbs listen.
    Wake,
}

pub struct Ports {
    io: pac::IO_BANK0,
    players: [Player; PLAYERS],
    playing: [Option<Waveform>; PLAYERS],
    plan: [u8; Plan::max_len(&PICO)],
    plan_len: usize,
    /// The pins that rest high. Their pads turn them over, so no waveform knows of it.
    inverted: u16,
    pass: Option<Pass>,
    /// The first group that no player has taken, and where its data starts. `None` after the last.
    next: Option<(usize, usize)>,
    moved: bool,
}

impl Ports {
    /// Drives every port low.
    pub fn new(players: [Player; PLAYERS], io: pac::IO_BANK0, resets: &mut pac::RESETS) -> Self {
        resets.reset().modify(|_, w| w.io_bank0().clear_bit().pads_bank0().clear_bit());
        let done = || resets.reset_done().read();
        while done().io_bank0().bit_is_clear() || done().pads_bank0().bit_is_clear() {}
        let ports = Self {
            io,
            players,
            playing: [const { None }; _],
            plan: [0; _],
            plan_len: 0,
            inverted: 0,
            pass: None,
            next: None,
            moved: false,
        };
        ports.connect(u16::MAX, 0);
        ports
    }

    /// A pin follows one PIO block, which is what lets two groups interleave their pins freely.
    /// It is low on both blocks when it changes over.
    fn connect(&self, pins: u16, player: usize) {
        for pin in (0..PORTS).filter(|pin| pins >> pin & 1 == 1) {
            let way_up =
                if self.inverted >> pin & 1 == 1 { OUTOVER_A::INVERT } else { OUTOVER_A::NORMAL };
            let control = self.io.gpio(pin).gpio_ctrl();
            control.write(|w| w.funcsel().variant(FUNCTIONS[player]).outover().variant(way_up));
        }
    }

    pub fn forget_plan(&mut self) {
        self.plan_len = 0;
    }

    /// Takes a plan if it can follow it, and returns the size of a frame.
    pub fn adopt(&mut self, plan: Plan) -> Option<usize> {
        let frame_len = plan.check(&PICO).ok()?;
        if !plan.groups().all(|group| Waveform::can_make(group.signal)) {
            return None;
        }
        self.plan.get_mut(..plan.0.len())?.copy_from_slice(plan.0);
        self.plan_len = plan.0.len();
        let inverted = plan.groups().filter(|group| group.signal.rests_high());
        self.inverted =
            inverted.flat_map(|group| group.lanes()).fold(0, |pins, lane| pins | 1 << lane.pin.0);
        self.connect(u16::MAX, 0);
        Some(frame_len as usize)
    }

    /// What is going out, if anything.
    pub fn pass(&self) -> Option<Pass> {
        self.pass
    }

    pub fn begin(&mut self, pass: Pass) {
        (self.pass, self.next) = (Some(pass), Some((0, 0)));
    }

    /// Whether the ports are at rest, or have moved on since the last call.
    pub fn take_sign_of_life(&mut self) -> bool {
        core::mem::take(&mut self.moved) || self.pass.is_none()
    }

    /// Tops the players up from `frame`. Returns whether there may be more to do at once.
    pub fn advance(&mut self, frame: &[u8]) -> bool {
        let mut busy = false;
        loop {
            let mut short = false;
            for index in 0..PLAYERS {
                if let Some(in_hand) = self.serve(index, frame) {
                    short |= in_hand < RESERVE_CHUNKS;
                    busy = true;
                }
            }
            if !short {
                break;
            }
        }
        if self.next.is_none() && self.playing.iter().all(Option::is_none) {
            self.pass = None;
        }
        self.moved |= busy;
        busy
    }

    /// Does one piece of work for a player, if it has any, and returns the chunks it then has in hand.
    fn serve(&mut self, index: usize, frame: &[u8]) -> Option<usize> {
        let player = &mut self.players[index];
        let Some(waveform) = &mut self.playing[index] else {
            let waveform = self.next_waveform()?;
            self.connect(waveform.pins(), index);
            self.playing[index] = Some(waveform);
            return Some(0);
        };
        self.moved |= player.take_moved();
        match player.progress() {
            Progress::Stopped { played_all } => {
                player.clear();
                if played_all && waveform.is_complete() {
                    self.playing[index] = None;
                } else {
                    // The pixels have taken the pause for the end, so the rest would land on the
                    // wrong ones.
                    waveform.start_again();
                }
                Some(0)
            }
            Progress::Queued { chunks, has_room: true } if !waveform.is_complete() => {
                player.push(|chunk| waveform.fill(frame, chunk));
                if chunks + 1 >= RESERVE_CHUNKS || waveform.is_complete() {
                    player.play();
                }
                Some(chunks + 1)
            }
            Progress::Queued { .. } => None,
        }
    }

    fn next_waveform(&mut self) -> Option<Waveform> {
        let (taken, mut start) = self.next.take()?;
        let opening = if self.pass == Some(Pass::Wake) { Opening::Wake } else { Opening::None };
        for (index, group) in Plan(&self.plan[..self.plan_len]).groups().enumerate().skip(taken) {
            let end = start + group.data_len() as usize;
            if self.pass == Some(Pass::Frame) || group.signal == Signal::Walgreens {
                self.next = Some((index + 1, end));
                return Some(Waveform::new(&group, start, opening));
            }
            start = end;
        }
        None
    }
}
