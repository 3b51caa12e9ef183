//! `[→I]` and `[Rec]`.

use super::super::{Checked, Checker, Fault, Limited, Proof, Scheme, Stop, Typed};
use super::goals::{Goal, Hint};
use crate::Ty;
use crate::types::View;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Signature, System, Term, TermKind};
use semsub_spec::{Name, Type, with_stack};

#[derive(Clone, Copy)]
pub(super) struct Function<'a> {
    pub term: &'a Term,
    pub parameter: &'a Name,
    pub body: &'a Term,
}

/// The type of the parameter, and what the body must then have, if anything.
type Arrow = (Ty, Option<Ty>);

impl Checker {
    pub(super) fn function(
        &mut self,
        function: Function,
        signature: &Signature,
        goal: &Goal,
    ) -> Checked<Typed> {
        let domain = match signature {
            Signature::Interface(interface) => return self.with_interface(function, interface, goal),
            Signature::Domain(domain) => Some(self.annotation(domain)?),
            Signature::None => None,
        };
        let annotation = self.hint(goal)?.filter(|hint| hint.is_annotation).map(|hint| hint.ty);
        let mut first_fault = None;
        for arrows in annotation.map_or(Ok(Vec::new()), |ty| self.alternatives(ty))? {
            let (height, branches) = (self.proofs.height(), self.casts.typed.len());
            let Some(arrows) = self.fit(&arrows, domain)? else { continue };
            match self.with_arrows(function, &arrows) {
                Err(Stop::Error(fault)) => _ = first_fault.get_or_insert(fault),
                outcome => return outcome,
            }
            self.proofs.forget(height);
            self.casts.typed.truncate(branches);
        }
        match (first_fault, domain.or_else(|| self.takes_unit(function))) {
            (Some(fault), _) => Err(Stop::Error(fault)),
            (None, Some(domain)) => self.with_arrows(function, &[(domain, None)]),
            (None, None) => Err(self.unannotated(function.term, annotation)?.into()),
        }
    }

    /// `fun () -> e` says all that there is to say of its domain.
    fn takes_unit(&mut self, function: Function) -> Option<Ty> {
        let TermKind::Match(subject, branches) = function.body.kind() else { return None };
        let (TermKind::Variable(name), [(pattern, _)]) = (subject.kind(), &branches[..]) else { return None };
        let unit = self.arena.tuple(&[]);
        (name == function.parameter && self.accepted(pattern).is_ok_and(|ty| ty == unit)).then_some(unit)
    }

    fn unannotated(&mut self, term: &Term, annotation: Option<Ty>) -> Limited<Fault> {
        let functions = self.arena.functions();
        Ok(match annotation {
            Some(ty) if self.arena.is_subtype(ty, !functions)? => {
                Fault { expected: Some(ty), ..Fault::message(term.span(), "a function is not expected here") }
            }
            _ => Fault::message(term.span(), "this function needs an annotation under system `core`").with_help(
                "write `fun[s -> t] x -> ..` or `fun (x : s) -> ..`, annotate its `let`, or use system `unified`",
            ),
        })
    }

    /// The intersections of arrows that a function can have in order to be in `annotation`.
    fn alternatives(&mut self, annotation: Ty) -> Limited<Vec<Vec<(Ty, Ty)>>> {
        let mut alternatives = Vec::new();
        if let Some(arrows) = self.arrows(annotation)? {
            alternatives.push(arrows);
        } else {
            for clause in self.arena.clauses(annotation)? {
                let arrows = self.clause_arrows(clause)?;
                alternatives.extend((!arrows.is_empty()).then_some(arrows));
            }
        }
        for (domain, _) in alternatives.iter_mut().flatten() {
            *domain = self.flip(*domain)?;
        }
        Ok(alternatives)
    }

    /// The positive arrows of a clause. Where `?` may be a function, it counts as `? -> ?`.
    pub(super) fn clause_arrows(&mut self, clause: Ty) -> Limited<Vec<(Ty, Ty)>> {
        let (mut arrows, mut unknown) = (Vec::new(), None);
        let literals =
            if let View::Intersection(parts) = self.arena.view(clause)? { parts } else { vec![clause] };
        for literal in literals {
            match self.arena.view(literal)? {
                View::Arrow(domain, codomain) => arrows.push((domain, codomain)),
                View::Variable(var) if Some(var) == self.unknown => unknown = Some(literal),
                _ => {}
            }
        }
        if let Some(unknown) = unknown {
            let functions = self.arena.functions();
            if arrows.iter().all(|&(domain, _)| domain == Ty::EMPTY)
                && !self.arena.is_subtype(clause, !functions)?
            {
                return Ok(vec![(!unknown, unknown)]);
            }
        }
        Ok(arrows)
    }

    /// The arrows to check when the parameter may have a `domain` of its own, which they must make up.
    fn fit(&mut self, arrows: &[(Ty, Ty)], domain: Option<Ty>) -> Limited<Option<Vec<Arrow>>> {
        let mut fitted: Vec<Arrow> =
            arrows.iter().map(|&(parameter, result)| (parameter, Some(result))).collect();
        let Some(domain) = domain else { return Ok(Some(fitted)) };
        let wanted = self.arena.union(arrows.iter().map(|&(parameter, _)| parameter));
        if self.is_gradual(wanted) || self.is_gradual(domain) {
            return Ok(if let [(_, result)] = arrows { Some(vec![(domain, Some(*result))]) } else { None });
        }
        if !self.arena.is_subtype(wanted, domain)? {
            return Ok(None);
        }
        let rest = self.arena.difference(domain, wanted);
        if !self.arena.is_empty(rest)? {
            // Outside the annotation the body only has to be well typed, with the same arrows at hand.
            let results = self.arena.union(arrows.iter().map(|&(_, result)| result));
            let describes = self.arena.functions();
            let result = self.arena.is_subtype(results, describes)?.then_some(results);
            fitted.push((rest, result));
        }
        Ok(Some(fitted))
    }

    fn with_arrows(&mut self, function: Function, arrows: &[Arrow]) -> Checked<Typed> {
        let (ty, premises) = self.bodies(function, arrows)?;
        Ok(self.step(Rule::ArrowIntroCanonical, function.term, ty, &premises))
    }

    /// Checks the body once for each arrow, and returns the intersection of what it found.
    fn bodies(&mut self, function: Function, arrows: &[Arrow]) -> Checked<(Ty, Vec<Proof>)> {
        let (mut types, mut declared, mut premises) = (Vec::new(), Vec::new(), Vec::new());
        let first_use = self.typings.uses.len();
        for &(domain, result) in arrows {
            let mark = self.mark();
            self.bind(function.parameter, domain);
            let body = if self.system == System::Core && self.arena.is_empty(domain)? {
                self.step(Rule::ExFalso, function.body, Ty::EMPTY, &[])
            } else {
                self.casts.overloads += usize::from(arrows.len() > 1);
                let body = self.typed(function.body, &result.map_or(Goal::Free, Goal::Annotated));
                self.casts.overloads -= usize::from(arrows.len() > 1);
                match body {
                    Ok(body) => body,
                    Err(Stop::Error(mut fault)) => {
                        if arrows.len() > 1 {
                            fault.arrow = fault.arrow.or(result.map(|result| (domain, result)));
                        }
                        fault.proof = fault.proof.map(|proof| self.discharge(mark, proof));
                        self.restore(mark);
                        return Err(Stop::Error(fault));
                    }
                    Err(limit) => return Err(limit),
                }
            };
            premises.push(self.discharge(mark, body.proof));
            declared.extend(self.typings.wanted.then_some((domain, result.unwrap_or(body.ty))));
            let domain = self.flip(domain)?;
            types.push(self.arena.arrow(domain, body.ty));
        }
        self.note_typing(function.term, &declared, first_use)?;
        Ok((self.arena.intersection(types), premises))
    }

    fn with_interface(&mut self, function: Function, interface: &Type, goal: &Goal) -> Checked<Typed> {
        let names = self.new_variables(interface);
        let ((ty, premises), renaming) = self.quantifying(&names, |checker| {
            let ty = checker.annotation(interface)?;
            let Some(written) = checker.arrows(ty)? else {
                let message = "the annotation of a function must be an intersection of arrows";
                return Err(Fault { found: Some(ty), ..Fault::message(interface.span(), message) }.into());
            };
            let arrows =
                written.into_iter().map(|(domain, result)| Ok((checker.flip(domain)?, Some(result))));
            let arrows = arrows.collect::<Limited<Vec<_>>>()?;
            Ok((ty, checker.bodies(function, &arrows)?.1))
        })?;
        let negated = match self.hint(goal.outermost())? {
            Some(Hint { ty: wanted, .. }) => self.negations(ty, wanted)?,
            None => Vec::new(),
        };
        let whole = self.arena.intersection(negated.iter().map(|&arrow| !arrow).chain([ty]));
        let typed = self.step(Rule::ArrowIntroInterface, function.term, whole, &premises);
        self.amend(typed, |step| step.types = negated);
        self.note_renaming(typed, renaming);
        Ok(typed)
    }

    /// The arrows that `wanted` excludes, at its top or in its tuples and records, and that a function whose
    /// type is exactly `own` does not have.
    fn negations(&mut self, own: Ty, wanted: Ty) -> Limited<Vec<Ty>> {
        let mut negated = Vec::new();
        if self.system == System::Core && self.arena.is_closed(own) {
            for (arrow, is_excluded) in self.tested_arrows(wanted)? {
                if is_excluded && self.arena.is_closed(arrow) && !self.arena.is_subtype(own, arrow)? {
                    negated.push(arrow);
                }
            }
        }
        Ok(negated)
    }

    /// The premise of `(term : annotation)`, and the arrows that it negates.
    pub(super) fn annotated(&mut self, term: &Term, annotation: Ty) -> Checked<(Typed, Vec<Ty>)> {
        let is_plain =
            matches!(term.kind(), TermKind::Function(_, Signature::None | Signature::Domain(_), _));
        // Inside another function a term may be typed several times, and so have no one type of its own.
        if !is_plain
            || self.mark() > 0
            || !self.arena.is_closed(annotation)
            || self.arrows(annotation)?.is_some()
        {
            return Ok((self.typed(term, &Goal::Annotated(annotation))?, Vec::new()));
        }
        let typed = self.typed(term, &Goal::Described(annotation))?;
        let negated = self.negations(typed.ty, annotation)?;
        if negated.is_empty() {
            return Ok((self.reach(typed, term, &Goal::Annotated(annotation))?, negated));
        }
        let ty = self.arena.intersection(negated.iter().map(|&arrow| !arrow).chain([typed.ty]));
        self.coerce(Typed { ty, ..typed }, annotation, term.span())?;
        Ok((typed, negated))
    }

    pub(super) fn recursion(
        &mut self,
        term: &Term,
        name: &Name,
        function: &Term,
        goal: &Goal,
    ) -> Checked<Typed> {
        let own = match self.declared_type(function)? {
            Some(ty) => Some(ty),
            None => self.recursive_annotation(goal)?,
        };
        let Some(own) = own else {
            let message = format!("the recursive function `{name}` needs an annotation under system `core`");
            let help = "annotate its `let`, or each parameter and the result, or use system `unified`";
            return Err(Fault::message(term.span(), message).with_help(help).into());
        };
        let (mark, quantified) = (self.mark(), self.not_in_scope(own)?);
        self.bind(name, Scheme { quantified, ty: own });
        let typed = self.typed(function, &Goal::Annotated(own))?;
        let premise = self.discharge(mark, typed.proof);
        Ok(self.step(Rule::Recursion, term, typed.ty, &[premise]))
    }

    fn recursive_annotation(&mut self, goal: &Goal) -> Limited<Option<Ty>> {
        Ok(self.hint(goal)?.filter(|hint| hint.is_annotation).map(|hint| hint.ty))
    }

    /// The variables of `ty` that no local has free.
    fn not_in_scope(&mut self, ty: Ty) -> Limited<Vec<crate::Var>> {
        let mut variables = self.arena.variables(ty);
        variables.retain(|&var| Some(var) != self.unknown);
        for position in (0..self.mark()).rev() {
            if variables.is_empty() {
                break;
            }
            self.arena.spend(1)?;
            let taken = self.arena.variables(self.scope.locals[position].scheme.ty);
            variables.retain(|var| !taken.contains(var));
        }
        Ok(variables)
    }

    /// The type that the annotations of `term` give it, before its body is looked at.
    fn declared_type(&mut self, term: &Term) -> Checked<Option<Ty>> {
        Ok(match term.kind() {
            TermKind::Function(_, Signature::Interface(ty), _) => Some(self.annotation(ty)?),
            TermKind::Ascribe(_, scheme) if scheme.quantified.is_empty() => {
                Some(self.annotation(&scheme.ty)?)
            }
            TermKind::Function(_, Signature::Domain(domain), body) => {
                let Some(result) = with_stack(|| self.declared_type(body))? else { return Ok(None) };
                let domain = self.annotation(domain)?;
                let domain = self.flip(domain)?;
                Some(self.arena.arrow(domain, result))
            }
            _ => None,
        })
    }
}
