//! A board on a serial link. Every model takes this one path: the board describes itself, and the
//! frames are laid out to suit. docs/maintainers/link.md has the protocol.

mod conversation;
mod driver;
mod frame;
mod handshake;
pub mod image;
mod ledger;
mod line;
mod probe;
mod speed;
mod together;
mod usb;

pub(super) use driver::new;
pub use probe::{enter_boot_loader, probe, probe_for};
pub(super) use speed::{pin_name, speed};
pub use together::Shared;
