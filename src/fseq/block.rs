//! Unpacks one compressed block of a sequence, forwards and a piece at a time.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use flate2::bufread::ZlibDecoder;
use ruzstd::decoding::StreamingDecoder;

use super::Error;
use super::header::{Block, Codec};

/// A zstd decoder keeps this much history at most: 16 MiB, twice what levels up to 19 use.
const MAX_WINDOW_LOG: u8 = 24;
const ZSTD_MIN_WINDOW_LOG: u8 = 10;
/// The flag of a zstd frame that gives its whole size in place of a window.
const ZSTD_SINGLE_SEGMENT: u8 = 0x20;

pub struct BlockReader {
    file_offset: u64,
    /// How many unpacked bytes have been read.
    position: u64,
    decoder: Decoder,
    /// The block asked for more history than it was given, which may be why it fails.
    is_short_of_history: bool,
}

type Decoder = Box<dyn Read + Send>;

impl BlockReader {
    pub fn open(file: &File, codec: Codec, block: &Block) -> Result<Self, Error> {
        let mut file = file.try_clone()?;
        file.seek(SeekFrom::Start(block.bytes.start))?;
        let packed = BufReader::new(file.take(block.bytes.end - block.bytes.start));
        let (decoder, is_short_of_history) = match codec {
            Codec::Zlib => (Box::new(ZlibDecoder::new(packed)) as Decoder, false),
            Codec::Zstd => zstd_decoder(packed).map_err(|error| {
                let frame = block.frames.start;
                Error::Damaged(format!("the block at frame {frame} cannot be unpacked ({error})"))
            })?,
        };
        Ok(Self { file_offset: block.bytes.start, position: 0, decoder, is_short_of_history })
    }

    /// Whether reading on leads to this position of this block.
    pub fn reaches(&self, block: &Block, position: u64) -> bool {
        self.file_offset == block.bytes.start && self.position <= position
    }

    pub fn read_at(&mut self, position: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut passed_over = self.decoder.by_ref().take(position - self.position);
        let result = io::copy(&mut passed_over, &mut io::sink())
            .and_then(|_| self.decoder.read_exact(buffer));
        self.position = position + buffer.len() as u64;
        result.map_err(|error| match error.kind() {
            io::ErrorKind::Other if self.is_short_of_history => io::Error::other(format!(
                "perhaps for its zstd window of over {} MiB; use level 19 or lower",
                1 << (MAX_WINDOW_LOG - 20)
            )),
            _ => error,
        })
    }
}

/// The top levels ask for up to 128 MiB of history however small the block is. Lowering the request
/// bounds our memory; a block that does reach further back then fails to unpack, and says so.
fn zstd_decoder(mut packed: impl Read + Send + 'static) -> io::Result<(Decoder, bool)> {
    let mut start = [0; 6];
    packed.read_exact(&mut start)?;
    let [.., flags, window] = &mut start;
    let widest = (MAX_WINDOW_LOG - ZSTD_MIN_WINDOW_LOG) << 3;
    let is_lowered = *flags & ZSTD_SINGLE_SEGMENT == 0 && *window > widest;
    if is_lowered {
        *window = widest;
    }
    let stream = Cursor::new(start).chain(packed);
    let decoder = StreamingDecoder::new_with_max_window_size(stream, 1 << MAX_WINDOW_LOG);
    Ok((Box::new(decoder.map_err(io::Error::other)?), is_lowered))
}
