//! Names of files in the library. They come from browsers, packets and sequences' headers.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::error::Error;
use crate::text;

/// The longest that Linux's file systems take, in bytes.
const LONGEST_NAME: usize = 255;
const EXTENSIONS: [(&str, Kind); 10] = [
    ("fseq", Kind::Sequence),
    ("mp3", Kind::Audio),
    ("m4a", Kind::Audio),
    ("aac", Kind::Audio),
    ("mp4", Kind::Audio),
    ("wav", Kind::Audio),
    ("flac", Kind::Audio),
    ("ogg", Kind::Audio),
    ("oga", Kind::Audio),
    ("playlist", Kind::Playlist),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Sequence,
    Audio,
    Playlist,
}

/// One plain file name of a known kind. Joined to a folder, it cannot lead out of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Name {
    text: String,
    kind: Kind,
}

impl Name {
    pub fn new(name: &str) -> Result<Self, Error> {
        let refuse = |why| Err(Error::BadName { name: text::printable(name), why });
        if name.contains(['/', '\\']) {
            return refuse("it has a folder in it");
        } else if name.starts_with('.') {
            return refuse("it begins with a dot");
        } else if name.len() > LONGEST_NAME || name.contains(text::is_unprintable) {
            return refuse("it is too long or has a control character");
        }
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        match EXTENSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(extension)) {
            Some(&(_, kind)) => Ok(Self { text: name.to_owned(), kind }),
            None if extension.eq_ignore_ascii_case("xsq") => {
                refuse("it is the sequence as xLights edits it, not as it renders it")
            }
            None => refuse("it is not a sequence or a kind of audio that the node plays"),
        }
    }

    /// The file of the playlist with this title.
    pub fn playlist(title: &str) -> Result<Self, Error> {
        Self::new(&format!("{title}.playlist"))
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn stem(&self) -> &str {
        stem(&self.text)
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl TryFrom<String> for Name {
    type Error = Error;

    fn try_from(name: String) -> Result<Self, Error> {
        Self::new(&name)
    }
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        name.text
    }
}

/// The file's own name, out of a path on another computer of any kind.
pub fn last_part(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// The file among `names` for the song that a sequence's header gives as `media`. Failing the very
/// name, the same song in another format will do, as when a video has been converted.
pub fn find_song<'a>(names: &'a [Name], media: &str) -> Option<&'a Name> {
    let wanted = last_part(media);
    let songs = || names.iter().filter(|name| name.kind == Kind::Audio);
    let outline_wanted = outline(stem(wanted));
    (songs().find(|name| name.text == wanted))
        .or_else(|| songs().find(|name| name.stem() == stem(wanted)))
        .or_else(|| {
            songs()
                .find(|name| !outline_wanted.is_empty() && outline(name.stem()) == outline_wanted)
        })
}

/// What is left of a name without its case, punctuation and accented letters. Those change on the
/// way: a Mac spells é as two characters, and FPP drops punctuation.
fn outline(name: &str) -> String {
    let mut kept = String::new();
    for character in name.chars().flat_map(char::to_lowercase) {
        match character {
            '\u{300}'..='\u{36F}' => drop(kept.pop()),
            '\u{C0}'..='\u{24F}' => {}
            _ if character.is_alphanumeric() => kept.push(character),
            _ => {}
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_lead_out_of_the_library() {
        let long = "x".repeat(300) + ".mp3";
        for name in
            ["../a.fseq", "/a.fseq", "a\\b.mp3", ".a.fseq", "..", "", "a\0.fseq", "a.toml", &long]
        {
            assert!(Name::new(name).is_err(), "{name}");
        }
        assert_eq!(Name::new("Noël (2).FSEQ").unwrap().kind(), Kind::Sequence);
    }

    #[test]
    fn a_song_is_found_however_its_name_was_written() {
        let names = ["Noël.mp3", "carol.flac", "carol.mp3", "Its Cold.m4a", "wizards.fseq"];
        let names = names.map(|name| Name::new(name).unwrap());
        for (media, found) in [
            (r"C:\Shows\Audio\carol.mp3", Some("carol.mp3")),
            ("/Users/me/Noe\u{308}l.mp3", Some("Noël.mp3")),
            ("../../carol.avi", Some("carol.flac")),
            ("it's cold!.M4A", Some("Its Cold.m4a")),
            ("wizards.mp3", None),
            ("", None),
        ] {
            assert_eq!(find_song(&names, media).map(Name::as_str), found, "{media}");
        }
    }
}
