//! How each strand's bits are to be sent: on which pin, in which shape, and in which bank's turn.

use std::ops::Range;

use super::mode::{MOST_BYTES, Mode};
use super::shape::Shape;
use super::wiring::{Gpio, Wiring};
use crate::chip::one_wire::Timing;
use crate::chip::{Chip, Signal};

/// The pixels on one port.
#[derive(Clone, Debug)]
pub struct Chain {
    pub port: u16,
    pub chip: &'static Chip,
    /// Its place in the output's levels.
    pub levels: Range<usize>,
}

/// Why the chain at this index cannot be driven.
#[derive(Debug)]
pub struct Misfit {
    pub chain: usize,
    /// The key of its strand that is to change.
    pub key: &'static str,
    pub cause: String,
    pub fix: &'static str,
}

pub struct Lane {
    pub pin: Gpio,
    pub shape: Shape,
    pub timing: &'static Timing,
    pub levels: Range<usize>,
}

impl Lane {
    /// How long it is on the wire, in the time of an 800 kHz byte.
    pub fn bytes(&self) -> usize {
        (self.timing.preamble.len() + self.levels.len()) * self.shape.stretch()
    }
}

/// The lanes behind one bank of latches, which all have one shape. Or, with no enable, every lane.
pub struct Bank {
    pub enable: Option<Gpio>,
    pub lanes: Vec<Lane>,
}

pub struct Plan {
    /// Those with a strand, in the order of their turns.
    pub banks: Vec<Bank>,
    pub mode: Mode,
}

impl Plan {
    pub fn new(wiring: &Wiring, chains: &[Chain]) -> Result<Self, Misfit> {
        let mut banks: Vec<Bank> = (0..wiring.latches.len().max(1))
            .map(|bank| Bank { enable: wiring.latches.get(bank).copied(), lanes: Vec::new() })
            .collect();
        for (index, chain) in chains.iter().enumerate() {
            add(chain, wiring, &mut banks).map_err(|(key, cause, fix)| Misfit {
                chain: index,
                key,
                cause,
                fix,
            })?;
        }
        banks.retain(|bank| !bank.lanes.is_empty());
        // In this order no bank's turn to rise, or to fall, can overlap that of the one before.
        banks.sort_by_key(|bank| bank.lanes[0].shape);
        let longest = banks.iter().flat_map(|bank| &bank.lanes).map(Lane::bytes).max();
        Ok(Self { mode: Mode::for_bytes(longest.unwrap_or(0)), banks })
    }
}

fn signal(chip: &'static Chip) -> Option<(&'static Timing, Shape)> {
    let Signal::OneWire(timing) = &chip.signal else { return None };
    Some((timing, Shape::for_all(&[timing])?))
}

type Refusal = (&'static str, String, &'static str);

fn add(chain: &Chain, wiring: &Wiring, banks: &mut [Bank]) -> Result<(), Refusal> {
    let (number, name) = (chain.port, chain.chip.name);
    let Some(port) = wiring.port(number) else {
        let cause = format!("there is no port {number}: the last is {}", wiring.ports.len());
        return Err(("port", cause, "use a lower port, or check the output's `hat` or `pins`"));
    };
    let Some((timing, shape)) = signal(chain.chip) else {
        let cause = format!("a DPI output cannot make the signal of {name}");
        return Err(("chip", cause, "put this strand on an spi or a board output"));
    };
    let bank = &mut banks[port.bank];
    if timing.inverted && bank.enable.is_none() {
        let cause =
            format!("{name} needs its line to rest high, and DPI's pins drop after every line");
        return Err(("chip", cause, "put it on a board or an spi output, or behind latches"));
    }
    let lane = Lane { pin: port.pin, shape, timing, levels: chain.levels.clone() };
    if lane.bytes() > MOST_BYTES {
        let pixels = |bytes: usize| bytes / chain.chip.level_bytes();
        let cause = format!(
            "port {number} has {} {name} pixels, and a DPI port drives at most {}",
            pixels(lane.levels.len()),
            pixels(MOST_BYTES / shape.stretch() - timing.preamble.len()),
        );
        return Err(("pixels", cause, "move some to another port"));
    }
    bank.lanes.push(lane);
    if bank.enable.is_some() {
        let timings: Vec<&Timing> = bank.lanes.iter().map(|lane| lane.timing).collect();
        let Some(shared) = Shape::for_all(&timings) else {
            let cause = format!(
                "the ports of a bank of latches share one timing, and none suits both {name} and \
                 the other chips on bank {}",
                port.bank + 1
            );
            return Err(("chip", cause, "move this strand to a bank with chips of its own kind"));
        };
        bank.lanes.iter_mut().for_each(|lane| lane.shape = shared);
    }
    Ok(())
}
