//! The real node drives the real UF2 in rp2040js, and the kit's decoders read its pins.
//! Every time here is emulated time. `tests/setup/pico` builds the image.

mod chips;
mod emulator;
mod faults;
mod frame_rates;
mod image;
mod released;
mod several;
mod show;
mod strand;
