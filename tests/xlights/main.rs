//! `import-xlights`, `play` and `[show]`, through the real binary, on made-up shows.

mod channels;
mod made_up_show;
mod models;
mod ports;
mod show_files;
