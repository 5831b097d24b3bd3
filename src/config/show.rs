//! `[show]`.

use std::path::PathBuf;

use super::{Problem, Section};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Show {
    pub sequences: Vec<PathBuf>,
}

impl Show {
    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow_only(&["sequences"])?;
        let paths = section.required("sequences", "[\"carol.fseq\"]")?.items()?;
        let sequences = paths.into_iter().map(|path| path.text().map(PathBuf::from));
        Ok(Self { sequences: sequences.collect::<Result<_, _>>()? })
    }
}
