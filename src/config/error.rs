//! A mistake in the file, shown at its line with a cause and a fix.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A mistake, located by its bytes in the text.
#[derive(Debug)]
pub struct Problem {
    pub span: Option<Range<usize>>,
    pub cause: String,
    pub fix: String,
}

impl Problem {
    pub fn at(span: Range<usize>, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::in_file(cause, fix) }
    }

    pub fn in_file(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { span: None, cause: cause.into(), fix: fix.into() }
    }

    pub fn syntax(error: &toml::de::Error, text: &str) -> Self {
        let line = error.span().map_or("", |span| {
            text.lines().nth(line_number(text, span.start) - 1).unwrap_or_default()
        });
        let fix = if line.contains(['“', '”', '‘', '’']) {
            "replace the curly quotes with straight ones (\")"
        } else if line.chars().any(|c| !c.is_ascii() && (c.is_whitespace() || c == '\u{200B}')) {
            "retype this line: it has a special space, as text copied from a web page may"
        } else if text.contains('\0') {
            "this is not a text file; save it as UTF-8"
        } else if error.message().contains("duplicate") {
            "give each key once; start each strand with [[strand]] and each output with [[output]]"
        } else {
            "each line is a [table], a # comment or key = value, with text in \"quotes\""
        };
        let cause = format!("this is not valid TOML: {}", crate::text::printable(error.message()));
        Self { span: error.span(), cause, fix: fix.into() }
    }
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct ConfigError {
    /// From 1. `None` when the mistake is in the file as a whole.
    pub line: Option<usize>,
    pub cause: String,
    pub fix: String,
    /// All of the above, with the line quoted.
    report: String,
}

impl ConfigError {
    pub(super) fn new(problem: Problem, text: &str, origin: &str) -> Self {
        let Problem { span, cause, fix } = problem;
        let line = span.as_ref().map(|span| line_number(text, span.start));
        let report = match span {
            None => format!("{origin}: {cause}\n  = help: {fix}"),
            Some(span) => {
                let span = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end);
                // The quoted line may be the token's.
                let masked = super::web::mask_secrets(text);
                let marked = AnnotationKind::Primary.span(span);
                let group = Level::ERROR
                    .no_name()
                    .primary_title(&cause)
                    .element(Snippet::source(&masked).path(origin).annotation(marked))
                    .element(Level::HELP.message(&fix));
                Renderer::plain().render(&[group])
            }
        };
        Self { line, cause, fix, report }
    }
}

fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}
