//! What a master tells the nodes that follow it.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Cue {
    Sequence(FileCue),
    Song(FileCue),
    /// Go dark.
    Blank,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FileCue {
    pub action: Action,
    /// The file's name. From another machine, it is outside text.
    pub file: Arc<str>,
    pub frame: u32,
    pub seconds: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// It is about to start.
    Open,
    Start,
    /// It has reached `frame` and `seconds`.
    Sync,
    Stop,
}
