//! From the colours that someone saw to a strand's `order`.

use super::channels::read_strand;
use super::document::Document;
use super::mistake::Mistake;
use crate::chip::Order;
use crate::text::printable;

/// The console may have swapped the colours already, so `order` is not always `seen` itself.
pub(super) fn set_order(document: &mut Document, index: usize, seen: &str) -> Result<(), Mistake> {
    let strand = read_strand(document, index, false)?;
    let (letters, mut seen) = (&"RGBW"[..strand.chip.channels()], seen.to_ascii_uppercase());
    if seen.len() + 1 == letters.len() {
        seen.extend(letters.chars().find(|&letter| !seen.contains(letter)));
    }
    let colours = Order::parse(&seen, letters.len()).ok_or_else(|| {
        let cause = format!("{} cannot be the colours of this strand's channels", printable(&seen));
        let fix = format!(
            "each of {letters} is on one channel; if white was seen, the chip may be an RGBW one"
        );
        Mistake::new(cause, fix).at("strand", Some(index), "order")
    })?;
    let sent = strand.input_order.channels();
    let channel_of =
        |colour: &u8| sent.iter().position(|one| one == colour).unwrap_or((*colour).into());
    let order: String =
        colours.channels().iter().map(|colour| &letters[channel_of(colour)..][..1]).collect();
    document.set("strand", Some(index), "order", Some(order.into()));
    Ok(())
}
