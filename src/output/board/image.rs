//! Finding a board's firmware, and refusing a file that is not for that board.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use crate::config::Model;

/// More than any of the boards holds, in either format.
const MOST_BYTES: u64 = 32 << 20;
const UF2_BLOCK_LEN: usize = 512;
const UF2_START: &[u8] = b"UF2\n\x57\x51\x5D\x9E";
const UF2_END: u32 = 0x0AB1_6F30;
const UF2_RP2040: u32 = 0xE48B_FF56;

pub struct Image {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

pub fn load(model: Model, chosen: Option<PathBuf>) -> anyhow::Result<Image> {
    let path = chosen.map_or_else(|| find(model), Ok)?;
    let mut bytes = Vec::new();
    File::open(&path)
        .and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    let (is_whole, format) = match model {
        Model::Pico => (is_whole_uf2(&bytes), "UF2 image for an RP2040"),
        Model::Mega2560 | Model::Uno => {
            // Any editor or download may have saved it, and avrdude takes only plain lines.
            let text = crate::text::decode(&bytes).text;
            let records: Vec<&str> = text.split_whitespace().collect();
            bytes = (records.join("\n") + "\n").into_bytes();
            (is_whole_hex(&records), "Intel HEX image")
        }
    };
    ensure!(is_whole, "{} is not a whole {format}, such as {}", path.display(), file_name(model));
    Ok(Image { path, bytes })
}

fn file_name(model: Model) -> String {
    format!("{}.{}", model.name(), if model == Model::Pico { "uf2" } else { "hex" })
}

/// The images that were built with this binary come first.
fn find(model: Model) -> anyhow::Result<PathBuf> {
    let (name, program) = (file_name(model), std::env::current_exe().unwrap_or_default());
    let above = program.ancestors().nth(2).unwrap_or(Path::new("/"));
    let folders = [
        above.join("share/pixelbridge/firmware"),
        above.join("firmware"),
        "target/firmware".into(),
        "/usr/share/pixelbridge/firmware".into(),
    ];
    folders.iter().map(|folder| folder.join(&name)).find(|path| path.exists()).with_context(|| {
        format!(
            "there is no {name} here: the images come with the Debian package, but not with `cargo \
             install`. Run `firmware/build {}` in pixelbridge's source, and then flash from that \
             folder or give --image target/firmware/{name}",
            model.name()
        )
    })
}

/// avrdude checks each record's sum before it writes, but takes a file that was cut short.
fn is_whole_hex(records: &[&str]) -> bool {
    let [_, .., last] = records else { return false };
    records.iter().all(|record| record.starts_with(':')) && last.eq_ignore_ascii_case(":00000001FF")
}

/// The boot loader skips another chip's blocks, and waits for missing ones, without a word.
fn is_whole_uf2(bytes: &[u8]) -> bool {
    let (blocks, rest) = bytes.as_chunks::<UF2_BLOCK_LEN>();
    let is_right = |block: &[u8; UF2_BLOCK_LEN]| {
        let word = |at: usize| u32::from_le_bytes(block.as_chunks().0[at / 4]);
        let (block_count, family, end) = (word(24), word(28), word(508));
        block.starts_with(UF2_START)
            && (block_count as usize, family, end) == (blocks.len(), UF2_RP2040, UF2_END)
    };
    !blocks.is_empty() && rest.is_empty() && blocks.iter().all(is_right)
}
