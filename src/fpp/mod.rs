//! The part of FPP's interface that a node speaks. Nothing outside this folder knows that dialect.
//!
//! xLights has no driver for a node, so it uses its FPP driver: `routes` lists what that asks for.
//! `multisync` follows and leads other players, and answers Discover's ping.

mod discovery;
mod files;
mod halves;
mod identity;
mod library;
pub mod mdns;
pub mod multisync;
mod own_strings;
mod password;
mod pixel_strings;
mod playlists;
mod routes;
mod universes;
mod upload;

pub use routes::port;
