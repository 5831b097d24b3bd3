//! Which chip a port is driven as, and in which colour order.

use super::held::Held;
use super::plan::Link;
use super::strand::{self, Strand};
use super::warnings::Warnings;
use crate::chip::{Chip, Order, Signal};
use crate::config::White;
use crate::text::printable;

/// xLights calls every chip with this timing by one of these names, however many colours it has.
const FAMILY_NAMES: [&str; 3] = ["ws2811", "ws2812b", "sk6812"];

#[derive(Clone, Copy)]
pub struct Driver {
    pub chip: &'static Chip,
    pub white: White,
}

impl Driver {
    pub fn width(self) -> u64 {
        strand::width(self.chip, self.white)
    }
}

/// One for each link. A wire has one timing, and xLights too goes by the first model on it.
pub fn for_port(port: u64, chain: &[Link], held: &Held, warnings: &mut Warnings) -> Vec<Driver> {
    let own = |link: &Link| held.named(&link.strings[0].0);
    let had = held.on_port(port).or_else(|| chain.iter().find_map(own));
    let mut first = None;
    let mut drive = |link: &Link| {
        let wanted = chip_of(link, had, warnings);
        let chip: &Chip = first.get_or_insert(wanted);
        if wanted != chip && link.chip.is_some() {
            let what = format!(
                "it is {}, but is driven as {} like the first model on port {port}",
                wanted.name, chip.name
            );
            warnings.about(&link.model, what);
        }
        let lacks_white = chip.channels() == 4 && link.channels_per_node == 3;
        let white = own(link).or(had).filter(|_| lacks_white).map(|had| had.white);
        Driver { chip, white: white.unwrap_or(White::Channel) }
    };
    chain.iter().map(&mut drive).collect()
}

/// `had` is a strand that the port has now.
fn chip_of(link: &Link, had: Option<&Strand>, warnings: &mut Warnings) -> &'static Chip {
    let nodes = link.channels_per_node;
    let suits = |had: &&Strand| match nodes {
        3 => had.width() == 3,
        4 => had.chip.channels() == 4,
        _ => true,
    };
    // The node may know the chip more exactly than xLights can say it.
    let refines = |had: &&Strand| match link.chip {
        None => true,
        Some(sent) if !FAMILY_NAMES.contains(&sent.name) => false,
        Some(sent) if had.chip.channels() == 3 => {
            had.chip.xlights_name.is_none() && had.chip.name.starts_with(sent.name)
        }
        Some(_) => had.chip.channels() as u64 == nodes || nodes == 3,
    };
    if let Some(had) = had.filter(suits).filter(refines) {
        return had.chip;
    }
    let known = |name| Chip::named(name).expect("it has a row");
    let chip = link.chip.unwrap_or_else(|| {
        warnings.assume_ws2811(&link.model);
        known("ws2811")
    });
    if nodes != 4 || !FAMILY_NAMES.contains(&chip.name) {
        return chip;
    }
    let rgbw = known("sk6812-rgbw");
    let what = format!("its nodes have four colours, so {} is written as {}", chip.name, rgbw.name);
    warnings.about(&link.model, what);
    rgbw
}

/// xLights has already put the colours in order, so the bytes go out as they come unless the model
/// asks for more, or the strand that is `kept` did.
pub fn order(
    link: &Link,
    chip: &Chip,
    kept: Option<&Strand>,
    warnings: &mut Warnings,
) -> Option<Order> {
    let colours = chip.channels();
    if colours == 1 {
        return None;
    }
    let asked = link.settings.look.order.as_deref();
    let alike = kept.filter(|kept| kept.chip.channels() == colours);
    if let Some(kept) = alike.filter(|kept| is_ge(kept.chip) == is_ge(chip))
        && asked.is_none_or(|asked| asked == order_for_xlights(kept))
    {
        return kept.order;
    }
    let asked = asked.unwrap_or("RGB");
    let mut letters = match colours {
        3 => asked.replace('W', ""),
        _ if asked.contains('W') => asked.to_owned(),
        _ => format!("{asked}W"),
    };
    if Order::parse(&letters, colours).is_none() {
        let what = format!("its colour order \"{}\" is unknown, and ignored", printable(asked));
        warnings.about(&link.model, what);
        letters = "RGBW"[..colours].to_owned();
    }
    Order::parse(&turn_for(chip, letters), colours)
}

/// A strand's order as xLights would ask for it: one letter for each channel that it sends.
pub fn order_for_xlights(strand: &Strand) -> String {
    let letters = strand.order.map_or("W".to_owned(), |order| order.to_string());
    let letters = if strand.white == White::Channel { letters } else { letters.replace('W', "") };
    turn_for(strand.chip, letters)
}

/// A GE bulb has named colour fields, which controllers fill from RGB; blue goes first.
fn turn_for(chip: &Chip, letters: String) -> String {
    if is_ge(chip) { letters.chars().rev().collect() } else { letters }
}

fn is_ge(chip: &Chip) -> bool {
    chip.signal == Signal::Ge
}
