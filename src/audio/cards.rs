//! The machine's sound cards, for a person to choose from.

use std::path::Path;

use serde::Serialize;

use crate::text::printable;

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct SoundCard {
    /// For `audio` under `[player]`. It names the card, whose number may change at a restart.
    pub device: String,
    pub name: String,
}

pub fn sound_cards() -> Vec<SoundCard> {
    listed_in(Path::new("/proc/asound"))
}

fn listed_in(folder: &Path) -> Vec<SoundCard> {
    let list = std::fs::read(folder.join("cards")).unwrap_or_default();
    let card = |line: &str| {
        let (number, rest) = line.split_once('[')?;
        let (id, rest) = rest.split_once("]:")?;
        let (_driver, name) = rest.split_once(" - ")?;
        // A microphone is a card too, but has no stream named as in pcm0p.
        let number: u8 = number.trim().parse().ok()?;
        folder.join(format!("card{number}")).read_dir().ok()?.flatten().find(|entry| {
            entry.file_name().to_str().is_some_and(|n| n.starts_with("pcm") && n.ends_with('p'))
        })?;
        let device = format!("sysdefault:CARD={}", printable(id.trim()));
        Some(SoundCard { device, name: printable(name.trim()) })
    };
    String::from_utf8_lossy(&list).lines().filter_map(card).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_cards_that_play_are_offered() {
        let folder = tempfile::tempdir().unwrap();
        let list = " 0 [Headphones     ]: bcm2835_headpho - bcm2835 Headphones\n\
                    \x20                     bcm2835 Headphones\n\
                    \x201 [Mic            ]: USB-Audio - USB Mic\n\
                    \x20                     USB Mic at usb-0000:01:00.0-1.3, full speed\n";
        std::fs::write(folder.path().join("cards"), list).unwrap();
        for stream in ["card0/pcm0p", "card1/pcm0c"] {
            std::fs::create_dir_all(folder.path().join(stream)).unwrap();
        }
        let (device, name) = ("sysdefault:CARD=Headphones".into(), "bcm2835 Headphones".into());
        assert_eq!(listed_in(folder.path()), [SoundCard { device, name }]);
    }
}
