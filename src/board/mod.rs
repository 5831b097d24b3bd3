//! Planning for a board: which models there are, how strands fit in one's memory, and how fast they
//! can then go. Nothing here touches a device. docs/maintainers/link.md has the terms.

mod cable;
mod fit;
mod lanes;
mod layout;
mod model;
mod timing;

pub use cable::{Bridge, Cable};
pub use fit::fit;
pub use lanes::{Chain, Misfit};
pub use layout::{Group, Layout};
pub use model::Model;
pub use timing::Timing;
