//! Puts xLights' ports on outputs.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::strands::Strand;

/// What the strands are wired to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Hardware {
    /// No hardware: every port, shown on the web page
    Virtual,
    /// Sixteen ports to each Raspberry Pi Pico
    Pico,
    /// Forty-eight ports to each Arduino Mega 2560
    Mega2560,
    /// Eighteen ports to each Arduino Uno
    Uno,
    /// The Pi's SPI0, for a controller that uses one port
    Spi,
}

impl Hardware {
    pub fn name(self) -> &'static str {
        match self {
            Self::Virtual => "virtual",
            Self::Pico => "pico",
            Self::Mega2560 => "mega2560",
            Self::Uno => "uno",
            Self::Spi => "spi",
        }
    }

    /// How many ports one board has.
    pub fn board_ports(self) -> Option<u64> {
        match self {
            Self::Pico => Some(16),
            Self::Mega2560 => Some(48),
            Self::Uno => Some(18),
            Self::Virtual | Self::Spi => None,
        }
    }
}

/// Where one of xLights' ports is on the hardware.
pub struct Socket {
    /// Which output, from 0.
    pub output: u64,
    pub port: u64,
    /// The highest port that its board has free.
    pub clock_port: Option<u64>,
}

pub struct Outputs {
    pub hardware: Hardware,
    /// By xLights' port.
    pub sockets: BTreeMap<u64, Socket>,
}

impl Outputs {
    pub fn plan(hardware: Hardware, strands: &[Strand]) -> Result<Self> {
        let chips: BTreeMap<_, _> =
            strands.iter().map(|strand| (strand.port, strand.chip)).collect();
        ensure!(
            hardware != Hardware::Spi || chips.len() == 1,
            "an SPI bus has one port, and this controller uses {}; use --output pico, or import \
             with no --output and give each port an output of its own",
            chips.len()
        );
        let mut taken: BTreeSet<u64> = chips.keys().copied().collect();
        let mut sockets = BTreeMap::new();
        for (&port, chip) in &chips {
            let mut socket = Socket { output: 0, port, clock_port: None };
            if hardware == Hardware::Spi {
                socket.port = 1;
            } else if let Some(ports) = hardware.board_ports() {
                socket.output = (port - 1) / ports;
                let before = socket.output * ports;
                socket.port -= before;
                if chip.is_clocked() {
                    let free = (1..=ports).rev().find(|free| taken.insert(before + free));
                    ensure!(free.is_some(), "port {port} needs a clock, and its board is full");
                    socket.clock_port = free;
                }
            }
            sockets.insert(port, socket);
        }
        Ok(Self { hardware, sockets })
    }

    /// The outputs that have strands.
    pub fn used(&self) -> BTreeSet<u64> {
        self.sockets.values().map(|socket| socket.output).collect()
    }

    pub fn name(&self, output: u64) -> String {
        match self.hardware {
            Hardware::Virtual => "preview".to_owned(),
            Hardware::Spi => "spi0".to_owned(),
            board => format!("{}-{}", board.name(), output + 1),
        }
    }
}
