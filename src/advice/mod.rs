//! What is allowed in a configuration but probably not meant, or will not work on this machine.

mod overlaps;
mod slips;

use std::collections::BTreeMap;

pub use slips::slips;

use crate::chip::spi::Encoder;
use crate::config::{Config, ConfigFile, MultiSync, Output, OutputKind, Spi, Strand, Wire};
use crate::finding::{Finding, FindingKind};
use crate::mapping::UNSEEN_DITHER_HZ;
use crate::pi::{Pi, USUAL_SPI_BUFFER};
use crate::protocol::Protocol;

/// For the log and the page, as well as for `check`.
pub fn on_configuration(file: &ConfigFile, pi: &Pi) -> Vec<Finding> {
    [on_hardware(file, pi), on_slips(file)].concat()
}

/// The first few slips of each kind, since one habit can make the same slip on every strand.
pub fn on_slips(file: &ConfigFile) -> Vec<Finding> {
    const MOST_OF_A_KIND: usize = 3;
    let mut kinds: BTreeMap<FindingKind, Vec<Finding>> = BTreeMap::new();
    for slip in slips(file) {
        kinds.entry(slip.finding.kind).or_default().push(slip.finding);
    }
    for findings in kinds.values_mut().filter(|findings| findings.len() > MOST_OF_A_KIND) {
        let more = findings.drain(MOST_OF_A_KIND..).count();
        findings[MOST_OF_A_KIND - 1].message += &format!(" (and {more} more like this)");
    }
    kinds.into_values().flatten().collect()
}

/// What this machine, its wires or its inputs cannot do as the file asks.
pub fn on_hardware(file: &ConfigFile, pi: &Pi) -> Vec<Finding> {
    let config = &file.config;
    let encoding = file.encoding_guessed.then(|| {
        let message = "is not UTF-8, so it was read in the Windows-1252 encoding. If names look wrong, save it as UTF-8";
        Finding::note(FindingKind::Encoding, format!("{} {message}", file.origin()))
    });
    let outputs = config
        .outputs
        .iter()
        .flat_map(|output| [unused(output), slow_dither(output, &config.outputs)]);
    let buses = buses(config).flat_map(|(output, spi, wire)| {
        [shared_bus(config, output, spi), uneven_clock(output, spi, wire, pi)]
    });
    let unreachable = config.strands().find_map(|strand| unreachable(config, strand));
    [encoding, unreachable].into_iter().chain(outputs).chain(buses).flatten().collect()
}

/// Frames that will not fit the kernel's buffer. A running node learns this from the device.
pub fn on_spi_buffer(config: &Config, pi: &Pi) -> Vec<Finding> {
    let limit = pi.spi_buffer().unwrap_or(USUAL_SPI_BUFFER);
    let too_long = buses(config).filter_map(|(output, spi, wire)| {
        let needed = Encoder::new(wire.chip, wire.pixels, spi.speed_hz).transfer_len();
        (needed > limit)
            .then(|| format!("output `{}`: {}", output.name, pi.how_to_raise_spi_buffer(needed)))
    });
    too_long.map(|message| Finding::warning(FindingKind::SpiBuffer, message)).collect()
}

fn buses(config: &Config) -> impl Iterator<Item = (&Output, &Spi, &Wire)> {
    config.outputs.iter().filter_map(|output| match &output.kind {
        OutputKind::Spi(spi) => Some((output, spi, output.wires.first()?)),
        _ => None,
    })
}

fn unused(output: &Output) -> Option<Finding> {
    let message = || format!("output `{}` has no strand, so it is left alone", output.name);
    (output.levels_len() == 0).then(|| Finding::note(FindingKind::UnusedOutput, message()))
}

fn slow_dither(output: &Output, all: &[Output]) -> Option<Finding> {
    let strand = output.strands.iter().find(|strand| strand.dither)?;
    let rate = crate::output::speed(output, all)?.frames_per_second;
    (rate < UNSEEN_DITHER_HZ).then(|| {
        let message = format!(
            "output `{}` refreshes at most {rate:.0} times a second, which is too slow to dither unseen \
             ({UNSEEN_DITHER_HZ}): strand `{}` may flicker. Turn `dither` off, or shorten the wire",
            output.name, strand.name
        );
        Finding::warning(FindingKind::SlowDither, message)
    })
}

fn shared_bus(config: &Config, output: &Output, spi: &Spi) -> Option<Finding> {
    let (other, ..) = buses(config)
        .find(|(_, other, _)| other.bus == spi.bus && other.chip_select < spi.chip_select)?;
    let message = format!(
        "outputs `{}` and `{}` are on the same pins, and strands ignore chip select. Unless you gate the \
         lines, chain the strands on one output or use another bus",
        other.name, output.name
    );
    Some(Finding::warning(FindingKind::SharedBus, message))
}

fn uneven_clock(output: &Output, spi: &Spi, wire: &Wire, pi: &Pi) -> Option<Finding> {
    let (name, chip) = (&output.name, wire.chip.name);
    if wire.chip.is_clocked() {
        return None;
    }
    if !pi.spi_has_dma(spi.bus) {
        let message = format!(
            "output `{name}`: SPI{} has no DMA on this Pi, and its pauses can garble {chip}. Use /dev/spidev0.0 or a board",
            spi.bus
        );
        return Some(Finding::warning(FindingKind::SpiWithoutDma, message));
    }
    let fix = pi.how_to_pin_core_clock()?;
    let message = format!(
        "output `{name}`: this Pi's SPI slows down when it idles, which garbles {chip}. {fix}"
    );
    Some(Finding::warning(FindingKind::CoreClock, message))
}

fn unreachable(config: &Config, strand: &Strand) -> Option<Finding> {
    let is_on = |protocol: Protocol| config.input.port(protocol).is_some();
    let by_universe = strand.start.is_some_and(|start| {
        is_on(Protocol::Sacn) && start.universe.exists_in_sacn()
            || is_on(Protocol::ArtNet)
                && start.universe.art_net_address(config.input.universe_offset).is_some()
    });
    let plays_files = !config.shows.is_empty()
        || config.player.multisync != MultiSync::Off
        || config.xlights.upload;
    let by_channel = strand.ddp_channel.is_some() && (is_on(Protocol::Ddp) || plays_files);
    (!by_universe && !by_channel).then(|| {
        let message =
            format!("no protocol that is enabled under [input] can reach strand `{}`", strand.name);
        Finding::warning(FindingKind::UnreachableStrand, message)
    })
}
