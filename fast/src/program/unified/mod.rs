//! The systems `unified` and `occurrence`: one algorithm, which the second keeps monomorphic.
//!
//! Inference goes down a term once, with the expected type where there is one. Unknown types are
//! variables that tallying chooses (`solve`). A test gives facts about its subterms (`backward`), which
//! reach the variables defined from them (`forward`). A function is typed again for each part of its
//! domain that a test tells apart (`functions`), and a term that fails is tried again by cases (`retry`).
//! What is recorded on the way (`trace`) becomes a derivation afterwards (`certify`).

mod annotate;
mod applications;
mod arms;
mod backward;
mod branches;
mod certify;
mod definitions;
mod domains;
mod facts;
mod forward;
mod functions;
mod instances;
mod outline;
mod partial;
mod retry;
mod solve;
mod spines;
mod terms;
mod trace;
mod unknowns;
mod warnings;

pub(super) use definitions::definition;

use super::proofs::Proof;
use super::{Checked, Checker, Fault, Limited, Stop, Typed, schemes};
use crate::Ty;
use outline::{NodeId, Outline};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::Limit;
use semsub_spec::term::System;
use std::rc::Rc;
use trace::{BindingId, How, Record, Trace, TraceId};

/// Why a term got no type.
enum Halt {
    /// No other choice would help.
    Stop(Stop),
    /// It is ill typed under the present assumptions.
    Mismatch(Box<Mismatch>),
    /// An open function must be typed again, for each of these parts of one of its parameters.
    Split { function: usize, parameter: usize, parts: Vec<Ty> },
    /// An open function has too many cases.
    Crowded(usize),
}

struct Mismatch {
    fault: Fault,
    /// The trace whose type is not within this type.
    culprit: Option<(TraceId, Ty)>,
    /// What may mend it further out; `None` until its own term was tried by cases.
    leads: Option<retry::Leads>,
}

type Outcome<T> = Result<T, Halt>;

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stop(stop)
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Halt::Stop(limit.into())
    }
}

impl Halt {
    fn mismatch(fault: Fault, culprit: Option<(TraceId, Ty)>) -> Self {
        Halt::Mismatch(Box::new(Mismatch { fault, culprit, leads: None }))
    }
}

struct Inference<'a> {
    cx: &'a mut Checker,
    outline: &'a Outline<'a>,
    unknowns: unknowns::Unknowns,
    record: Record,
    /// What each variable was last bound to.
    scope: Vec<Option<BindingId>>,
    facts: facts::Facts,
    arms: FxHashMap<NodeId, Rc<arms::Arms>>,
    /// The enclosing functions whose domains are being inferred, outermost first.
    open: Vec<domains::Open>,
    promises: Vec<spines::Promise>,
    /// For each enclosing branch: the type of its subject, and the values that take it.
    taken: Vec<(Ty, Ty)>,
    /// The functions that were found to have too many cases.
    crowded: FxHashSet<NodeId>,
    /// The faults of the cases that were left out of a domain.
    dropped: Vec<Fault>,
    /// How many occurrences were typed so far.
    visits: usize,
    /// How many retries by cases are under way.
    retries: usize,
    splitting: Splitting,
}

/// Which functions get an arrow for each of their cases.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Splitting {
    /// Only those that have no type otherwise.
    Least,
    /// All but recursive ones.
    Usual,
    /// Also the recursive ones that a `let` binds.
    Most,
}

/// A state to go back to.
struct Snapshot {
    unknowns: usize,
    level: unknowns::Level,
    facts: facts::Height,
    needs: usize,
    twins: usize,
    open: usize,
    promises: usize,
    taken: usize,
    retries: usize,
}

impl<'a> Inference<'a> {
    fn new(cx: &'a mut Checker, outline: &'a Outline<'a>) -> Self {
        let (unknowns, record, arms, open, promises, taken, crowded, dropped) = Default::default();
        let (scope, facts) = (vec![None; outline.variables.len()], facts::Facts::new(outline.subjects()));
        Inference {
            cx,
            outline,
            unknowns,
            record,
            scope,
            facts,
            arms,
            open,
            promises,
            taken,
            crowded,
            dropped,
            visits: 0,
            retries: 0,
            splitting: Splitting::Usual,
        }
    }

    fn is_polymorphic(&self) -> bool {
        self.cx.system != System::Occurrence
    }

    fn resolve(&mut self, ty: Ty) -> Limited<Ty> {
        self.unknowns.resolve(&mut self.cx.arena, ty)
    }

    fn type_of(&mut self, trace: TraceId) -> Limited<Ty> {
        self.resolve(self.record.traces[trace].ty)
    }

    fn is_below(&mut self, sub: Ty, sup: Ty) -> Limited<bool> {
        Ok(sub == sup || self.cx.arena.is_subtype(sub, sup)?)
    }

    fn are_disjoint(&mut self, left: Ty, right: Ty) -> Limited<bool> {
        self.is_below(left, !right)
    }

    fn add(&mut self, node: NodeId, ty: Ty, how: How) -> TraceId {
        self.record.traces.push(Trace { node, ty, how });
        self.record.traces.len() - 1
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            unknowns: self.unknowns.height(),
            level: self.unknowns.level,
            facts: self.facts.height(),
            needs: self.record.needs.len(),
            twins: self.record.twins.len(),
            open: self.open.len(),
            promises: self.promises.len(),
            taken: self.taken.len(),
            retries: self.retries,
        }
    }

    fn roll_back(&mut self, to: &Snapshot) {
        self.unknowns.undo(to.unknowns);
        (self.unknowns.level, self.retries) = (to.level, to.retries);
        self.facts.undo(to.facts);
        self.record.needs.truncate(to.needs);
        self.record.twins.truncate(to.twins);
        self.open.truncate(to.open);
        self.promises.truncate(to.promises);
        self.taken.truncate(to.taken);
    }
}
