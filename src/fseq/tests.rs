use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::NamedTempFile;

use super::*;
use crate::fseq::file::{Format, Fseq};

const FORMATS: [Format; 4] = [Format::V1, Format::Plain, Format::Zstd, Format::Zlib];
const EVERYTHING: Range<u64> = 0..u64::MAX;

fn frames(count: usize, channels: usize) -> Vec<Vec<u8>> {
    let frame =
        |frame: usize| (0..channels).map(|channel| (frame * 31 + channel % 251) as u8).collect();
    (0..count).map(frame).collect()
}

fn open(bytes: &[u8]) -> Result<Sequence, Error> {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Sequence::open(file.path())
}

/// Each wanted channel, from 0, with its level.
fn read(
    sequence: &mut Sequence,
    frame: usize,
    wanted: &Range<u64>,
) -> Result<Vec<(u64, u8)>, Error> {
    let mut levels = Vec::new();
    sequence.read_frame(frame as u32, wanted, |first, piece| {
        levels.extend((first..).zip(piece.iter().copied()))
    })?;
    Ok(levels)
}

fn assert_holds(bytes: &[u8], frames: &[Vec<u8>]) {
    let mut sequence = open(bytes).unwrap();
    assert_eq!(sequence.description().frames as usize, frames.len());
    for (index, frame) in frames.iter().enumerate() {
        let levels = read(&mut sequence, index, &EVERYTHING).unwrap();
        assert!(levels.into_iter().eq((0..).zip(frame.iter().copied())), "frame {index}");
    }
}

fn refusal(bytes: &[u8]) -> String {
    open(bytes).err().expect("the file was accepted").to_string()
}

#[test]
fn frames_wider_than_the_buffer_arrive_whole_whatever_follows_the_last_block() {
    let frames = frames(4, 2 * CHUNK_BYTES + 5);
    for format in FORMATS {
        assert_holds(&[&Fseq::new(format).bytes(&frames)[..], b"embedded data"].concat(), &frames);
    }
}

#[test]
fn a_file_may_have_more_than_255_blocks() {
    let frames = frames(600, 6);
    for format in [Format::Zstd, Format::Zlib] {
        assert_holds(&Fseq { block_frames: vec![1], ..Fseq::new(format) }.bytes(&frames), &frames);
    }
}

#[test]
fn zstd_blocks_play_with_a_stated_size_or_a_vast_window() {
    let frames = frames(3, 100);
    let stated = zstd::bulk::compress(&frames.concat(), 3).unwrap();
    let mut vast = Fseq::new(Format::Zstd).pack(&frames.concat());
    vast[5] = (27 - 10) << 3;
    for block in [stated, vast] {
        let header = Fseq::new(Format::Zstd).header(100, 3, &[(0, block.len() as u32)]);
        assert_holds(&[header, block].concat(), &frames);
    }
}

/// A block that holds the whole of a file.
fn with_block(block: &[u8], frames: &[Vec<u8>]) -> Vec<u8> {
    let (channels, table) = (frames[0].len() as u32, [(0, block.len() as u32)]);
    [&Fseq::new(Format::Zstd).header(channels, frames.len() as u32, &table)[..], block].concat()
}

/// Flushed after each frame and never ended, as Vixen writes it.
fn unended(frames: &[Vec<u8>], has_checksum: bool) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 3).unwrap();
    encoder.include_checksum(has_checksum).unwrap();
    for frame in frames {
        encoder.write_all(frame).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.get_ref().clone()
}

#[test]
fn a_zstd_block_plays_whenever_libzstd_gives_all_of_its_frames() {
    let frames = frames(6, 3000);
    let whole = |frames: &[Vec<u8>]| zstd::bulk::compress(&frames.concat(), 3).unwrap();
    let skippable = vec![0x5A, 0x2A, 0x4D, 0x18, 2, 0, 0, 0, 9, 9];
    let blocks = [
        unended(&frames, false),
        unended(&frames, true),
        [whole(&frames[..1]), whole(&[]), whole(&frames[1..])].concat(),
        [skippable.clone(), whole(&frames[..4]), skippable, unended(&frames[4..], false)].concat(),
        [whole(&frames), vec![0; 3]].concat(),
    ];
    for block in blocks {
        let mut by_libzstd = vec![0; 6 * 3000];
        zstd::Decoder::new(&block[..]).unwrap().read_exact(&mut by_libzstd).unwrap();
        assert!(by_libzstd == frames.concat());
        assert_holds(&with_block(&block, &frames), &frames);
    }
}

#[test]
fn a_zstd_block_with_no_end_mark_is_still_refused_if_it_is_cut_short() {
    let frames = frames(3, 40);
    let block = unended(&frames, false);
    for length in 1..block.len() {
        assert!(refusal(&with_block(&block[..length], &frames)).contains("damaged"), "{length}");
    }
}

#[test]
fn vixens_unfilled_block_entry_which_holds_the_songs_name_is_passed_over() {
    let frames = frames(3, 40);
    let block = unended(&frames, false);
    let mut bytes = with_block(&block, &frames);
    bytes.truncate(40);
    bytes.extend(b"\x0a\0mfa.mp3\0\0\0\0\0\0\0\0\0");
    (bytes[4], bytes[8], bytes[21]) = (bytes.len() as u8, 40, 2);
    bytes.extend(block);
    assert_holds(&bytes, &frames);
    assert_eq!(open(&bytes).unwrap().description().media.as_deref(), Some("a.mp3"));
}

#[test]
fn the_song_and_the_producer_are_read_and_a_damaged_header_of_theirs_is_left_out() {
    let describe = |variables: &[u8]| {
        let mut bytes = Fseq::new(Format::Plain).bytes(&frames(1, 4));
        let frame = bytes.split_off(bytes.len() - 4);
        bytes.truncate(32);
        bytes[4..6].copy_from_slice(&(32 + variables.len() as u16).to_le_bytes());
        bytes[8] = 32;
        bytes[24..32].copy_from_slice(&7u64.to_le_bytes());
        open(&[&bytes, variables, &frame].concat()).unwrap().description().clone()
    };
    let whole = describe(b"\x0a\0spVixen\0\x0d\0mfC:\\a.mp3\0\0\0");
    assert_eq!((whole.version.0, whole.id), (2, 7));
    assert_eq!(
        (whole.producer.unwrap(), whole.media.unwrap()),
        ("Vixen".into(), "C:\\a.mp3".into())
    );
    for damaged in [&b"\0\0mfa\0"[..], b"\x03\0mfa\0", b"\xff\0mfa\0", b"\x05\0mf\0"] {
        assert_eq!(describe(damaged).media, None);
    }
}

#[test]
fn a_block_that_needs_a_vast_window_says_so() {
    let noise = kit::Random(7).bytes(1 << 20);
    let frame = [&noise[..], &vec![0; 17 << 20], &noise].concat();
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(27).and_then(|()| encoder.long_distance_matching(true)).unwrap();
    io::copy(&mut &frame[..], &mut encoder).unwrap();
    let block = encoder.finish().unwrap();
    let header = Fseq::new(Format::Zstd).header(frame.len() as u32, 1, &[(0, block.len() as u32)]);
    let played =
        open(&[header, block].concat()).and_then(|mut s| s.read_frame(0, &EVERYTHING, |_, _| {}));
    assert!(played.unwrap_err().to_string().contains("window of over 16 MiB"));
}

#[test]
fn a_file_cut_short_anywhere_is_refused_on_opening() {
    for format in FORMATS {
        let bytes = Fseq::new(format).bytes(&frames(9, 6));
        for length in 4..bytes.len() {
            assert!(refusal(&bytes[..length]).contains("truncated"), "{format:?} at {length}");
        }
    }
}

#[test]
fn a_header_that_claims_more_than_the_file_holds_is_refused_on_opening() {
    for format in FORMATS {
        for (at, claim) in [(10, 7), (10, u32::MAX), (14, 10), (14, 100_000), (14, u32::MAX)] {
            let mut bytes = Fseq::new(format).bytes(&frames(9, 6));
            bytes[at..at + 4].copy_from_slice(&claim.to_le_bytes());
            let message = refusal(&bytes);
            assert!(message.contains("claims") || message.contains("truncated"), "{message}");
        }
    }
    let wide = Fseq { ranges: vec![(0, 4), (9, 3)], ..Fseq::new(Format::Plain) };
    assert!(refusal(&wide.bytes(&frames(2, 6))).contains("sparse ranges claim 7"));
}

#[test]
fn each_fault_of_a_header_is_named() {
    for (at, byte, cause) in [
        (0, b'E', "ESEQ"),
        (0, b'<', "XML"),
        (0, b'x', "does not begin with PSEQ"),
        (4, 8, "inside its header"),
        (7, 3, "version 3.2"),
        (10, 0, "no channels"),
        (14, 0, "no frames"),
        (18, 0, "0 ms"),
        (20, 7, "compression type 7"),
        (21, 0, "lists no blocks"),
        (21, 200, "more blocks"),
        (32, 1, "out of order"),
    ] {
        let mut bytes = Fseq::new(Format::Zstd).bytes(&frames(9, 6));
        bytes[at] = byte;
        assert!(refusal(&bytes).contains(cause), "{cause}: {}", refusal(&bytes));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_channels_of_any_frame_read_the_same_in_any_order(
        format in prop::sample::select(&FORMATS[1..]),
        block_frames in prop::collection::vec(1..9usize, 1..4),
        ranges in prop::collection::vec((0..300u32, 1..40u32), 1..4),
        reads in prop::collection::vec((0..20usize, 0..200u64, 0..200u64), 1..20),
    ) {
        let channels: Vec<u64> = ranges.iter().flat_map(|&(first, length)| first..first + length).map(u64::from).collect();
        let frames = frames(20, channels.len().next_multiple_of(4));
        let mut sequence = open(&Fseq { ranges, block_frames, ..Fseq::new(format) }.bytes(&frames)).unwrap();
        for (frame, first, length) in reads {
            let wanted = first..first + length;
            let stored = channels.iter().copied().zip(frames[frame].iter().copied());
            let expected: Vec<_> = stored.filter(|(channel, _)| wanted.contains(channel)).collect();
            prop_assert_eq!(read(&mut sequence, frame, &wanted).unwrap(), expected);
        }
    }

    #[test]
    fn a_damaged_file_gives_whole_frames_or_an_error(
        format in prop::sample::select(&FORMATS[..]),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let mut bytes = Fseq::new(format).bytes(&frames(9, 12));
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        let Ok(mut sequence) = open(&bytes) else { return Ok(()) };
        let channels: u64 = sequence.description().channels.iter().map(|range| range.end - range.start).sum();
        for frame in 0..sequence.description().frames.min(20) as usize {
            if let Ok(levels) = read(&mut sequence, frame, &EVERYTHING) {
                prop_assert_eq!(levels.len() as u64, channels);
            }
        }
    }
}
