//! Test patterns, as the channel levels that a console would send.

use std::cmp::Ordering;
use std::str::FromStr;
use std::time::Duration;

use crate::chip::Order;
use crate::text;

/// Red, green, blue, white.
pub type Colour = [u8; 4];

const BLACK: Colour = [0; 4];
const RED: Colour = [255, 0, 0, 0];
const GREEN: Colour = [0, 255, 0, 0];
const BLUE: Colour = [0, 0, 255, 0];
const WHITE: Colour = [255, 255, 255, 0];
const YELLOW: Colour = [255, 255, 0, 0];
const CYAN: Colour = [0, 255, 255, 0];

const COLOURS: [(&str, Colour); 11] = [
    ("red", RED),
    ("green", GREEN),
    ("blue", BLUE),
    ("white", WHITE),
    ("yellow", YELLOW),
    ("cyan", CYAN),
    ("magenta", [255, 0, 255, 0]),
    ("orange", [255, 96, 0, 0]),
    ("black", BLACK),
    ("dark", BLACK),
    ("off", BLACK),
];

const PATTERNS: [(&str, Pattern); 6] = [
    ("solid", Pattern::Solid(WHITE)),
    ("chase", Pattern::Chase(WHITE)),
    ("rainbow", Pattern::Rainbow),
    ("rgb", Pattern::Rgb),
    ("count", Pattern::Count),
    ("match", Pattern::Match),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Solid(Colour),
    /// A comet every ten pixels, moving away from the first.
    Chase(Colour),
    Rainbow,
    /// Red, green, blue (and white, on RGBW) for a second each: checks `order`.
    Rgb,
    /// The first pixel green, every tenth red, every fiftieth blue, the rest dim.
    Count,
    /// Yellow, cyan and white at three levels, a step every three seconds: for `white_balance`.
    Match,
    /// Only this channel of each pixel on the wire, from 0, whatever colour that is.
    Wire(u8),
    /// This pixel, from 0, is white, and those before it are dim.
    Pixel(u32),
    /// The port's number, again and again: a red pixel for each ten, then a white one for each one.
    Port,
}

/// What a pattern is drawn on.
#[derive(Clone, Copy, Debug)]
pub struct Canvas {
    /// The colour of each of a pixel's channels, as the console sends them.
    pub input_order: Order,
    /// Which of those channels goes to each place on the wire.
    pub order: Order,
    pub port: u16,
}

impl Canvas {
    /// Pixels of 1, 3 or 4 channels that are sent, and go on the wire, as red, green, blue, white.
    pub fn plain(width: usize) -> Self {
        let order = Order::parse(&"RGBW"[..width], width).unwrap_or(Order::RGB);
        Self { input_order: order, order, port: 1 }
    }

    /// The channels of one pixel.
    pub fn width(&self) -> usize {
        self.input_order.channels().len()
    }
}

impl Pattern {
    pub fn moves(self) -> bool {
        !matches!(self, Self::Solid(_) | Self::Count | Self::Wire(_) | Self::Pixel(_) | Self::Port)
    }

    /// Fills `channels` with a strand's pixels, as they are `elapsed` into the pattern.
    pub fn draw(self, canvas: Canvas, elapsed: Duration, channels: &mut [u8]) {
        let (millis, sent) = (elapsed.as_millis() as u64, canvas.input_order.channels());
        for (index, pixel) in (0..).zip(channels.chunks_exact_mut(sent.len())) {
            let colour = self.colour(index, millis, &canvas);
            match pixel {
                [only] => *only = colour.into_iter().fold(0, u8::max),
                _ => pixel
                    .iter_mut()
                    .zip(sent)
                    .for_each(|(level, &of)| *level = colour[usize::from(of)]),
            }
        }
    }

    fn colour(self, pixel: u64, millis: u64, canvas: &Canvas) -> Colour {
        let sent = canvas.input_order.channels();
        match self {
            Self::Solid(colour) => colour,
            Self::Chase(colour) => {
                let behind_head = (millis / 80 + 10 - pixel % 10) % 10;
                if behind_head < 3 { dimmed(colour, 2 * behind_head) } else { BLACK }
            }
            Self::Rainbow => wheel(pixel * 30 + millis * 3 / 8),
            Self::Rgb => {
                let mut colour = BLACK;
                colour[(millis / 1000 % sent.len().max(3) as u64) as usize] = 255;
                colour
            }
            Self::Count => match pixel + 1 {
                1 => GREEN,
                number if number % 50 == 0 => BLUE,
                number if number % 10 == 0 => RED,
                _ => dimmed(WHITE, 3),
            },
            Self::Match => {
                let step = millis / 3000;
                dimmed([YELLOW, CYAN, WHITE][(step % 3) as usize], step / 3 % 3)
            }
            Self::Wire(place) => {
                let mut colour = BLACK;
                let channel = canvas.order.channels().get(usize::from(place));
                if let Some(&lit) = channel.and_then(|&channel| sent.get(usize::from(channel))) {
                    colour[usize::from(lit)] = 255;
                }
                colour
            }
            Self::Pixel(lit) => match pixel.cmp(&lit.into()) {
                Ordering::Less => dimmed(BLUE, 3),
                Ordering::Equal => WHITE,
                Ordering::Greater => BLACK,
            },
            Self::Port => {
                const GAP: u64 = 4;
                let (tens, ones) = (u64::from(canvas.port / 10), u64::from(canvas.port % 10));
                match pixel % (tens + ones + GAP) {
                    place if place < tens => RED,
                    place if place < tens + ones => WHITE,
                    _ => BLACK,
                }
            }
        }
    }
}

fn dimmed(colour: Colour, halvings: u64) -> Colour {
    colour.map(|level| level >> halvings)
}

/// Full-strength hues, 1,536 to a turn.
fn wheel(hue: u64) -> Colour {
    let (rising, falling) = (hue as u8, !(hue as u8));
    match hue / 256 % 6 {
        0 => [255, rising, 0, 0],
        1 => [falling, 255, 0, 0],
        2 => [0, 255, rising, 0],
        3 => [0, falling, 255, 0],
        4 => [rising, 0, 255, 0],
        _ => [255, 0, falling, 0],
    }
}

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, value)| value)
}

fn parse_colour(text: &str) -> Option<Colour> {
    named(&COLOURS, text).or_else(|| {
        let digits = text.strip_prefix('#').unwrap_or(text);
        let is_hex = matches!(digits.len(), 6 | 8) && digits.bytes().all(|b| b.is_ascii_hexdigit());
        let value = u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)?;
        Some((value << (4 * (8 - digits.len()))).to_be_bytes())
    })
}

impl FromStr for Pattern {
    /// What to write instead.
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let pattern = match text.split_once(':') {
            None => named(&PATTERNS, text).or_else(|| parse_colour(text).map(Self::Solid)),
            Some((name, colour)) => match named(&PATTERNS, name) {
                Some(Self::Solid(_)) => parse_colour(colour).map(Self::Solid),
                Some(Self::Chase(_)) => parse_colour(colour).map(Self::Chase),
                _ => None,
            },
        };
        pattern.ok_or_else(|| {
            let names: Vec<&str> =
                PATTERNS.iter().map(|p| p.0).chain(COLOURS.iter().map(|c| c.0)).collect();
            format!("{}; `#ff8800` and `chase:blue` work too", text::suggest(text, &names))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(name: &str, millis: u64, width: usize, pixels: usize) -> Vec<Vec<u8>> {
        let mut channels = vec![9; width * pixels];
        name.parse::<Pattern>().unwrap().draw(
            Canvas::plain(width),
            Duration::from_millis(millis),
            &mut channels,
        );
        channels.chunks(width).map(<[u8]>::to_vec).collect()
    }

    #[test]
    fn a_colour_is_a_name_or_hex() {
        assert_eq!(drawn("Red", 0, 3, 1), [[255, 0, 0]]);
        assert_eq!(drawn("solid:#102030", 0, 4, 1), [[16, 32, 48, 0]]);
        assert_eq!(drawn("#10203040", 0, 4, 1), [[16, 32, 48, 64]]);
        assert_eq!(drawn("#102030", 0, 1, 1), [[48]]);
        assert!("ranbow".parse::<Pattern>().unwrap_err().contains("did you mean `rainbow`"));
        assert!("+12345".parse::<Pattern>().is_err());
    }

    #[test]
    fn the_order_check_steps_through_each_channel() {
        let steps = [0, 1000, 2000, 3000].map(|at| drawn("rgb", at, 3, 1).remove(0));
        assert_eq!(steps, [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 0, 0]]);
        assert_eq!(drawn("rgb", 3000, 4, 1), [[0, 0, 0, 255]]);
    }

    #[test]
    fn the_count_marks_every_tenth_pixel() {
        let pixels = drawn("count", 0, 3, 50);
        let marked: Vec<usize> = (1..=50).filter(|n| pixels[n - 1].contains(&255)).collect();
        assert_eq!(marked, [1, 10, 20, 30, 40, 50]);
    }

    #[test]
    fn the_chase_moves_away_from_the_first_pixel() {
        let head = |at| drawn("chase:blue", at, 3, 10).iter().position(|p| p == &[0, 0, 255]);
        assert_eq!([head(0), head(80), head(160)], [Some(0), Some(1), Some(2)]);
    }

    #[test]
    fn the_rainbow_has_many_hues_and_moves() {
        let mut hues = drawn("rainbow", 0, 3, 50);
        assert_ne!(hues, drawn("rainbow", 100, 3, 50));
        hues.sort();
        hues.dedup();
        assert_eq!(hues.len(), 50);
    }

    #[test]
    fn the_match_shows_mixed_colours_at_several_levels() {
        let steps = [0, 1, 2, 3, 8].map(|step| drawn("match", step * 3000, 3, 1).remove(0));
        assert_eq!(steps, [[255, 255, 0], [0, 255, 255], [255; 3], [127, 127, 0], [63; 3]]);
    }
}
