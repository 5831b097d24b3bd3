//! Undoing what a phone or a web page does to typed text: curly quotes and special spaces.

use std::borrow::Cow;

use toml::de::DeTable;

const DOUBLE: [char; 6] = ['"', '“', '”', '„', '«', '»'];
const SINGLE: [char; 4] = ['\'', '‘', '’', '‚'];

/// `text` with straight quotes around its values and plain spaces between them, on the same lines.
/// What is inside a value or a comment stays, and so does all of a text that is TOML already.
pub fn straighten(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || DeTable::parse(text).is_ok() {
        return text.into();
    }
    let (mut straight, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let rest_of_line = || rest.find('\n').unwrap_or(rest.len());
        let (piece, len): (Cow<'_, str>, usize) = match first {
            _ if rest.starts_with("\"\"\"") || rest.starts_with("'''") => {
                kept(rest, rest[3..].find(&rest[..3]).map_or(rest.len(), |len| len + 6))
            }
            '#' | '\\' => kept(rest, rest_of_line()),
            _ if DOUBLE.contains(&first) || SINGLE.contains(&first) => {
                string(rest, first).unwrap_or_else(|| kept(rest, rest_of_line()))
            }
            _ if is_blank(first) && !first.is_ascii() => (" ".into(), first.len_utf8()),
            _ => kept(rest, first.len_utf8()),
        };
        straight += &piece;
        rest = &rest[len..];
    }
    straight.into()
}

/// A space of any width, even none.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

fn kept(text: &str, len: usize) -> (Cow<'_, str>, usize) {
    (text[..len].into(), len)
}

/// The string that `text` starts with, in straight quotes, and its length as it was.
fn string(text: &str, opening: char) -> Option<(Cow<'_, str>, usize)> {
    let family: &[char] = if DOUBLE.contains(&opening) { &DOUBLE } else { &SINGLE };
    let (straight, mut is_escaped) = (family[0], false);
    let inside = || text.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
    let ends_a_value = |&(at, quote): &(usize, char)| {
        let after = text[at + quote.len_utf8()..].chars().find(|&c| c == '\n' || !is_blank(c));
        after.is_none_or(|next| "\n,]}#=".contains(next))
    };
    let closes_in_toml = |&(_, c): &(usize, char)| {
        let closes = c == straight && !is_escaped;
        is_escaped = straight == '"' && c == '\\' && !is_escaped;
        closes
    };
    let in_toml = if opening == straight { inside().find(closes_in_toml) } else { None };
    // An apostrophe is a quote too, so only one that could end a value counts.
    let by_eye = || inside().filter(|(_, c)| family.contains(c)).find(ends_a_value);
    let (at, closing) = in_toml.filter(ends_a_value).or_else(by_eye)?;
    let content = &text[opening.len_utf8()..at];
    Some((format!("{straight}{content}{straight}").into(), at + closing.len_utf8()))
}
