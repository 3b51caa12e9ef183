//! For people to read: derivations and proofs as text, as LaTeX for `mathpartir` and as HTML, and witnesses in words.

mod abbreviations;
mod abridging;
mod figure;
mod html;
mod judgments;
mod label;
mod latex;
mod latex_math;
mod sequents;
mod text;
mod words;

pub use judgments::subterm_at;
pub use words::in_words;

use crate::derivation::Derivation;
use crate::proof::Proof;
use crate::proof::internal::Table;
use crate::syntax::Notation;
use crate::{Limit, Span, Type};
use abbreviations::Style;
use figure::Figure;
use unicode_width::UnicodeWidthStr;

/// What [`render`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A tree with rule bars if it fits the width, and otherwise an outline.
    Text(Notation),
    /// `mathpar` environments, to go in a document that loads `mathpartir`.
    LatexFragment,
    /// A document for `pdflatex`.
    LatexDocument,
    /// One file that needs nothing else.
    Html,
}

/// How a derivation is laid out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The heading of a document or a page.
    pub title: String,
    /// Characters on a line of text or of LaTeX.
    pub width: usize,
    /// Environments, terms and types of more characters get a name, which a legend explains. With `None`, none does.
    pub longest: Option<usize>,
    /// Whether a call is one step, splits that refine nothing are left out, and earlier definitions are cited.
    pub abridged: bool,
    /// Whether the axioms are drawn.
    pub leaves: bool,
    /// The most levels of steps that are drawn.
    pub depth: Option<usize>,
    /// The place of a subterm, from [`subterm_at`]. Only its derivations are drawn.
    pub subterm: Option<Span>,
}

impl Default for Layout {
    fn default() -> Self {
        let (title, longest) = ("Derivation".into(), Some(32));
        Layout { title, width: 100, longest, abridged: true, leaves: true, depth: None, subterm: None }
    }
}

/// Draws a derivation, whole or partial. It fails only if the result would be too large.
pub fn render(derivation: &Derivation, format: Format, layout: &Layout) -> Result<String, Limit> {
    draw(format, layout, |style| judgments::figure(derivation, layout, style))
}

/// Draws a valid proof, whose arguments are about `inclusions`.
#[doc(hidden)]
pub fn render_proof(
    proof: &Proof,
    inclusions: &[(Type, Type)],
    table: Table,
    format: Format,
    layout: &Layout,
) -> Result<String, Limit> {
    draw(format, layout, |style| sequents::figure(proof, inclusions, table, layout, style))
}

fn draw(
    format: Format,
    layout: &Layout,
    figure: impl FnOnce(Style) -> Result<Figure, Limit>,
) -> Result<String, Limit> {
    let notation = if let Format::Text(notation) = format { notation } else { Notation::Unicode };
    let longest = layout.longest.unwrap_or(usize::MAX);
    let mut style =
        Style { notation, longest, room: longest.saturating_mul(9) / 4, width: UnicodeWidthStr::width };
    if matches!(format, Format::LatexFragment | Format::LatexDocument) && layout.longest.is_some() {
        // A judgment cannot be broken there, so it must fit beside the names of its rule and of its part.
        let room = style.room.min(layout.width.saturating_sub(24));
        style = Style { longest: longest.min(layout.width / 3), room, width: latex_math::width, ..style };
    }
    let figure = figure(style)?;
    Ok(match format {
        Format::Text(_) => text::write(&figure, layout.width),
        Format::LatexFragment => latex::fragment(&figure, layout.width),
        Format::LatexDocument => latex::document(&figure, layout),
        Format::Html => html::write(&figure, &layout.title),
    })
}
