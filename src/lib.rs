//! A node that takes sACN, Art-Net and DDP and lights pixel strands.
//!
//! The public interface is the `pixelbridge` command, its configuration file and its web routes.
//! docs/architecture.md shows how the modules fit together.

mod advice;
mod audio;
mod cli;
mod config;
mod count;
mod doctor;
mod finding;
mod fpp;
mod fseq;
#[cfg(fuzzing)]
pub mod fuzzing;
mod input;
mod library;
mod log;
mod node;
mod output;
mod pattern;
mod pi;
mod rate;
mod show;
mod store;
mod text;
mod web;
mod xlights;

// The core. `clippy::style` includes clippy.toml's ban on I/O and clocks, which is off elsewhere.
#[cfg_attr(not(test), deny(clippy::style))]
mod address;
#[cfg_attr(not(test), deny(clippy::style))]
mod board;
#[cfg_attr(not(test), deny(clippy::style))]
mod chip;
#[cfg_attr(not(test), deny(clippy::style))]
mod dpi;
#[cfg_attr(not(test), deny(clippy::style))]
mod edit;
#[cfg_attr(not(test), deny(clippy::style))]
mod engine;
#[cfg_attr(not(test), deny(clippy::style))]
mod mapping;
#[cfg_attr(not(test), deny(clippy::style))]
mod merge;
#[cfg_attr(not(test), deny(clippy::style))]
mod protocol;

pub use cli::main;
