//! The one owner of the configuration file. Every save, undo and reload takes its turn here, on a
//! thread of its own, and is checked, written and applied before the next begins.

mod change;
mod disk;
mod handle;
mod history;
mod keeper;
mod priority;
mod recovery;
mod secret;
mod state;
mod trial;

pub use change::{Error, Options, Saved};
pub use disk::save_file;
pub use handle::Store;
pub use priority::give_way;
pub use recovery::{Broken, Instead, recover};
pub use secret::with_token;
pub use state::State;
pub use trial::Need;
