//! `pixelbridge check`.

use std::io::{self, Write};

use super::ConfigOption;
use crate::config::{Output, OutputKind, Strand};
use crate::finding::Severity;
use crate::pi::Pi;
use crate::text::count;
use crate::{advice, output};

const HEADINGS: [&str; 7] = ["strand", "chip", "pixels", "universe:channel", "DDP", "port", "pin"];

pub(super) fn run(config: &ConfigOption) -> anyhow::Result<()> {
    let (file, pi) = (config.load()?, Pi::this_machine());
    let (config, out) = (&file.config, &mut io::BufWriter::new(io::stdout().lock()));
    for output in &config.outputs {
        writeln!(out, "{}", heading(output, &config.outputs))?;
        write_table(out, output.strands.iter().map(|strand| row(output, strand)).collect())?;
        writeln!(out)?;
    }
    crate::show::next_week(&file).iter().try_for_each(|line| writeln!(out, "{line}"))?;
    for finding in [
        advice::on_configuration(&file, &pi),
        advice::on_spi_buffer(config, &pi),
        crate::show::findings(&file),
    ]
    .concat()
    {
        let label = if finding.severity == Severity::Warning { "warning" } else { "note" };
        writeln!(out, "{label}: {}", finding.message)?;
    }
    writeln!(
        out,
        "{} is valid: {}, {}, {}",
        file.origin(),
        count(config.strands().count(), "strand"),
        count(config.strands().map(|strand| strand.pixels).sum(), "pixel"),
        count(config.universes().len(), "universe"),
    )?;
    Ok(out.flush()?)
}

fn heading(output: &Output, all: &[Output]) -> String {
    let device =
        output.kind.device().map(|path| format!(" {}", path.display())).unwrap_or_default();
    let universe = match &output.kind {
        OutputKind::Dmx(dmx) => format!(", universe {}", dmx.universe),
        _ => String::new(),
    };
    let speed = match (output::speed(output, all), &output.kind) {
        (Some(speed), _) => {
            let decimals = usize::from(speed.frames_per_second < 10.0);
            format!(
                "up to {:.decimals$} fps, limited by {}",
                speed.frames_per_second, speed.limited_by
            )
        }
        _ if output.levels_len() == 0 => "not used".into(),
        (None, OutputKind::Board(_)) => "set `model` to see its pins and its frame rate".into(),
        (None, _) => "as many fps as are sent".into(),
    };
    format!("{} ({}{device}{universe}): {speed}", output.name, output.kind.name())
}

fn row(output: &Output, strand: &Strand) -> [String; 7] {
    let none = || "-".to_owned();
    let universes = strand.spans().next().zip(strand.spans().last()).map(|(first, last)| {
        format!(
            "{}:{} to {}:{}",
            first.universe,
            first.slots.start + 1,
            last.universe,
            last.slots.end
        )
    });
    let pin = |port: u16| output::pin_name(output, port);
    let (mut port, mut pins) = (strand.port.to_string(), pin(strand.port).unwrap_or_else(none));
    if let Some(clock) = strand.clock_port {
        port += &format!(", clock {clock}");
        pins.extend(pin(clock).map(|name| format!(", clock {name}")));
    }
    [
        strand.name.clone(),
        strand.chip.name.to_owned(),
        strand.pixels.to_string(),
        universes.unwrap_or_else(none),
        strand
            .ddp_range()
            .map_or_else(none, |range| format!("{} to {}", range.start + 1, range.end)),
        port,
        pins,
    ]
}

fn write_table(out: &mut impl Write, mut rows: Vec<[String; 7]>) -> io::Result<()> {
    if !rows.is_empty() {
        rows.insert(0, HEADINGS.map(str::to_owned));
    }
    let widths: [usize; 7] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    rows.iter().try_for_each(|row| {
        let line: String =
            row.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        writeln!(out, "{}", line.trim_end())
    })
}
