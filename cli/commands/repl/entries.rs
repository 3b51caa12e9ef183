//! Gathers lines into entries.

use super::editor::{Line, Lines};
use crate::status::Outcome;
use semsub_spec::syntax::{Error, Reader};

/// Whether the text starts as a file does, and is no question with declarations of its own.
pub fn is_program(text: &str, reader: &Reader) -> bool {
    let text = text.trim_start();
    let word = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').next();
    let starts_as_file = text.starts_with('#')
        || text.starts_with("(*")
        || matches!(word, Some("let" | "type" | "val"))
        || reader.starts_with_class(text);
    starts_as_file && reader.inquiry(text.trim_end().trim_end_matches(";;")).is_err()
}

/// Whether more text could mend it.
fn is_unfinished(text: &str, reader: &Reader) -> bool {
    let text = text.trim_end();
    let stops_short = |error: Error| error.is_unfinished();
    if reader.ty(text).is_ok() {
        return false;
    }
    let as_term = reader.expression(text).err();
    let other =
        if is_program(text, reader) { reader.program(text).err() } else { reader.inquiry(text).err() };
    as_term
        .zip(other)
        .is_some_and(|(one, other)| (!is_program(text, reader) && stops_short(one)) || stops_short(other))
}

/// Whether a line cannot start an entry, and so belongs to the one before.
fn continues(line: &str) -> bool {
    !line.trim().is_empty() && (line.starts_with([' ', '\t', '|', '&']) || line.starts_with("and "))
}

/// The next entry; `None` at the end of the input.
pub fn next(lines: &mut Lines, reader: &Reader) -> Outcome<Option<String>> {
    let mut entry = String::new();
    loop {
        let line = match lines.read(if entry.is_empty() { "> " } else { "  " })? {
            Line::Text(line) => line,
            Line::Cancelled => {
                entry.clear();
                continue;
            }
            Line::End => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
        };
        let (first, blank) = (entry.is_empty(), line.trim().is_empty());
        if first && blank {
            continue;
        }
        entry.extend([&line, "\n"]);
        let ended = line.trim_end().ends_with(";;") || (first && line.trim_start().starts_with(':'));
        let goes_on = match lines.waiting() {
            Some(next) => continues(&next) || is_unfinished(&entry, reader),
            // Nothing tells whether a person has another branch to type, so they say when they are done.
            None if lines.is_interactive() && !first => !blank,
            None => is_unfinished(&entry, reader),
        };
        if ended || !goes_on {
            lines.remember(&entry);
            return Ok(Some(entry));
        }
    }
}
