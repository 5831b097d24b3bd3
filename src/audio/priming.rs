//! The silence that an AAC encoder puts before a song, which an MP4 file says to leave out.
//!
//! xLights leaves it out and symphonia does not. From iTunes it is 48 ms, or two frames of lights.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;

/// More than any encoder adds. A longer edit is not priming.
const MOST_SAMPLES: u32 = 16_384;
const MOST_BOXES_SIDE_BY_SIDE: usize = 256;

/// A box's type, and where its content is in the file.
type Atom = ([u8; 4], Range<u64>);

/// In samples. 0 for any other kind of file.
pub fn samples(file: &File) -> u32 {
    let found = || {
        read::<4>(file, 4).filter(|kind| kind == b"ftyp")?;
        let movie = descend(file, 0..file.metadata().ok()?.len(), &[b"moov"])?;
        from_itunes(file, movie.clone()).or_else(|| from_edit_list(file, movie))
    };
    found().filter(|&samples| samples <= MOST_SAMPLES).unwrap_or(0)
}

fn from_edit_list(file: &File, movie: Range<u64>) -> Option<u32> {
    let (_, track) = boxes(file, movie).find(|(kind, track)| {
        let handler = || descend(file, track.clone(), &[b"mdia", b"hdlr"]);
        kind == b"trak" && handler().and_then(|at| read(file, at.start + 8)) == Some(*b"soun")
    })?;
    let list = descend(file, track, &[b"edts", b"elst"])?;
    // The first edit's start follows its length. Both have 64 bits in version 1.
    let low_word = if read(file, list.start)? == [1] { 20 } else { 12 };
    read(file, list.start + low_word).map(u32::from_be_bytes)
}

/// iTunes writes a tag of hexadecimal numbers instead, of which it is the second.
fn from_itunes(file: &File, movie: Range<u64>) -> Option<u32> {
    let meta = descend(file, movie, &[b"udta", b"meta"])?;
    boxes(file, descend(file, meta.start + 4..meta.end, &[b"ilst"])?).find_map(|(_, tag)| {
        let name = descend(file, tag.clone(), &[b"name"])?;
        read(file, name.start + 4).filter(|name| name == b"iTunSMPB")?;
        let text: [u8; 18] = read(file, descend(file, tag, &[b"data"])?.start + 8)?;
        u32::from_str_radix(str::from_utf8(&text).ok()?.split_whitespace().nth(1)?, 16).ok()
    })
}

fn descend(file: &File, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
    path.iter().try_fold(within, |within, &wanted| {
        boxes(file, within).find(|(kind, _)| kind == wanted).map(|(_, content)| content)
    })
}

fn boxes(file: &File, mut within: Range<u64>) -> impl Iterator<Item = Atom> {
    let next = move || {
        let start = within.start;
        let (header, length) = match u32::from_be_bytes(read(file, start)?) {
            1 => (16, u64::from_be_bytes(read(file, start + 8)?)),
            length => (8, length.into()),
        };
        within.start = start.checked_add(length).filter(|&end| end <= within.end)?;
        (length >= header).then_some((read(file, start + 4)?, start + header..within.start))
    };
    std::iter::from_fn(next).take(MOST_BOXES_SIDE_BY_SIDE)
}

fn read<const LENGTH: usize>(file: &File, at: u64) -> Option<[u8; LENGTH]> {
    let mut bytes = [0; LENGTH];
    file.read_exact_at(&mut bytes, at).ok().map(|()| bytes)
}
