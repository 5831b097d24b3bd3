//! The units of numbers, and the words that people type after them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Percent,
    Milliamps,
    Seconds,
    Milliseconds,
    Hertz,
    Pixels,
    Channels,
    Baud,
    DegreesNorth,
    DegreesEast,
}

const MILLISECONDS: &str = "ms msec millisecond";
const SECONDS: &str = "s sec second";

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Percent => "%",
            Self::Milliamps => "mA",
            Self::Seconds => "s",
            Self::Milliseconds => "ms",
            Self::Hertz => "Hz",
            Self::Pixels => "pixels",
            Self::Channels => "channels",
            Self::Baud => "baud",
            Self::DegreesNorth => "°N",
            Self::DegreesEast => "°E",
        }
    }

    /// How many of this unit one `word` is, as an amp is 1,000 mA.
    pub fn factor_of(self, word: &str) -> Option<f64> {
        let sizes: &[(&str, f64)] = match self {
            Self::Percent => &[("% percent pct", 1.0)],
            Self::Milliamps => &[("ma milliamp", 1.0), ("a amp ampere", 1e3)],
            Self::Seconds => {
                &[(SECONDS, 1.0), (MILLISECONDS, 1e-3), ("min minute", 60.0), ("h hour", 3600.0)]
            }
            Self::Milliseconds => &[(MILLISECONDS, 1.0), (SECONDS, 1e3)],
            Self::Hertz => &[("hz", 1.0), ("khz k", 1e3), ("mhz m", 1e6)],
            Self::Pixels => &[("px pixel led node bulb light", 1.0)],
            Self::Channels => &[("ch channel", 1.0)],
            Self::Baud => &[("baud bps", 1.0), ("k kbaud kbps", 1e3), ("m mbaud mbps", 1e6)],
            Self::DegreesNorth => &[("° n north °n °north", 1.0), ("s south °s °south", -1.0)],
            Self::DegreesEast => &[("° e east °e °east", 1.0), ("w west °w °west", -1.0)],
        };
        let word = word.to_lowercase().replace(char::is_whitespace, "").replace('º', "°");
        let singular = word.strip_suffix('s').filter(|singular| singular.len() > 2);
        let is_word = |known: &str| known == word || Some(known) == singular;
        sizes.iter().find(|(words, _)| words.split(' ').any(is_word)).map(|&(_, factor)| factor)
    }
}
