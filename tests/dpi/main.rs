//! The DPI output of the real binary. Its pulses are held to each chip in src/output/dpi/tests.

mod arm64;
mod check;
mod compare;
mod doctor;
mod driver;
mod pi_tree;
