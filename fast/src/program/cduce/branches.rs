//! `[Case]` and `[Match]`.

use super::super::typings::address;
use super::super::{Checked, Checker, Fault, Proof, Stop, Typed};
use super::goals::Goal;
use crate::Ty;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Pattern, Term, TermKind};
use semsub_spec::{Name, Span, Type};

/// What a branch calls the subject's value.
#[derive(Clone, Copy)]
enum Binder<'a> {
    Name(Option<&'a Name>),
    Pattern(&'a Pattern),
    /// The subject compares this variable with a constant, and here the variable is in this type.
    Compared(&'a Name, Ty),
}

struct Branch<'a> {
    /// The values that it accepts, whether or not an earlier branch takes them.
    accepted: Ty,
    /// Those that it keeps from the later branches.
    kept: Ty,
    binder: Binder<'a>,
    body: &'a Term,
    /// Where to warn if it is never taken.
    place: Option<Span>,
}

impl Checker {
    pub(super) fn type_case(
        &mut self,
        term: &Term,
        subject: &Term,
        test: &Type,
        binder: Option<&Name>,
        [then, otherwise]: [&Term; 2],
        goal: &Goal,
    ) -> Checked<Typed> {
        let test = self.test_type(test)?;
        let typed = self.infer(subject)?;
        self.note_condition(term, typed.ty);
        let mut binders = [Binder::Name(binder); 2];
        if let Some(comparison) = term.kind().tested_comparison()
            && let TermKind::Variable(name) = comparison.operand.kind()
        {
            let passing = self.test_type(&comparison.test())?;
            binders = [passing, !passing].map(|side| Binder::Compared(name, side));
        }
        // The branches that `is`, `&&` and `||` expand to have the place of the whole form.
        let branches =
            [(test, binders[0], then), (!test, binders[1], otherwise)].map(|(accepted, binder, body)| {
                Branch {
                    accepted,
                    kept: accepted,
                    binder,
                    body,
                    place: Some(body.span()).filter(|&span| span != term.span()),
                }
            });
        self.branches(Rule::Case, term, (subject, typed), &branches, goal)
    }

    pub(super) fn matching(
        &mut self,
        term: &Term,
        subject: &Term,
        written: &[(Pattern, Term)],
        goal: &Goal,
    ) -> Checked<Typed> {
        let mut branches = Vec::with_capacity(written.len());
        for (pattern, body) in written {
            let (accepted, place) =
                (self.accepted(pattern)?, Some(pattern.span()).filter(|&span| span != term.span()));
            let kept = if pattern.is_guarded() { Ty::EMPTY } else { accepted };
            branches.push(Branch { accepted, kept, binder: Binder::Pattern(pattern), body, place });
        }
        let covered = self.arena.union(branches.iter().map(|branch| branch.kept));
        let typed = self.operand(subject, covered, |checker, _, found| Fault {
            subject: Some(found),
            ..Fault::not_exhaustive(term.span(), checker.arena.difference(found, covered))
        })?;
        self.branches(Rule::Match, term, (subject, typed), &branches, goal)
    }

    fn branches(
        &mut self,
        rule: Rule,
        term: &Term,
        (subject, typed): (&Term, Typed),
        branches: &[Branch],
        goal: &Goal,
    ) -> Checked<Typed> {
        let (mut premises, mut results, mut skipped) = (vec![typed.proof], Vec::new(), Vec::new());
        let (mut left, mut ruled_out) = (typed.ty, Vec::new());
        for (index, branch) in branches.iter().enumerate() {
            let taken = self.arena.meet(left, branch.accepted);
            let mut checked = None;
            if !self.arena.is_empty(taken)? {
                checked = self.branch_or_cast(subject, taken, branch, goal)?;
                ruled_out.extend(checked.is_none().then_some(taken));
                left = self.arena.difference(left, branch.kept);
            }
            if let Some(place) = branch.place {
                self.note_branch(place, checked.is_some());
            }
            skipped.extend(checked.is_none().then_some(index));
            results.extend(checked.map(|(result, _)| result));
            premises.extend(checked.map(|(_, premise)| premise));
        }
        if !ruled_out.is_empty() {
            let ruled_out = self.arena.union(ruled_out);
            let ruled_out = self.upper(ruled_out)?;
            let narrowed = self.arena.difference(typed.ty, ruled_out);
            premises[0] = self.materialize(typed, subject, narrowed)?.proof;
        }
        let ty = match goal.binding() {
            Some(expected) => self.upper(expected)?,
            None => self.arena.union(results),
        };
        let typed = self.step(rule, term, ty, &premises);
        self.amend(typed, |step| step.skipped = skipped);
        Ok(typed)
    }

    /// `None` if the branch is ill typed, but a cast can keep an unknown subject out of it. That is allowed
    /// only under one arrow of several, as the branch must be well typed under another.
    fn branch_or_cast(
        &mut self,
        subject: &Term,
        taken: Ty,
        branch: &Branch,
        goal: &Goal,
    ) -> Checked<Option<(Ty, Proof)>> {
        let surely = self.lower(taken)?;
        let (height, branches, mark) = (self.proofs.height(), self.casts.typed.len(), self.mark());
        match self.branch(subject, taken, branch, goal) {
            Err(Stop::Error(fault)) if self.casts.overloads > 0 && self.arena.is_empty(surely)? => {
                self.proofs.forget(height);
                self.casts.typed.truncate(branches);
                self.restore(mark);
                self.casts.ruled_out.push((address(branch.body), fault));
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// A branch where the variable `name` is within `side`. If it cannot be, the branch holds by `[Efq]`.
    fn compared(
        &mut self,
        subject: &Term,
        name: &Name,
        side: Ty,
        branch: &Branch,
        goal: &Goal,
    ) -> Checked<(Ty, Proof)> {
        let (mut scheme, mark) = (self.lookup(name, subject.span())?, self.mark());
        scheme.ty = self.arena.meet(scheme.ty, side);
        let is_dead = self.arena.is_empty(scheme.ty)?;
        self.bind(name, scheme);
        let body = if is_dead {
            self.step(Rule::ExFalso, branch.body, Ty::EMPTY, &[])
        } else {
            self.typed(branch.body, goal)?
        };
        self.casts.typed.extend(self.unknown.map(|_| address(branch.body)));
        Ok((body.ty, self.discharge(mark, body.proof)))
    }

    fn branch(&mut self, subject: &Term, taken: Ty, branch: &Branch, goal: &Goal) -> Checked<(Ty, Proof)> {
        let bound = match branch.binder {
            Binder::Name(name) => name.map(|name| (name.clone(), taken)).into_iter().collect(),
            Binder::Pattern(pattern) => self.captures(taken, pattern)?,
            Binder::Compared(name, side) => return self.compared(subject, name, side, branch, goal),
        };
        let mut refined = self.refinements(subject, taken)?;
        refined.retain(|(name, _)| bound.iter().all(|(other, _)| other != name));
        let mark = self.mark();
        for (name, ty) in refined.iter().chain(&bound) {
            let scheme = self.generalize(*ty);
            self.bind(name, scheme);
        }
        let body = self.typed(branch.body, goal)?;
        self.casts.typed.extend(self.unknown.map(|_| address(branch.body)));
        Ok((body.ty, self.discharge(mark, body.proof)))
    }
}
