//! The web page and its routes. They have a thread of their own, which gives way to the lights.

mod access;
mod body;
mod configuration;
mod connections;
mod files;
mod guesses;
mod listener;
mod metrics;
mod page;
mod pixels;
mod player;
mod refusal;
mod routes;
mod saving;
mod server;
mod site;
mod snapshot;
mod status;
mod test_pattern;

pub use access::Owner;
pub use body::{next_chunk, read_body, read_json};
pub use connections::Peer;
pub use refusal::Refusal;
pub use server::{SecondPort, start};
pub use site::{Routes, Site};
