//! Why an edit cannot be made.

use crate::config::{ConfigError, Place};

#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}; {fix}")]
pub struct Mistake {
    pub cause: String,
    pub fix: String,
    /// From 1.
    pub line: Option<usize>,
    /// The field that is at fault.
    pub at: Option<Box<Place>>,
}

impl Mistake {
    pub fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { cause: cause.into(), fix: fix.into(), line: None, at: None }
    }

    pub fn at(self, table: &str, index: Option<usize>, key: &str) -> Self {
        let place = Place { table: table.into(), index, key: Some(key.into()) };
        Self { at: Some(place.into()), ..self }
    }
}

impl From<ConfigError> for Mistake {
    fn from(error: ConfigError) -> Self {
        let at = error.place.as_deref().cloned().map(Into::into);
        Self { line: error.line, at, ..Self::new(&*error.cause, &*error.fix) }
    }
}
