//! Where the engine's frames go.

/// An output's place in the configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputIndex(pub usize);

/// Marks the frames that one sync released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cue {
    /// Counts up.
    pub number: u64,
    /// How many board outputs got a frame with it.
    pub boards: usize,
}

/// Takes the frames.
pub trait Sink {
    /// May swap `channels` for any other buffer.
    fn show(&mut self, output: OutputIndex, channels: &mut Vec<u8>, cue: Option<Cue>);
}
