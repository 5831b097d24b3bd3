//! The web page and its routes. They have a thread of their own, which gives way to the lights.

mod access;
mod body;
mod configuration;
mod connections;
mod devices;
mod files;
mod forms;
mod guesses;
mod import;
mod lights;
mod listener;
mod machine;
mod memo;
mod metrics;
mod page;
mod pixels;
mod player;
mod ports;
mod refusal;
mod routes;
mod saving;
mod server;
mod settings;
mod site;
mod snapshot;
mod status;
mod test_pattern;
mod token;

pub use body::{next_chunk, read_body, read_json};
pub use connections::Peer;
pub use refusal::Refusal;
pub use server::{SecondPort, start};
pub use site::{Routes, Site};
