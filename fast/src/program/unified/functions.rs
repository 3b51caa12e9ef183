//! Functions whose type is given, and recursion.

use super::outline::NodeId;
use super::trace::{How, Source, TraceId};
use super::{Fault, Halt, Inference, Limited, Outcome, Stop};
use crate::{Solution, Ty, Var};
use semsub_spec::Type;
use semsub_spec::term::{Signature, TermKind};

impl Inference<'_> {
    /// A function or a recursive one. The caller makes sure that it is within `expected`.
    pub(super) fn function(&mut self, node: NodeId, expected: Option<Ty>) -> Outcome<TraceId> {
        let is_recursive = matches!(self.outline.kind(node), TermKind::Recursive(..));
        let function = if is_recursive { self.outline.child(node, 0) } else { node };
        let fixed = match self.outline.kind(function) {
            TermKind::Function(_, Signature::Interface(written), _) => {
                return self.interface(node, function, written);
            }
            TermKind::Function(_, Signature::Domain(written), _) => Some(self.annotation(written)?),
            _ => None,
        };
        let mut first_mismatch = None;
        for arrows in
            expected.map(|expected| self.interfaces(expected, fixed)).transpose()?.unwrap_or_default()
        {
            let before = self.snapshot();
            match self.against(node, function, &arrows, fixed) {
                Err(Halt::Mismatch(mismatch)) => _ = first_mismatch.get_or_insert(mismatch),
                outcome => return outcome,
            }
            self.roll_back(&before);
        }
        match first_mismatch {
            Some(mismatch) => Err(Halt::Mismatch(mismatch)),
            None if is_recursive => self.inferred_recursion(node, function),
            None => self.inferred_function(node),
        }
    }

    /// The intersections of arrows in `expected` that a function whose domain is `fixed` may have.
    fn interfaces(&mut self, expected: Ty, fixed: Option<Ty>) -> Limited<Vec<Vec<(Ty, Ty)>>> {
        let functions = self.cx.arena.functions();
        let mut found = Vec::from_iter(self.cx.arrows(expected)?);
        if self.is_below(functions, expected)? {
            return Ok(Vec::new());
        }
        if found.is_empty() {
            let expected = self.cx.arena.meet(expected, functions);
            for clause in self.cx.arena.clauses(expected)? {
                found.extend(self.cx.arrows(clause)?);
            }
        }
        let mut possible = Vec::new();
        for arrows in found {
            let domain = self.cx.arena.union(arrows.iter().map(|&(domain, _)| domain));
            if self.is_below(domain, fixed.unwrap_or(Ty::ANY))? {
                possible.push(arrows);
            }
        }
        Ok(possible)
    }

    fn intersection_of(&mut self, arrows: &[(Ty, Ty)]) -> Ty {
        let arrows: Vec<Ty> =
            arrows.iter().map(|&(domain, codomain)| self.cx.arena.arrow(domain, codomain)).collect();
        self.cx.arena.intersection(arrows)
    }

    /// Checks `node`, which is `function` or a recursion around it, against `arrows`.
    fn against(
        &mut self,
        node: NodeId,
        function: NodeId,
        arrows: &[(Ty, Ty)],
        fixed: Option<Ty>,
    ) -> Outcome<TraceId> {
        if node == function {
            return self.bodies(function, arrows, fixed, Solution::new());
        }
        let (ty, before) = (self.intersection_of(arrows), self.snapshot());
        let at = |inference: &mut Self, quantified| {
            inference.recursion(node, ty, quantified, |inference| {
                inference.bodies(function, arrows, fixed, Solution::new())
            })
        };
        match at(self, Vec::new()) {
            // It may call itself at other instances.
            Err(Halt::Mismatch(mismatch)) => {
                self.roll_back(&before);
                let quantified = self.not_in_scope(node, ty)?;
                match (!quantified.is_empty()).then(|| at(self, quantified)) {
                    None | Some(Err(Halt::Mismatch(_))) => Err(Halt::Mismatch(mismatch)),
                    Some(outcome) => outcome,
                }
            }
            outcome => outcome,
        }
    }

    /// The variables of `ty` that are free in the type of no variable in scope at `node`.
    fn not_in_scope(&mut self, node: NodeId, ty: Ty) -> Limited<Vec<Var>> {
        let mut variables = self.cx.arena.variables(ty);
        for (variable, binding) in self.outline.variables.iter().zip(self.scope.clone()) {
            if let (Some(scope), Some(binding), false) = (variable.scope, binding, variables.is_empty())
                && self.outline.contains(scope, node)
            {
                let ty = self.resolve(self.record.bindings[binding].ty)?;
                let free = self.cx.arena.variables(ty);
                variables.retain(|var| !free.contains(var));
            }
        }
        Ok(variables)
    }

    /// `[Rec]`, where the function calls itself at `∀ quantified. ty`, and `inside` shows that it has `ty`.
    pub(super) fn recursion(
        &mut self,
        node: NodeId,
        ty: Ty,
        quantified: Vec<Var>,
        inside: impl FnOnce(&mut Self) -> Outcome<TraceId>,
    ) -> Outcome<TraceId> {
        let itself = self.outline.nodes[self.outline.child(node, 0)].binds.start;
        let binding = self.bind(itself, ty, quantified, Source::Opaque);
        let function = inside(self)?;
        Ok(self.add(node, self.record.traces[function].ty, How::Recursive(binding, function)))
    }

    /// Checks the body once for each arrow, and types it on what they leave of a `fixed` domain.
    fn bodies(
        &mut self,
        function: NodeId,
        arrows: &[(Ty, Ty)],
        fixed: Option<Ty>,
        names: Solution,
    ) -> Outcome<TraceId> {
        let body = self.outline.child(function, 0);
        let mut rest = None;
        if let Some(fixed) = fixed {
            let left = self.cx.arena.intersection(arrows.iter().map(|&(domain, _)| !domain).chain([fixed]));
            rest = (!self.cx.arena.is_empty(left)?).then_some((left, Ty::ANY));
        }
        let mut cases = Vec::new();
        for (domain, codomain) in arrows.iter().copied().chain(rest) {
            self.bind(self.outline.nodes[body].binds.start, domain, Vec::new(), Source::Opaque);
            let mut outcome = self.typed(body, Some(codomain));
            if let (Err(Halt::Mismatch(mismatch)), [_, _, ..]) = (&mut outcome, arrows) {
                mismatch.fault.arrow.get_or_insert((domain, codomain));
            }
            cases.push((domain, outcome?));
        }
        let ty = self.intersection_of(arrows);
        Ok(self.add(function, ty, How::Function(cases, names)))
    }

    /// `fun[written]`, or a recursion around it.
    fn interface(&mut self, node: NodeId, function: NodeId, written: &Type) -> Outcome<TraceId> {
        let names = self.cx.new_variables(written);
        self.quantifying(node, &names, |inference, names| {
            let ty = inference.annotation(written)?;
            let Some(arrows) = inference.cx.arrows(ty)? else {
                let message = "the type of a function must be an arrow or an intersection of arrows";
                return Err(Stop::from(Fault::message(written.span(), message)).into());
            };
            let bodies = |inference: &mut Self| inference.bodies(function, &arrows, None, names.clone());
            if node == function {
                return bodies(inference);
            }
            let quantified = names.iter().flat_map(|&(_, var)| inference.cx.arena.variables(var)).collect();
            inference.recursion(node, ty, quantified, bodies)
        })
    }
}
