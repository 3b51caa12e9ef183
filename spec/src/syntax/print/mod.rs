//! Trees as text.

mod binders;
mod declarations;
mod elements;
mod literals;
mod page;
mod patterns;
mod queries;
mod terms;
mod types;

pub(crate) use literals::is_invisible;
pub use literals::print_label;
use page::Page;

use super::{Inquiry, Query};
use crate::term::{Pattern, Program, Scheme, Term};
use crate::{Approximation, Class, Constant, Declarations, Element, Equation, Operation, Substitution, Type};
use std::fmt;

/// The spelling of connectives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// `~a & b | c -> d`
    #[default]
    Ascii,
    /// `¬a ∧ b ∨ c → d`
    Unicode,
}

/// A tree that can be laid out over several lines.
///
/// Its `Display` is one line. With a precision, as in `{:.80}`, that stops after so many characters and
/// ends in `...`, in little time however large the tree is.
pub trait Print {
    /// The text, with lines broken to fit `width` columns where they can.
    fn pretty(&self, width: usize) -> String {
        self.pretty_in(Notation::Ascii, width)
    }

    /// As [`Print::pretty`], in a notation. A width of `usize::MAX` gives one line.
    fn pretty_in(&self, notation: Notation, width: usize) -> String;
}

macro_rules! printable {
    ($($tree:ty => $write:expr,)*) => {$(
        impl fmt::Display for $tree {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Page::display(f, |page| $write(page, self))
            }
        }

        impl Print for $tree {
            fn pretty_in(&self, notation: Notation, width: usize) -> String {
                Page::lay_out(notation, width, |page| $write(page, self))
            }
        }
    )*};
}

printable! {
    Approximation => Page::approximation,
    Class => Page::class,
    Constant => Page::constant,
    Declarations => Page::declarations,
    Element => Page::element,
    Equation => Page::declared,
    Inquiry => Page::inquiry,
    Operation => Page::operation,
    Pattern => Page::pattern,
    Program => Page::program,
    Scheme => Page::scheme,
    Term => Page::open_term,
    Query => Page::query,
    Type => Page::ty,
}

impl Print for Substitution {
    fn pretty_in(&self, notation: Notation, width: usize) -> String {
        Page::lay_out(notation, width, |page| page.substitution(self))
    }
}
