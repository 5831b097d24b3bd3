//! The real node against the real AVR images in the simulator, and against DMX adapters on a
//! pseudo-terminal. tests/setup/avr builds the images.

mod check;
mod chips;
mod dmx;
mod far_end;
mod faults;
mod frame_rates;
mod released;
mod rig;
mod simulator;
mod strand;
mod strangers;
mod together;
