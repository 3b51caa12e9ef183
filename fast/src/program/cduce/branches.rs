//! `[Case]` and `[Match]`.

use super::super::{Checked, Checker, Fault, Proof, Typed};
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
        let mut left = typed.ty;
        for (index, branch) in branches.iter().enumerate() {
            let taken = self.arena.meet(left, branch.accepted);
            let live = !self.arena.is_empty(taken)?;
            if let Some(place) = branch.place {
                self.note_branch(place, live);
            }
            if !live {
                skipped.push(index);
                continue;
            }
            let (result, premise) = self.branch(subject, taken, branch, goal)?;
            results.push(result);
            premises.push(premise);
            if index + 1 < branches.len() {
                left = self.arena.difference(left, branch.accepted);
            }
        }
        let ty = match goal.binding() {
            Some(expected) => self.upper(expected)?,
            None => self.arena.union(results),
        };
        let typed = self.step(rule, term, ty, &premises);
        self.amend(typed, |step| step.skipped = skipped);
        Ok(typed)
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
        Ok((body.ty, self.discharge(mark, body.proof)))
    }
}
