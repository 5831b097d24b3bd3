//! Taking tokens out of the configuration's text, and putting them back. Everything else stays as
//! it was written.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use toml_edit::{Key, Value};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::config::{ConfigFile, Web};
use crate::edit::{Document, Mistake, comments};

const HIDDEN: &str = Web::HIDDEN_TOKEN;
const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
/// A shorter word is too likely to be in a comment by chance.
const SHORTEST_COPY: usize = 6;
/// Each is searched for in every comment.
const MOST_COPIES: usize = 64;

/// The text with `<hidden>` for its token, for a token that is commented out, and for any copy of
/// one in a comment. The text need not be valid.
pub fn hide(text: &str) -> String {
    let secrets = Secrets::of(text);
    let hidden = replace(text, token_values(text), |_| format!("\"{HIDDEN}\""));
    replace(&hidden, comments(&hidden), |comment| secrets.hide_in_comment(comment))
}

/// The same for a text with a mistake, where the token in force may have been pasted anywhere.
pub(super) fn hide_broken(text: &str, running: &ConfigFile) -> String {
    let token = running.config.web.token.as_ref().map(|token| token.reveal());
    let long_token = token.filter(|token| token.len() >= SHORTEST_COPY);
    long_token.into_iter().fold(hide(text), |text, token| text.replace(token, HIDDEN))
}

/// The tokens that a text has, in force or commented out. The longest is first.
struct Secrets<'a>(Vec<Cow<'a, str>>);

impl<'a> Secrets<'a> {
    fn of(text: &'a str) -> Self {
        let mut secrets: Vec<Cow<'a, str>> = token_in(text).map(Cow::Owned).into_iter().collect();
        // With escapes, a copy differs from the token itself.
        let spellings = token_values(text).map(|span| text[span].trim_matches(QUOTES).trim());
        let old = comments(text)
            .map(|span| &text[span])
            .flat_map(|comment| commented_tokens(comment).map(move |span| &comment[span]));
        secrets.extend(
            spellings
                .chain(old)
                .filter(|it| it.len() >= SHORTEST_COPY)
                .take(MOST_COPIES)
                .map(Cow::Borrowed),
        );
        secrets.retain(|secret| !secret.is_empty() && secret != HIDDEN);
        secrets.sort_by_key(|secret| Reverse(secret.len()));
        secrets.dedup();
        Self(secrets)
    }

    fn hide_in_comment(&self, comment: &str) -> String {
        let hidden = replace(comment, commented_tokens(comment), |_| HIDDEN.into());
        // A short token may be a part of the word that stands for it.
        let hide = |text: String, secret: &Cow<'_, str>| {
            let parts: Vec<String> =
                text.split(HIDDEN).map(|part| part.replace(&**secret, HIDDEN)).collect();
            parts.join(HIDDEN)
        };
        let hidden = self.0.iter().fold(hidden, hide);
        // The mark stays, even if the token starts with one.
        if hidden.starts_with('#') { hidden } else { format!("#{hidden}") }
    }
}

/// The text to save for `edited`, which was made from one of `sources` with its tokens hidden.
/// Unless it has a token of its own, it gets the one in `running`, and with no `[web]` table at
/// all, its `listen` and `hosts` too.
pub(super) fn restore(
    edited: &ConfigFile,
    running: &ConfigFile,
    sources: &[&str],
) -> Result<String, Mistake> {
    let web = &running.config.web;
    let kept = web.token.as_ref().filter(|_| edited.config.web.token.is_none());
    let mut originals: HashMap<String, VecDeque<&str>> = HashMap::new();
    for source in sources {
        let secrets = Secrets::of(source);
        for comment in comments(source).map(|span| &source[span]) {
            // A bare copy of a token that is being replaced would no longer be known for one.
            if kept.is_some() || commented_tokens(comment).next().is_some() {
                originals.entry(secrets.hide_in_comment(comment)).or_default().push_back(comment);
            }
        }
    }
    let text = replace(&edited.text, comments(&edited.text), |comment| {
        match (originals.get_mut(comment).and_then(VecDeque::pop_front), kept) {
            (Some(original), _) => original.to_owned(),
            (None, Some(token)) => comment.replace(HIDDEN, token.reveal()),
            (None, None) => comment.to_owned(),
        }
    });
    let (Some(_), Some(spelling)) = (kept, token_values(&running.text).next()) else {
        return Ok(text);
    };
    let spelling = &running.text[spelling];
    if token_values(&text).next().is_some() {
        return Ok(replace(&text, token_values(&text), |_| spelling.to_owned()));
    }
    let mut document = Document::parse(&text)?;
    // The defaults would move the page to loopback, out of its owner's reach.
    if !document.has_table("web") {
        write_way_in(&mut document, web);
    }
    document.set("web", None, "token", spelling.parse().ok());
    Ok(document.to_string())
}

/// Writes where the page is, and by which names.
pub(super) fn write_way_in(document: &mut Document, web: &Web) {
    document.set("web", None, "listen", Some(web.listen.to_string().into()));
    document.set("web", None, "hosts", (!web.hosts.is_empty()).then(|| web.hosts.iter().collect()));
}

/// The text with another token, also where a comment has a copy of the old one.
pub fn with_token(text: &str, token: &str) -> Result<String, Mistake> {
    let text = match token_in(text) {
        Some(old) if old == token => return Ok(text.to_owned()),
        Some(old) if old.len() >= SHORTEST_COPY => replace(text, comments(text), |comment| {
            format!("#{}", comment[1..].replace(&old, token))
        }),
        _ => text.to_owned(),
    };
    let mut document = Document::parse(&text)?;
    document.set("web", None, "token", Some(token.into()));
    Ok(document.to_string())
}

fn token_in(text: &str) -> Option<String> {
    let value: Value = text[token_values(text).next()?].parse().ok()?;
    Some(value.as_str()?.trim().to_owned())
}

/// Where each value of a key `token` is, with its quotes. Only `[web]` has such a key.
fn token_values(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_token_key = |span: &Range<usize>| {
        text[span.clone()].parse::<Key>().is_ok_and(|key| key.get() == "token")
    };
    let mut before = [(TokenKind::Newline, 0..0), (TokenKind::Newline, 0..0)];
    let words = Source::new(text).lex().filter(|word| word.kind() != TokenKind::Whitespace);
    words.filter_map(move |word| {
        let span = word.span().start()..word.span().end();
        let [(_, key), (sign, _)] = &before;
        let is_text = word.kind().encoding().is_some() || word.kind() == TokenKind::Atom;
        let is_value = is_text && *sign == TokenKind::Equals && is_token_key(key);
        before = [before[1].clone(), (word.kind(), span.clone())];
        is_value.then_some(span)
    })
}

/// Where a comment has what follows `token =` or `token:`, without its quotes.
fn commented_tokens(comment: &str) -> impl Iterator<Item = Range<usize>> {
    let lower = comment.to_ascii_lowercase();
    let ends: Vec<usize> = lower.match_indices("token").map(|(at, key)| at + key.len()).collect();
    ends.into_iter().filter_map(|end| {
        let after_key = comment[end..].trim_start_matches(QUOTES).trim_start();
        let written = after_key.strip_prefix(['=', ':'])?.trim_start();
        let value = written.trim_start_matches(QUOTES);
        let len = match written.chars().next()? {
            // An escaped quote does not end it, so the last one on the line is taken to.
            '"' if value.contains('\\') => value.rfind('"'),
            quote @ ('"' | '\'') => value.find(quote),
            _ if value.len() < written.len() => value.find(QUOTES),
            _ => value.find(char::is_whitespace),
        };
        let start = comment.len() - value.len();
        Some(start..start + len.unwrap_or(value.len())).filter(|span| !span.is_empty())
    })
}

/// `spans` are in order. One that starts inside the one before it is passed over.
fn replace(
    text: &str,
    spans: impl Iterator<Item = Range<usize>>,
    mut with: impl FnMut(&str) -> String,
) -> String {
    let (mut replaced, mut done) = (String::with_capacity(text.len()), 0);
    for span in spans {
        if span.start >= done {
            replaced.extend([&text[done..span.start], &with(&text[span.clone()])]);
            done = span.end;
        }
    }
    replaced + &text[done..]
}
