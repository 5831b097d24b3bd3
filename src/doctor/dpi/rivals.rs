//! What else in the boot settings takes a pin of the display's. The kernel gives a pin to whichever
//! driver asks first, and the other fails.

use std::path::Path;

use crate::doctor::cure::Cure;
use crate::dpi::{Family, Gpio, neighbours};
use crate::pi::Pi;

const I2S: [Gpio; 4] = [Gpio(18), Gpio(19), Gpio(20), Gpio(21)];
const HEADER_UART: [Gpio; 2] = [Gpio(14), Gpio(15)];
/// How the overlays of sound cards on I2S begin.
const SOUND_CARDS: [&str; 9] = [
    "allo-",
    "audioinjector-",
    "googlevoicehat",
    "hifiberry-",
    "i2s-dac",
    "iqaudio-",
    "justboom-",
    "max98357a",
    "rpi-dac",
];

pub struct Rival {
    pub name: String,
    pub pins: Vec<Gpio>,
    /// None where a person must choose which of the two to give up.
    pub cures: Vec<Cure>,
}

/// A name from a boot file that is safe to put in a command.
pub fn plain_name(setting: &str) -> Option<&str> {
    let name = setting.split([',', ':']).next()?;
    name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)).then_some(name)
}

pub fn all(pi: &Pi, family: Family) -> Vec<Rival> {
    let settings = pi.boot_settings();
    let parameters = [
        ("spi", "SPI", neighbours::of_spi(0, 0, family)),
        ("i2s", "I2S sound", I2S.into()),
        ("uart0", "the UART", if family == Family::Pi5 { HEADER_UART.into() } else { Vec::new() }),
    ];
    let on = parameters.into_iter().filter(|(key, ..)| settings.has_parameter_on(key));
    let on =
        on.map(|(key, name, pins)| Rival { name: name.into(), pins, cures: turn_off(pi, key) });
    let overlays = settings.all("dtoverlay").filter_map(|line| overlay(line, family));
    on.chain(overlays).chain(serial_console(pi, family)).collect()
}

/// A line that sets other parameters too is left as it is, and overruled.
fn turn_off(pi: &Pi, key: &str) -> Vec<Cure> {
    let sets_it = |pair: &str| pair.split('=').next() == Some(key);
    let is_shared = |line: &str| line.contains(',') && line.split(',').any(sets_it);
    vec![match pi.boot_settings().all("dtparam").any(is_shared) {
        true => Cure::AddToBoot(vec![format!("dtparam={key}=off")]),
        false => Cure::DisableInBoot(format!("dtparam={key}")),
    }]
}

fn overlay(line: &str, family: Family) -> Option<Rival> {
    let name = plain_name(line)?;
    let digit = |at: usize| Some(char::from(*name.as_bytes().get(at)?).to_digit(10)? as u8);
    let chosen_pin = |usual: u8| {
        let given = line.split([',', ':']).find_map(|pair| pair.strip_prefix("gpiopin="));
        vec![Gpio(given.and_then(|number| number.parse().ok()).unwrap_or(usual))]
    };
    let mut cures = vec![Cure::DisableInBoot(format!("dtoverlay={name}"))];
    let pins = match name {
        _ if name.starts_with("spi") => {
            neighbours::of_spi(digit(3)?, digit(5)?.saturating_sub(1), family)
        }
        _ if name.starts_with("uart") => {
            neighbours::of_uart(Path::new(&format!("/dev/ttyAMA{}", digit(4)?)), family)
        }
        _ if name.starts_with("w1-gpio") => chosen_pin(4),
        // A fan and a sound card were put there on purpose.
        "gpio-fan" => {
            cures.clear();
            chosen_pin(12)
        }
        _ if SOUND_CARDS.iter().any(|start| name.starts_with(start)) => {
            cures.clear();
            I2S.into()
        }
        _ => return None,
    };
    Some(Rival { name: format!("the overlay {name}"), pins, cures })
}

/// On a Pi 5 it has a connector of its own, unless `enable_uart` moves it to the header.
fn serial_console(pi: &Pi, family: Family) -> Option<Rival> {
    let settings = pi.boot_settings();
    let is_older = family == Family::UpToPi4;
    // The header's UART is on unless it is the mini UART, as it is while Bluetooth has the full one.
    let moves_bluetooth = |line: &str| line.contains("disable-bt") || line.contains("miniuart-bt");
    let is_full_uart = !pi.has_bluetooth() || settings.all("dtoverlay").any(moves_bluetooth);
    let is_on = settings.last("enable_uart").map_or(is_older && is_full_uart, |value| value == "1");
    let names = ["console=serial0", "console=ttyAMA0", "console=ttyS0"];
    let words = pi.kernel_words();
    let is_set = |name: &&str| words.iter().any(|word| word.split(',').next() == Some(name));
    let consoles = names.into_iter().filter(|_| is_older || is_on).filter(is_set);
    let mut cures: Vec<Cure> = consoles.map(|name| Cure::RemoveKernelWord(name.into())).collect();
    cures.extend(is_on.then(|| Cure::AddToBoot(vec!["enable_uart=0".into()])));
    let name = "the serial console".into();
    (!cures.is_empty()).then(|| Rival { name, pins: HEADER_UART.into(), cures })
}
