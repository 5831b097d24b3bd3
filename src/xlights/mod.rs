//! From xLights' view of a controller to strands in a configuration.
//!
//! `show` reads a show folder into a `Plan` of ports and strings, and an upload comes to the same.
//! `strands` gives the strings chips and addresses. `overlay` lays them over a configuration, and
//! `render` writes them as a new one.

mod addresses;
mod changes;
mod chips;
mod connection;
mod controller;
pub mod definition;
mod hardware;
mod held;
mod layout;
mod names;
mod networks;
mod output_tables;
mod overlay;
mod place;
mod plan;
mod port_map;
mod ports;
mod render;
pub mod report;
mod settings;
mod shape;
pub mod show;
mod start_channels;
mod strand;
mod strand_tables;
mod strands;
mod warnings;
mod xml;

pub use addresses::is_all_received;
pub use changes::Change;
pub use chips::order_for_xlights;
pub use controller::{Controller, Network, Protocol};
pub use hardware::{Hardware, Options};
pub use held::Held;
pub use overlay::lay_over;
pub use plan::{Chains, Link, Plan};
pub use port_map::{PortMap, Stretch};
pub use render::new_configuration;
pub use settings::{BRIGHTNESS_RANGE, GAMMA_RANGE, Look, Settings, level};
pub use strand::Strand;
pub use warnings::Warnings;
pub use xml::MAX_FILE_MIB;
