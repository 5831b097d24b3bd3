//! Why a sequence cannot be played. The caller adds the file's name.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is not a regular file")]
    NotAFile,
    #[error("it is not an FSEQ sequence: {0}")]
    Foreign(&'static str),
    #[error("{0} is not supported; save it from xLights as FSEQ V2 with zstd")]
    Unsupported(String),
    #[error("it is truncated: it needs {needed} bytes and has {length}; copy it again")]
    Truncated { needed: u64, length: u64 },
    #[error("it is damaged: {0}; render it again in xLights")]
    Damaged(String),
}
