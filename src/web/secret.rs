//! Taking the token out of the configuration's text, and putting it back. Everything else stays as
//! it was written. The texts here are known to be valid.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::config::{ConfigFile, Web};

const HIDDEN: &str = Web::HIDDEN_TOKEN;

/// The file's text with `<hidden>` for the token, and for any copy of it in a comment.
pub fn hide(file: &ConfigFile) -> String {
    let (text, web) = (&file.text, &file.config.web);
    let Some(place) = Layout::of(text).token else { return text.clone() };
    // With escapes, a copy differs from the token itself.
    let spelling = text[place.clone()].trim_matches(['"', '\'']).trim();
    let hidden = splice(text, place, &format!("\"{HIDDEN}\""));
    edit_comments(&hidden, |comment| match spelling.contains('\\') {
        true => scrub(&comment.replace(spelling, HIDDEN), web),
        false => scrub(comment, web),
    })
}

pub fn scrub(message: &str, web: &Web) -> String {
    match &web.token {
        Some(token) => message.replace(token.reveal(), HIDDEN),
        None => message.to_owned(),
    }
}

/// The text to save for `edited`. Unless that has a token of its own, it gets the one in `running`,
/// and with no `[web]` table at all, its `listen` and `hosts` too.
pub fn restore(edited: &ConfigFile, running: &ConfigFile) -> String {
    let (None, Some(token), Some(place)) =
        (&edited.config.web.token, &running.config.web.token, Layout::of(&running.text).token)
    else {
        return edited.text.clone();
    };
    let spelling = &running.text[place];
    let text = edit_comments(&edited.text, |comment| comment.replace(HIDDEN, token.reveal()));
    let insert = |at: usize, addition: String| splice(&text, at..at, &addition);
    let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |len| from + len);
    match Layout::of(&text) {
        Layout { token: Some(place), .. } => splice(&text, place, spelling),
        Layout { web: None, .. } => {
            format!("{}\n\n{}token = {spelling}\n", text.trim_end(), way_in(&running.config.web))
        }
        Layout { web: Some(web), web_is_empty, .. } => match text.as_bytes()[web.start] {
            b'[' => insert(line_end(web.start), format!("\ntoken = {spelling}")),
            b'{' if web_is_empty => insert(web.start + 1, format!(" token = {spelling} ")),
            b'{' => insert(web.start + 1, format!(" token = {spelling},")),
            _ => insert(0, format!("web.token = {spelling}\n")),
        },
    }
}

/// The start of a `[web]` table for a text that has none, such as an imported show. The defaults
/// would move the page to loopback, out of its owner's reach.
fn way_in(web: &Web) -> String {
    let mut table = format!("[web]\nlisten = \"{}\"\n", web.listen);
    if !web.hosts.is_empty() {
        table += &format!("hosts = [\"{}\"]\n", web.hosts.join("\", \""));
    }
    table
}

fn splice(text: &str, place: Range<usize>, with: &str) -> String {
    [&text[..place.start], with, &text[place.end..]].concat()
}

fn edit_comments(text: &str, edit: impl Fn(&str) -> String) -> String {
    let mut strings = Layout::of(text).strings.into_iter().peekable();
    let (mut edited, mut done) = (String::new(), 0);
    for (at, _) in text.match_indices('#') {
        while strings.next_if(|string| string.end <= at).is_some() {}
        if at >= done && !strings.peek().is_some_and(|string| string.contains(&at)) {
            let comment = text[at..].lines().next().unwrap_or_default();
            // The mark stays, even if the token starts with one.
            let comment_edited = edit(comment);
            let mark = if comment_edited.starts_with('#') { "" } else { "#" };
            edited.extend([&text[done..at], mark, &comment_edited]);
            done = at + comment.len();
        }
    }
    edited + &text[done..]
}

/// Where things are in a text, by their bytes.
#[derive(Default)]
struct Layout {
    /// The `[web]` header, the inline table, or the first part of a dotted key.
    web: Option<Range<usize>>,
    web_is_empty: bool,
    /// With its quotes.
    token: Option<Range<usize>>,
    /// In order. No valid key has a `#`, so one outside these starts a comment.
    strings: Vec<Range<usize>>,
}

impl Layout {
    fn of(text: &str) -> Self {
        let (document, _) = DeTable::parse_recoverable(text);
        let mut strings = Vec::new();
        document.get_ref().values().for_each(|value| find_strings(value, &mut strings));
        strings.sort_by_key(|string| string.start);
        let web = document.get_ref().get("web");
        let keys = web.and_then(|web| web.get_ref().as_table());
        Self {
            web: web.map(Spanned::span),
            web_is_empty: keys.is_none_or(DeTable::is_empty),
            token: keys.and_then(|keys| keys.get("token")).map(Spanned::span),
            strings,
        }
    }
}

fn find_strings(value: &Spanned<DeValue<'_>>, strings: &mut Vec<Range<usize>>) {
    match value.get_ref() {
        DeValue::String(_) => strings.push(value.span()),
        DeValue::Array(items) => items.iter().for_each(|item| find_strings(item, strings)),
        DeValue::Table(table) => table.values().for_each(|item| find_strings(item, strings)),
        _ => {}
    }
}
