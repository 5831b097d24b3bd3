//! A mistake in the file, shown at its line with a cause and a fix.
//!
//! Every error is made here, and its secrets are taken out here, so whatever shows one need not care.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::place::Place;
use super::problem::Problem;
use super::secrets::Secrets;
use super::tables::Table;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct ConfigError {
    /// From 1. `None` when the mistake is in the file as a whole.
    pub line: Option<usize>,
    /// The table and the key at fault, for showing the mistake at its field.
    pub place: Option<Box<Place>>,
    pub cause: String,
    pub fix: String,
    /// All of the above, with the line quoted.
    report: Box<str>,
}

/// The text that a mistake is in.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub text: &'a str,
    /// Names the text, as a path would.
    pub origin: &'a str,
    /// The token in force, which the text may have only in the wrong place.
    pub token: Option<&'a str>,
}

impl ConfigError {
    pub(super) fn new(problem: Problem, place: Option<Place>, source: &Source<'_>) -> Self {
        let (Source { text, origin, token }, Problem { span, cause, fix, .. }) = (*source, problem);
        let span = span.map(|s| text.floor_char_boundary(s.start)..text.ceil_char_boundary(s.end));
        let secrets = Secrets::gather(text, token);
        let is_the_token_key = |place: &Place| *place == Place::new("web", None, "token");
        let misplaced = span.clone().filter(|span| {
            secrets.are_in(&text[span.clone()]) && !place.as_ref().is_some_and(is_the_token_key)
        });
        // A message may quote a value cut short or respelt, where no search would find the token.
        let (cause, fix) = match misplaced {
            Some(_) => (
                "this cannot be used here, and is not shown because the token is in it".to_owned(),
                "correct it: the token belongs only under [web], as `token`".to_owned(),
            ),
            None => (secrets.scrub(&cause), secrets.scrub(&fix)),
        };
        let place = place.and_then(|place| {
            let table = Table::named(&place.table)?;
            let is_safe = |key: &String| misplaced.is_none() || table.keys().any(|k| k.name == key);
            Some(Place { key: place.key.filter(is_safe).map(|key| secrets.scrub(&key)), ..place })
        });
        let line = span.as_ref().map(|span| 1 + text[..span.start].matches('\n').count());
        let report = match span {
            None => format!("{origin}: {cause}\n  = help: {fix}"),
            Some(span) => {
                let masked = secrets.mask(text, misplaced);
                let marked = AnnotationKind::Primary.span(span);
                let group = Level::ERROR
                    .no_name()
                    .primary_title(&cause)
                    .element(Snippet::source(&masked).path(origin).annotation(marked))
                    .element(Level::HELP.message(&fix));
                Renderer::plain().render(&[group])
            }
        };
        Self { line, place: place.map(Box::new), cause, fix, report: report.into() }
    }
}
