//! `[Inst∧]`: copies of a generic type, and the instances of them that solve a problem.

use super::solve::Problem;
use super::trace::{How, TraceId};
use super::{Fault, Halt, Inference, Limited, Outcome, schemes};
use crate::types::View;
use crate::{Solution, Ty, Var};

/// A supertype of one instance of a type.
#[derive(Clone, PartialEq)]
pub(super) struct Instance {
    pub substitution: Solution,
    pub ty: Ty,
}

impl Inference<'_> {
    /// `trace` with a new generic variable for each of `quantified`.
    pub(super) fn fresh_instance(&mut self, trace: TraceId, quantified: &[Var]) -> Limited<TraceId> {
        if quantified.is_empty() {
            return Ok(trace);
        }
        let ty = self.type_of(trace)?;
        let substitution = self.unknowns.renaming(&mut self.cx.arena, quantified);
        let ty = self.cx.arena.substitute(ty, &substitution)?;
        Ok(self.at_instances(trace, vec![Instance { substitution, ty }]))
    }

    /// `trace` at the intersection of `instances`, or as it is if there are none.
    pub(super) fn at_instances(&mut self, trace: TraceId, instances: Vec<Instance>) -> TraceId {
        if instances.iter().all(|instance| instance.substitution.is_empty()) {
            return trace;
        }
        let ty = self.cx.arena.intersection(instances.iter().map(|instance| instance.ty));
        let substitutions = instances.into_iter().map(|instance| instance.substitution).collect();
        self.add(self.record.traces[trace].node, ty, How::Instances(trace, substitutions))
    }

    /// `part` of a type whose generic variables are `generic`, with new ones. Those of the other parts are
    /// made empty, which keeps the whole instance small.
    pub(super) fn copy(&mut self, part: Ty, generic: &[Var]) -> Limited<Instance> {
        let own = self.unknowns.generic_in(&mut self.cx.arena, part);
        let mut substitution = self.unknowns.renaming(&mut self.cx.arena, &own);
        let ty = self.cx.arena.substitute(part, &substitution)?;
        substitution.extend(
            generic.iter().filter(|var| own.binary_search(var).is_err()).map(|&var| (var, Ty::EMPTY)),
        );
        Ok(Instance { substitution, ty })
    }

    /// A copy of each arrow of `ty` that may bear on its being within `goal`, or else of the whole.
    pub(super) fn copies(&mut self, ty: Ty, goal: Ty) -> Limited<Vec<Instance>> {
        let generic = self.unknowns.generic_in(&mut self.cx.arena, ty);
        let mut parts = Vec::new();
        if let (false, Some(arrows @ [_, _, ..])) = (generic.is_empty(), self.cx.arrows(ty)?.as_deref()) {
            let arguments = match self.cx.arena.view(goal)? {
                View::Arrow(domain, _) => self.upper(domain)?,
                _ => Ty::ANY,
            };
            for &(domain, codomain) in arrows {
                let accepted = self.upper(domain)?;
                if !self.are_disjoint(accepted, arguments)? {
                    parts.push(self.cx.arena.arrow(domain, codomain));
                }
            }
        }
        parts.extend(parts.is_empty().then_some(ty));
        parts.into_iter().map(|part| self.copy(part, &generic)).collect()
    }

    /// `solution`, followed by the choice of its remaining generic variables that makes `result` least.
    /// Those that cannot be chosen get new names.
    pub(super) fn completed(&mut self, solution: &Solution, copies: &[Ty], result: Ty) -> Limited<Solution> {
        let mut images = Vec::new();
        for &ty in copies.iter().chain([&result]) {
            let ty = self.resolve(ty)?;
            images.push(self.cx.arena.substitute(ty, solution)?);
        }
        let result = images[copies.len()];
        let mut rest = self.extremes(result)?;
        let (needed, mut left) = (self.cx.arena.variables(result), Vec::new());
        self.cx.arena.collect_variables(&images, &mut left);
        for var in left {
            if self.unknowns.is_generic(var) && rest.iter().all(|&(other, _)| other != var) {
                let renamed =
                    needed.contains(&var).then(|| self.unknowns.renaming(&mut self.cx.arena, &[var]));
                rest.extend(renamed.unwrap_or_else(|| vec![(var, Ty::EMPTY)]));
            }
        }
        schemes::compose(&mut self.cx.arena, solution, &rest)
    }

    /// `copy` under a solution for its variables.
    pub(super) fn solved(&mut self, copy: &Instance, solution: &Solution) -> Limited<Instance> {
        let ty = self.resolve(copy.ty)?;
        let substitution = self.cx.map_images(&copy.substitution, solution)?;
        Ok(Instance { substitution, ty: self.cx.arena.substitute(ty, solution)? })
    }

    /// `trace`, or instances of it, within `expected`.
    pub(super) fn fit(&mut self, trace: TraceId, expected: Ty) -> Outcome<TraceId> {
        let (found, expected) = (self.type_of(trace)?, self.resolve(expected)?);
        if self.is_below(found, expected)? {
            return Ok(trace);
        }
        if self.is_polymorphic() && self.has_generics(found) {
            if let Some(instances) = self.instances_within(found, expected)? {
                return Ok(self.at_instances(trace, instances));
            }
        } else if (self.has_unknowns(found) || self.has_unknowns(expected))
            && self.constrain(found, expected, &[])?
        {
            return Ok(trace);
        }
        let fault = Fault::mismatch(self.span(self.record.traces[trace].node), found, expected);
        Err(Halt::mismatch(fault, Some((trace, expected))))
    }

    /// As [`Self::fit`], but `trace` also keeps the generic type that it has.
    pub(super) fn fit_keeping(&mut self, trace: TraceId, expected: Ty) -> Outcome<TraceId> {
        let fitted = self.fit(trace, expected)?;
        if fitted != trace {
            let ty = self.type_of(trace)?;
            let copy = self.copy(ty, &[])?;
            let fitted = &mut self.record.traces[fitted];
            if let How::Instances(_, substitutions) = &mut fitted.how {
                substitutions.push(copy.substitution);
                fitted.ty = copy.ty;
            }
        }
        Ok(fitted)
    }

    fn instances_within(&mut self, found: Ty, expected: Ty) -> Limited<Option<Vec<Instance>>> {
        let mut instances = Vec::new();
        for goal in schemes::overloads(&mut self.cx.arena, expected)? {
            if self.reach(found, goal, &mut instances)? {
                continue;
            }
            let pieces = self.cx.finest_pieces(goal)?;
            for &piece in &pieces {
                if pieces.len() < 2 || !self.reach(found, piece, &mut instances)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(instances))
    }

    /// Adds to `instances` some of `found` that are together within `goal`, if there are such.
    fn reach(&mut self, found: Ty, goal: Ty, instances: &mut Vec<Instance>) -> Limited<bool> {
        let (found, goal) = (self.resolve(found)?, self.resolve(goal)?);
        let copies = self.copies(found, goal)?;
        let all = self.cx.arena.intersection(copies.iter().map(|copy| copy.ty));
        let problem = Problem { constraints: vec![(all, goal)], present: vec![all], wanted: Vec::new() };
        let Some(solution) = self.solve(&problem, true)?.into_iter().next() else { return Ok(false) };
        let types: Vec<Ty> = copies.iter().map(|copy| copy.ty).collect();
        let solution = self.completed(&solution, &types, Ty::ANY)?;
        for copy in &copies {
            let instance = self.solved(copy, &solution)?;
            instances.extend((!instances.contains(&instance)).then_some(instance));
        }
        Ok(true)
    }
}
