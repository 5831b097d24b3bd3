//! Reads zstd as libzstd's streaming decoder does, which is what FPP and xLights play with: frame
//! after frame, past skippable ones, and up to where the data stops. Vixen ends no frame.

use std::io::{self, BufRead, Read};

use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The decoder keeps this much history at most: 16 MiB, twice what levels up to 19 use.
const MAX_WINDOW_LOG: u8 = 24;
const MIN_WINDOW_LOG: u8 = 10;
/// The flag of a frame that gives its whole size in place of a window.
const SINGLE_SEGMENT: u8 = 0x20;
/// The low four bits may be anything.
const SKIPPABLE_MAGIC: u32 = 0x184D_2A50;
/// An empty last block, and a checksum in case the frame has one. The decoder does not check it.
const END_MARK: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];

pub(super) struct Decoder<R> {
    packed: R,
    frame: FrameDecoder,
    /// The frame asked for more history than it was given, which may be why it fails.
    is_short_of_history: bool,
}

impl<R: BufRead> Decoder<R> {
    pub fn new(packed: R) -> Self {
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(1 << MAX_WINDOW_LOG);
        Self { packed, frame, is_short_of_history: false }
    }

    fn next_bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.packed.read_exact(&mut bytes).map(|()| bytes)
    }

    fn start_frame(&mut self) -> io::Result<()> {
        let magic = self.next_bytes()?;
        if u32::from_le_bytes(magic) & !0xF == SKIPPABLE_MAGIC {
            let len = u32::from_le_bytes(self.next_bytes()?);
            return io::copy(&mut self.packed.by_ref().take(len.into()), &mut io::sink()).map(drop);
        }
        // The top levels ask for up to 128 MiB of history however small the frame is. Lowering the
        // request bounds our memory; a frame that does reach further back then fails, and says so.
        let [flags, mut window] = self.next_bytes()?;
        let widest = (MAX_WINDOW_LOG - MIN_WINDOW_LOG) << 3;
        self.is_short_of_history = flags & SINGLE_SEGMENT == 0 && window > widest;
        if self.is_short_of_history {
            window = widest;
        }
        let start = [flags, window];
        self.frame.reset(magic.chain(&start[..]).chain(&mut self.packed)).map_err(io::Error::other)
    }

    fn decode_block(&mut self, has_ended: bool) -> io::Result<()> {
        let one = BlockDecodingStrategy::UptoBlocks(1);
        // The decoder gives out its last window of data only at the frame's end.
        let outcome = match has_ended {
            true => self.frame.decode_blocks(&END_MARK[..], one),
            false => self.frame.decode_blocks(&mut self.packed, one),
        };
        outcome.map(drop).map_err(|error| match self.is_short_of_history {
            true => io::Error::other(format!(
                "perhaps for its zstd window of over {} MiB; use level 19 or lower",
                1 << (MAX_WINDOW_LOG - 20)
            )),
            false => io::Error::other(error),
        })
    }
}

impl<R: BufRead> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            let has_ended = self.packed.fill_buf()?.is_empty();
            match (self.frame.is_finished(), has_ended) {
                (true, true) => return Ok(0),
                (true, false) => self.start_frame()?,
                (false, _) => self.decode_block(has_ended)?,
            }
        }
        self.frame.read(buffer)
    }
}
