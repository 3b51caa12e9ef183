use crate::{Constant, Tree, with_stack};
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// An element of the domain of the denotational semantics: a finite part of what a term means.
pub type Approximation = Tree<ApproximationKind>;

/// The root of an [`Approximation`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ApproximationKind {
    /// `42`, `"s"`, `` `a ``
    Constant(Constant),
    /// `()`, `(d, d)`: any length but one.
    Tuple(Vec<Approximation>),
    /// `fn{{d, d} => d, {d} => fail}`: each input is a set that is not empty, and `None` is Ω.
    Relation(BTreeSet<(BTreeSet<Approximation>, Option<Approximation>)>),
}

impl Default for ApproximationKind {
    fn default() -> Self {
        ApproximationKind::Tuple(Vec::new())
    }
}

impl Ord for Approximation {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { with_stack(|| self.kind().cmp(other.kind())) }
    }
}

impl PartialOrd for Approximation {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
