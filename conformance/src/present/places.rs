//! Lines and columns.

use semsub_spec::Span;
use semsub_spec::syntax::File;
use serde_json::{Value, json};
use std::cell::OnceCell;
use std::fmt::Display;

/// Finds lines without reading the text again for each message.
pub struct Places<'a> {
    text: &'a str,
    line_starts: OnceCell<Vec<usize>>,
    used: &'a [File],
}

impl<'a> Places<'a> {
    /// The places of `text`.
    pub fn new(text: &'a str) -> Self {
        Places::using(text, &[])
    }

    /// The places of `text` and of the files that it has `used`, in the order of their offsets.
    pub fn using(text: &'a str, used: &'a [File]) -> Self {
        Places { text, line_starts: OnceCell::new(), used }
    }

    /// The used file that `span` is in, and the same place in the text of that file.
    pub fn used_at(&self, span: Span) -> Option<(&'a File, Span)> {
        let file = self.used.iter().rfind(|file| file.offset <= span.start as usize)?;
        let [start, end] = [span.start, span.end].map(|offset| offset.saturating_sub(file.offset as u32));
        Some((file, Span { start, end }))
    }

    fn starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        })
    }

    /// The line of an offset, from 0, and where that line starts.
    pub fn line_of(&self, offset: usize) -> (usize, usize) {
        let line = self.starts().partition_point(|&start| start <= offset) - 1;
        (line, self.starts()[line])
    }

    /// The line and the column of an offset, from 1.
    pub fn place(&self, offset: u32) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset as usize);
        let (line, start) = self.line_of(offset);
        (line + 1, self.text[start..offset].chars().count() + 1)
    }

    /// The offset of a line and a column, if the text has that place.
    pub(crate) fn offset(&self, line: usize, column: usize) -> Option<u32> {
        let start = *self.starts().get(line.checked_sub(1)?)?;
        let text = self.text[start..].split('\n').next()?;
        let within = text.char_indices().map(|(at, _)| at).chain([text.len()]).nth(column.checked_sub(1)?)?;
        u32::try_from(start + within).ok()
    }

    pub(crate) fn locate(&self, offset: u32, message: impl Display) -> String {
        let (line, column) = self.place(offset);
        format!("line {line}, column {column}: {message}")
    }

    /// `object` with the fields that say where `span` is.
    pub(crate) fn placed(&self, mut object: Value, span: Span) -> Value {
        if let Some((file, span)) = self.used_at(span) {
            object["file"] = json!(file.name);
            return Places::new(&file.text).placed(object, span);
        }
        let [(line, column), (end_line, end_column)] = [span.start, span.end].map(|at| self.place(at));
        let fields = [("line", line), ("column", column), ("end_line", end_line), ("end_column", end_column)];
        fields.into_iter().for_each(|(name, number)| object[name] = json!(number));
        object
    }
}
