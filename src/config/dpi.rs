//! `[[output]]` of type `dpi`: its keys, and the strands that it can take.

use std::path::{Path, PathBuf};

use super::key::{Choice, Key, Kind};
use super::reader::Field;
use super::{Problem, Section, Wire};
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
        let hat = section.optional("hat", read_hat)?;
        let wiring = match (hat, section.get("pins")) {
            (Some(hat), _) => {
                section.forbid("pins", "`hat` already says where the ports are")?;
                section.forbid("latches", "`hat` already says where the ports are")?;
                hat.wiring()
            }
            (None, Some(pins)) => read_wiring(pins, section.get("latches"))?,
            (None, None) => {
                return Err(section.problem(
                    "hat",
                    "this DPI output does not say which pins its ports are on",
                    "name your board, as in hat = \"pihat\", or list each port's GPIO, as in \
                     pins = [18, 19]",
                ));
            }
        };
        let device = section.optional("device", |field| field.name())?.map(PathBuf::from);
        Ok(Self { device, hat, wiring })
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

fn read_hat(field: Field<'_>) -> Result<&'static Hat, Problem> {
    let name = field.text()?.trim();
    Hat::named(name).ok_or_else(|| {
        let mut problem = field.unknown(name, &HATS.each_ref().map(|hat| hat.name));
        problem.fix += " (for any other board, list each port's GPIO in `pins` instead)";
        problem
    })
}

fn read_wiring(pins: Field<'_>, latches: Option<Field<'_>>) -> Result<Wiring, Problem> {
    let data = read_gpios(pins, &[])?;
    if data.is_empty() {
        return Err(pins.problem("`pins` is empty", "list each port's GPIO, as in [18, 19]"));
    }
    let Some(latches) = latches else { return Ok(Wiring::new(&data, &[])) };
    let enables = read_gpios(latches, &data)?;
    if enables.len() > MOST_BANKS {
        let cause = format!("a bit has time for {MOST_BANKS} banks, not {}", enables.len());
        return Err(latches.problem(cause, "use fewer banks, with more pins in each"));
    }
    Ok(Wiring::new(&data, &enables))
}

fn read_gpios(list: Field<'_>, taken: &[Gpio]) -> Result<Vec<Gpio>, Problem> {
    let mut gpios = Vec::new();
    for item in list.items()? {
        let gpio = read_gpio(item)?;
        if gpios.contains(&gpio) || taken.contains(&gpio) {
            let fix = "give each port in `pins` and each bank in `latches` a GPIO of its own";
            return Err(item.problem(format!("{gpio} is listed twice"), fix));
        }
        gpios.push(gpio);
    }
    Ok(gpios)
}

fn read_gpio(item: Field<'_>) -> Result<Gpio, Problem> {
    item.integer(Gpio::USABLE).map(Gpio).map_err(|mut problem| {
        let as_header_pin = item.integer(0..=u8::MAX).ok().and_then(Gpio::at_header_pin);
        if let Some(gpio) = as_header_pin.filter(|gpio| Gpio::USABLE.contains(&gpio.0)) {
            problem.fix = format!(
                "use GPIO numbers, not places on the header: for pin {}, write {}",
                gpio.header_pin(),
                gpio.0
            );
        }
        problem
    })
}
