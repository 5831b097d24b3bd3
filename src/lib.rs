//! A node that takes sACN, Art-Net and DDP and lights pixel strands.
//!
//! The public interface is the `pixelbridge` command, its configuration file and its web routes.
//! docs/architecture.md shows how the modules fit together.

mod address;
mod advice;
mod audio;
mod board;
mod chip;
mod cli;
mod config;
mod count;
mod dpi;
mod engine;
mod finding;
mod fpp;
mod fseq;
#[cfg(fuzzing)]
pub mod fuzzing;
mod input;
mod library;
mod log;
mod mapping;
mod merge;
mod node;
mod output;
mod pattern;
mod pi;
mod protocol;
mod rate;
mod show;
mod text;
mod web;
mod xlights;

pub use cli::main;
