//! The library, the schedule, sound and MultiSync, through the real binary.

mod card;
#[expect(dead_code, reason = "other tests use the rest")]
#[path = "../xlights/fseq_file.rs"]
mod fseq_file;
mod library;
mod multisync;
mod packets;
mod rig;
mod schedule;
mod sound;
