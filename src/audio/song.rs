//! An audio file, decoded as a stream of stereo samples.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_MP3};
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::{TimeBase, Timestamp};

use super::priming;
use crate::text::printable;

const RATES: RangeInclusive<u32> = 8000..=384_000;
/// A compressed packet leans on those before it, so decoding begins this many seconds early.
const RUN_UP: f64 = 0.25;
/// A file that lacks more seconds than this of what its header promises is cut short.
const MOST_MISSING: f64 = 0.25;
/// Packets in a row that cannot be decoded, and are played as silence, before the song is given up.
const MOST_BAD_PACKETS: u32 = 50;
const LONGEST_PACKET: u64 = 1 << 16;

/// Left and right.
pub type Sample = [i16; 2];

/// Why a song cannot be played. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is not MP3, AAC, WAV, FLAC or Ogg Vorbis audio")]
    Foreign,
    #[error("its audio is of a kind that the node does not decode; convert it to MP3")]
    Unsupported,
    #[error("it is cut short; copy it again")]
    Cut,
    #[error("it is damaged or cut short ({0})")]
    Damaged(String),
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => Self::Cut,
            Fault::IoError(error) => Self::Io(error),
            Fault::Unsupported(_) => Self::Unsupported,
            other => Self::Damaged(printable(&other.to_string())),
        }
    }
}

pub struct Song {
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: Track,
    time_base: TimeBase,
    rate: u32,
    /// Samples in the file before the song's first.
    priming: i64,
    /// The sample of the file that is wanted next. Any before it are dropped.
    wanted: i64,
    bad_packets: u32,
    interleaved: Vec<i16>,
}

impl Song {
    pub fn open(path: &Path) -> Result<Self, Error> {
        // Asked before opening, which would wait for ever on a pipe.
        if !path.metadata()?.is_file() {
            return Err(Error::Foreign);
        }
        let file = File::open(path)?;
        let priming = priming::samples(&file).into();
        let stream = MediaSourceStream::new(Box::new(file), <_>::default());
        let reader = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, <_>::default(), <_>::default())
            .map_err(|fault| match fault {
                Fault::Unsupported(_) => Error::Foreign,
                other => other.into(),
            })?;
        let track = reader.default_track(TrackType::Audio).ok_or(Error::Unsupported)?.clone();
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio());
        let codec = codec.ok_or(Error::Unsupported)?;
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(codec, &<_>::default())?;
        let rate = decoder.codec_params().sample_rate.filter(|rate| RATES.contains(rate));
        let (rate, time_base) = rate.zip(track.time_base).ok_or(Error::Unsupported)?;
        let (wanted, bad_packets, interleaved) = (priming, 0, Vec::new());
        Ok(Self {
            reader,
            decoder,
            track,
            time_base,
            rate,
            priming,
            wanted,
            bad_packets,
            interleaved,
        })
    }

    /// Samples a second.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn length(&self) -> Option<Duration> {
        let seconds = self.time_base.calc_duration(self.track.duration?)?.as_secs_f64();
        Duration::try_from_secs_f64(seconds - self.priming as f64 / f64::from(self.rate)).ok()
    }

    /// Makes `read` go on from this many seconds into the song. It goes only forwards.
    pub fn skip_to(&mut self, seconds: f64) {
        self.wanted = self.priming + (seconds * f64::from(self.rate)).round() as i64;
        let time = symphonia::core::units::Time::try_from_secs_f64(seconds - RUN_UP);
        if let Some(time) = time.filter(|_| seconds > RUN_UP) {
            // Where seeking fails, `read` gets there by decoding, or finds the end.
            let to = SeekTo::Time { time, track_id: Some(self.track.id) };
            self.reader.seek(SeekMode::Accurate, to).ok();
            self.decoder.reset();
        }
    }

    /// Adds the next packet's samples, which may be none. Returns false after the last.
    pub fn read(&mut self, samples: &mut Vec<Sample>) -> Result<bool, Error> {
        let Some(packet) = self.next_packet()? else { return Ok(false) };
        let first = self.sample_at(packet.pts.saturating_add(packet.trim_start));
        let unwanted = self.wanted.saturating_sub(first).clamp(0, i32::MAX.into()) as usize;
        match self.decoder.decode(&packet) {
            Ok(decoded) => {
                self.bad_packets = 0;
                let channels = decoded.num_planes().max(1);
                decoded.copy_to_vec_interleaved(&mut self.interleaved);
                let frames = self.interleaved.chunks_exact(channels).skip(unwanted);
                samples.extend(frames.map(|frame| [frame[0], frame[1 % channels]]));
            }
            // Silence of the same length keeps the rest of the song in step with the lights.
            Err(Fault::DecodeError(_) | Fault::IoError(_))
                if self.bad_packets < MOST_BAD_PACKETS =>
            {
                self.bad_packets += 1;
                let length = packet.dur.get().min(LONGEST_PACKET) as usize;
                samples.resize(samples.len() + length.saturating_sub(unwanted), [0; 2]);
            }
            Err(fault) => return Err(fault.into()),
        }
        Ok(true)
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, Error> {
        loop {
            match self.reader.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => return Ok(packet),
                // Whether too much is missing is for `check` to judge. A reset is a second song.
                Err(Fault::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
                Err(Fault::ResetRequired) => break,
                Err(fault) => return Err(fault.into()),
            }
        }
        Ok(None)
    }

    fn sample_at(&self, time: Timestamp) -> i64 {
        let seconds = self.time_base.calc_time_saturating(time).as_secs_f64();
        (seconds * f64::from(self.rate)).round() as i64
    }

    /// A bare stream of MP3 or AAC gives no length, so that is guessed from its first packets.
    fn length_is_promised(&self) -> bool {
        let format = self.reader.format_info().format;
        format != FORMAT_ID_ADTS && (format != FORMAT_ID_MP3 || self.track.delay.is_some())
    }
}

/// Whether a file is audio, and whole. It reads every packet, but decodes only the first few.
pub fn check(path: &Path) -> Result<(), Error> {
    let mut song = Song::open(path)?;
    let (mut decodes, mut end) = (false, None);
    while let Some(packet) = song.next_packet()? {
        decodes = decodes || song.decoder.decode(&packet).is_ok();
        end = Some(packet.pts.saturating_add(packet.dur));
    }
    let held = song.sample_at(end.ok_or(Error::Cut)?) as f64 / f64::from(song.rate);
    let promised = song.length().filter(|_| song.length_is_promised());
    if promised.is_some_and(|promised| promised.as_secs_f64() > held + MOST_MISSING) {
        return Err(Error::Cut);
    }
    if decodes { Ok(()) } else { Err(Error::Damaged("none of it can be decoded".into())) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMATS: [&str; 5] = ["mp3", "m4a", "aac", "flac", "ogg"];

    fn tones(extension: &str) -> std::path::PathBuf {
        kit::repo(&format!("tests/show/songs/tones.{extension}"))
    }

    fn decode(path: &Path, from: f64) -> Result<(Vec<Sample>, u32), Error> {
        let (mut song, mut samples) = (Song::open(path)?, Vec::new());
        song.skip_to(from);
        while song.read(&mut samples)? {}
        Ok((samples, song.rate()))
    }

    #[test]
    fn a_song_goes_on_from_the_very_sample_that_is_asked_for() {
        for format in FORMATS {
            let onset = |from: f64| {
                let (samples, rate) = decode(&tones(format), from).unwrap();
                let silent = samples.iter().position(|[left, _]| left.abs() > 5000).unwrap();
                from + silent as f64 / f64::from(rate)
            };
            for from in [0.01, 0.3, 0.55] {
                assert!((onset(from) - onset(0.0)).abs() < 0.001, "{format} from {from}");
            }
            assert!(decode(&tones(format), 5.0).unwrap().0.is_empty(), "{format}");
        }
    }

    #[test]
    fn a_damaged_song_is_played_or_refused_without_a_panic() {
        let (file, mut random) = (tempfile::NamedTempFile::new().unwrap(), kit::Random(5));
        for format in FORMATS {
            let (whole, mut refused) = (std::fs::read(tones(format)).unwrap(), 0);
            for round in 0..30 {
                let mut damaged =
                    whole[..whole.len() - round % 2 * random.below(whole.len())].to_vec();
                for _ in 0..4 {
                    let at = random.below(damaged.len().min([100, 1000, 10_000][round % 3]));
                    damaged[at] = random.bytes(1)[0];
                }
                std::fs::write(file.path(), damaged).unwrap();
                refused +=
                    usize::from(check(file.path()).is_err() | decode(file.path(), 0.3).is_err());
            }
            assert!(refused > 0 || format == "aac", "{format}");
        }
    }
}
