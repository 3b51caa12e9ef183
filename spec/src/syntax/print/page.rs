//! Where printers write: one line, or a document for `pretty` to break into lines.

use super::Notation;
use crate::syntax::scope::Hidden;
use crate::with_stack;
use pretty::{Arena, DocAllocator, DocBuilder};
use std::fmt::{self, Write};

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// Groups deeper than this stay on one line, or indentation would take quadratic space.
const DEEPEST_BREAK: usize = 60;

pub(super) struct Page<'a> {
    notation: Notation,
    /// The text that is not yet in `doc`.
    text: String,
    /// The open group, if lines may be broken.
    doc: Option<Doc<'a>>,
    depth: usize,
    /// Bytes of text after which it goes to `sink`; with no sink, the rest is left out.
    room: usize,
    sink: Option<&'a mut dyn Write>,
    pub hidden: Hidden,
}

impl<'a> Page<'a> {
    fn new(notation: Notation) -> Self {
        Page {
            notation,
            text: String::new(),
            doc: None,
            depth: 0,
            room: usize::MAX,
            sink: None,
            hidden: Hidden::default(),
        }
    }

    pub fn display(f: &mut fmt::Formatter<'_>, write: impl FnOnce(&mut Page)) -> fmt::Result {
        if f.precision().is_none() && f.width().is_none() {
            return Page::stream(f, write);
        }
        let most = f.precision().unwrap_or(usize::MAX);
        let mut page = Page { room: most.saturating_mul(4), ..Page::new(Notation::Ascii) };
        write(&mut page);
        match page.text.char_indices().nth(most) {
            Some((cut, _)) => write!(f, "{}...", &page.text[..cut]),
            None => f.pad(&page.text),
        }
    }

    /// Writes in pieces, so that a sink can stop a tree whose sharing makes its text endless.
    fn stream(sink: &mut dyn Write, write: impl FnOnce(&mut Page)) -> fmt::Result {
        let mut page = Page { room: 1 << 16, sink: Some(sink), ..Page::new(Notation::Ascii) };
        write(&mut page);
        page.sink.ok_or(fmt::Error)?.write_str(&page.text)
    }

    fn has_room(&mut self) -> bool {
        if self.text.len() > self.room {
            self.sink.take_if(|sink| sink.write_str(&self.text).is_err());
            if self.sink.is_none() {
                return false;
            }
            self.text.clear();
        }
        true
    }

    pub fn lay_out(notation: Notation, width: usize, write: impl Fn(&mut Page)) -> String {
        let mut line = Page { room: width.saturating_mul(4), ..Page::new(notation) };
        write(&mut line);
        if line.text.len() <= width {
            return line.text;
        }
        let arena = Arena::new();
        let mut page = Page { doc: Some(arena.nil()), ..Page::new(notation) };
        write(&mut page);
        page.take_doc().map(|doc| doc.group().pretty(width).to_string()).unwrap_or_default()
    }

    pub fn text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn show(&mut self, value: impl fmt::Display) {
        _ = write!(self.text, "{value}");
    }

    /// Writes the spelling that the notation has for a connective.
    pub fn symbol(&mut self, ascii: &str, unicode: &str) {
        self.text(if self.notation == Notation::Ascii { ascii } else { unicode });
    }

    fn take_doc(&mut self) -> Option<Doc<'a>> {
        Some(self.doc.take()?.append(std::mem::take(&mut self.text)))
    }

    /// Writes `flat` on a single line, and otherwise the document that `breakable` makes.
    fn either(&mut self, flat: &str, breakable: impl FnOnce(&'a Arena<'a>) -> Doc<'a>) {
        match self.take_doc() {
            Some(doc) => {
                let arena = doc.0;
                self.doc = Some(doc.append(breakable(arena)));
            }
            None => self.text(flat),
        }
    }

    /// A space, or a new line if the group does not fit.
    pub fn space(&mut self) {
        self.either(" ", Arena::line);
    }

    /// A space, or a new line if what follows up to the next space does not fit.
    pub fn soft_space(&mut self) {
        self.either(" ", Arena::softline);
    }

    pub fn new_line(&mut self) {
        self.either("\n", Arena::hardline);
    }

    /// Writes `text` only if the group does not fit.
    pub fn if_broken(&mut self, text: &'static str) {
        self.either("", |arena| arena.text(text).flat_alt(arena.nil()));
    }

    /// Writes a group, whose later lines start `indent` columns right of the enclosing ones.
    pub fn hang(&mut self, indent: isize, write: impl FnOnce(&mut Self)) {
        self.enclose(write, |doc| doc.nest(indent).group());
    }

    /// Writes a group, whose later lines start `indent` columns right of where it starts.
    pub fn group(&mut self, indent: isize, write: impl FnOnce(&mut Self)) {
        self.enclose(write, |doc| doc.nest(indent).align().group());
    }

    fn enclose(&mut self, write: impl FnOnce(&mut Self), wrap: impl FnOnce(Doc<'a>) -> Doc<'a>) {
        if !self.has_room() {
            return;
        }
        let Some(outer) = self.take_doc() else { return with_stack(|| write(self)) };
        self.doc = (self.depth < DEEPEST_BREAK).then(|| outer.0.nil());
        self.depth += 1;
        with_stack(|| write(self));
        self.depth -= 1;
        self.doc = Some(match self.take_doc() {
            Some(inner) => outer.append(wrap(inner)),
            None => outer,
        });
    }

    /// Writes `items` between brackets, with a comma after each but the last.
    pub fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl IntoIterator<Item = T>,
        write: impl FnMut(&mut Self, T),
    ) {
        self.sequence([open, ",", close], items, write);
    }

    pub fn sequence<T>(
        &mut self,
        [open, separator, close]: [&str; 3],
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.text(open);
        self.group(0, |page| {
            for (index, item) in items.into_iter().enumerate() {
                if index > 0 {
                    page.text(separator);
                    page.space();
                }
                write(page, item);
            }
        });
        self.text(close);
    }

    /// Writes in parentheses if they are `needed`.
    pub fn parenthesized(&mut self, needed: bool, write: impl FnOnce(&mut Self)) {
        self.text(if needed { "(" } else { "" });
        write(self);
        self.text(if needed { ")" } else { "" });
    }
}
