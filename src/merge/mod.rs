//! Who is sending what: sources, merging and sync. Packets go in, and the levels that the standards
//! say should be showing come out. Nothing here does I/O or reads a clock.

mod ddp;
mod roster;
mod stream;
mod sync;
mod troubles;
mod universe;
mod universes;
mod windows;

#[cfg(test)]
mod model_test;

pub use ddp::{Ddp, DdpOutcome};
pub use roster::{Roster, SourceEvent, SourceId};
pub use sync::SyncKey;
pub use troubles::{Trouble, Troubles};
pub use universe::{Heard, UniverseState};
pub use universes::{Outcome, Universes};
pub use windows::ChannelWindows;

/// What the receivers write down for people to read.
#[derive(Default)]
pub struct Records {
    pub roster: Roster,
    pub troubles: Troubles,
}
