//! The controller definition that xLights can load, and which of its variants a node is.

use super::port_map::{Kind, PortMap};
use crate::config::Model;

pub const TEXT: &str = include_str!("../../deploy/pixelbridge.xcontroller");
/// How the `ID` of each of our variants begins.
pub const ID_PREFIX: &str = "pixelbridge-";

pub struct Variant {
    pub name: &'static str,
    /// `None` suits any mixture of outputs.
    kind: Option<Kind>,
    pub ports: u64,
}

const fn variant(name: &'static str, kind: Kind, ports: u64) -> Variant {
    Variant { name, kind: Some(kind), ports }
}

const PICO: Kind = Kind::Board(Some(Model::Pico));

/// Of one kind, the smaller come first.
static VARIANTS: [Variant; 10] = [
    variant("Pico", PICO, 16),
    variant("Pico x2", PICO, 32),
    variant("Pico x3", PICO, 48),
    variant("Pico x4", PICO, 64),
    variant("DPI 24", Kind::Dpi, 24),
    variant("DPI 48", Kind::Dpi, 48),
    variant("DPI 63", Kind::Dpi, 63),
    variant("SPI", Kind::Spi, 1),
    variant("Mega2560", Kind::Board(Some(Model::Mega2560)), 48),
    variant("Uno", Kind::Board(Some(Model::Uno)), 18),
];
static ANY: Variant = Variant { name: "Any", kind: None, ports: 128 };

impl Variant {
    /// The smallest that has all of a node's real ports.
    pub fn of(map: &PortMap) -> &'static Self {
        let Some(last) = map.real().last() else { return &ANY };
        let suits = |variant: &&Self| {
            variant.ports >= last.last
                && map.real().all(|stretch| Some(stretch.kind) == variant.kind)
        };
        VARIANTS.iter().find(suits).unwrap_or(&ANY)
    }

    /// By this, Discover chooses the vendor, the model and the variant.
    pub fn id(&self) -> String {
        format!("{ID_PREFIX}{}", self.name.to_lowercase().replace(' ', "-"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definition_has_these_variants_and_no_other() {
        let all = VARIANTS.iter().chain([&ANY]);
        assert_eq!(TEXT.matches("<Variant ").count(), all.clone().count());
        for variant in all {
            let tag = format!("<Variant Name=\"{}\" ID=\"{}\"", variant.name, variant.id());
            let body = TEXT.split_once(&tag).unwrap().1.split_once("</Variant>").unwrap().0;
            assert!(body.contains(&format!("<MaxPixelPort>{}<", variant.ports)), "{tag}");
        }
    }

    #[test]
    fn the_definition_offers_every_chip_that_xlights_has_a_name_for() {
        let first_list = TEXT.split_once("</PixelProtocols>").unwrap().0;
        let listed = first_list.split_once("<PixelProtocols>").unwrap().1;
        let listed = listed.split("<Protocol>").skip(1).map(|rest| rest.split('<').next().unwrap());
        let mut listed: Vec<_> = listed.collect();
        let mut rows: Vec<_> = crate::chip::CHIPS.iter().filter_map(|c| c.xlights_name).collect();
        listed.sort_unstable();
        rows.sort_unstable();
        assert_eq!(listed, rows);
    }
}
