//! A question about types, as `semsub ask`, the prompt and the case files write it.

use crate::term::Term;
use crate::{Approximation, Declarations, Name, Operation, Type};

/// Any question about types. [`Query`] is exhaustive, so it has only those of the first release.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inquiry {
    /// `s <= t`, `dom t`, ...
    Query(Query),
    /// `project 0, t`, `lookup k, t`, `put a, v, t`, `remove a, t`, `insert 0, v, t`, `merge s, t`
    Operation(Operation),
    /// `compatible s, t`
    Compatible(Type, Type),
    /// `class A type B = t in question`, with all the declarations then in scope.
    Under(Declarations, Box<Inquiry>),
}

/// A question about types, of those that the first release had.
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
