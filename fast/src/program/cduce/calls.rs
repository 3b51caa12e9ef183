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
        let function = self.infer(head)?;
        let mut function = self.with_unknown_results(function)?;
        let mut calls = SmallVec::<[Call; 4]>::new();
        while let Some((term, argument)) = spine.pop() {
            // A monomorphic function gains nothing from seeing its arguments together.
            let at_once = calls.is_empty() && self.polymorphic_variables(function.ty).is_empty();
            let wanted = if at_once { Goal::Argument(function.ty) } else { Goal::Free };
            let argument = self.typed(argument, &wanted)?;
            let mut call = Call { term, argument: self.with_unknown_results(argument)? };
            if at_once {
                call.argument = self.choose_overload(function.ty, call, spine.len(), goal)?;
                function = self.apply_gradually(function, &mut [call])?;
            } else {
                calls.push(call);
            }
        }
        let Some(&last) = calls.last() else { return Ok(function) };
        let typed = self.apply_gradually(function, &mut calls)?;
        let Some(expected) = goal.binding() else { return Ok(typed) };
        let mut types = calls.iter().map(|call| call.argument.ty).chain([function.ty, expected]);
        if types.any(|ty| self.is_gradual(ty)) {
            return Ok(typed);
        }
        match self.coerce(typed, expected, term.span()) {
            Err(Stop::Error(fault)) => {
                let finer = self.apply_thoroughly(function, &calls[..calls.len() - 1], last);
                match finer.and_then(|typed| self.coerce(typed, expected, term.span())) {
                    Err(Stop::Error(_)) => Err(Stop::Error(fault)),
                    outcome => outcome,
                }
            }
            outcome => outcome,
        }
    }
}
