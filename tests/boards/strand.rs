//! A strand on a board: its configuration, what it should show, and what its pins say.

use kit::decode::{self, Wave};

use crate::simulator::Waves;

pub const UNIVERSE_SIZE: usize = 510;

#[derive(Clone, Debug)]
pub struct Strand {
    pub chip: &'static str,
    pub port: usize,
    pub pixels: usize,
    /// Its first channel, from 0, counting on through the universes.
    pub offset: usize,
    pub keys: &'static str,
}

/// One frame on one strand: the nearest pixel first, in the console's order of colours.
#[derive(Clone, Debug)]
pub struct Shown {
    pub at_ns: u64,
    pub levels: Vec<u8>,
}

/// Strands of (chip, port, pixels) on consecutive channels. A clock is on the next port.
pub fn patch(strands: &[(&'static str, usize, usize)]) -> Vec<Strand> {
    let mut offset = 0;
    let strand = |&(chip, port, pixels)| {
        let strand = Strand { chip, port, pixels, offset, keys: "" };
        offset = strand.end();
        strand
    };
    strands.iter().map(strand).collect()
}

impl Strand {
    pub fn end(&self) -> usize {
        self.offset + self.channels() * self.pixels
    }

    fn channels(&self) -> usize {
        match self.chip {
            "walgreens" => 1,
            "sk6812-rgbw" | "ws2814" | "tm1814" | "ucs8904" => 4,
            _ => 3,
        }
    }

    fn is_clocked(&self) -> bool {
        ["ws2801", "lpd6803", "lpd8806", "apa102", "sk9822", "p9813"].contains(&self.chip)
    }

    pub fn config(&self, output: &str) -> String {
        let Self { chip, port, pixels, offset, keys } = self;
        let (universe, channel) = (offset / UNIVERSE_SIZE + 1, offset % UNIVERSE_SIZE + 1);
        let order = match *chip {
            "ge" | "walgreens" => "",
            _ if self.channels() == 4 => "order = 'rgbw'",
            _ => "order = 'rgb'",
        };
        let clock =
            if self.is_clocked() { format!("clock_port = {}", port + 1) } else { String::new() };
        format!(
            "[[strand]]\nname = '{output} {port}'\noutput = '{output}'\nchip = '{chip}'\nport = {port}\n\
             pixels = {pixels}\nuniverse = {universe}\nchannel = {channel}\n\
             universe_size = {UNIVERSE_SIZE}\n{order}\n{clock}\n{keys}\n"
        )
    }

    /// Its part of the console's channels, at the chip's depth.
    pub fn expected(&self, channels: &[u8]) -> Vec<u8> {
        let channels = &channels[self.offset..self.end()];
        let top = match self.chip {
            "ucs8903" | "ucs8904" => {
                return channels.iter().flat_map(|&value| [value; 2]).collect();
            }
            "ge" | "walgreens" => 15.0,
            "lpd6803" => 31.0,
            "lpd8806" => 127.0,
            _ => 255.0,
        };
        let level = |&value: &u8| (f64::from(value) / 255.0 * top).round() as u8;
        channels.iter().map(level).collect()
    }

    /// Every whole frame. Panics at a pulse that is outside its window.
    pub fn shown(&self, waves: &Waves) -> Vec<Shown> {
        let wave = &waves[self.port - 1];
        let shown = match self.chip {
            "ge" => self.shown_by_ge(wave),
            "walgreens" => self.shown_by_walgreens(wave),
            _ if self.is_clocked() => self.shown_by_clock(wave, &waves[self.port]),
            chip => decode::one_wire::frames(chip, wave).map(|frames| {
                frames
                    .into_iter()
                    .map(|frame| Shown { at_ns: frame.at_ns, levels: frame.bytes })
                    .collect()
            }),
        };
        shown.unwrap_or_else(|error| panic!("{} on port {}: {error}", self.chip, self.port))
    }

    fn shown_by_ge(&self, wave: &Wave) -> Result<Vec<Shown>, String> {
        let sweep = |bulbs: &[decode::ge::Frame]| {
            let addresses = bulbs.iter().map(|bulb| usize::from(bulb.address));
            assert!(addresses.eq(0..self.pixels), "port {} is not swept in wire order", self.port);
            Shown {
                at_ns: bulbs[0].at_ns,
                levels: bulbs.iter().flat_map(|bulb| bulb.rgb).collect(),
            }
        };
        Ok(decode::ge::frames(wave)?.chunks_exact(self.pixels).map(sweep).collect())
    }

    fn shown_by_walgreens(&self, wave: &Wave) -> Result<Vec<Shown>, String> {
        // A node that a slow simulator keeps waiting sends its plan again, which wakes them again.
        let wake = wave.pulses().iter().rposition(|pulse| pulse.high > 100_000_000).unwrap_or(0);
        let edges = &wave.edges_ns[2 * wake..];
        let &[rise, fall, first_packet, ..] = edges else { return Ok(Vec::new()) };
        assert!((150..155).contains(&((fall - rise) / 1_000_000)), "the start-up's high");
        assert!((225..235).contains(&((first_packet - fall) / 1_000_000)), "the start-up's low");
        let packets = Wave { edges_ns: edges[2..].to_vec(), end_ns: wave.end_ns };
        let starts = packets.edges_ns.iter().step_by(2 * 7 * self.pixels);
        let frame = |(farthest_first, &at_ns): (&[u8], _)| Shown {
            at_ns,
            levels: farthest_first.iter().rev().copied().collect(),
        };
        Ok(decode::walgreens::packets(&packets)?
            .chunks_exact(self.pixels)
            .zip(starts)
            .map(frame)
            .collect())
    }

    fn shown_by_clock(&self, data: &Wave, clock: &Wave) -> Result<Vec<Shown>, String> {
        let rest_ns = if self.chip == "ws2801" { 500_000 } else { 100_000 };
        let is_high_at = |ns: u64| data.edges_ns.partition_point(|&edge| edge < ns) % 2 == 1;
        let mut shown = Vec::new();
        for ticks in clock.pulses().split_inclusive(|tick| tick.low_after >= rest_ns) {
            if ticks[ticks.len() - 1].low_after < rest_ns {
                break;
            }
            assert!(
                ticks.iter().all(|tick| tick.high + tick.low_after >= 1000),
                "the clock passes 1 MHz"
            );
            let byte = |ticks: &[decode::Pulse]| {
                ticks.iter().fold(0, |byte, tick| byte << 1 | u8::from(is_high_at(tick.at_ns)))
            };
            let bytes: Vec<u8> = ticks.chunks(8).map(byte).collect();
            let start_up = if self.chip == "lpd8806" { self.pixels.div_ceil(32) } else { 0 };
            assert!(bytes[..start_up].iter().all(|&byte| byte == 0));
            let levels = decode::clocked::levels(self.chip, self.pixels, &bytes[start_up..])?;
            shown.push(Shown { at_ns: ticks[0].at_ns, levels });
        }
        Ok(shown)
    }
}
