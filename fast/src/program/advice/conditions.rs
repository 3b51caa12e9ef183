//! Conditions that are never Booleans. Any value but `false` passes one, so they are no errors.

use crate::Ty;
use crate::program::{Checker, Fault, Limited};
use semsub_spec::Span;
use semsub_spec::term::{Term, TermKind, sugar};
use std::collections::BTreeMap;

/// For each condition of the current definition: its `else` branch, and all that it may be.
pub(in crate::program) type Conditions = BTreeMap<Span, (Span, Ty)>;

impl Checker {
    /// If `term` is `if c then … else …`, notes that `c` may have a value of `ty`.
    pub(in crate::program) fn note_condition(&mut self, term: &Term, ty: Ty) {
        if let TermKind::Case { subject, test, binder: None, otherwise, .. } = term.kind()
            && *test == sugar::truthy()
            && subject.span() != term.span()
        {
            let (_, known) = self.conditions.entry(subject.span()).or_insert((otherwise.span(), Ty::EMPTY));
            *known = self.arena.join(*known, ty);
        }
    }

    /// Ends a definition, with a warning for each such condition in place of one for its `else` branch.
    pub(in crate::program) fn warn_of_conditions(&mut self) -> Limited<()> {
        let (booleans, integers) = (self.arena.booleans(), self.arena.interval(None, None));
        for (span, (otherwise, ty)) in std::mem::take(&mut self.conditions) {
            if self.arena.is_empty(ty)? || !self.arena.are_disjoint(ty, booleans)? {
                continue;
            }
            let example = if self.arena.is_subtype(ty, integers)? {
                "; compare the number, as in `n <> 0`"
            } else {
                ""
            };
            let fault = Fault { found: Some(ty), ..Fault::message(span, "this condition is never `false`") };
            let warning = self
                .diagnose(fault.with_help(format!("every value but `false` passes a condition{example}")));
            self.warnings.push(warning);
            self.note_branch(otherwise, true);
        }
        Ok(())
    }
}
