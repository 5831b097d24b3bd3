//! Why the lights may be dark or wrong, in words. Every part of the node reports in this one form.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Lights are probably dark or wrong because of it.
    Warning,
    /// It may well be meant.
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// A fixed name for programs, such as `unused_universe`.
    pub kind: &'static str,
    pub severity: Severity,
    /// The cause and the fix. It stays the same while the cause does.
    pub message: String,
}

impl Finding {
    pub fn warning(kind: &'static str, message: String) -> Self {
        Self { kind, severity: Severity::Warning, message }
    }

    pub fn note(kind: &'static str, message: String) -> Self {
        Self { kind, severity: Severity::Note, message }
    }
}
