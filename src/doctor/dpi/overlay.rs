//! The device-tree overlay that gives the display only the pins that an output has.
//!
//! Raspberry Pi's own overlay takes all of GPIO 0 to 27, which would cut off a hat's I2C and anything
//! else on the header. This one is loaded after it, and points the display at a shorter list. It is
//! written here in its compiled form, so that a Pi needs no compiler.

use crate::dpi::Gpio;

pub const NAME: &str = "pixelbridge-dpi";
/// Below the GPIO controller's node.
pub const PINS_NODE: &str = "pixelbridge_dpi_pins";

/// ALT2. The Pi 5's driver translates it to its own function for DPI.
const DPI_FUNCTION: u32 = 6;
const PINS_HANDLE: u32 = 1;
/// The loader fills it in from `__fixups__`.
const UNRESOLVED: u32 = u32::MAX;

pub fn compile(pins: &[Gpio]) -> Vec<u8> {
    let mut tree = Tree::default();
    tree.node("", |root| {
        root.property("compatible", b"brcm,bcm2835\0");
        root.node("fragment@0", |fragment| {
            fragment.property("target", &UNRESOLVED.to_be_bytes());
            fragment.path(&["__overlay__", PINS_NODE], |group| {
                group.property("brcm,pins", &pin_cells(pins));
                group.property("brcm,function", &DPI_FUNCTION.to_be_bytes());
                group.property("phandle", &PINS_HANDLE.to_be_bytes());
            });
        });
        root.node("fragment@1", |fragment| {
            fragment.property("target", &UNRESOLVED.to_be_bytes());
            fragment.node("__overlay__", |display| {
                display.property("pinctrl-names", b"default\0");
                display.property("pinctrl-0", &PINS_HANDLE.to_be_bytes());
            });
        });
        root.node("__fixups__", |labels| {
            labels.property("gpio", b"/fragment@0:target:0\0");
            labels.property("dpi", b"/fragment@1:target:0\0");
        });
        root.path(&["__local_fixups__", "fragment@1", "__overlay__"], |offsets| {
            offsets.property("pinctrl-0", &0_u32.to_be_bytes());
        });
    });
    tree.finish()
}

/// The value of `brcm,pins`.
pub fn pin_cells(pins: &[Gpio]) -> Vec<u8> {
    pins.iter().flat_map(|gpio| u32::from(gpio.0).to_be_bytes()).collect()
}

/// A flattened device tree, version 17.
#[derive(Default)]
struct Tree {
    structure: Vec<u8>,
    names: Vec<u8>,
}

impl Tree {
    const MAGIC: usize = 0xD00D_FEED;
    const BEGIN_NODE: usize = 1;
    const END_NODE: usize = 2;
    const PROPERTY: usize = 3;
    const END: usize = 9;

    fn node(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.path(&[name], fill);
    }

    /// Nodes that are each inside the one before.
    fn path(&mut self, names: &[&str], fill: impl FnOnce(&mut Self)) {
        for name in names {
            self.push(&[Self::BEGIN_NODE], &[name.as_bytes(), &[0]].concat());
        }
        fill(self);
        names.iter().for_each(|_| self.push(&[Self::END_NODE], &[]));
    }

    fn property(&mut self, name: &str, value: &[u8]) {
        self.push(&[Self::PROPERTY, value.len(), self.names.len()], value);
        self.names.extend(name.bytes().chain([0]));
    }

    fn push(&mut self, numbers: &[usize], bytes: &[u8]) {
        self.structure.extend(cells(numbers).chain(bytes.iter().copied()));
        self.structure.resize(self.structure.len().next_multiple_of(4), 0);
    }

    fn finish(mut self) -> Vec<u8> {
        self.push(&[Self::END], &[]);
        let (reserved_memory_at, no_reserved_memory) = (40, [0; 16]);
        let structure_at = reserved_memory_at + no_reserved_memory.len();
        let names_at = structure_at + self.structure.len();
        let (version, oldest_reader, boot_cpu) = (17, 16, 0);
        let header = [
            Self::MAGIC,
            names_at + self.names.len(),
            structure_at,
            names_at,
            reserved_memory_at,
            version,
            oldest_reader,
            boot_cpu,
            self.names.len(),
            self.structure.len(),
        ];
        cells(&header).chain(no_reserved_memory).chain(self.structure).chain(self.names).collect()
    }
}

fn cells(numbers: &[usize]) -> impl Iterator<Item = u8> {
    numbers.iter().flat_map(|&number| (number as u32).to_be_bytes())
}
