//! Changes to the configuration, as pure functions of its text. Comments, order and everything that
//! a change is not about stay as they were written.

mod block;
mod document;
mod lines;
mod mistake;

pub use document::Document;
pub use lines::comments;
pub use mistake::Mistake;

pub struct Edited {
    pub text: String,
    /// For the history, such as "Added strand roof".
    pub what: String,
}
