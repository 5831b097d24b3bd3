//! The outputs that an import can add for xLights' ports.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::port_map::{Kind, PortMap, Stretch, ports_of};
use super::warnings::Warnings;
use crate::config::Model;
use crate::dpi::{HATS, Hat};

/// What the strands are wired to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Hardware {
    /// No hardware: every port, shown on the web page
    Virtual,
    /// Sixteen ports to each Raspberry Pi Pico
    Pico,
    /// A hat on the Pi's own pins (DPI)
    Dpi,
    /// Forty-eight ports to each Arduino Mega 2560
    Mega2560,
    /// Eighteen ports to each Arduino Uno
    Uno,
    /// The Pi's SPI0, for a controller that uses one port
    Spi,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Outputs to put the ports on. With `None`, they go on those that the configuration has.
    pub hardware: Option<Hardware>,
    pub hat: Option<&'static Hat>,
    /// Give every strand its absolute channel, even if xLights does not send those numbers.
    pub for_sequences: bool,
}

/// The hat for a controller of up to 24 ports, unless the user names one.
const USUAL_HAT: &str = "dpipixels-24";

/// The outputs that a controller's ports need.
pub struct Outputs {
    pub map: PortMap,
    pub hat: Option<&'static Hat>,
}

impl Hardware {
    pub fn kind(self) -> Kind {
        match self {
            Self::Virtual => Kind::Virtual,
            Self::Pico => Kind::Board(Some(Model::Pico)),
            Self::Dpi => Kind::Dpi,
            Self::Mega2560 => Kind::Board(Some(Model::Mega2560)),
            Self::Uno => Kind::Board(Some(Model::Uno)),
            Self::Spi => Kind::Spi,
        }
    }

    pub fn outputs_for(
        self,
        ports: &BTreeSet<u64>,
        mut hat: Option<&'static Hat>,
        warnings: &mut Warnings,
    ) -> Result<Outputs> {
        let (kind, highest) = (self.kind(), ports.last().copied().unwrap_or(1));
        let one = |name: &str, first, last| Stretch { output: name.into(), first, last, kind };
        let stretches = match kind {
            Kind::Board(Some(model)) => {
                let each = ports_of(model);
                let boards: BTreeSet<u64> = ports.iter().map(|port| (port - 1) / each).collect();
                let board =
                    |n| one(&format!("{}-{}", model.name(), n + 1), n * each + 1, (n + 1) * each);
                boards.into_iter().map(board).collect()
            }
            Kind::Spi => {
                ensure!(
                    ports.len() == 1,
                    "an SPI bus has one port, and this controller uses {}; use --output pico, or \
                     import with no --output and give each port an output of its own",
                    ports.len()
                );
                vec![one("spi0", highest, highest)]
            }
            Kind::Dpi => {
                let hat = hat.get_or_insert_with(|| guess_hat(highest, warnings));
                vec![one("dpi", 1, hat_ports(hat))]
            }
            Kind::Virtual | Kind::Board(None) => vec![one("preview", 1, highest)],
        };
        Ok(Outputs { map: PortMap(stretches), hat })
    }
}

impl Outputs {
    /// The keys of an `[[output]]` after its name. A board is the `plugged`th serial port, from 0.
    pub fn keys(&self, kind: Kind, plugged: usize) -> Vec<(&'static str, String)> {
        match (kind, self.hat) {
            (Kind::Board(Some(model)), _) => vec![
                ("type", "board".into()),
                ("model", model.name().into()),
                ("device", format!("/dev/ttyACM{plugged}")),
            ],
            (Kind::Spi, _) => vec![("type", "spi".into()), ("device", "/dev/spidev0.0".into())],
            (Kind::Dpi, Some(hat)) => vec![("type", "dpi".into()), ("hat", hat.name.into())],
            _ => vec![("type", "virtual".into())],
        }
    }
}

fn guess_hat(highest_port: u64, warnings: &mut Warnings) -> &'static Hat {
    let suits =
        |hat: &&Hat| (hat_ports(hat) >= highest_port, hat.name == USUAL_HAT, hat_ports(hat));
    let hat = HATS.iter().max_by_key(suits).expect("there are hats");
    warnings.add(format!(
        "the hat is taken to be {} ({}); if you have another, name it with --hat or change the \
         output's `hat`, because each has its ports on different pins",
        hat.name, hat.title
    ));
    hat
}

fn hat_ports(hat: &Hat) -> u64 {
    hat.wiring().ports.len() as u64
}
