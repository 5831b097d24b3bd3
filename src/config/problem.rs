//! A mistake, before it is worded for the person who made it.

use std::ops::Range;

/// What is wrong with a value, wherever it was typed.
#[derive(Debug)]
pub struct Mistake {
    pub cause: String,
    pub fix: String,
}

impl Mistake {
    pub fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { cause: cause.into(), fix: fix.into() }
    }
}

/// A mistake, located by its bytes in the text.
#[derive(Debug)]
pub struct Problem {
    pub span: Option<Range<usize>>,
    /// The key at fault, if the text lacks it. The span is then its table's header.
    pub missing_key: Option<String>,
    pub cause: String,
    pub fix: String,
}

impl Problem {
    pub fn at(span: Range<usize>, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::in_file(cause, fix) }
    }

    pub fn in_file(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { span: None, missing_key: None, cause: cause.into(), fix: fix.into() }
    }
}
