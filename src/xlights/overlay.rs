//! Lays a plan over a configuration's text. It replaces what xLights knows, which is the strands of
//! its ports and their channels, and leaves every other key and every comment as it was.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Result, anyhow, ensure};

use super::changes::{self, Change};
use super::controller::Protocol;
use super::hardware::Options;
use super::held::Held;
use super::plan::Plan;
use super::port_map::{Kind, PortMap, Stretch, kind_of};
use super::strand::{self, Socket, Strand};
use super::warnings::Warnings;
use super::{output_tables, strand_tables, strands};
use crate::config::{Config, ConfigFile};
use crate::edit::Document;
use crate::protocol;

/// Editing takes longer with every table, and the store does nothing else meanwhile.
const MOST_STRANDS: usize = 4096;

#[derive(Clone)]
pub struct Laid {
    /// The very text that was given, if nothing changes.
    pub text: String,
    pub changes: Vec<Change>,
    pub summary: String,
    /// Some strands are on a virtual output, and so light nothing.
    pub needs_output: bool,
}

/// There may be warnings even when it fails, and they may say why.
pub fn lay_over(
    file: &ConfigFile,
    plan: &Plan,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Laid> {
    const NO_PIXELS: &str = "xLights has no pixels on this controller's ports; give its models a \
                             port with the controller's Visualise button";
    ensure!(!plan.chains.is_empty(), NO_PIXELS);
    let mut document = Document::parse(&file.text).map_err(|mistake| anyhow!(mistake.cause))?;
    let ports: BTreeSet<u64> = plan.chains.keys().copied().collect();
    let mut map = match options.hardware {
        Some(hardware) => {
            output_tables::provide(&mut document, file, hardware, &ports, options.hat, warnings)?
        }
        None => PortMap::of(&file.config),
    };
    map.fit_lone_bus(ports.iter().copied());
    let leaving: Vec<&str> = file.config.xlights_outputs().iter().map(|o| &*o.name).collect();
    let held = Held::of(&file.config, &map, &leaving);

    let for_sequences = options.for_sequences || has_absolute_channels(plan, warnings);
    let strands = strands::of(plan, &held, for_sequences, warnings)?;
    ensure!(!strands.is_empty(), NO_PIXELS);
    ensure!(
        strands.len() <= MOST_STRANDS,
        "{} strands are more than the {MOST_STRANDS} that can be laid over a configuration; split \
         them over several controllers",
        strands.len()
    );
    let sockets = map.sockets(&strands, &held.clocks, held.ports_after(plan.last_port))?;
    let gone = replaced(&file.config, &leaving, &map, plan.last_port, &strands);
    strand_tables::write(&mut document, &file.config, &strands, &sockets, &gone, warnings);
    if let Some(universe) =
        plan.sync_universe.filter(|_| plan.controller.protocol == Protocol::E131)
    {
        document.set("input.sacn", None, "sync_universe", Some(i64::from(universe).into()));
    }

    let new = parse(file, &document)?;
    let changes = changes::between(&file.config, &new.config);
    warn_if_switched_off(&plan.controller.protocol, &new.config, warnings);
    Ok(Laid {
        text: if changes.is_empty() { file.text.clone() } else { new.text },
        changes,
        summary: strand::summary(&strands),
        needs_output: warn_of_virtual_ports(&map, &sockets, options, warnings),
    })
}

fn parse(file: &ConfigFile, document: &Document) -> Result<ConfigFile> {
    file.successor(document.to_string().as_bytes()).map_err(|error| {
        let place = error.place.as_ref().filter(|place| place.table == "strand");
        let name = place.and_then(|place| document.text("strand", place.index, "name"));
        let what = name.map_or("these models".into(), |name| format!("\"{name}\""));
        anyhow!("this node cannot drive {what}: {}; {}", error.cause, error.fix)
    })
}

/// Whether strands can have the show's channel numbers without missing what xLights sends.
fn has_absolute_channels(plan: &Plan, warnings: &mut Warnings) -> bool {
    let counts_from_one = plan.controller.protocol == Protocol::Ddp { keep_channel_numbers: false };
    if counts_from_one && plan.controller.channels.start > 1 {
        let what = "these strands follow xLights, but cannot play sequence files: for that, tick \
                    Keep Channel Numbers on this controller in xLights, save, and import again";
        warnings.add(what.to_owned());
        return false;
    }
    true
}

/// The strands on xLights' ports that it no longer has.
fn replaced<'a>(
    config: &'a Config,
    leaving: &[&str],
    map: &PortMap,
    last_port: u64,
    strands: &[Strand],
) -> HashSet<&'a str> {
    let staying: HashSet<&str> = strands.iter().map(|strand| &*strand.name).collect();
    let mut gone = HashSet::new();
    for output in &config.outputs {
        let stretch = map.0.iter().find(|stretch| stretch.output == output.name);
        let is_known = |port: u16| match stretch {
            // Beside real outputs, what is left on a virtual one was only a trial.
            Some(Stretch { kind: Kind::Virtual, .. }) if map.real().next().is_some() => true,
            Some(stretch) => stretch.first + u64::from(port) - 1 <= last_port,
            None => {
                matches!(kind_of(output), Some((Kind::Virtual, _)))
                    && leaving.contains(&&*output.name)
            }
        };
        let known = output.strands.iter().filter(|strand| is_known(strand.port));
        gone.extend(known.map(|strand| &*strand.name).filter(|name| !staying.contains(name)));
    }
    gone
}

fn warn_if_switched_off(sent: &Protocol, config: &Config, warnings: &mut Warnings) {
    let (protocol, table) = match sent {
        Protocol::E131 => (protocol::Protocol::Sacn, "sacn"),
        Protocol::ArtNet => (protocol::Protocol::ArtNet, "artnet"),
        Protocol::Ddp { .. } => (protocol::Protocol::Ddp, "ddp"),
        Protocol::Other(_) => return,
    };
    if config.input.port(protocol).is_none() {
        warnings.add(format!(
            "xLights sends {sent}, which is switched off here; set `enabled` under [input.{table}]"
        ));
    }
}

fn warn_of_virtual_ports(
    map: &PortMap,
    sockets: &BTreeMap<u64, Socket>,
    options: &Options,
    warnings: &mut Warnings,
) -> bool {
    let is_virtual = |&&port: &&u64| map.stretch_of(port).is_some_and(|s| s.kind == Kind::Virtual);
    let Some(port) = sockets.keys().find(is_virtual) else { return false };
    if options.hardware.is_none() {
        warnings.add(format!(
            "from port {port} on, the strands are on the virtual output `{}` and are only drawn on \
             the page; add an output for them, then upload or import again",
            sockets[port].output
        ));
    }
    true
}
