//! Values that are valid, but almost surely not what was meant.

use super::overlaps;
use crate::config::{Config, ConfigFile, Output, OutputKind, Place, Strand};
use crate::finding::{Finding, FindingKind};

/// No supply for lights gives fewer milliamps than this, and few give more amps.
const LEAST_LIKELY_LIMIT_MA: u32 = 100;
const EXAMPLE_TOKEN: &str = "a long secret of your own";

/// A warning that belongs at one field.
pub struct Slip {
    pub place: Place,
    pub finding: Finding,
}

impl Slip {
    fn new(kind: FindingKind, place: Place, message: String) -> Self {
        Self { place, finding: Finding::warning(kind, message) }
    }
}

pub fn slips(file: &ConfigFile) -> Vec<Slip> {
    let config = &file.config;
    // The page's slider stops at 1, so that is meant here.
    let master = fraction("brightness", config.brightness).filter(|_| config.brightness < 1.0);
    let master = master.map(|advice| {
        Slip::new(
            FindingKind::Percent,
            Place::new("node", None, "brightness"),
            format!("[node] {advice}"),
        )
    });
    let outputs = (0..).zip(&config.outputs).flat_map(|(index, output)| {
        of_output(output).map(move |(kind, key, advice)| {
            let message = format!("output `{}`: {advice}", output.name);
            Slip::new(kind, Place::new("output", Some(index), key), message)
        })
    });
    let strands = config.strands().flat_map(|strand| {
        of_strand(strand).map(|(kind, key, advice)| {
            let message = format!("strand `{}`: {advice}", strand.name);
            Slip::new(kind, config.place_of(strand, key), message)
        })
    });
    let overlaps = overlaps::find(config).into_iter().map(|overlap| {
        Slip::new(
            FindingKind::Overlap,
            config.place_of(overlap.later, overlap.key),
            overlap.message,
        )
    });
    master.into_iter().chain(outputs).chain(strands).chain(overlaps).chain(token(config)).collect()
}

/// The kind of finding, the key, and the words.
type Advice = (FindingKind, &'static str, String);

fn of_output(output: &Output) -> impl Iterator<Item = Advice> {
    let inverted = output.strands.iter().find(|strand| strand.chip.is_inverted());
    let is_plain_spi = matches!(&output.kind, OutputKind::Spi(spi) if !spi.invert);
    let resting_level = inverted.filter(|_| is_plain_spi).map(|strand| {
        let advice = format!(
            "the Pi's data pin rests low between frames, and {} needs it high. Use an inverting \
             level shifter, such as a 74AHCT14, and set invert = true",
            strand.chip.name
        );
        (FindingKind::RestingLevel, "invert", advice)
    });
    [amps(output.max_current_ma), resting_level].into_iter().flatten()
}

fn of_strand(strand: &Strand) -> impl Iterator<Item = Advice> {
    let &Strand { pixels, pixel_ma, gamma, zigzag, group, .. } = strand;
    let strongest = strand.white_balance[..3].iter().copied().fold(0.0, f64::max);
    let in_amps = (pixel_ma < 0.5).then(|| {
        let meant = (pixel_ma * 1000.0).round();
        let advice = format!(
            "`pixel_ma` is in milliamps, so at {pixel_ma} no current limit will ever act. For \
             {pixel_ma} A, write pixel_ma = {meant}"
        );
        (FindingKind::Milliamps, "pixel_ma", advice)
    });
    let inverse = (gamma < 0.7).then(|| {
        let advice = format!(
            "a `gamma` below 1 makes dim colours brighter and washes them out. For even fades, \
             write gamma = {:.1}",
            1.0 / gamma
        );
        (FindingKind::Gamma, "gamma", advice)
    });
    let (width, size) = (strand.input_channels(), strand.start.map(|start| start.universe_size));
    let in_pixels = size.filter(|&size| width > 1 && size == 512 / width).map(|size| {
        let advice = format!(
            "`universe_size` counts channels, not pixels. For {size} pixels in each universe, \
             write universe_size = {}",
            size * width
        );
        (FindingKind::UniverseSize, "universe_size", advice)
    });
    let too_long = |key, length: usize| {
        let advice = || format!("`{key}` is {length}, but the strand has only {pixels} pixels");
        (length > pixels).then(|| (FindingKind::Layout, key, advice()))
    };
    let percent =
        |key, value| fraction(key, value).map(|advice| (FindingKind::Percent, key, advice));
    [
        percent("brightness", strand.brightness),
        percent("white_balance", strongest),
        amps(strand.max_current_ma),
        in_amps,
        inverse,
        in_pixels,
        too_long("zigzag", zigzag),
        too_long("group", group),
    ]
    .into_iter()
    .flatten()
}

fn fraction(key: &str, percent: f64) -> Option<String> {
    (percent > 0.0 && percent <= 1.0).then(|| {
        let meant = (percent * 100.0).round();
        format!("`{key}` is in percent, so {percent} is nearly dark. For {meant}%, write {meant}")
    })
}

fn amps(limit: Option<u32>) -> Option<Advice> {
    limit.filter(|&limit| limit < LEAST_LIKELY_LIMIT_MA).map(|limit| {
        let advice = format!(
            "`max_current_ma` is in milliamps (mA), so {limit} keeps the lights nearly dark. For \
             {limit} A, write max_current_ma = {}",
            limit * 1000
        );
        (FindingKind::Milliamps, "max_current_ma", advice)
    })
}

fn token(config: &Config) -> Option<Slip> {
    let token = config.web.token.as_ref()?;
    let is_it = |name: &str| token.matches(name.as_bytes());
    // A browser that fills in passwords may do this by itself.
    let is_a_name = is_it(&config.node_name())
        || config.outputs.iter().any(|output| is_it(&output.name))
        || config.strands().any(|strand| is_it(&strand.name));
    let why = match () {
        () if is_it(EXAMPLE_TOKEN) => "the one in the example, which anyone can look up",
        () if is_a_name => "also the name of the node, an output or a strand, which anyone can see",
        () => return None,
    };
    let message = format!("the token is {why}. Change it");
    Some(Slip::new(FindingKind::KnownToken, Place::new("web", None, "token"), message))
}
