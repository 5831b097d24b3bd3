//! The Pi's display port: a model of its pins, and a virtual machine with a real DRM driver.

mod pins;
mod vm;

use std::fmt::Write;

pub use pins::{Blanking, Clock, Picture, Scanner};
pub use vm::Vm;

use crate::net::{Console, DDP};

/// GPIO 4 to 27, with no latches.
pub fn direct_24() -> Scanner {
    Scanner::new(&(4..=27).collect::<Vec<_>>(), &[])
}

/// GPIO 4 to 19, behind three banks of latches.
pub fn latched_48() -> Scanner {
    Scanner::new(&(4..=19).collect::<Vec<_>>(), &[27, 26, 25])
}

/// An output wired as `scanner` is, with these strands from port 1, one after another in DDP.
/// Each is a chip, its pixels and its channels a pixel. A strand of no pixels leaves its port empty.
pub fn config(scanner: &Scanner, strands: &[(&str, usize, usize)]) -> String {
    let mut text = format!(
        "[[output]]\nname = \"hat\"\ntype = \"dpi\"\ndevice = \"/dev/dri/card0\"\npins = {:?}\n",
        scanner.pins
    );
    if !scanner.latches.is_empty() {
        writeln!(text, "latches = {:?}", scanner.latches).unwrap();
    }
    let mut channel = 1;
    for (port, &(chip, pixels, channels)) in (1..).zip(strands).filter(|(_, strand)| strand.1 > 0) {
        write!(
            text,
            "\n[[strand]]\nname = \"port {port}\"\noutput = \"hat\"\nport = {port}\nchip = \"{chip}\"\n\
             pixels = {pixels}\nddp_channel = {channel}\n"
        )
        .unwrap();
        channel += pixels * channels;
    }
    text
}

/// One frame from channel 1, in packets of the size that xLights sends.
pub fn send_frame(console: &Console, channels: &[u8]) {
    for (offset, data) in (0..).step_by(1440).zip(channels.chunks(1440)) {
        let is_last = offset + data.len() == channels.len();
        console.send(DDP, &crate::packet::ddp(offset as u32, data, is_last));
    }
}
