//! What inference records: the type of each occurrence, and the splits that its facts rest on.
//!
//! Inference types each branch once, under *facts* about subterms. A derivation has no facts; it gets
//! the same types by splitting subterms with `[∨]`, innermost first, at the *site* (the test, `match`
//! or `let`) whose subject they occur in. Only the splits under facts that were used are kept.

use super::outline::NodeId;
use crate::{Solution, Ty, Var};
use smallvec::SmallVec;
use std::ops::Range;

pub(super) type TraceId = usize;
pub(super) type SiteId = usize;
pub(super) type FactId = usize;
pub(super) type BindingId = usize;
pub(super) type SplitsId = usize;

/// One typing of one occurrence.
#[derive(Clone)]
pub(super) struct Trace {
    pub node: NodeId,
    pub ty: Ty,
    pub how: How,
}

#[derive(Clone)]
pub(super) enum How {
    /// A constant or an operator.
    Leaf,
    /// A variable, with its quantified variables as they are.
    Variable(BindingId),
    /// Equal to a subterm that a fact is about.
    Known(Alias),
    /// An application, tuple, record or projection, from its children.
    Parts(SmallVec<[TraceId; 2]>),
    /// A body for each domain, and the names given to the variables that the function's type binds.
    Function(Vec<(Ty, TraceId)>, Solution),
    /// The function, where it calls itself at this binding.
    Recursive(BindingId, TraceId),
    /// The term under an annotation, and the names given to the variables that the annotation binds.
    Annotated(TraceId, Solution),
    Site(SiteId),
    /// The intersection of some instances of a trace.
    Instances(TraceId, Vec<Solution>),
}

/// A place where the values of a subject part ways.
pub(super) struct Site {
    pub node: NodeId,
    pub subject: TraceId,
    /// Whether the branches are the node itself, typed again for each part of a subterm.
    pub is_by_cases: bool,
    /// The type that its branches were checked against.
    pub expected: Option<Ty>,
    /// Those that may be taken.
    pub branches: Vec<Branch>,
}

#[derive(Clone)]
pub(super) struct Branch {
    /// Its position among all the branches.
    pub index: usize,
    /// The values of the subject that take it.
    pub region: Ty,
    /// The variables that it binds, in order.
    pub bindings: Range<BindingId>,
    pub body: TraceId,
}

/// A subterm in the subject of a site.
#[derive(Clone, Copy)]
pub(super) struct Alias {
    pub site: SiteId,
    pub trace: TraceId,
}

/// What a variable stands for.
#[derive(Clone)]
pub(super) struct Binding {
    pub ty: Ty,
    pub quantified: Vec<Var>,
    pub source: Source,
    /// How many facts were in force when it was bound.
    pub facts_before: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Opaque,
    /// A parameter whose domain is being inferred: the number of its function among the open ones, and
    /// its position there.
    Parameter(usize, usize),
    /// The subject of a site, or the part of it that the pattern of this branch captures.
    Subject {
        alias: Alias,
        branch: usize,
        region: Ty,
    },
}

/// In some branch, the value of a subterm has this type.
pub(super) struct Fact {
    pub about: Alias,
    pub ty: Ty,
    /// The site and the position of the branch.
    pub holds_in: (SiteId, usize),
    pub rests_on: SmallVec<[Need; 2]>,
}

/// Subterms of one site's subject, each with a type to split it by.
pub(super) struct Splits {
    pub site: SiteId,
    /// Whether they serve another site, further in.
    pub is_hoisted: bool,
    pub by: Vec<(TraceId, Ty)>,
    pub rests_on: SmallVec<[Need; 2]>,
}

/// Something that a typing relies on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Need {
    Fact(FactId),
    /// What a fact rests on, but not the fact.
    Grounds(FactId),
    Splits(SplitsId),
}

#[derive(Default)]
pub(super) struct Record {
    pub traces: Vec<Trace>,
    pub sites: Vec<Site>,
    pub bindings: Vec<Binding>,
    pub facts: Vec<Fact>,
    pub splits: Vec<Splits>,
    pub needs: Vec<Need>,
    /// Pairs of equal occurrences that one `[∨]` must replace together.
    pub twins: Vec<(NodeId, NodeId)>,
}

impl Record {
    /// The trace that `trace` is known to be equal to, or else itself.
    pub fn origin(&self, mut trace: TraceId) -> TraceId {
        while let How::Known(alias) = self.traces[trace].how {
            trace = alias.trace;
        }
        trace
    }

    /// The traces directly inside `trace`.
    pub fn children(&self, trace: TraceId) -> SmallVec<[TraceId; 4]> {
        match &self.traces[trace].how {
            How::Leaf | How::Variable(_) | How::Known(_) => SmallVec::new(),
            How::Parts(parts) => SmallVec::from_slice(parts),
            How::Function(cases, _) => cases.iter().map(|&(_, body)| body).collect(),
            &How::Recursive(_, inner) | &How::Annotated(inner, _) | &How::Instances(inner, _) => {
                SmallVec::from_slice(&[inner])
            }
            &How::Site(site) => {
                let site = &self.sites[site];
                [site.subject].into_iter().chain(site.branches.iter().map(|branch| branch.body)).collect()
            }
        }
    }
}
