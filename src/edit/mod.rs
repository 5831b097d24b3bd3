//! Changes to the configuration, as pure functions of its text. Comments, order and everything that
//! a change is not about stay as they were written.

mod applies;
mod batch;
mod block;
mod channels;
mod colours;
mod document;
mod editor;
mod lines;
mod mistake;
mod request;
mod setting;

#[cfg(test)]
mod tests;

pub use applies::drop_what_no_longer_applies;
pub use batch::{Edited, apply};
pub use channels::Next;
pub use document::Document;
pub use lines::comments;
pub use mistake::Mistake;
pub use request::Edit;
