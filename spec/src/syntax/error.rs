//! Why a text was refused, and where.

use crate::{Limit, Span};
use std::fmt;

/// A fault in the input, with its place. `Display` gives the message alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    span: Span,
    message: String,
    is_unfinished: bool,
}

/// What sort of fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not in the grammar.
    Syntax,
    /// It is in the grammar but means nothing: an unknown name, an unguarded recursion.
    Invalid,
    /// It is too large.
    Limit(Limit),
}

impl Error {
    #[cold]
    fn new(kind: ErrorKind, span: Span, message: String) -> Self {
        Error(Box::new(Details { kind, span, message, is_unfinished: false }))
    }

    pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Self {
        Error::new(ErrorKind::Syntax, span, message.into())
    }

    pub(crate) fn invalid(span: Span, message: impl Into<String>) -> Self {
        Error::new(ErrorKind::Invalid, span, message.into())
    }

    pub(crate) fn limit(span: Span, limit: Limit) -> Self {
        Error::new(ErrorKind::Limit(limit), span, limit.to_string())
    }

    /// This error, for a text that may only have ended too soon.
    pub(crate) fn unfinished(mut self, is_at_end: bool) -> Self {
        self.0.is_unfinished = is_at_end;
        self
    }

    /// Whether the text ended too soon, so that more of it could mend the fault.
    pub fn is_unfinished(&self) -> bool {
        self.0.is_unfinished
    }

    /// What sort of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where it is in the text that was read.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The message after its place in `text`, as in `line 1, column 7: expected a type`.
    pub fn located(&self, text: &str) -> String {
        let (line, column) = line_and_column(text, self.span().start);
        format!("line {line}, column {column}: {self}")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

/// The line and the column of a byte offset, both from 1. Columns count characters.
pub fn line_and_column(text: &str, offset: u32) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset as usize)];
    let line = before.rsplit('\n').next().unwrap_or_default();
    (before.bytes().filter(|&byte| byte == b'\n').count() + 1, line.chars().count() + 1)
}

/// The candidate that `name` most likely misspells, if any is near enough.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // A file with thousands of unknown names must not take quadratic time.
    const MOST_CANDIDATES: usize = 2000;
    const LONGEST: usize = 64;
    let name = name.to_lowercase();
    let tolerance = (name.chars().count() + 1) / 3;
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let abbreviates = name.len().min(candidate.len()) >= 3
            && (name.starts_with(&candidate) || candidate.starts_with(&name));
        let edits = if name.len().abs_diff(candidate.len()) > 2 * tolerance {
            usize::MAX
        } else {
            strsim::osa_distance(&name, &candidate)
        };
        if edits <= tolerance && edits < candidate.chars().count() {
            Some(edits)
        } else {
            abbreviates.then_some(tolerance + 1)
        }
    };
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|candidate| candidate.len().max(name.len()) <= LONGEST)
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .min()
        .map(|(_, candidate)| candidate)
}
