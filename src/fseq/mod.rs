//! Reads FSEQ sequence files as a stream: memory depends on neither their length nor their width.

mod block;
mod error;
mod header;
mod zstd_stream;

#[cfg(test)]
#[path = "../../tests/xlights/fseq_file.rs"]
pub mod file;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use block::BlockReader;
pub use error::Error;
pub use header::Description;
use header::{Header, Storage};

/// Frames pass through a buffer of this size, however many channels they have.
const CHUNK_BYTES: usize = 64 * 1024;
/// How much of the last block is unpacked on opening, to see that the promised frames are there.
const PROBE_BYTES: u64 = 4 * 1024 * 1024;

/// An open sequence file.
pub struct Sequence {
    file: File,
    header: Header,
    /// The block that the last frame came from, kept because a stream can only be read forwards.
    block: Option<BlockReader>,
    chunk: Vec<u8>,
}

impl Sequence {
    /// Opens a file and checks its header against what it holds.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (file, header) = read_header(path)?;
        let mut sequence = Self { file, header, block: None, chunk: vec![0; CHUNK_BYTES] };
        sequence.probe_last_block()?;
        Ok(sequence)
    }

    pub fn description(&self) -> &Description {
        &self.header.description
    }

    /// Hands `sink` the part of a frame within `wanted`, in pieces, each with its first channel
    /// from 0. Frames may be read in any order; ascending is the cheap one.
    pub fn read_frame(
        &mut self,
        frame: u32,
        wanted: &Range<u64>,
        mut sink: impl FnMut(u64, &[u8]),
    ) -> Result<(), Error> {
        let mut range_offset = 0;
        for index in 0..self.header.description.channels.len() {
            let range = self.header.description.channels[index].clone();
            let end = range.end.min(wanted.end);
            for channel in (range.start.max(wanted.start)..end).step_by(CHUNK_BYTES) {
                let length = (end - channel).min(CHUNK_BYTES as u64) as usize;
                sink(channel, self.read(frame, range_offset + channel - range.start, length)?);
            }
            range_offset += range.end - range.start;
        }
        Ok(())
    }

    /// Reads `length` bytes from `offset` in a stored frame.
    fn read(&mut self, frame: u32, offset: u64, length: usize) -> Result<&[u8], Error> {
        let chunk = &mut self.chunk[..length];
        let result = match &self.header.storage {
            Storage::Plain { start } => {
                let position =
                    start + u64::from(frame) * self.header.description.frame_bytes + offset;
                self.file.read_exact_at(chunk, position)
            }
            Storage::Packed { codec, blocks } => {
                let block = &blocks[blocks.partition_point(|b| b.frames.start <= frame) - 1];
                let position = u64::from(frame - block.frames.start)
                    * self.header.description.frame_bytes
                    + offset;
                let reader = match self.block.take().filter(|open| open.reaches(block, position)) {
                    Some(open) => open,
                    None => BlockReader::open(&self.file, *codec, block)?,
                };
                self.block.insert(reader).read_at(position, chunk)
            }
        };
        result.map_err(|error| {
            self.block = None;
            Error::Damaged(match error.kind() {
                io::ErrorKind::UnexpectedEof => format!(
                    "its header claims {} frames of {} channels, but the data ends early",
                    self.header.description.frames, self.header.description.frame_bytes
                ),
                _ => format!("frame {frame} cannot be read ({error})"),
            })
        })?;
        Ok(chunk)
    }

    /// A header that overstates the frames or channels shows in the last block, which would
    /// otherwise be reached only at the end of the song.
    fn probe_last_block(&mut self) -> Result<(), Error> {
        let Storage::Packed { blocks, .. } = &self.header.storage else { return Ok(()) };
        let Some(frames) = blocks.last().map(|block| block.frames.clone()) else { return Ok(()) };
        let claimed = u64::from(frames.end - frames.start) * self.header.description.frame_bytes;
        self.read(frames.start, claimed.min(PROBE_BYTES) - 1, 1).map(drop)
    }
}

impl Description {
    /// Makes the checks of `Sequence::open` that unpack nothing.
    pub fn read(path: &Path) -> Result<Self, Error> {
        read_header(path).map(|(_, header)| header.description)
    }
}

fn read_header(path: &Path) -> Result<(File, Header), Error> {
    // Asked before opening, which would wait for ever on a pipe.
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(Error::NotAFile);
    }
    let file = File::open(path)?;
    let mut start = Vec::new();
    (&file).take(header::MAX_BYTES).read_to_end(&mut start)?;
    Ok((file, Header::parse(&start, metadata.len())?))
}
