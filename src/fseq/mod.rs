//! FSEQ sequence files.
