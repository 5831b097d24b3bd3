//! Keeping the web page's token out of errors.
//!
//! The text has a mistake, perhaps in the token's own key or quotes, so parsing alone cannot find it.

use std::ops::Range;

use toml::de::{DeTable, DeValue};

/// Stands for the token in a backup. Everyone knows it, so in a file it counts as no token.
pub const HIDDEN: &str = "<hidden>";
/// A shorter word is too likely to be part of other text by chance.
const SHORTEST_COPY: usize = 6;
const MOST_SECRETS: usize = 16;

/// The token in force, the text's own, and whatever else in the text may be one.
pub struct Secrets(Vec<String>);

impl Secrets {
    pub fn gather(text: &str, in_force: Option<&str>) -> Self {
        let (document, _) = DeTable::parse_recoverable(text);
        let web = document.get_ref().get("web").and_then(|web| web.get_ref().as_table());
        let own = web.and_then(|web| web.get("token")?.get_ref().as_str());
        let suspects = suspects(text).into_iter().filter_map(|span| first_value(&text[span]));
        let all = in_force.into_iter().chain(own).chain(suspects).map(str::trim);
        let real = all.filter(|secret| !secret.is_empty() && *secret != HIDDEN);
        Self(real.take(MOST_SECRETS).map(str::to_owned).collect())
    }

    /// Whether a key or a value, as it is written in TOML, gives a secret away.
    pub fn are_in(&self, written: &str) -> bool {
        let value = DeValue::parse(written).ok();
        let mut spellings = vec![written];
        spellings.extend(value.iter().flat_map(|value| texts(value.get_ref())));
        spellings.iter().any(|spelling| {
            self.long().any(|secret| spelling.contains(secret))
                || self.0.iter().any(|secret| secret == spelling.trim())
        })
    }

    pub fn scrub(&self, message: &str) -> String {
        self.long().fold(message.to_owned(), |message, secret| message.replace(secret, HIDDEN))
    }

    /// `text` with stars, byte for byte, over the secrets and over `also`, so that it can be quoted.
    pub fn mask(&self, text: &str, also: Option<Range<usize>>) -> String {
        let copies = self.0.iter().flat_map(|secret| text.match_indices(secret.as_str()));
        let is_word = |span: &Range<usize>| {
            !text[..span.start].ends_with(char::is_alphanumeric)
                && !text[span.end..].starts_with(char::is_alphanumeric)
        };
        let copies = copies.map(|(at, secret)| at..at + secret.len());
        let copies = copies.filter(|span| span.len() >= SHORTEST_COPY || is_word(span));
        let mut bytes = text.as_bytes().to_vec();
        for span in suspects(text).into_iter().chain(copies).chain(also) {
            bytes[span].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b'*');
        }
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn long(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str).filter(|secret| secret.len() >= SHORTEST_COPY)
    }
}

fn texts<'a>(value: &'a DeValue<'_>) -> Vec<&'a str> {
    match value.as_array() {
        Some(items) => items.iter().flat_map(|item| texts(item.get_ref())).collect(),
        None => value.as_str().into_iter().collect(),
    }
}

/// The ends of lines that may be secret: what follows `token`, and what [web] has no other use for.
fn suspects(text: &str) -> Vec<Range<usize>> {
    let (mut spans, mut line_start, mut is_in_web) = (Vec::new(), 0, false);
    for line in text.split_inclusive('\n') {
        let content = line.trim_end();
        if content.trim_start().starts_with('[') {
            is_in_web = first_word(content).eq_ignore_ascii_case("web");
        }
        let start = suspect_start(content, is_in_web);
        spans.extend(start.map(|start| line_start + start..line_start + content.len()));
        line_start += line.len();
    }
    spans
}

fn suspect_start(line: &str, is_in_web: bool) -> Option<usize> {
    let value_after = |at: usize| line.len() - line[at..].trim_start_matches([' ', '=', ':']).len();
    let (word, is_comment) = (first_word(line), line.trim_start().starts_with('#'));
    let lower = line.to_ascii_lowercase();
    let after_token = lower.match_indices("token").find_map(|(at, token)| {
        let rest = line[at + token.len()..].trim_start_matches(['"', '\'']);
        let is_key = rest.trim_start().starts_with(['=', ':'])
            || !is_comment && word.eq_ignore_ascii_case(token);
        is_key.then(|| value_after(line.len() - rest.len()))
    });
    let equals = line.find('=');
    let is_inline = word == "web" && equals.is_some();
    let is_stray = is_in_web && !["web", "enabled", "listen", "hosts"].contains(&word);
    // A line with nothing after an `=` may be the inside of a multi-line string.
    let value = equals.map(value_after).filter(|&at| at < line.len()).unwrap_or(0);
    after_token.or((!is_comment && (is_inline || is_stray)).then_some(value))
}

fn first_word(line: &str) -> &str {
    line.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty()).unwrap_or_default()
}

fn first_value(written: &str) -> Option<&str> {
    let value = written.split(['"', '\'']).find(|piece| !piece.trim().is_empty())?;
    value.split(" #").next().filter(|value| value.trim().len() >= SHORTEST_COPY)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masked(text: &str) -> String {
        Secrets::gather(text, None).mask(text, None)
    }

    #[test]
    fn a_token_is_masked_however_badly_it_is_written() {
        for text in [
            "[web]\ntoken = \"sésame-42",
            "[web]\ntoken: sésame-42",
            "[web]\ntokn = 'sésame-42'",
            "[web]\ntoken = \"\"\"\nsésame-42==\n",
            "[wbe]\nToken = \"sésame-42\"",
            "[wbe]\ntoken sésame-42",
            "web = { listen = 1, tokn = \"sésame-42\" }",
            "web.token = \"sésame-42\"\n[[strand]]\npixels = x # sésame-42",
            "# token = \"sésame-42\"\n[[strand]]\nchip = \"sésame-42\"",
        ] {
            let masked = masked(text);
            assert!(!masked.contains("ame-42"), "{masked}");
            assert_eq!((masked.len(), masked.lines().count()), (text.len(), text.lines().count()));
        }
    }

    #[test]
    fn other_lines_are_quoted_as_they_are() {
        let text = "[web]\nlisten = \"8080\"\n# type = \"virtual\"\n\n\
                    [[strand]]\nname = \"cobweb token tree\"\n";
        assert_eq!(masked(text), text);
    }
}
