//! `[[strand]]`.

use std::ops::Range;

use super::reader::Field;
use super::{Loss, Problem, Section};
use crate::address::{Channel, Span, UNIVERSE_SIZE, Universe, UniverseStart};
use crate::chip::{Chip, Order, Signal, ge};
use crate::pattern::Pattern;
use crate::text;

pub const MOST_PIXELS: usize = 2_000_000;

#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    "name", "output", "chip", "pixels", "port", "clock_port",
    "universe", "channel", "universe_size", "ddp_channel",
    "order", "input_order", "white", "nulls", "end_nulls", "reverse", "zigzag", "group",
    "gamma", "brightness", "white_balance", "max_current_ma", "pixel_ma",
    "dither", "dimming", "brightness_cap", "on_loss", "loss_timeout", "idle",
];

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimming {
    Fixed,
    Smooth,
}

/// Where the white of an RGBW chip comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        section.allow_only(KEYS)?;
        let name = section.required("name", "\"roof\"")?.name()?;
        let chip = read_chip(section.required("chip", "\"ws2812b\"")?)?;
        let count = |key: &'static str, least: usize| {
            Ok(section.optional(key, |field| field.integer(least..=MOST_PIXELS))?.unwrap_or(least))
        };
        let number = |key: &'static str, least: f64, most: f64, default: f64| {
            Ok(section.optional(key, |field| field.number(least..=most))?.unwrap_or(default))
        };
        let dimmings = [("fixed", Dimming::Fixed), ("smooth", Dimming::Smooth)];
        let whites = [("channel", White::Channel), ("auto", White::Auto), ("off", White::Off)];
        if chip.channels() != 4 {
            section.forbid("white", &format!("{} has no white LED", chip.name))?;
        }
        let white = section.optional("white", |f| f.choice(&whites))?.unwrap_or(White::Channel);
        let width = white.input_channels(chip);
        let plain_order = Order::parse(&"RGBW"[..width], width).unwrap_or(Order::SINGLE);
        let strand = Self {
            white,
            input_order: section
                .optional("input_order", |field| read_order(field, chip, plain_order))?
                .unwrap_or(plain_order),
            name,
            chip,
            pixels: section.required("pixels", "50")?.integer(1..=MOST_PIXELS)?,
            port: section.optional("port", |field| field.integer(1..=u16::MAX))?.unwrap_or(1),
            clock_port: section.optional("clock_port", |field| field.integer(1..=u16::MAX))?,
            start: read_start(section, white.input_channels(chip))?,
            ddp_channel: section.optional("ddp_channel", |f| f.integer(1..=u32::MAX))?.map(Channel),
            order: section
                .optional("order", |field| read_order(field, chip, chip.order))?
                .unwrap_or(chip.order),
            nulls: count("nulls", 0)?,
            end_nulls: count("end_nulls", 0)?,
            reverse: section.flag("reverse", false)?,
            zigzag: count("zigzag", 0)?,
            group: count("group", 1)?,
            gamma: number("gamma", 0.1, 10.0, 1.0)?,
            brightness: number("brightness", 0.0, 100.0, 100.0)?,
            white_balance: section
                .optional("white_balance", |field| read_balance(field, chip))?
                .unwrap_or([100.0; 4]),
            max_current_ma: section.optional("max_current_ma", |f| f.integer(1..=u32::MAX))?,
            pixel_ma: number("pixel_ma", 0.01, 100_000.0, 60.0)?,
            dither: section.flag("dither", false)?,
            dimming: section
                .optional("dimming", |f| f.choice(&dimmings))?
                .unwrap_or(Dimming::Fixed),
            brightness_cap: section
                .optional("brightness_cap", |field| field.integer(1..=ge::TOP_BRIGHTNESS))?
                .unwrap_or(ge::TOP_BRIGHTNESS),
            loss: Loss::read(section)?,
            idle: section.optional("idle", read_pattern)?,
            levels_at: 0,
        };
        strand.check_keys_agree(section)?;
        Ok(strand)
    }

    fn check_keys_agree(&self, section: &Section<'_>) -> Result<(), Problem> {
        if self.chip.signal != Signal::Ge {
            let because = format!("it is for GE bulbs, and this strand is {}", self.chip.name);
            section.forbid("dimming", &because)?;
            section.forbid("brightness_cap", &because)?;
        }
        if !self.chip.is_clocked() {
            section.forbid("clock_port", &format!("{} has no clock line", self.chip.name))?;
        }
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

fn read_chip(field: Field<'_>) -> Result<&'static Chip, Problem> {
    let name = field.text()?.trim();
    Chip::named(name).ok_or_else(|| field.unknown(name, &Chip::names()))
}

fn read_start(section: &Section<'_>, width: usize) -> Result<Option<UniverseStart>, Problem> {
    let Some(universe) = section.optional("universe", |f| f.integer(0..=Universe::LAST.0))? else {
        section.forbid("channel", "this strand has no `universe`")?;
        section.forbid("universe_size", "this strand has no `universe`")?;
        return Ok(None);
    };
    let channel =
        section.optional("channel", |f| f.integer(1..=UNIVERSE_SIZE as u32))?.unwrap_or(1);
    let universe_size = section
        .optional("universe_size", |field| field.integer(1..=UNIVERSE_SIZE))?
        .unwrap_or(UniverseStart::usual_size(width));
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

fn read_order(field: Field<'_>, chip: &Chip, usual: Order) -> Result<Order, Problem> {
    if chip.channels() == 1 {
        return Err(field.problem("a bulb of one colour has no `order`", "remove this line"));
    }
    let letters = field.text()?.trim();
    Order::parse(letters, usual.channels().len()).ok_or_else(|| {
        let cause = format!("`{}` is not an order for {}", text::printable(letters), chip.name);
        field.problem(cause, format!("use each letter of \"{usual}\" once"))
    })
}

fn read_balance(field: Field<'_>, chip: &Chip) -> Result<[f64; 4], Problem> {
    if chip.channels() == 1 {
        return Err(
            field.problem("a bulb of one colour has no `white_balance`", "use `brightness`")
        );
    }
    let items = field.items()?;
    if !(3..=chip.channels()).contains(&items.len()) {
        let fix = "give red, green and blue, such as [100, 90, 80]; an RGBW chip may add white";
        return Err(field.problem("`white_balance` needs one percentage for each colour", fix));
    }
    let mut balance = [100.0; 4];
    for (percent, item) in balance.iter_mut().zip(items) {
        *percent = item.number(0.0..=100.0)?;
    }
    Ok(balance)
}

fn read_pattern(field: Field<'_>) -> Result<Pattern, Problem> {
    let name = field.text()?.trim();
    let unknown =
        |fix: String| field.problem(format!("unknown pattern `{}`", text::printable(name)), fix);
    name.parse().map_err(unknown)
}
