//! Unpacks one compressed block of a sequence, forwards and a piece at a time.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use flate2::bufread::ZlibDecoder;

use super::header::{Block, Codec};
use super::zstd_stream;

pub struct BlockReader {
    file_offset: u64,
    /// How many unpacked bytes have been read.
    position: u64,
    decoder: Box<dyn Read + Send>,
}

impl BlockReader {
    pub fn open(file: &File, codec: Codec, block: &Block) -> io::Result<Self> {
        let mut file = file.try_clone()?;
        file.seek(SeekFrom::Start(block.bytes.start))?;
        let packed = BufReader::new(file.take(block.bytes.end - block.bytes.start));
        let decoder: Box<dyn Read + Send> = match codec {
            Codec::Zlib => Box::new(ZlibDecoder::new(packed)),
            Codec::Zstd => Box::new(zstd_stream::Decoder::new(packed)),
        };
        Ok(Self { file_offset: block.bytes.start, position: 0, decoder })
    }

    /// Whether reading on leads to this position of this block.
    pub fn reaches(&self, block: &Block, position: u64) -> bool {
        self.file_offset == block.bytes.start && self.position <= position
    }

    pub fn read_at(&mut self, position: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut passed_over = self.decoder.by_ref().take(position - self.position);
        self.position = position + buffer.len() as u64;
        io::copy(&mut passed_over, &mut io::sink())?;
        self.decoder.read_exact(buffer)
    }
}
