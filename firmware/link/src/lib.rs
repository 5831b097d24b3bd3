//! The link between a node and a board, for both ends. `docs/maintainers/link.md` gives the format.
//!
//! Nothing here does I/O, reads a clock or allocates.
//!
//! - [`framing`] turns messages into bytes and back.
//! - A board answers [`Kind::Hello`] with its [`Description`].
//! - The host sends a [`Plan`], which fixes the meaning of every bit of a frame.
//! - [`Session`] is the board's half of the conversation, and reports it in a [`Status`].

#![no_std]
#![forbid(unsafe_code)]

pub mod avr;
mod description;
pub mod framing;
mod message;
#[cfg(not(target_pointer_width = "16"))]
pub mod pico;
mod plan;
mod session;
mod signal;

pub use description::{BadDescription, Description, MAX_BANKS, Model, Pin};
pub use message::{Kind, Status};
pub use plan::{Group, Lane, Layout, Plan, PlanError, Run, Runs};
pub use session::{Request, Session};
pub use signal::{OneWire, Signal, Signals, ge, walgreens};

/// Raised only by a change that an older host or board would misread.
pub const VERSION: u8 = 1;
