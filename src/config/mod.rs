//! config.toml, read into settings that are known to be possible.
//!
//! Each table's file describes its keys (`key`). One description serves the `reader`, the page's
//! forms (`form`) and docs/configuration.md.

pub mod board;
mod dmx;
mod dpi;
pub mod dpi_clash;
mod error;
mod explain;
mod file;
mod form;
mod input;
mod key;
mod listen;
mod loss;
mod node;
mod number;
mod output;
mod place;
mod player;
mod problem;
mod quotes;
mod reader;
mod secrets;
mod settings;
mod show;
mod spi;
mod strand;
mod strand_keys;
mod tables;
mod unit;
mod value;
mod web;
mod wire;
mod wiring;
mod xlights;

#[cfg(test)]
mod tests;

pub use board::{Board, Model};
pub use dmx::{Adapter, Dmx};
pub use dpi::Dpi;
pub use error::ConfigError;
pub use file::{ConfigFile, MOST_FILE_BYTES, text_of};
pub use form::{reference, typed};
pub use input::Input;
pub use loss::{Loss, OnLoss};
pub use node::Location;
pub use output::{Output, OutputKind};
pub use place::Place;
pub use player::{MultiSync, Player};
pub use settings::Config;
pub use show::{Moment, Show, SunEvent};
pub use spi::Spi;
pub use strand::{Dimming, Strand, White};
pub use web::{Token, Web};
pub use wire::Wire;
