//! Stating constraints, and explaining those that cannot be met.

use super::super::{Checked, Fault, Limited, Stop, schemes};
use super::{Inference, Mode};
use crate::Ty;
use crate::types::store::{Clash, Mark};
use semsub_spec::Span;

/// Why one type must be below another.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    Expected,
    /// A function is applied to an argument of this type, which stands here.
    Applied(Span, Ty),
    Projected,
    Selected,
    /// The patterns of a match accept this type.
    Matched(Ty),
}

#[derive(Clone, Copy)]
pub(super) struct Demand {
    span: Span,
    found: Ty,
    expected: Ty,
    reason: Reason,
    /// The store before it.
    mark: Mark,
}

impl Inference<'_> {
    pub(super) fn fresh(&mut self) -> Ty {
        self.state.store.flexible(&mut self.cx.arena, self.state.level).into()
    }

    pub(super) fn is_flexible(&mut self, ty: Ty) -> bool {
        self.state.store.is_flexible(&self.cx.arena, ty)
    }

    pub(super) fn is_search(&self) -> bool {
        self.state.mode == Mode::Search
    }

    /// Requires `found <= expected`; in a branch that may be ruled out, only if it is not.
    pub(super) fn require(&mut self, span: Span, found: Ty, expected: Ty, reason: Reason) -> Checked<()> {
        let (arena, state) = (&mut self.cx.arena, &mut *self.state);
        let goal = arena.difference(found, expected);
        if goal == Ty::EMPTY {
            return Ok(());
        }
        let cause = state.store.cause(state.demands.len() as u32);
        state.demands.push(Demand { span, found, expected, reason, mark: state.store.mark() });
        if let Some(way) = state.guarded.last_mut() {
            way.goals.push((goal, Some(cause)));
            return Ok(());
        }
        state.store.require(arena, goal, cause)?.map_err(|clash| self.explain(clash, span))
    }

    /// Blames the latest of the constraints that clash, with its types as the others leave them.
    pub(super) fn explain(&mut self, clash: Clash, span: Span) -> Stop {
        self.state.has_clashed = true;
        let latest = self.state.store.origins(clash.0).pop().filter(|_| !self.is_search());
        match latest.map(|origin| self.fault(self.state.demands[origin as usize])) {
            Some(Ok(fault)) => fault.into(),
            Some(Err(limit)) => limit.into(),
            None => Fault::message(span, "the constraints have no solution").into(),
        }
    }

    /// What `ty` is known to hold, with an open variable for what is not known yet.
    fn least(&mut self, ty: Ty) -> Limited<Ty> {
        let reading = self.state.store.read(&mut self.cx.arena, ty, 0)?;
        let is_fixed = |var| !self.state.store.is_inside(var, 0);
        Ok(schemes::reduce(&mut self.cx.arena, reading.ty, &is_fixed)?.1)
    }

    fn fault(&mut self, Demand { span, found, expected, reason, mark }: Demand) -> Limited<Fault> {
        self.state.store.undo(mark);
        let (found, expected) = (self.least(found)?, !self.least(!expected)?);
        let mut fault = match reason {
            Reason::Expected => Fault::mismatch(span, found, expected),
            Reason::Projected => Fault::mismatch(span, found, expected).saying("this may not be a pair"),
            Reason::Selected => Fault::mismatch(span, found, expected).saying("this may lack the field"),
            Reason::Matched(accepted) if self.cx.arena.is_subtype(found, accepted)? => {
                Fault::mismatch(span, found, expected).saying("the branches cannot use what this holds")
            }
            Reason::Matched(accepted) => {
                Fault::not_exhaustive(span, self.cx.arena.difference(found, accepted))
            }
            Reason::Applied(at, argument) => match self.cx.arena.dom(found)? {
                None => self.cx.not_a_function(span, found),
                Some(domain) => {
                    let argument = self.least(argument)?;
                    if self.cx.arena.is_subtype(argument, domain)? {
                        Fault::mismatch(span, found, expected)
                    } else {
                        Fault::mismatch(at, argument, domain)
                    }
                }
            },
        };
        // One value cannot show that every instance fails.
        if fault
            .evidence
            .is_some_and(|(inside, outside)| self.is_flexible(inside) || self.is_flexible(outside))
        {
            fault.evidence = None;
            fault.help = Some("no choice of types for the open variables makes it fit".into());
        }
        Ok(fault)
    }
}
