//! Who is sending what: sources, merging and sync. A packet goes in, and an `Update` comes out that
//! says what it means for each channel. Time alone makes no update, so a source that stops changes
//! no level. Nothing here does I/O or reads a clock.

mod bids;
mod copies;
mod counter;
mod ddp;
mod reach;
mod roster;
mod stream;
mod sync;
mod troubles;
mod universe;
mod universes;
mod update;
mod windows;

pub use ddp::{Ddp, DdpData, WindowIndex};
pub use roster::{Roster, SourceEvent, SourceId};
pub use stream::Stream;
pub use sync::{SyncKey, SyncPolicy};
pub use troubles::{Spell, Trouble, Troubles};
pub use universe::UniverseState;
pub use universes::{UniverseIndex, Universes};
pub use update::{Say, Says, Timing, Update};
pub use windows::ChannelWindows;

/// What the receivers write down for people to read.
#[derive(Default)]
pub struct Records {
    pub roster: Roster,
    pub troubles: Troubles,
}
