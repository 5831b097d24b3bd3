//! Writes FSEQ files for tests, with the reference zstd library, which the node does not use.

use std::io::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    V1,
    Plain,
    Zstd,
    Zlib,
}

#[derive(Clone, Debug)]
pub struct Fseq {
    pub format: Format,
    pub step_ms: u8,
    /// The first channel, from 0, and the length of each sparse range.
    pub ranges: Vec<(u32, u32)>,
    /// How many frames each block holds. The last number repeats.
    pub block_frames: Vec<usize>,
    /// The `mf` header.
    pub song: Option<&'static str>,
}

impl Fseq {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            step_ms: 25,
            ranges: Vec::new(),
            block_frames: vec![2, 5],
            song: Some("song.mp3"),
        }
    }

    pub fn bytes(&self, frames: &[Vec<u8>]) -> Vec<u8> {
        let mut sizes =
            self.block_frames.iter().chain(self.block_frames.last().into_iter().cycle());
        let (mut table, mut data, mut first) = (Vec::new(), Vec::new(), 0);
        while first < frames.len() {
            let end = frames.len().min(first + sizes.next().unwrap());
            let block = self.pack(&frames[first..end].concat());
            table.push((first as u32, block.len() as u32));
            data.extend(block);
            first = end;
        }
        let header = self.header(frames[0].len() as u32, frames.len() as u32, &table);
        [header, data].concat()
    }

    /// As xLights does, this streams, so that a zstd header does not give the size.
    pub fn pack(&self, block: &[u8]) -> Vec<u8> {
        match self.format {
            Format::V1 | Format::Plain => block.to_vec(),
            Format::Zstd => zstd::encode_all(block, 3).unwrap(),
            Format::Zlib => {
                let mut zlib =
                    flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
                zlib.write_all(block).unwrap();
                zlib.finish().unwrap()
            }
        }
    }

    /// `blocks` has each block's first frame and packed length.
    pub fn header(&self, channels: u32, frames: u32, blocks: &[(u32, u32)]) -> Vec<u8> {
        let mut header = b"PSEQ\0\0\0\x01\0\0".to_vec();
        header.extend(channels.to_le_bytes());
        header.extend(frames.to_le_bytes());
        header.extend([self.step_ms, 0]);
        if self.format == Format::V1 {
            header.extend([0xff; 8]);
        } else {
            let compression = match self.format {
                Format::Zstd => 1,
                Format::Zlib => 2,
                _ => 0,
            };
            // xLights reserves entries that it never fills.
            let entries = if compression == 0 { vec![] } else { [blocks, &[(0, 0); 2]].concat() };
            let [low, high] = u16::try_from(entries.len()).unwrap().to_le_bytes();
            header[6..8].copy_from_slice(&[2, 2]);
            header.extend([high << 4 | compression, low, self.ranges.len() as u8, 0]);
            header.extend(b"uniqueid");
            for (first, length) in entries {
                header.extend([first.to_le_bytes(), length.to_le_bytes()].concat());
            }
            for (first, length) in &self.ranges {
                header.extend([&first.to_le_bytes()[..3], &length.to_le_bytes()[..3]].concat());
            }
        }
        let variable_headers = header.len() as u16;
        if let Some(song) = self.song {
            header.extend((song.len() as u16 + 5).to_le_bytes());
            header.extend([b"mf", song.as_bytes(), b"\0"].concat());
        }
        header.extend(b"\x06\0zz??\0\0\0");
        let data = header.len() as u16;
        header[4..6].copy_from_slice(&data.to_le_bytes());
        header[8..10].copy_from_slice(&variable_headers.to_le_bytes());
        header
    }
}
