//! A TOML text as its lines, each of which keeps the exact characters that it was written with.

use std::ops::Range;

use toml_edit::{Key, Value};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// A value that runs over several lines of the file counts as one line here.
#[derive(Clone, Debug)]
pub(super) struct Line {
    /// With its line ending.
    pub text: String,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Blank,
    Comment,
    /// `[path]`, or `[[path]]` if it repeats.
    Header {
        path: Vec<String>,
        repeats: bool,
    },
    /// `path = value`, where the value is at `span` of the line.
    Pair {
        path: Vec<String>,
        value: Value,
        span: Range<usize>,
    },
}

/// Where the comments are, each from its `#` to the end of its line. The text need not be valid.
pub fn comments(text: &str) -> impl Iterator<Item = Range<usize>> {
    let comments = Source::new(text).lex().filter(|token| token.kind() == TokenKind::Comment);
    comments.map(|token| token.span().start()..token.span().end())
}

/// `None` if a line is not TOML.
pub(super) fn split(text: &str) -> Option<Vec<Line>> {
    let (mut lines, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for token in Source::new(text).lex() {
        match token.kind() {
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => depth += 1,
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                depth = depth.checked_sub(1)?;
            }
            TokenKind::Newline if depth == 0 => {
                lines.push(Line::parse(text[start..token.span().end()].to_owned())?);
                start = token.span().end();
            }
            _ => {}
        }
    }
    if start < text.len() {
        lines.push(Line::parse(format!("{}\n", &text[start..]))?);
    }
    Some(lines)
}

impl Line {
    fn parse(text: String) -> Option<Self> {
        let code_end = Source::new(&text)
            .lex()
            .filter(|token| {
                use TokenKind::{Comment, Eof, Newline, Whitespace};
                !matches!(token.kind(), Whitespace | Newline | Comment | Eof)
            })
            .last()
            .map_or(0, |token| token.span().end());
        let code = text[..code_end].trim_start();
        let kind = if code.is_empty() {
            if text.trim().is_empty() { Kind::Blank } else { Kind::Comment }
        } else if code.starts_with('[') {
            let path = parse_path(code.trim_matches(['[', ']']))?;
            Kind::Header { path, repeats: code.starts_with("[[") }
        } else {
            let equals =
                Source::new(&text).lex().find(|token| token.kind() == TokenKind::Equals)?;
            let written = text.get(equals.span().end()..code_end)?.trim_start();
            Kind::Pair {
                path: parse_path(&text[..equals.span().start()])?,
                value: written.parse().ok()?,
                span: code_end - written.len()..code_end,
            }
        };
        Some(Self { text, kind })
    }

    pub fn blank() -> Self {
        Self { text: "\n".into(), kind: Kind::Blank }
    }

    pub fn header(path: &[&str], repeats: bool) -> Self {
        let name = spell(path);
        let text = if repeats { format!("[[{name}]]\n") } else { format!("[{name}]\n") };
        Self { text, kind: Kind::Header { path: owned(path), repeats } }
    }

    pub fn pair(path: &[&str], value: Value) -> Self {
        let (start, value) = (format!("{} = ", spell(path)), value.decorated("", ""));
        let text = format!("{start}{value}\n");
        let span = start.len()..text.len() - 1;
        Self { text, kind: Kind::Pair { path: owned(path), value, span } }
    }

    pub fn as_pair(&self) -> Option<(&[String], &Value)> {
        match &self.kind {
            Kind::Pair { path, value, .. } => Some((path, value)),
            _ => None,
        }
    }

    /// What is left of it once its setting is gone: each of its comments, on a line of its own.
    pub fn only_comments(&self) -> Vec<Self> {
        comments(&self.text).map(|span| Self::comment(&self.text[span])).collect()
    }

    fn comment(comment: &str) -> Self {
        Self { text: format!("{comment}\n"), kind: Kind::Comment }
    }

    /// This pair with another value. Comments that were inside the old value go above it.
    pub fn with_value(&self, value: Value) -> Vec<Self> {
        let Kind::Pair { path, span, .. } = &self.kind else { return vec![self.clone()] };
        let (old, value) = (&self.text[span.clone()], value.decorated("", ""));
        let new = value.to_string();
        let mut kept = comments(&new).map(|span| &new[span]).peekable();
        let lost =
            comments(old).map(|span| &old[span]).filter(|one| kept.next_if_eq(one).is_none());
        let mut lines: Vec<Self> = lost.map(Self::comment).collect();
        lines.push(Self {
            text: [&self.text[..span.start], &new, &self.text[span.end..]].concat(),
            kind: Kind::Pair {
                path: path.clone(),
                value,
                span: span.start..span.start + new.len(),
            },
        });
        lines
    }

    /// Makes `[show]` into `[[show]]`.
    pub fn make_repeat(&mut self) {
        if let Kind::Header { repeats: repeats @ false, .. } = &mut self.kind {
            *repeats = true;
            self.text = self.text.replacen('[', "[[", 1).replacen(']', "]]", 1);
        }
    }
}

fn parse_path(written: &str) -> Option<Vec<String>> {
    Some(Key::parse(written.trim()).ok()?.iter().map(|key| key.get().to_owned()).collect())
}

fn spell(path: &[&str]) -> String {
    path.iter().map(|&key| Key::new(key).to_string()).collect::<Vec<_>>().join(".")
}

fn owned(path: &[&str]) -> Vec<String> {
    path.iter().map(|&key| key.to_owned()).collect()
}
