//! `[[strand]]`.

use std::ops::Range;

use serde::Deserialize;

use super::key::{Key, Mistake};
use super::loss::Loss;
use super::problem::Problem;
use super::reader::Section;
use super::strand_keys as keys;
use crate::address::{Channel, Span, Universe, UniverseStart};
use crate::chip::{Chip, Order};
use crate::pattern::Pattern;

#[derive(Clone, Debug, PartialEq)]
pub struct Strand {
    pub name: String,
    pub chip: &'static Chip,
    /// Lit pixels, without the nulls.
    pub pixels: usize,
    pub port: u16,
    pub clock_port: Option<u16>,
    pub start: Option<UniverseStart>,
    pub ddp_channel: Option<Channel>,
    pub order: Order,
    /// The order in which the console sends the colours. Only patterns and previews use it.
    pub input_order: Order,
    pub white: White,
    pub nulls: usize,
    pub end_nulls: usize,
    pub reverse: bool,
    /// 0 is off.
    pub zigzag: usize,
    pub group: usize,
    pub gamma: f64,
    /// Percent.
    pub brightness: f64,
    /// Percent of red, green, blue and white.
    pub white_balance: [f64; 4],
    pub max_current_ma: Option<u32>,
    pub pixel_ma: f64,
    pub dither: bool,
    pub dimming: Dimming,
    /// The top of a GE bulb's brightness byte.
    pub brightness_cap: u8,
    pub loss: Loss,
    pub idle: Option<Pattern>,
    /// Where its first lit pixel is in its output's levels. `wiring` sets it.
    pub levels_at: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dimming {
    Fixed,
    Smooth,
}

/// Where the white of an RGBW chip comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum White {
    /// The console sends it. Every chip that has no white has this too.
    Channel,
    /// The console sends three colours, and what they have in common moves to the white.
    Auto,
    /// The console sends three colours, and the white stays dark.
    Off,
}

impl White {
    fn input_channels(self, chip: &Chip) -> usize {
        if self == Self::Channel { chip.channels() } else { 3 }
    }
}

impl Strand {
    /// Channels that one pixel takes from the console.
    pub fn input_channels(&self) -> usize {
        self.white.input_channels(self.chip)
    }

    /// Channels that it takes from the console.
    pub fn channels(&self) -> usize {
        self.pixels.div_ceil(self.group) * self.input_channels()
    }

    /// Its lit pixels' place in its output's levels.
    pub fn levels(&self) -> Range<usize> {
        self.levels_at..self.levels_at + self.pixels * self.chip.level_bytes()
    }

    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.start.into_iter().flat_map(|start| start.spans(self.channels()))
    }

    /// Its channels in DDP and in a sequence file, from 0.
    pub fn ddp_range(&self) -> Option<Range<u64>> {
        let first = u64::from(self.ddp_channel?.offset());
        Some(first..first + self.channels() as u64)
    }

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let all_keys = keys::all();
        section.allow(&all_keys)?;
        let name = section.value(&keys::NAME)?;
        let chip = Chip::named(&section.value::<String>(&keys::CHIP)?).expect("a chip was chosen");
        for key in all_keys {
            if let Some(chips) = key.chips.filter(|chips| !(chips.include)(chip)) {
                let because =
                    format!("it is for {}, and this strand is {}", chips.words, chip.name);
                section.forbid(key.name, &because)?;
            }
        }
        let white: White = section.value(&keys::WHITE)?;
        let width = white.input_channels(chip);
        let plain_order = Order::parse(&"RGBW"[..width], width).unwrap_or(Order::SINGLE);
        let strand = Self {
            name,
            chip,
            pixels: section.value(&keys::PIXELS)?,
            port: section.value(&keys::PORT)?,
            clock_port: section.value_if_set(&keys::CLOCK_PORT)?,
            start: read_start(section, width)?,
            ddp_channel: section.value_if_set(&keys::DDP_CHANNEL)?.map(Channel),
            order: read_order(section, &keys::ORDER, chip, chip.order)?,
            input_order: read_order(section, &keys::INPUT_ORDER, chip, plain_order)?,
            white,
            nulls: section.value(&keys::NULLS)?,
            end_nulls: section.value(&keys::END_NULLS)?,
            reverse: section.value(&keys::REVERSE)?,
            zigzag: section.value(&keys::ZIGZAG)?,
            group: section.value(&keys::GROUP)?,
            gamma: section.value(&keys::GAMMA)?,
            brightness: section.value(&keys::BRIGHTNESS)?,
            white_balance: read_balance(section, chip)?,
            max_current_ma: section.value_if_set(&keys::MAX_CURRENT)?,
            pixel_ma: section.value(&keys::PIXEL_CURRENT)?,
            dither: section.value(&keys::DITHER)?,
            dimming: section.value(&keys::DIMMING)?,
            brightness_cap: section.value(&keys::BRIGHTNESS_CAP)?,
            loss: Loss::read(section)?,
            idle: read_idle(section)?,
            levels_at: 0,
        };
        strand.check_keys_agree(section)?;
        Ok(strand)
    }

    fn check_keys_agree(&self, section: &Section<'_>) -> Result<(), Problem> {
        if self.dither && self.dimming == Dimming::Smooth {
            section
                .forbid("dither", "smooth dimming already gives the levels between the steps")?;
        }
        match self.start {
            None if self.ddp_channel.is_none() => Err(section.problem(
                "name",
                format!("strand `{}` has no `universe` or `ddp_channel`, so no data", self.name),
                "add universe = 1 for sACN and Art-Net, or ddp_channel = 1 for DDP",
            )),
            Some(start) if start.last_universe(self.channels()) > Universe::LAST.0.into() => {
                let cause = format!("this strand runs on past universe {}", Universe::LAST);
                Err(section.problem("universe", cause, "start it in a lower universe"))
            }
            _ => Ok(()),
        }
    }
}

fn read_start(section: &Section<'_>, width: usize) -> Result<Option<UniverseStart>, Problem> {
    let channel: u32 = section.value(&keys::CHANNEL)?;
    let universe_size =
        section.value_if_set(&keys::SIZE)?.unwrap_or(UniverseStart::usual_size(width));
    let Some(universe) = section.value_if_set(&keys::UNIVERSE)? else { return Ok(None) };
    if channel as usize > universe_size {
        let cause =
            format!("channel {channel} is past this strand's universe size, {universe_size}");
        let fix = "set universe_size = 512, or start at channel 1 of the next universe";
        return Err(section.problem("channel", cause, fix));
    }
    Ok(Some(UniverseStart {
        universe: Universe(universe),
        channel: Channel(channel),
        universe_size,
    }))
}

fn read_order(
    section: &Section<'_>,
    key: &Key,
    chip: &Chip,
    usual: Order,
) -> Result<Order, Problem> {
    let Some(letters) = section.value_if_set::<String>(key)? else { return Ok(usual) };
    Order::parse(&letters, usual.channels().len()).ok_or_else(|| {
        let cause = format!("`{letters}` is not an order for this strand of {}", chip.name);
        section.problem(key.name, cause, format!("use each letter of \"{usual}\" once"))
    })
}

fn read_balance(section: &Section<'_>, chip: &Chip) -> Result<[f64; 4], Problem> {
    let mut balance = [100.0; 4];
    let Some(given) = section.value_if_set::<Vec<f64>>(&keys::BALANCE)? else { return Ok(balance) };
    if !(3..=chip.channels()).contains(&given.len()) {
        let cause = "`white_balance` needs one percentage for each colour";
        let fix = "give red, green and blue, such as [100, 90, 80]; an RGBW chip may add white";
        return Err(section.problem(keys::BALANCE.name, cause, fix));
    }
    balance[..given.len()].copy_from_slice(&given);
    Ok(balance)
}

fn read_idle(section: &Section<'_>) -> Result<Option<Pattern>, Problem> {
    let pattern = section.value_if_set::<String>(&keys::IDLE)?.map(|name| keys::pattern(&name));
    pattern.transpose().map_err(|Mistake { cause, fix }| section.problem("idle", cause, fix))
}
