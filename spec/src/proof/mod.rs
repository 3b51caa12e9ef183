//! Proofs of subtyping: the names of their rules, and their format.
//!
//! The fast checker writes them and the reference checks them. Both read types through a `Table`.

mod entries;
#[doc(hidden)]
mod forms;
mod json;
mod rule;
#[doc(hidden)]
mod steps;
#[doc(hidden)]
mod table;

pub use rule::Rule;

/// What the prover and the checker of this project share. It may change in any release; the JSON does not.
#[doc(hidden)]
pub mod internal {
    pub use super::forms::{Cases, Form, Head, Product, Sort, Tags};
    pub use super::steps::{Argument, Column, Literal, Mention, Slot, Step};
    pub use super::table::{Table, Unfold};
}

use crate::{Declarations, Type};
use steps::Argument;

/// A proof that `left ≤ right`, with all that is needed to check it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The types and classes declared.
    pub declarations: Declarations,
    /// The subtype.
    pub left: Type,
    /// The supertype.
    pub right: Type,
    /// One for static types. With `?`, one for the least materializations and one for the greatest.
    #[doc(hidden)]
    pub arguments: Vec<Argument>,
}

impl Proof {
    #[doc(hidden)]
    pub fn new(declarations: Declarations, left: Type, right: Type, arguments: Vec<Argument>) -> Self {
        Proof { declarations, left, right, arguments }
    }
}
