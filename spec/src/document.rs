//! What the JSON formats of derivations and of proofs have in common.

use crate::Span;
use crate::syntax::{Error, ErrorKind};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
pub(crate) struct Header {
    pub format: String,
    version: u64,
}

impl Header {
    /// `what` is the noun for the document in a message.
    pub fn read(text: &str, what: &str) -> Result<Header, Error> {
        serde_json::from_str(text).map_err(|error| not_json(text, what, &error))
    }

    pub fn expect(&self, what: &str, format: &str, version: u64) -> Result<(), Error> {
        let message = if self.format != format {
            format!("the format is {:?}, not {format:?}", self.format)
        } else if self.version != version {
            format!("the {what} has version {}, and this program reads version {version}", self.version)
        } else {
            return Ok(());
        };
        Err(Error::invalid(Span::default(), message))
    }
}

pub(crate) fn compact(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("strings, numbers and maps keyed by strings always serialize")
}

/// An error in a field's own text, moved to `span` of the document.
pub(crate) fn within(field: &str, span: Span, error: &Error) -> Error {
    match error.kind() {
        ErrorKind::Limit(limit) => Error::limit(span, limit),
        ErrorKind::Syntax => Error::syntax(span, format!("in {field}: {error}")),
        ErrorKind::Invalid => Error::invalid(span, format!("in {field}: {error}")),
    }
}

pub(crate) fn span_of(part: &str, text: &str) -> Span {
    let start = part.as_ptr().addr().saturating_sub(text.as_ptr().addr());
    u32::try_from(start).map_or(Span::default(), |start| Span { start, end: start })
}

pub(crate) fn not_json(text: &str, what: &str, error: &serde_json::Error) -> Error {
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(start, _)| start);
    Error::syntax(span_of(&text[offset..], text), format!("not a {what}: {message}"))
}
