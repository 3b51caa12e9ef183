//! Errors and warnings with excerpts of the source. They hold colours, which `anstream` strips from a pipe
//! or under `NO_COLOR`.

use annotate_snippets::{AnnotationKind, Group, Level, Message, Origin, Renderer, Snippet};
use semsub_conformance::present::Places;
use semsub_spec::Span;
use semsub_spec::syntax::File;
use std::path::PathBuf;

/// A text, and what messages call it.
pub struct Source {
    pub name: String,
    pub text: String,
    /// The file that it is from.
    pub path: Option<PathBuf>,
    /// The files that it uses, in the order of their offsets.
    pub used: Vec<File>,
}

impl Source {
    /// A text that is in no file.
    pub fn new(name: &str, text: String) -> Self {
        Source { name: name.into(), text, path: None, used: Vec::new() }
    }
}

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
    pub places: Places<'a>,
}

impl<'a> Excerpts<'a> {
    pub fn new(source: &'a Source) -> Self {
        Excerpts { source, places: Places::using(&source.text, &source.used) }
    }

    pub fn error(&self, span: Span, message: &str, notes: &[String]) -> String {
        self.quote(Level::ERROR, span, message, notes)
    }

    pub fn warning(&self, span: Span, message: &str, notes: &[String]) -> String {
        self.quote(Level::WARNING, span, message, notes)
    }

    fn quote(&self, level: Level, span: Span, message: &str, notes: &[String]) -> String {
        const MOST_BYTES: usize = 2000;
        if let Some((file, span)) = self.places.used_at(span) {
            return Excerpts::new(&Source::new(&file.name, file.text.clone()))
                .quote(level, span, message, notes);
        }
        let text = &self.source.text;
        let start = text.floor_char_boundary(span.start as usize);
        let end = text.floor_char_boundary((span.end as usize).clamp(start, start + MOST_BYTES));
        let (line, line_start) = self.places.line_of(start);
        let group = Group::with_title(level.primary_title(printable(message)));
        let group = if start - line_start > MOST_BYTES {
            // An excerpt would have to start with its line, to show the right column.
            let origin =
                Origin::path(&self.source.name).line(line + 1).char_column(self.places.place(span.start).1);
            let there =
                text[start..text.floor_char_boundary(start + MOST_BYTES)].lines().next().unwrap_or_default();
            group.element(origin).element(note(&format!("at: {there:.60}")))
        } else {
            let rest = &text[end..text.floor_char_boundary(end + MOST_BYTES)];
            let lines = &text[line_start..end + rest.find('\n').unwrap_or(rest.len())];
            let mark = AnnotationKind::Primary.span(start - line_start..end - line_start);
            group
                .element(Snippet::source(lines).path(&self.source.name).line_start(line + 1).annotation(mark))
        };
        render(group.elements(notes.iter().map(|text| note(text))))
    }
}

fn note(text: &str) -> Message<'static> {
    Level::NOTE.no_name().message(printable(text))
}
