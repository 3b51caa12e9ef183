//! Errors and warnings with excerpts of the source. They hold colours, which `anstream` strips from a pipe
//! or under `NO_COLOR`.

use crate::input::Source;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use semsub_spec::Span;
use std::cell::OnceCell;

/// An error that has no place.
pub fn error(message: &str) -> String {
    render(Group::with_title(Level::ERROR.primary_title(printable(message))))
}

/// `text` with no character that a terminal would obey, but for line breaks.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', "\u{fffd}")
}

fn render(group: Group) -> String {
    Renderer::styled().render(&[group]) + "\n"
}

/// Quotes one source. Each excerpt costs only its own length, however long the source is.
pub struct Excerpts<'a> {
    source: &'a Source,
    line_starts: OnceCell<Vec<usize>>,
}

impl<'a> Excerpts<'a> {
    pub fn new(source: &'a Source) -> Self {
        Excerpts { source, line_starts: OnceCell::new() }
    }

    pub fn error(&self, span: Span, message: &str, notes: &[String]) -> String {
        self.quote(Level::ERROR, span, message, notes)
    }

    pub fn warning(&self, span: Span, message: &str, notes: &[String]) -> String {
        self.quote(Level::WARNING, span, message, notes)
    }

    /// The line and the column of an offset, from 1.
    pub fn place(&self, offset: u32) -> (usize, usize) {
        let offset = self.source.text.floor_char_boundary(offset as usize);
        let (line, start) = self.line_of(offset);
        (line + 1, self.source.text[start..offset].chars().count() + 1)
    }

    /// The line of an offset, from 0, and where that line starts.
    fn line_of(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.source.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset) - 1;
        (line, starts[line])
    }

    fn quote(&self, level: Level, span: Span, message: &str, notes: &[String]) -> String {
        const MOST_BYTES: usize = 2000;
        let text = &self.source.text;
        let start = text.floor_char_boundary(span.start as usize);
        let end = text.floor_char_boundary((span.end as usize).clamp(start, start + MOST_BYTES));
        let (line, line_start) = self.line_of(start);
        let mut group = Group::with_title(level.primary_title(message));
        let mut snippet;
        let first = if start - line_start > MOST_BYTES {
            // The column shown would be that within the excerpt, so the place goes apart.
            let (_, column) = self.place(span.start);
            let origin =
                annotate_snippets::Origin::path(&self.source.name).line(line + 1).char_column(column);
            group = group.element(origin);
            text.floor_char_boundary(start - 40)
        } else {
            line_start
        };
        let rest = &text[end..text.floor_char_boundary(end + MOST_BYTES)];
        snippet = Snippet::source(&text[first..end + rest.find('\n').unwrap_or(rest.len())]);
        if first == line_start {
            snippet = snippet.path(&self.source.name);
        }
        let marked =
            snippet.line_start(line + 1).annotation(AnnotationKind::Primary.span(start - first..end - first));
        render(
            group
                .element(marked)
                .elements(notes.iter().map(|note| Level::NOTE.no_name().message(printable(note)))),
        )
    }
}
