//! Recording derivations. When none is asked for, every function here does nothing.

use super::scope::Mark;
use super::{Checker, Fault, Scheme, Typed};
use crate::{Solution, Ty};
use semsub_spec::Name;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Primitive, Signature, Term, TermKind};
use std::collections::BTreeSet;

/// A step of the current definition, and what it assumes beyond the step that it is a premise of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Proof {
    pub step: u32,
    /// A position in [`Proofs::assumptions`], counted from 1; 0 for none.
    pub assumes: u32,
}

/// [`semsub_spec::derivation::Step`], with its types still in the arena.
#[derive(Clone)]
pub(super) struct Step {
    pub rule: Rule,
    pub term: Term,
    pub ty: Ty,
    pub premises: Vec<Proof>,
    pub substitutions: Vec<Solution>,
    pub types: Vec<Ty>,
    pub skipped: Vec<usize>,
    pub failure: Option<String>,
    /// Whether a premise failed, so that `ty` is only what was wanted.
    pub is_partial: bool,
}

#[derive(Default)]
pub(super) struct Proofs {
    pub wanted: bool,
    pub steps: Vec<Step>,
    pub assumptions: Vec<Vec<(Name, Scheme)>>,
    /// The positions of the items that were looked up.
    pub globals: BTreeSet<usize>,
    /// The premises that the rules under way have so far.
    finished: Vec<Proof>,
}

impl Proofs {
    pub fn new(wanted: bool) -> Self {
        Proofs { wanted, ..Default::default() }
    }

    pub fn height(&self) -> usize {
        self.finished.len()
    }

    /// Replaces the premises above `height` by their conclusion.
    pub fn finish(&mut self, height: usize, conclusion: Proof) {
        if self.wanted {
            self.finished.truncate(height);
            self.finished.push(conclusion);
        }
    }

    /// Drops the premises above `height`, of an attempt that failed.
    pub fn forget(&mut self, height: usize) {
        self.finished.truncate(height);
    }

    pub fn get(&self, proof: Proof) -> &Step {
        &self.steps[proof.step as usize]
    }

    pub fn add(&mut self, step: Step) -> Proof {
        self.steps.push(step);
        Proof { step: self.steps.len() as u32 - 1, assumes: 0 }
    }
}

/// What a recorded step is charged, so that the work limit also bounds their memory.
const STEP_COST: usize = 32;

impl Checker {
    /// Concludes `term : ty` by `rule`.
    #[inline]
    pub(super) fn step(&mut self, rule: Rule, term: &Term, ty: Ty, premises: &[Proof]) -> Typed {
        Typed {
            ty,
            proof: if self.proofs.wanted { self.record(rule, term, ty, premises) } else { Proof::default() },
        }
    }

    fn record(&mut self, rule: Rule, term: &Term, ty: Ty, premises: &[Proof]) -> Proof {
        // An overrun is reported by the next rule that spends.
        _ = self.arena.spend(STEP_COST);
        let (substitutions, types, skipped, failure, is_partial) = Default::default();
        let (term, premises) = (term.clone(), premises.to_vec());
        self.proofs.add(Step { rule, term, ty, premises, substitutions, types, skipped, failure, is_partial })
    }

    /// Concludes that the term of `premise` has `ty` too.
    pub(super) fn restate(&mut self, rule: Rule, premise: Typed, ty: Ty) -> Typed {
        if !self.proofs.wanted {
            return Typed { ty, ..premise };
        }
        let term = self.proofs.get(premise.proof).term.clone();
        self.step(rule, &term, ty, &[premise.proof])
    }

    /// Sets the side data of the last step of `typed`.
    #[inline]
    pub(super) fn amend(&mut self, typed: Typed, change: impl FnOnce(&mut Step)) {
        if self.proofs.wanted {
            change(&mut self.proofs.steps[typed.proof.step as usize]);
        }
    }

    /// `proof` as a premise that adds `assumptions` to the environment.
    pub(super) fn under(
        &mut self,
        assumptions: impl IntoIterator<Item = (Name, Scheme)>,
        proof: Proof,
    ) -> Proof {
        if !self.proofs.wanted {
            return proof;
        }
        self.proofs.assumptions.push(assumptions.into_iter().collect());
        let premise = Proof { assumes: self.proofs.assumptions.len() as u32, ..proof };
        if let Some(last) = self.proofs.finished.last_mut().filter(|last| **last == proof) {
            *last = premise;
        }
        premise
    }

    /// Forgets the locals bound since `mark`, and returns `proof` as a premise that assumes them.
    pub(super) fn discharge(&mut self, mark: Mark, mut proof: Proof) -> Proof {
        if self.proofs.wanted {
            let locals = self.scope.locals[mark..].iter();
            let assumptions: Vec<_> =
                locals.map(|local| (local.name.clone(), local.scheme.clone())).collect();
            proof = self.under(assumptions, proof);
        }
        self.restore(mark);
        proof
    }

    /// The rule for `term` failed, either itself or in its last premise.
    pub(super) fn extend_partial_tree(
        &mut self,
        fault: &mut Fault,
        term: &Term,
        wanted: Ty,
        height: usize,
        mark: Mark,
    ) {
        if !self.proofs.wanted {
            return;
        }
        let mut premises = self.proofs.finished.split_off(height);
        fault.proof = Some(match fault.proof {
            Some(failed) => {
                premises.push(if self.mark() > mark { self.discharge(mark, failed) } else { failed });
                let partial = self.step(rule_for(term), term, wanted, &premises);
                self.amend(partial, |step| step.is_partial = true);
                partial.proof
            }
            None => {
                let failed = self.step(Rule::Failed, term, wanted, &premises);
                self.amend(failed, |step| step.failure = Some(fault.message.to_string()));
                failed.proof
            }
        });
    }
}

/// The canonical rule for the form of `term`.
pub(super) fn rule_for(term: &Term) -> Rule {
    use semsub_spec::term::Side::*;
    match term.kind() {
        node if let Some(primitive) = node.primitive() => match primitive {
            Primitive::Tag(..) => Rule::TagIntro,
            Primitive::With(..) => Rule::RecordUpdate,
            Primitive::Without(..) => Rule::RecordRemoval,
            _ => Rule::Operator,
        },
        TermKind::Constant(_) => Rule::Constant,
        TermKind::Variable(_) => Rule::Variable,
        TermKind::Operator(_) => Rule::Operator,
        TermKind::Function(_, Signature::Interface(_), _) => Rule::ArrowIntroInterface,
        TermKind::Function(..) => Rule::ArrowIntroCanonical,
        TermKind::Recursive(..) => Rule::Recursion,
        TermKind::Apply(..) => Rule::ArrowElimCanonical,
        TermKind::Tuple(_) => Rule::TupleIntro,
        TermKind::Project(First, _) => Rule::FirstElimCanonical,
        TermKind::Project(Second, _) => Rule::SecondElimCanonical,
        TermKind::Record(_) => Rule::RecordIntro,
        TermKind::Select(..) => Rule::RecordElimCanonical,
        TermKind::Case { .. } => Rule::Case,
        TermKind::Match(..) => Rule::Match,
        TermKind::Let(..) => Rule::Let,
        TermKind::Ascribe(..) => Rule::Annotation,
        TermKind::Choice(..) => Rule::Choice,
        TermKind::Cast(..) => Rule::Cast,
    }
}
