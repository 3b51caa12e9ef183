//! The denotational semantics: a term means the set of its finite approximations.
//!
//! It covers constants, tuples, projections, `fun (x : t) -> e`, application, `let`, annotations, and the
//! operators on integers and strings, with types that have no record, type variable or `?`.
//!
//! ```
//! use semsub_reference::denotation::Semantics;
//! use semsub_spec::syntax::Reader;
//!
//! let reader = Reader::default();
//! let term = reader.term("fun (x : Int) -> x + 1")?;
//! let approximation = reader.approximation("fn{{1} => 2, {true} => fail}")?;
//! let semantics = Semantics::new(&reader.declarations);
//! assert_eq!(semantics.denotes(&term, approximation.as_ref())?, Some(true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod domain;
mod meaning;
mod samples;

use crate::types::Model;
use semsub_spec::{Approximation, Declarations, Limit, Resource, Span};
use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt;

/// `S`: a finite set of approximations.
type Set = BTreeSet<Approximation>;
type Answer<T> = Result<T, Error>;

/// The meaning of types and terms, under some declarations. All its answers share one work budget.
pub struct Semantics<'a> {
    declarations: &'a Declarations,
    model: Model<'a>,
    rounds: usize,
    budget: u64,
    work: Cell<u64>,
}

/// A finite part of `⟦e⟧`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// Approximations of the term. A relation has at most one pair where the term is a function.
    pub approximations: Set,
    /// Whether Ω was found in `⟦e⟧`.
    pub fails: bool,
    /// Whether `⟦e⟧` holds nothing else.
    pub is_complete: bool,
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The term or type at this place is outside the fragment, for this reason.
    Outside(Span, &'static str),
    /// The work budget ran out.
    Limit(Limit),
}

impl<'a> Semantics<'a> {
    /// The semantics with 4 rounds, and a budget of about a second.
    pub fn new(declarations: &'a Declarations) -> Self {
        Semantics {
            declarations,
            model: Model::new(declarations),
            rounds: 4,
            budget: 5_000_000,
            work: Cell::new(0),
        }
    }

    /// The same with more or fewer rounds. Each also tries functions on the arguments that the last one
    /// saw them applied to.
    pub fn with_rounds(self, rounds: usize) -> Self {
        Semantics { rounds, ..self }
    }

    /// The same, giving up after `steps`.
    pub fn with_budget(self, steps: u64) -> Self {
        Semantics { budget: steps, ..self }
    }

    fn charge(&self, steps: usize) -> Answer<()> {
        self.work.set(self.work.get().saturating_add(steps as u64));
        match self.work.get() > self.budget {
            true => Err(Error::Limit(Limit { resource: Resource::Work, allowed: self.budget })),
            false => Ok(()),
        }
    }

    /// Every way to take one item from each set.
    fn product(&self, sets: &[Set]) -> Answer<Vec<Vec<Approximation>>> {
        sets.iter().try_fold(vec![Vec::new()], |starts, set| {
            self.charge(starts.len().saturating_mul(set.len()).saturating_mul(sets.len()))?;
            Ok(starts
                .iter()
                .flat_map(|start| set.iter().map(|d| [&start[..], std::slice::from_ref(d)].concat()))
                .collect())
        })
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Error::Limit(limit)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Outside(_, reason) => write!(f, "the denotational semantics {reason}"),
            Error::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
