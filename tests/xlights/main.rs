//! The import, the upload and FPP Connect, through the real binary, on made-up shows.

mod channels;
mod client;
mod connect;
mod definition;
mod discover;
mod fseq_file;
mod in_place;
mod made_up_show;
mod models;
mod parity;
mod play;
mod ports;
mod rig;
mod show_files;
mod stand_alone;
mod upload;
mod upload_guards;

#[allow(dead_code, reason = "the Pico's own tests use the rest")]
#[path = "../pico/emulator.rs"]
mod emulator;
