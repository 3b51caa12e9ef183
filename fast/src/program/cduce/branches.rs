//! `[Case]` and `[Match]`.

use super::super::typings::address;
use super::super::{Checked, Checker, Fault, Proof, Stop, Typed};
use super::goals::Goal;
use crate::Ty;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Pattern, Term};
use semsub_spec::{Name, Span, Type};

/// What a branch calls the subject's value.
#[derive(Clone, Copy)]
enum Binder<'a> {
    Name(Option<&'a Name>),
    Pattern(&'a Pattern),
}

struct Branch<'a> {
    /// The values that it accepts, whether or not an earlier branch takes them.
    accepted: Ty,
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
        // The branches that `is`, `&&` and `||` expand to have the place of the whole form.
        let branch =
            |accepted, body: &'_ Term| (accepted, Some(body.span()).filter(|&span| span != term.span()));
        let branches = [(branch(test, then), then), (branch(!test, otherwise), otherwise)]
            .map(|((accepted, place), body)| Branch { accepted, binder: Binder::Name(binder), body, place });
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
            let (accepted, place) = (self.accepted(pattern)?, Some(pattern.span()));
            branches.push(Branch { accepted, binder: Binder::Pattern(pattern), body, place });
        }
        let covered = self.arena.union(branches.iter().map(|branch| branch.accepted));
        let typed = self.operand(subject, covered, |checker, _, found| {
            Fault::not_exhaustive(term.span(), checker.arena.difference(found, covered))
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
                left = self.arena.difference(left, branch.accepted);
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

    fn branch(&mut self, subject: &Term, taken: Ty, branch: &Branch, goal: &Goal) -> Checked<(Ty, Proof)> {
        let bound = match branch.binder {
            Binder::Name(name) => name.map(|name| (name.clone(), taken)).into_iter().collect(),
            Binder::Pattern(pattern) => self.captures(taken, pattern)?,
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
