//! `import-xlights`, `play` and `[show]`, through the real binary, on made-up shows.

mod channels;
mod definition;
mod fseq_file;
mod made_up_show;
mod models;
mod play;
mod ports;
mod show_files;
mod stand_alone;
