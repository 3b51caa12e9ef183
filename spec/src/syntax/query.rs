//! A question about types, as `semsub ask`, the prompt and the case files write it.

use crate::term::Term;
use crate::{Approximation, Name, Type};

/// A question about types.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Query {
    /// `s <= t`, or `t >= s`
    Subtype(Type, Type),
    /// `s == t`
    Equivalent(Type, Type),
    /// `precision s, t`
    Precision(Type, Type),
    /// `tally s <= t, u <= v fixed 'a 'b`. A constraint `s == t` stands for two.
    Tally {
        /// Each left side must become a subtype of its right side.
        constraints: Vec<(Type, Type)>,
        /// The variables that a solution leaves alone.
        fixed: Vec<Name>,
    },
    /// `dom t`
    Dom(Type),
    /// `apply f, a`
    Apply(Type, Type),
    /// `project 0 of 2, t`; also `fst t` and `snd t`
    Project {
        /// The type of the tuples.
        tuple: Type,
        /// Which component, from 0; below `arity`.
        index: usize,
        /// The length of the tuples.
        arity: usize,
    },
    /// `field a, t`
    Field {
        /// The type of the records.
        record: Type,
        /// Which field.
        label: Name,
    },
    /// `simplify t`
    Simplify(Type),
    /// `denote d in e`: whether an approximation, or `fail`, is in the meaning of a term.
    Denote(Option<Approximation>, Term),
}
