//! Where a gradual program is checked at run time.
//!
//! At run time a value of a gradual type is known only to be in its greatest materialization. Where that
//! is not enough, and the least one is, the type is materialized and a cast stands on the term.

use super::super::export::Naming;
use super::super::typings::{Address, address};
use super::super::{Checked, Checker, Diagnostic, Fault, Limited, Stop, Typed};
use crate::Ty;
use rustc_hash::FxHashMap;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Term, TermKind};
use semsub_spec::with_stack;

/// One typing of a term, which has several in the body of an overloaded function.
#[derive(Clone, Copy)]
pub(in crate::program) struct Flow {
    term: Address,
    /// The type that the term had before it was cast, if it was.
    before: Option<Ty>,
    ty: Ty,
}

/// The one cast that serves all the typings of a term.
#[derive(Clone, Copy)]
pub(in crate::program) struct Cast {
    from: Ty,
    to: Ty,
    /// The greatest materialization of `to`.
    checked: Ty,
    /// Whether all those typings wanted the same.
    is_exact: bool,
}

#[derive(Default)]
pub(in crate::program) struct Casts {
    pub flows: Vec<Flow>,
    /// How many functions with several arrows enclose the term being typed.
    pub(super) overloads: usize,
    /// The branches that a cast was to keep the subject out of, each with why it is ill typed.
    pub(super) ruled_out: Vec<(Address, Box<Fault>)>,
    merged: FxHashMap<Address, Cast>,
}

impl Checker {
    fn switched(&mut self, ty: Ty, position: impl FnOnce(Ty) -> Ty) -> Limited<Ty> {
        match self.unknown {
            Some(unknown) => self.arena.substitute(ty, &[(unknown, position(unknown.into()))]),
            None => Ok(ty),
        }
    }

    /// The least materialization of `ty`.
    pub(in crate::program) fn lower(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |_| Ty::EMPTY)
    }

    /// The greatest materialization of `ty`.
    pub(in crate::program) fn upper(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |_| Ty::ANY)
    }

    /// `ty` as it stands in the domain of an arrow, and back.
    pub(super) fn flip(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |unknown| !unknown)
    }

    #[inline]
    pub(super) fn note_flow(&mut self, term: &Term, ty: Ty) {
        if self.unknown.is_some() {
            self.casts.flows.push(Flow { term: address(term), before: None, ty });
        }
    }

    /// As [`Self::note_flow`], unless the rule for an application has just done it: a second note would count
    /// as a typing with no cast.
    pub(super) fn note_result(&mut self, term: &Term, ty: Ty) {
        let is_last = |flow: &Flow| flow.term == address(term);
        if !(matches!(term.kind(), TermKind::Apply(..)) && self.casts.flows.last().is_some_and(is_last)) {
            self.note_flow(term, ty);
        }
    }

    /// `[⊑]`, on the latest typing of `term`.
    pub(super) fn materialize(&mut self, typed: Typed, term: &Term, ty: Ty) -> Limited<Typed> {
        let flows = &mut self.casts.flows;
        let position = flows.iter().rposition(|flow| flow.term == address(term));
        let searched = flows.len() - position.unwrap_or(0);
        if let Some(flow) = position.map(|position| &mut flows[position]) {
            (flow.before, flow.ty) = (flow.before.or(Some(typed.ty)), ty);
        }
        self.arena.spend(searched / 8)?;
        if self.arena.is_empty(ty)? {
            self.warnings
                .push(Diagnostic::new(term.span(), "the cast of this term fails whenever it is reached"));
        }
        Ok(self.restate(Rule::Materialization, typed, ty))
    }

    /// Ends a definition. A term that was typed several times is cast to the union of what was wanted.
    pub(super) fn merge_casts(&mut self) -> Checked<()> {
        let mut flows = std::mem::take(&mut self.casts.flows);
        flows.sort_by_key(|flow| flow.term);
        for (branch, fault) in std::mem::take(&mut self.casts.ruled_out) {
            if flows.binary_search_by_key(&branch, |flow| flow.term).is_err() {
                return Err(Stop::Error(fault));
            }
        }
        for same in flows.chunk_by(|a, b| a.term == b.term) {
            if same.iter().any(|flow| flow.before.is_some()) {
                let from = self.arena.union(same.iter().map(|flow| flow.before.unwrap_or(flow.ty)));
                let to = self.arena.union(same.iter().map(|flow| flow.ty));
                let is_exact = same.iter().all(|flow| flow.ty == to);
                let cast = Cast { from, to, checked: self.upper(to)?, is_exact };
                self.casts.merged.insert(same[0].term, cast);
            }
        }
        Ok(())
    }

    /// What the value of `term` is checked against, and whether that is all that the checker went on with.
    pub(crate) fn cast_at(&self, term: &Term) -> Option<(Ty, bool)> {
        self.casts.merged.get(&address(term)).map(|cast| (cast.checked, cast.is_exact))
    }

    /// `term` with its casts written out; `None` if it has none.
    pub(in crate::program) fn with_casts(&mut self, term: &Term) -> Limited<Option<Term>> {
        if self.casts.merged.is_empty() {
            return Ok(None);
        }
        self.insert_casts(term, &mut self.naming()).map(Some)
    }

    fn insert_casts(&mut self, term: &Term, naming: &mut Naming) -> Limited<Term> {
        let mut outcome = Ok(());
        let node = term.kind().map_children(|child| {
            let child = outcome.and_then(|()| with_stack(|| self.insert_casts(child, naming)));
            child.unwrap_or_else(|limit| {
                outcome = Err(limit);
                term.clone()
            })
        });
        outcome?;
        // The body of a `rec` is a function, so a cast on it stands around the `rec`.
        let node = match node {
            TermKind::Recursive(ref name, ref body)
                if let TermKind::Cast(function, from, to) = body.kind() =>
            {
                let recursive = Term::at(term.span(), TermKind::Recursive(name.clone(), function.clone()));
                TermKind::Cast(recursive, from.clone(), to.clone())
            }
            node => node,
        };
        let inner = Term::at(term.span(), node);
        let Some(&Cast { from, to, .. }) = self.casts.merged.get(&address(term)) else { return Ok(inner) };
        Ok(Term::at(
            term.span(),
            TermKind::Cast(inner, self.shown(from, naming)?.1, self.shown(to, naming)?.1),
        ))
    }
}
