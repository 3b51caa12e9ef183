//! Applications.

use super::super::application::Call;
use super::super::{Checked, Checker, Stop, Typed};
use super::goals::Goal;
use semsub_spec::term::{Term, TermKind};
use smallvec::SmallVec;

impl Checker {
    pub(super) fn application(&mut self, term: &Term, goal: &Goal) -> Checked<Typed> {
        let mut spine = SmallVec::<[(&Term, &Term); 4]>::new();
        let mut head = term;
        while let TermKind::Apply(function, argument) = head.kind() {
            spine.push((head, argument));
            head = function;
        }
        let mut function = self.infer(head)?;
        let mut calls = SmallVec::<[Call; 4]>::new();
        for (term, argument) in spine.into_iter().rev() {
            // A monomorphic function gains nothing from seeing its arguments together.
            let at_once = calls.is_empty() && self.polymorphic_variables(function.ty).is_empty();
            let goal = if at_once { Goal::Argument(function.ty) } else { Goal::Free };
            let call = Call { term, argument: self.typed(argument, &goal)? };
            if at_once {
                function = self.apply_gradually(function, &[call])?;
            } else {
                calls.push(call);
            }
        }
        let Some((&last, before)) = calls.split_last() else { return Ok(function) };
        let typed = self.apply_gradually(function, &calls)?;
        match self.reach(typed, term, goal) {
            Err(Stop::Error(fault)) if self.unknown.is_none() => {
                let partial = self.apply(function, before)?;
                let finer = self.apply_by_cases(partial, last)?.map(|typed| self.reach(typed, term, goal));
                match finer {
                    None | Some(Err(Stop::Error(_))) => Err(Stop::Error(fault)),
                    Some(outcome) => outcome,
                }
            }
            outcome => outcome,
        }
    }
}
