//! Text from outside: decoding it, showing it safely, and guessing what was meant.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Longer than any name that a person chose, and short enough for a log line.
const LONGEST_SHOWN: usize = 80;

pub struct Decoded {
    /// With every line ending as `\n`.
    pub text: String,
    /// Some bytes were not Unicode, and were taken for Windows-1252.
    pub guessed: bool,
}

/// Reads a text file however an editor saved it.
pub fn decode(bytes: &[u8]) -> Decoded {
    let (encoding, mark_len) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let body = &bytes[mark_len..];
    let guessed = encoding == UTF_8 && str::from_utf8(body).is_err();
    let mut text = if guessed {
        // One pasted byte must not garble the UTF-8 around it.
        let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        body.utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
            .collect()
    } else {
        encoding.decode_without_bom_handling(body).0.into_owned()
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Decoded { text, guessed }
}

/// Whether a character can end a line, move a terminal's cursor or reorder the text around it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// One short, harmless line.
pub fn printable(text: &str) -> String {
    let mut chars = text.chars().map(|c| if is_unprintable(c) { '\u{FFFD}' } else { c });
    let mut shown: String = chars.by_ref().take(LONGEST_SHOWN).collect();
    shown.extend(chars.next().map(|_| '…'));
    shown
}

/// Whether two names differ only in letter case, spaces and punctuation.
pub fn alike(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().map(narrow).filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase())
    }
    letters(one).eq(letters(other))
}

/// The plain form of the full-width letters and digits that East Asian keyboards type.
pub fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((c as u32 - '！' as u32) as u8 + b'!'),
        _ => c,
    }
}

/// The known name that `given` is most likely a slip for.
pub fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const ALIKE: f64 = 0.78;
    let given = printable(given).to_lowercase();
    known
        .into_iter()
        .map(|name| (name, strsim::jaro_winkler(&given, &name.to_lowercase())))
        .filter(|&(_, likeness)| likeness >= ALIKE)
        .min_by(|a, b| b.1.total_cmp(&a.1))
        .map(|(name, _)| name)
}

/// "did you mean ...?" if there is a near name, and the choices.
pub fn suggest(given: &str, known: &[&str]) -> String {
    const MOST_LISTED: usize = 32;
    let choices = format!("the choices are {}", known[..known.len().min(MOST_LISTED)].join(", "));
    match nearest(given, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`? ({choices})"),
        None => choices,
    }
}

/// "1 strand", "2 strands".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_forge_a_log_line_or_drive_the_terminal() {
        assert_eq!(printable("a\nb\x1b[2J\u{202E}"), "a�b�[2J�");
        assert_eq!(printable(&"x".repeat(500)).chars().count(), LONGEST_SHOWN + 1);
    }

    #[test]
    fn a_stray_legacy_byte_leaves_the_utf8_around_it_alone() {
        let decoded = decode(b"Caf\xC3\xA9 \x80");
        assert_eq!((decoded.text.as_str(), decoded.guessed), ("Café €", true));
    }

    #[test]
    fn only_a_near_name_is_suggested() {
        assert_eq!(nearest("WS2812", ["ws2811", "ws2812b", "ws2812b-v5"]), Some("ws2812b"));
        assert_eq!(nearest("banana", ["ws2811", "ge"]), None);
    }
}
