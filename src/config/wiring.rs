//! Hangs the strands on their outputs, and refuses what cannot be wired.

use std::collections::{HashMap, HashSet};

use super::output::{Output, OutputKind};
use super::problem::Problem;
use super::reader::Section;
use super::spi::Spi;
use super::strand::{Dimming, Strand};
use super::strand_keys::{MOST_PIXELS, OUTPUT};
use super::wire::Wire;
use crate::address::Universe;
use crate::chip::spi::{Encoder, LONGEST_DMA_TRANSFER};
use crate::chip::{Signal, ge};

const MOST_UNIVERSES: usize = 8192;
/// Each output has a thread.
const MOST_OUTPUTS: usize = 1024;
const SPLIT_THE_SHOW: &str = "split the show over several nodes";

type Located<'a> = (Strand, &'a Section<'a>);

pub(super) fn read(root: &Section<'_>) -> Result<Vec<Output>, Problem> {
    let (output_sections, strand_sections) = (root.tables("output")?, root.tables("strand")?);
    let mut outputs = read_outputs(&output_sections)?;
    let strands = read_strands(&strand_sections, &outputs)?;
    for ((output, section), strands) in outputs.iter_mut().zip(&output_sections).zip(strands) {
        connect(output, section, strands)?;
    }
    super::dpi_clash::check(&outputs, &output_sections)?;
    Ok(outputs)
}

fn read_outputs(sections: &[Section<'_>]) -> Result<Vec<Output>, Problem> {
    let mut outputs: Vec<Output> = Vec::new();
    for section in sections {
        let output = Output::read(section)?;
        if outputs.len() == MOST_OUTPUTS {
            let cause = format!("a node has at most {MOST_OUTPUTS} outputs");
            return Err(section.problem("name", cause, SPLIT_THE_SHOW));
        }
        if outputs.iter().any(|other| other.name == output.name) {
            let cause = format!("two outputs are named `{}`", output.name);
            return Err(section.problem("name", cause, "rename one of them"));
        }
        if let Some(device) = output.kind.device()
            && let Some(other) = outputs.iter().find(|other| other.kind.device() == Some(device))
        {
            let cause = format!("output `{}` already uses {}", other.name, device.display());
            return Err(section.problem("device", cause, "put both outputs' strands on that one"));
        }
        outputs.push(output);
    }
    Ok(outputs)
}

/// Each output's strands, in file order.
fn read_strands<'a>(
    sections: &'a [Section<'a>],
    outputs: &[Output],
) -> Result<Vec<Vec<Located<'a>>>, Problem> {
    let mut strands: Vec<Vec<Located<'a>>> = outputs.iter().map(|_| Vec::new()).collect();
    let mut names = HashSet::new();
    let mut pixels = 0;
    let mut universes: HashSet<Universe> = HashSet::new();
    universes.extend(outputs.iter().filter_map(|output| match &output.kind {
        OutputKind::Dmx(dmx) => Some(dmx.universe),
        _ => None,
    }));
    for section in sections {
        let strand = Strand::read(section)?;
        let output = find_output(section, outputs)?;
        if !names.insert(strand.name.clone()) {
            let cause = format!("two strands are named `{}`", strand.name);
            return Err(section.problem("name", cause, "rename one of them"));
        }
        pixels += strand.nulls + strand.pixels + strand.end_nulls;
        if pixels > MOST_PIXELS {
            let cause = format!("this makes {pixels} pixels, and a node has at most {MOST_PIXELS}");
            return Err(section.problem("pixels", cause, SPLIT_THE_SHOW));
        }
        universes.extend(strand.spans().map(|span| span.universe));
        if universes.len() > MOST_UNIVERSES {
            let cause = format!(
                "this makes {} universes, and a node has at most {MOST_UNIVERSES}",
                universes.len()
            );
            return Err(section.problem("universe", cause, SPLIT_THE_SHOW));
        }
        strands[output].push((strand, section));
    }
    Ok(strands)
}

fn find_output(section: &Section<'_>, outputs: &[Output]) -> Result<usize, Problem> {
    let name: String = section.value(&OUTPUT)?;
    outputs.iter().position(|output| output.name == name).ok_or_else(|| {
        let names: Vec<&str> = outputs.iter().map(|output| output.name.as_str()).collect();
        let fix = match outputs {
            [] => format!("add an [[output]] with name = \"{name}\" and a type"),
            _ => crate::text::suggest(&name, &names),
        };
        section.problem("output", format!("there is no output `{name}`"), fix)
    })
}

fn connect(
    output: &mut Output,
    section: &Section<'_>,
    mut strands: Vec<Located<'_>>,
) -> Result<(), Problem> {
    strands.sort_by_key(|(strand, _)| strand.port);
    let mut last_sections = Vec::new();
    for chain in strands.chunk_by_mut(|(a, _), (b, _)| a.port == b.port) {
        let start = output.wires.last().map_or(0, |wire| wire.levels.end);
        output.wires.push(chain_into_wire(chain, &output.kind, start)?);
        last_sections.push(chain[chain.len() - 1].1);
    }
    check_clock_ports(&output.wires, &last_sections)?;
    match (&output.kind, output.wires.first()) {
        (OutputKind::Spi(spi), Some(wire)) => check_spi(spi, section, wire, last_sections[0])?,
        (OutputKind::Board(board), _) => board.check(section, &output.wires, &last_sections)?,
        (OutputKind::Dpi(dpi), _) => dpi.check(&output.wires, &last_sections)?,
        _ => {}
    }
    output.strands = strands.into_iter().map(|(strand, _)| strand).collect();
    Ok(())
}

fn chain_into_wire(
    chain: &mut [Located<'_>],
    kind: &OutputKind,
    start: usize,
) -> Result<Wire, Problem> {
    let first = chain[0].0.clone();
    let fixed_brightness = |strand: &Strand| {
        let is_fixed = strand.chip.signal == Signal::Ge && strand.dimming == Dimming::Fixed;
        is_fixed.then_some(strand.brightness_cap)
    };
    let mut wire = Wire {
        port: first.port,
        clock_port: chain.iter().find_map(|(strand, _)| strand.clock_port),
        chip: first.chip,
        pixels: 0,
        levels: start..start,
        fixed_brightness: fixed_brightness(&first),
    };
    for (strand, section) in chain {
        check_port(strand, section, kind, &wire)?;
        if strand.chip != wire.chip {
            let cause = format!(
                "two chips on one wire: `{}` is {}, but it is chained after `{}`, which is {}",
                strand.name, strand.chip.name, first.name, first.chip.name
            );
            return Err(section.problem("chip", cause, "give it another port or another output"));
        }
        strand.levels_at = wire.levels.end + strand.nulls * wire.chip.level_bytes();
        wire.pixels += strand.nulls + strand.pixels + strand.end_nulls;
        wire.levels.end = start + wire.pixels * wire.chip.level_bytes();
        if wire.fixed_brightness != fixed_brightness(strand) {
            wire.fixed_brightness = None;
        }
        if wire.chip.signal == Signal::Ge && wire.pixels > ge::MOST_BULBS {
            let cause = format!(
                "{} GE bulbs on one wire, which has addresses for {}",
                wire.pixels,
                ge::MOST_BULBS
            );
            return Err(section.problem("pixels", cause, "move some to another port or output"));
        }
    }
    Ok(wire)
}

fn check_port(
    strand: &Strand,
    section: &Section<'_>,
    kind: &OutputKind,
    wire: &Wire,
) -> Result<(), Problem> {
    match kind {
        OutputKind::Dmx(_) => Err(section.problem(
            "output",
            "a DMX output passes its universe through whole, and takes no strands",
            "put this strand on an spi, dpi, board or virtual output",
        )),
        OutputKind::Spi(_) if strand.port != 1 => Err(section.problem(
            "port",
            "an SPI bus has only one port",
            "remove this line to chain the strand after the others, or use another output",
        )),
        OutputKind::Spi(_) => section.forbid("clock_port", "an SPI bus has its own clock pin"),
        OutputKind::Board(_) if strand.chip.is_clocked() && wire.clock_port.is_none() => {
            let cause = format!("{} needs a clock line", strand.chip.name);
            Err(section.problem("chip", cause, "add clock_port, with a free port of the board"))
        }
        _ if strand.clock_port.is_some() && strand.clock_port != wire.clock_port => {
            let cause = format!("the strands chained on port {} differ in `clock_port`", wire.port);
            Err(section.problem("clock_port", cause, "give them all the same one"))
        }
        _ => Ok(()),
    }
}

fn check_clock_ports(wires: &[Wire], sections: &[&Section<'_>]) -> Result<(), Problem> {
    let data_ports: HashMap<u16, &Wire> = wires.iter().map(|wire| (wire.port, wire)).collect();
    for (wire, section) in wires.iter().zip(sections) {
        if let Some(taken) = wire.clock_port.and_then(|port| data_ports.get(&port)) {
            let cause = format!("port {} already carries {} data", taken.port, taken.chip.name);
            return Err(section.problem("clock_port", cause, "use a free port for the clock"));
        }
    }
    Ok(())
}

fn check_spi(
    spi: &Spi,
    output: &Section<'_>,
    wire: &Wire,
    last_strand: &Section<'_>,
) -> Result<(), Problem> {
    if spi.keep_clocking && wire.chip.name != "lpd6803" {
        output.forbid("keep_clocking", "only lpd6803 takes its PWM from the clock line")?;
    }
    if wire.chip.is_clocked() {
        return Ok(());
    }
    output.forbid("speed_hz", &format!("the timing of {} sets the clock", wire.chip.name))?;
    let needed = Encoder::new(wire.chip, wire.pixels, None).transfer_len();
    if needed > LONGEST_DMA_TRANSFER {
        let cause = format!(
            "{} {} pixels need an SPI transfer of {needed} bytes, and the Pi sends at most \
             {LONGEST_DMA_TRANSFER} without a gap, whatever spidev.bufsiz is",
            wire.pixels, wire.chip.name
        );
        return Err(last_strand.problem("pixels", cause, "move some to another bus or a board"));
    }
    Ok(())
}
