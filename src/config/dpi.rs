//! `[[output]]` of type `dpi`: its keys, and the strands that it can take.

use std::path::{Path, PathBuf};

use super::key::{Choice, Key, Kind};
use super::problem::Problem;
use super::reader::Section;
use super::wire::Wire;
use crate::dpi::{Chain, Gpio, HATS, Hat, MOST_BANKS, Misfit, Plan, Wiring};

const GPIOS: Kind =
    Kind::List(&Kind::Whole(*Gpio::USABLE.start() as i64, *Gpio::USABLE.end() as i64));

const HAT: Key = Key::new(
    "hat",
    "Hat",
    Kind::Choice(|| HATS.iter().map(|hat| Choice::new(hat.name, hat.title)).collect()),
    "The pixel hat on the header. For one that is not listed, give `pins` instead.",
)
.other_names(&["cape", "model"]);

const PINS: Key =
    Key::new("pins", "GPIO of each port", GPIOS, "The GPIO number of port 1, port 2 and so on.")
        .other_names(&["gpios"]);

const LATCHES: Key = Key::new(
    "latches",
    "GPIO of each latch",
    GPIOS,
    "The GPIO that enables each bank. Ports count through the first bank and then the next.",
)
.advanced();

const DEVICE: Key = Key::new("device", "Graphics card", Kind::Name, "The card in /dev/dri to use.")
    .unset("the one with a DPI connector")
    .advanced();

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dpi {
    /// `None` stands for the card that has a DPI connector.
    pub device: Option<PathBuf>,
    pub hat: Option<&'static Hat>,
    pub wiring: Wiring,
}

impl Dpi {
    pub const CARDS_FOLDER: &str = "/dev/dri";
    pub(super) const KEYS: &[&Key] = &[&HAT, &PINS, &LATCHES, &DEVICE];

    pub fn ports(&self) -> u16 {
        self.wiring.ports.len() as u16
    }

    pub fn pin_name(&self, port: u16) -> Option<String> {
        self.wiring.pin_name(port)
    }

    /// The card, or the folder in which it is looked for.
    pub fn path(&self) -> &Path {
        self.device.as_deref().unwrap_or(Path::new(Self::CARDS_FOLDER))
    }

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let hat = read_hat(section)?;
        let wiring = match (hat, section.has(PINS.name)) {
            (Some(hat), _) => {
                section.forbid(PINS.name, "`hat` already says where the ports are")?;
                section.forbid(LATCHES.name, "`hat` already says where the ports are")?;
                hat.wiring()
            }
            (None, true) => read_wiring(section)?,
            (None, false) => {
                return Err(section.problem(
                    "hat",
                    "this DPI output does not say which pins its ports are on",
                    "name your board, as in hat = \"pihat\", or list each port's GPIO, as in \
                     pins = [18, 19]",
                ));
            }
        };
        Ok(Self { device: section.value_if_set(&DEVICE)?, hat, wiring })
    }

    pub fn plan(&self, wires: &[Wire]) -> Result<Plan, Misfit> {
        let chain =
            |wire: &Wire| Chain { port: wire.port, chip: wire.chip, levels: wire.levels.clone() };
        Plan::new(&self.wiring, &wires.iter().map(chain).collect::<Vec<_>>())
    }

    /// Refuses wires that the display cannot drive. `strands` has the last strand of each.
    pub(super) fn check(&self, wires: &[Wire], strands: &[&Section<'_>]) -> Result<(), Problem> {
        let blame =
            |misfit: Misfit| strands[misfit.chain].problem(misfit.key, misfit.cause, misfit.fix);
        self.plan(wires).map(drop).map_err(blame)
    }
}

fn read_hat(section: &Section<'_>) -> Result<Option<&'static Hat>, Problem> {
    let name: Option<String> = section.value_if_set(&HAT).map_err(|mut problem| {
        problem.fix += " (for any other board, list each port's GPIO in `pins` instead)";
        problem
    })?;
    Ok(name.and_then(|name| Hat::named(&name)))
}

fn read_wiring(section: &Section<'_>) -> Result<Wiring, Problem> {
    let pins = read_gpios(section, &PINS, &[])?;
    if pins.is_empty() {
        let fix = "list each port's GPIO, as in [18, 19]";
        return Err(section.problem(PINS.name, "`pins` is empty", fix));
    }
    let latches = read_gpios(section, &LATCHES, &pins)?;
    if latches.len() > MOST_BANKS {
        let cause = format!("a bit has time for {MOST_BANKS} banks, not {}", latches.len());
        return Err(section.problem(
            LATCHES.name,
            cause,
            "use fewer banks, with more pins in each",
        ));
    }
    Ok(Wiring::new(&pins, &latches))
}

fn read_gpios(section: &Section<'_>, key: &Key, taken: &[Gpio]) -> Result<Vec<Gpio>, Problem> {
    let numbers: Option<Vec<u8>> = section.value_if_set(key).map_err(|mut problem| {
        if let Some(gpio) = meant_as_header_pin(section, key) {
            let (pin, number) = (gpio.header_pin(), gpio.0);
            problem.fix = format!(
                "use GPIO numbers, not places on the header: for pin {pin}, write {number}"
            );
        }
        problem
    })?;
    let gpios: Vec<Gpio> = numbers.into_iter().flatten().map(Gpio).collect();
    for (index, gpio) in gpios.iter().enumerate() {
        if gpios[..index].contains(gpio) || taken.contains(gpio) {
            let fix = "give each port in `pins` and each bank in `latches` a GPIO of its own";
            return Err(section.problem(key.name, format!("{gpio} is listed twice"), fix));
        }
    }
    Ok(gpios)
}

/// The first number in a list that is no usable GPIO, but is where one is on the header.
fn meant_as_header_pin(section: &Section<'_>, key: &Key) -> Option<Gpio> {
    let any_numbers = Key { kind: Kind::List(&Kind::Whole(0, 40)), ..*key };
    let numbers: Vec<u8> = section.value(&any_numbers).ok()?;
    let stray = numbers.into_iter().find(|number| !Gpio::USABLE.contains(number))?;
    Gpio::at_header_pin(stray).filter(|gpio| Gpio::USABLE.contains(&gpio.0))
}
