//! The keys of `[[strand]]`.

use super::key::{Chips, Choice, Key, Kind, Mistake, Unit};
use super::loss::{LOSS_TIMEOUT, ON_LOSS};
use crate::address::{UNIVERSE_SIZE, Universe};
use crate::chip::{CHIPS, Chip, Order, Signal, ge};
use crate::pattern::Pattern;
use crate::text::printable;

pub const MOST_PIXELS: usize = 2_000_000;

pub const GROUPS: [(Option<&str>, &[&Key]); 6] = [
    (None, &[&NAME, &OUTPUT, &PORT, &CLOCK_PORT, &CHIP, &PIXELS]),
    (Some("Channels"), &[&UNIVERSE, &CHANNEL, &SIZE, &DDP_CHANNEL, &WHITE, &INPUT_ORDER]),
    (Some("Layout"), &[&REVERSE, &NULLS, &END_NULLS, &ZIGZAG, &GROUP]),
    (Some("Colour"), &[&ORDER, &BRIGHTNESS, &GAMMA, &BALANCE, &DITHER, &DIMMING, &BRIGHTNESS_CAP]),
    (Some("Power"), &[&MAX_CURRENT, &PIXEL_CURRENT]),
    (Some("With no data"), &[&IDLE, &ON_LOSS, &LOSS_TIMEOUT]),
];

pub fn all() -> Vec<&'static Key> {
    GROUPS.iter().flat_map(|(_, keys)| *keys).copied().collect()
}

const COLOURED: Chips = Chips { include: |chip| chip.channels() > 1, words: "coloured pixels" };
const RGBW: Chips = Chips { include: Chip::has_white, words: "RGBW chips" };
const GE: Chips = Chips { include: |chip| chip.signal == Signal::Ge, words: "GE bulbs" };
const CLOCKED: Chips = Chips { include: Chip::is_clocked, words: "chips with a clock line" };

const PORTS: Kind = Kind::Whole(1, u16::MAX as i64);
const COUNT: Kind = Kind::Whole(0, MOST_PIXELS as i64);
const SOME_PIXELS: Kind = Kind::Whole(1, MOST_PIXELS as i64);
const SLOTS: Kind = Kind::Whole(1, UNIVERSE_SIZE as i64);
pub const PERCENT: Kind = Kind::Number(0.0, 100.0);
pub const UNIVERSES: Kind = Kind::Whole(0, Universe::LAST.0 as i64);

pub const NAME: Key =
    Key::new("name", "Name", Kind::Name, "What you call it. No two strands may share a name.")
        .required("roof")
        .other_names(&["label", "description"]);

pub const OUTPUT: Key =
    Key::new("output", "Output", Kind::Name, "The name of the output that it is wired to.")
        .required("spi0")
        .other_names(&["controller", "board", "bus"]);

pub const PORT: Key = Key::new(
    "port",
    "Port",
    PORTS,
    "The port of that output. Strands on one port are chained in the order of the file, and must \
     have the same chip.",
)
.default("1")
.other_names(&["pin", "gpio", "data_pin", "data_port"]);

pub const CLOCK_PORT: Key =
    Key::new("clock_port", "Clock port", PORTS, "The free port that is wired to its clock.")
        .for_types(&["board", "virtual"])
        .for_chips(CLOCKED)
        .other_names(&["clock", "clock_pin", "clk"]);

pub const CHIP: Key = Key::new(
    "chip",
    "Chip",
    Kind::Choice(|| CHIPS.iter().map(chip_choice).collect()),
    "The chip in the pixels. Most 12 V bullets are `ws2811`, and most 5 V strips are `ws2812b`.",
)
.required("ws2812b")
.other_names(&["type", "chipset", "protocol", "led_type", "pixel_type", "ic"]);

pub const PIXELS: Key =
    Key::new("pixels", "Pixels", SOME_PIXELS, "How many pixels light up, not counting nulls.")
        .required("50")
        .unit(Unit::Pixels)
        .other_names(&[
            "leds",
            "count",
            "length",
            "nodes",
            "bulbs",
            "num_leds",
            "led_count",
            "num_pixels",
            "pixel_count",
        ]);

pub const UNIVERSE: Key = Key::new(
    "universe",
    "Universe",
    UNIVERSES,
    "Its first universe in sACN (E1.31) and Art-Net. A long strand runs on into the next ones by \
     itself.",
)
.other_names(&["start_universe", "first_universe", "universes"]);

pub const CHANNEL: Key =
    Key::new("channel", "Channel", SLOTS, "Its first channel in that universe.")
        .default("1")
        .needs("universe")
        .other_names(&["start_channel", "first_channel", "start", "address", "dmx_address"]);

pub const SIZE: Key = Key::new(
    "universe_size",
    "Universe size",
    SLOTS,
    "How many channels it takes from each universe before it runs on into the next. This must \
     match the console.",
)
.unset("510 for pixels of three channels, else 512")
.unit(Unit::Channels)
.needs("universe")
.other_names(&["channels_per_universe"])
.advanced();

pub const DDP_CHANNEL: Key = Key::new(
    "ddp_channel",
    "Start channel",
    Kind::Whole(1, u32::MAX as i64),
    "Its first channel in DDP and in sequence files. xLights calls this the start channel.",
)
.other_names(&["start_channel", "first_channel", "start", "absolute_channel", "ddp"]);

pub const WHITE: Key = Key::new(
    "white",
    "White LED",
    Kind::Choice(|| {
        vec![
            Choice::new("channel", "The console sends it").or(&["rgbw", "manual"]),
            Choice::new("auto", "Made from red, green and blue").or(&["automatic"]),
            Choice::new("off", "Dark").or(&["none", "false"]),
        ]
    }),
    "With `\"channel\"` the console sends four channels for each pixel. With `\"auto\"` it sends \
     three, and what they have in common moves to the white. With `\"off\"` it sends three, and \
     the white stays dark.",
)
.default("channel")
.for_chips(RGBW)
.other_names(&["white_mode", "auto_white"]);

pub const INPUT_ORDER: Key = Key::new(
    "input_order",
    "Console's colour order",
    Kind::Custom("order", order),
    "The order in which the console sends the colours, if it has already swapped them. It gives \
     test patterns and the preview their true colours, and does not change the show.",
)
.unset("RGB, or RGBW")
.for_chips(COLOURED)
.advanced();

pub const REVERSE: Key =
    Key::new("reverse", "Reverse", Kind::Flag, "The console's first pixel is at the far end.")
        .default("false")
        .other_names(&["reversed", "backwards", "flip"]);

pub const NULLS: Key = Key::new(
    "nulls",
    "Nulls at the start",
    COUNT,
    "Pixels at the near end that stay dark and take no channels.",
)
.default("0")
.unit(Unit::Pixels)
.other_names(&["null_pixels", "start_nulls", "skip", "skip_first"])
.advanced();

pub const END_NULLS: Key = Key::new(
    "end_nulls",
    "Nulls at the end",
    COUNT,
    "Pixels at the far end that stay dark and take no channels.",
)
.default("0")
.unit(Unit::Pixels)
.advanced();

pub const ZIGZAG: Key = Key::new(
    "zigzag",
    "Zigzag",
    COUNT,
    "Every second run of this many pixels is reversed, counting from the console's first pixel. \
     0 is off.",
)
.default("0")
.unit(Unit::Pixels)
.other_names(&["serpentine"])
.advanced();

pub const GROUP: Key = Key::new(
    "group",
    "Group",
    SOME_PIXELS,
    "This many pixels in a row show one pixel of the console's.",
)
.default("1")
.unit(Unit::Pixels)
.other_names(&["grouping", "group_count"])
.advanced();

pub const ORDER: Key = Key::new(
    "order",
    "Colour order",
    Kind::Custom("order", order),
    "The order in which the pixels expect their colours, such as `\"GRB\"`. Change it if red \
     shows as green.",
)
.unset("the chip's usual one")
.for_chips(COLOURED)
.other_names(&["color_order", "colour_order", "rgb_order", "pixel_order"]);

pub const BRIGHTNESS: Key =
    Key::new("brightness", "Brightness", PERCENT, "How bright it is at full, in percent.")
        .default("100")
        .unit(Unit::Percent)
        .other_names(&["intensity", "max_brightness"]);

pub const GAMMA: Key = Key::new(
    "gamma",
    "Gamma",
    Kind::Number(0.1, 10.0),
    "About 2.2 makes fades look even. Leave it at 1 if the console applies its own.",
)
.default("1")
.advanced();

pub const BALANCE: Key = Key::new(
    "white_balance",
    "White balance",
    Kind::List(&PERCENT),
    "The percent of red, green and blue, such as `[100, 90, 80]`. An RGBW chip may add its white.",
)
.unset("100 for each")
.unit(Unit::Percent)
.for_chips(COLOURED)
.other_names(&["color_correction", "colour_correction", "balance"])
.advanced();

pub const DITHER: Key = Key::new(
    "dither",
    "Dither",
    Kind::Flag,
    "Shows the levels between the chip's steps by changing them quickly, for smoother dim fades.",
)
.default("false")
.advanced();

pub const DIMMING: Key = Key::new(
    "dimming",
    "Dimming",
    Kind::Choice(|| vec![Choice::new("fixed", "Fixed"), Choice::new("smooth", "Smooth")]),
    "`\"fixed\"` holds each bulb's own brightness at its top. `\"smooth\"` dims with it, which \
     gives many more levels.",
)
.default("fixed")
.for_chips(GE)
.advanced();

pub const BRIGHTNESS_CAP: Key = Key::new(
    "brightness_cap",
    "Top brightness",
    Kind::Whole(1, ge::TOP_BRIGHTNESS as i64),
    "The top of each bulb's own brightness.",
)
.default("204")
.for_chips(GE)
.advanced();

pub const MAX_CURRENT: Key = Key::new(
    "max_current_ma",
    "Current limit",
    Kind::Whole(1, u32::MAX as i64),
    "A frame that would draw more milliamps than this is dimmed to fit.",
)
.unset("no limit")
.unit(Unit::Milliamps)
.other_names(&["max_current", "current_limit", "max_ma", "max_milliamps"]);

pub const PIXEL_CURRENT: Key = Key::new(
    "pixel_ma",
    "Current of a pixel",
    Kind::Number(0.01, 100_000.0),
    "The milliamps that one pixel draws at full white.",
)
.default("60")
.unit(Unit::Milliamps)
.other_names(&["ma_per_led", "ma_per_pixel", "led_ma"])
.advanced();

pub const IDLE: Key = Key::new(
    "idle",
    "Until data arrives",
    Kind::Custom("pattern", |text| pattern(text).map(|_| text.to_lowercase())),
    "A pattern to show until the first data arrives, such as `\"rainbow\"`.",
)
.unset("dark")
.other_names(&["pattern", "effect", "idle_pattern"]);

fn chip_choice(chip: &Chip) -> Choice {
    Choice::new(chip.name, chip.name.to_uppercase().replace("KHZ", " kHz")).or(chip.other_names)
}

fn order(text: &str) -> Result<String, Mistake> {
    let letters = text.replace([' ', ',', '-'], "");
    let order = Order::parse(&letters, 3).or(Order::parse(&letters, 4));
    order.map(|order| order.to_string()).ok_or_else(|| {
        let cause = format!("`{}` is not an order of colours", printable(text));
        Mistake::new(cause, "use each letter of \"RGB\" once, or of \"RGBW\" for an RGBW chip")
    })
}

pub fn pattern(text: &str) -> Result<Pattern, Mistake> {
    text.parse().map_err(|fix| Mistake::new(format!("unknown pattern `{}`", printable(text)), fix))
}
