//! The header of an FSEQ file, versions 1 and 2, checked against the file's length.

use std::ops::Range;
use std::time::Duration;

use super::error::Error;

/// The offset of the frame data has 16 bits, so every header fits in this.
pub const MAX_BYTES: u64 = 1 << 16;
const V1_FIXED_BYTES: usize = 28;
const V2_FIXED_BYTES: usize = 32;
const V2_ID: usize = 24;
const BLOCK_ENTRY_BYTES: usize = 8;
const RANGE_ENTRY_BYTES: usize = 6;

/// What a file says of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// Major and minor.
    pub version: (u8, u8),
    /// Changes each time that the sequence is rendered. 0 in version 1.
    pub id: u64,
    pub frames: u32,
    pub step: Duration,
    /// The size of a stored frame, with its padding.
    pub frame_bytes: u64,
    /// The channels, from 0, that a stored frame holds one after the other.
    pub channels: Vec<Range<u64>>,
    /// It holds only the channels that one controller needs.
    pub is_sparse: bool,
    /// 0 is none, 1 zstd and 2 zlib.
    pub compression: u8,
    /// The song, as a path on the author's computer. Outside text.
    pub media: Option<String>,
    /// The program that wrote it. Outside text.
    pub producer: Option<String>,
}

pub struct Header {
    pub description: Description,
    pub storage: Storage,
}

pub enum Storage {
    Plain {
        start: u64,
    },
    /// The blocks cover every frame, in order.
    Packed {
        codec: Codec,
        blocks: Vec<Block>,
    },
}

#[derive(Clone, Copy)]
pub enum Codec {
    Zstd,
    Zlib,
}

impl Codec {
    /// The most that one byte of this format can unpack to.
    fn best_ratio(self) -> u64 {
        match self {
            Self::Zstd => 32 * 1024,
            Self::Zlib => 1032,
        }
    }
}

/// One compressed stream of whole frames.
pub struct Block {
    pub frames: Range<u32>,
    /// Its place in the file.
    pub bytes: Range<u64>,
}

impl Header {
    /// Parses the first [`MAX_BYTES`] of a file that is `length` long.
    pub fn parse(start: &[u8], length: u64) -> Result<Self, Error> {
        check_signature(start)?;
        require(V1_FIXED_BYTES as u64, start.len() as u64)?;
        let (minor, major) = (start[6], start[7]);
        let fixed_bytes = match major {
            1 => V1_FIXED_BYTES,
            2 => V2_FIXED_BYTES,
            _ => return Err(Error::Unsupported(format!("FSEQ version {major}.{minor}"))),
        };
        let data_start = u64::from(little_endian(&start[4..6]));
        require(data_start, start.len() as u64)?;
        let Some(tables) = start.get(fixed_bytes..data_start as usize) else {
            return Err(damaged("its frames begin inside its header"));
        };

        let frame_bytes = u64::from(little_endian(&start[10..14]));
        let frames = little_endian(&start[14..18]);
        let step = Duration::from_millis(start[18].into());
        if frame_bytes == 0 {
            return Err(damaged("it has no channels"));
        } else if frames == 0 {
            return Err(damaged("it has no frames"));
        } else if step.is_zero() {
            return Err(damaged("its frames last 0 ms"));
        }

        let (compression, block_count, range_count) = match major {
            1 => (0, 0, 0),
            _ => {
                let blocks = usize::from(start[20] >> 4) << 8 | usize::from(start[21]);
                (start[20] & 0x0f, blocks, usize::from(start[22]))
            }
        };
        let (block_table, range_table) = tables
            .get(..block_count * BLOCK_ENTRY_BYTES + range_count * RANGE_ENTRY_BYTES)
            .ok_or_else(|| damaged("its header claims more blocks and ranges than it holds"))?
            .split_at(block_count * BLOCK_ENTRY_BYTES);

        let codec = match compression {
            0 => None,
            1 => Some(Codec::Zstd),
            2 => Some(Codec::Zlib),
            other => return Err(Error::Unsupported(format!("compression type {other}"))),
        };
        let storage = if let Some(codec) = codec {
            let blocks = blocks(block_table, data_start, frames)?;
            check_blocks(&blocks, codec, frame_bytes, length)?;
            Storage::Packed { codec, blocks }
        } else {
            require(data_start.saturating_add(u64::from(frames) * frame_bytes), length)?;
            Storage::Plain { start: data_start }
        };
        // Vixen may count one block more than it lists, so they need not follow the tables.
        let variables = little_endian(&start[8..10]) as usize..data_start as usize;
        let variables = start.get(variables).unwrap_or_default();
        let description = Description {
            version: (major, minor),
            id: start[V2_ID..fixed_bytes].try_into().map_or(0, u64::from_le_bytes),
            frames,
            step,
            frame_bytes,
            channels: ranges(range_table, frame_bytes)?,
            is_sparse: range_count > 0,
            compression,
            media: variable(variables, b"mf"),
            producer: variable(variables, b"sp"),
        };
        Ok(Self { description, storage })
    }
}

/// Each variable header has its length, a code of two letters, and text that ends in a NUL. The
/// frames do not depend on them, so a damaged one is only left out.
fn variable(mut variables: &[u8], code: &[u8; 2]) -> Option<String> {
    loop {
        let (entry, rest) =
            variables.split_at_checked(little_endian(variables.get(..2)?) as usize)?;
        if entry.get(2..4)? == code {
            let text = entry[4..].split(|&byte| byte == 0).next()?;
            return (!text.is_empty()).then(|| String::from_utf8_lossy(text).into_owned());
        }
        variables = rest;
    }
}

fn check_signature(start: &[u8]) -> Result<(), Error> {
    let foreign = match start {
        [b'P' | b'F', b'S', b'E', b'Q', ..] => return Ok(()),
        [] => "it is empty",
        [b'E', b'S', b'E', b'Q', ..] => "it is one model's effect (ESEQ); use the whole sequence",
        [b'<', ..] | [0xef, 0xbb, 0xbf, b'<', ..] => {
            "it is XML; render and save the sequence in xLights, and use the .fseq file"
        }
        [b'P', b'K', ..] => "it is a zip archive; unpack it first",
        _ => "it does not begin with PSEQ",
    };
    Err(Error::Foreign(foreign))
}

fn blocks(table: &[u8], data_start: u64, frames: u32) -> Result<Vec<Block>, Error> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut position = data_start;
    for entry in table.chunks_exact(BLOCK_ENTRY_BYTES) {
        let (first, length) = (little_endian(&entry[..4]), u64::from(little_endian(&entry[4..])));
        // Writers reserve more entries than they fill.
        if length == 0 || first >= frames {
            position += length;
            continue;
        }
        match blocks.last_mut() {
            None if first == 0 => {}
            Some(previous) if first >= previous.frames.start => previous.frames.end = first,
            _ => return Err(damaged("its blocks are out of order")),
        }
        blocks.push(Block { frames: first..frames, bytes: position..position + length });
        position += length;
    }
    Ok(blocks)
}

fn check_blocks(
    blocks: &[Block],
    codec: Codec,
    frame_bytes: u64,
    length: u64,
) -> Result<(), Error> {
    let last = blocks.last().ok_or_else(|| damaged("it is compressed but lists no blocks"))?;
    require(last.bytes.end, length)?;
    for Block { frames, bytes } in blocks {
        let (count, packed) = (frames.end - frames.start, bytes.end - bytes.start);
        if u64::from(count) * frame_bytes > packed * codec.best_ratio() {
            return Err(Error::Damaged(format!(
                "its header claims {count} frames of {frame_bytes} channels \
                 in a block of {packed} bytes"
            )));
        }
    }
    Ok(())
}

fn ranges(table: &[u8], frame_bytes: u64) -> Result<Vec<Range<u64>>, Error> {
    let mut ranges: Vec<Range<u64>> = table
        .chunks_exact(RANGE_ENTRY_BYTES)
        .map(|entry| {
            let first = u64::from(little_endian(&entry[..3]));
            first..first + u64::from(little_endian(&entry[3..]))
        })
        .collect();
    if ranges.is_empty() {
        ranges.push(0..frame_bytes);
    }
    let claimed: u64 = ranges.iter().map(|range| range.end - range.start).sum();
    if claimed > frame_bytes {
        return Err(Error::Damaged(format!(
            "its sparse ranges claim {claimed} channels, but a frame holds {frame_bytes}"
        )));
    }
    Ok(ranges)
}

fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

fn require(needed: u64, length: u64) -> Result<(), Error> {
    if needed > length { Err(Error::Truncated { needed, length }) } else { Ok(()) }
}

fn damaged(cause: &str) -> Error {
    Error::Damaged(cause.to_owned())
}
