//! Functions, their applications, and annotations.

use super::super::proofs::rule_for;
use super::super::{Checked, Fault, Limited, Scheme, Stop, Typed};
use super::Inference;
use super::demands::Reason;
use super::generalization::Place;
use crate::types::View;
use crate::{Solution, Ty, Var};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{self, Signature, Term, TermKind};
use semsub_spec::{Name, Type};

/// The domain of one arrow of a function, and its codomain if that is known.
type Arrow = (Ty, Option<Ty>);

impl Inference<'_> {
    pub(super) fn function(
        &mut self,
        term: &Term,
        x: &Name,
        signature: &Signature,
        body: &Term,
        expected: Option<Ty>,
    ) -> Checked<Typed> {
        let declared = match signature {
            Signature::Interface(interface) => {
                let typed = self.interface(term, x, interface, body)?;
                return self.subsumed(term, typed, expected);
            }
            Signature::Domain(domain) => Some(self.cx.annotation(domain)?),
            Signature::None => None,
        };
        let mut arrows = expected.map_or(Ok(Vec::new()), |expected| self.decomposition(expected))?;
        if let Some(declared) = declared {
            arrows = self.within_domain(arrows, declared)?;
        }
        let is_checked = declared.is_none() && !arrows.is_empty();
        if arrows.is_empty() {
            arrows.push((self.fresh(), None));
        }
        let typed = self.abstraction(term, x, body, &arrows)?;
        self.subsumed(term, typed, expected.filter(|_| !is_checked))
    }

    /// The arrows with an inhabited domain whose intersection is `expected`; none if it has no such form.
    fn decomposition(&mut self, expected: Ty) -> Limited<Vec<Arrow>> {
        if self.is_search() && self.is_flexible(expected) {
            return Ok(Vec::new());
        }
        let mut arrows = self.cx.arrows(expected)?;
        if arrows.is_none() && !self.state.store.is_variable(expected) {
            // A function can only be in the part of a union that holds functions.
            let functions = self.cx.arena.functions();
            let part = self.cx.arena.meet(expected, functions);
            if let Some([only]) = self.cx.arena.attempt(10_000, |arena| arena.clauses(part))?.as_deref() {
                arrows = self.cx.arrows(*only)?;
            }
        }
        let mut inhabited = Vec::new();
        for (domain, codomain) in arrows.unwrap_or_default() {
            if !self.cx.arena.is_empty(domain)? {
                inhabited.push((domain, Some(codomain)));
            }
        }
        Ok(inhabited)
    }

    /// Arrows whose domains make up exactly the one that a parameter is declared with.
    fn within_domain(&mut self, mut arrows: Vec<Arrow>, declared: Ty) -> Limited<Vec<Arrow>> {
        if let [(domain, codomain)] = arrows[..]
            && self.is_flexible(domain)
        {
            return Ok(vec![(declared, codomain)]);
        }
        let covered = self.cx.arena.union(arrows.iter().map(|arrow| arrow.0));
        if arrows.is_empty() || self.is_flexible(covered) || !self.cx.arena.is_subtype(covered, declared)? {
            return Ok(vec![(declared, None)]);
        }
        if !self.cx.arena.is_subtype(declared, covered)? {
            arrows.push((declared, None));
        }
        Ok(arrows)
    }

    fn abstraction(&mut self, term: &Term, x: &Name, body: &Term, arrows: &[Arrow]) -> Checked<Typed> {
        let (mut types, mut proofs) = (Vec::new(), Vec::new());
        for &(domain, codomain) in arrows {
            self.probe(domain, Place::Parameter(term.span(), x.clone()));
            let mark = self.cx.mark();
            self.cx.bind(x, domain);
            let result = self.check(body, codomain).map_err(|mut stop| {
                if let (Stop::Error(fault), Some(codomain), 2..) = (&mut stop, codomain, arrows.len()) {
                    fault.arrow = Some((domain, codomain));
                }
                stop
            })?;
            types.push(self.cx.arena.arrow(domain, result.ty));
            proofs.push(self.cx.discharge(mark, result.proof));
        }
        let ty = self.cx.arena.intersection(types);
        Ok(self.cx.step(rule_for(term), term, ty, &proofs))
    }

    fn interface(&mut self, term: &Term, x: &Name, interface: &Type, body: &Term) -> Checked<Typed> {
        let names = self.cx.new_variables(interface);
        self.quantified(&names, |this, _| {
            let ty = this.cx.annotation(interface)?;
            let Some(arrows) = this.cx.arrows(ty)? else {
                let message = "the interface of a function must be an intersection of arrows";
                return Err(Fault::message(interface.span(), message).into());
            };
            let arrows: Vec<Arrow> =
                arrows.into_iter().map(|(domain, codomain)| (domain, Some(codomain))).collect();
            let typed = this.abstraction(term, x, body, &arrows)?;
            this.cx.amend(typed, |step| step.ty = ty);
            Ok(Typed { ty, ..typed })
        })
    }

    pub(super) fn annotation(&mut self, term: &Term, inner: &Term, scheme: &term::Scheme) -> Checked<Typed> {
        let is_whole = self.state.root.as_ref() == Some(term);
        self.quantified(&scheme.quantified, |this, mut general| {
            let ty = this.cx.annotation(&scheme.ty)?;
            let typed = match inner.kind() {
                // Recursion at other instances is seldom needed, and is left to the search.
                TermKind::Recursive(f, function) if this.is_search() => {
                    if is_whole {
                        general = this.cx.arena.variables(ty);
                    }
                    this.judging(inner, Some(ty), |this| {
                        this.recursion(inner, f, function, Some(ty), general)
                    })?
                }
                _ => this.check(inner, Some(ty))?,
            };
            Ok(this.cx.step(Rule::Annotation, term, ty, &[typed.proof]))
        })
    }

    /// Runs a rule that binds `names` to rigid variables, then instantiates those.
    fn quantified(
        &mut self,
        names: &[Name],
        rule: impl FnOnce(&mut Inference, Vec<Var>) -> Checked<Typed>,
    ) -> Checked<Typed> {
        if names.is_empty() {
            return rule(self, Vec::new());
        }
        let (state, first) = (&mut *self.state, self.cx.fixed.len());
        let ((typed, rigid), renaming): (_, Solution) = self.cx.quantifying(names, |cx| {
            let rigid = cx.fixed[first..].to_vec();
            state.level += 1;
            rigid.iter().for_each(|&var| state.store.confine(var, state.level));
            let typed = rule(&mut Inference { cx, state }, rigid.clone())?;
            state.level -= 1;
            Ok((typed, rigid))
        })?;
        self.cx.amend(typed, |step| step.substitutions = vec![renaming]);
        let instance = self.state.store.instance(&mut self.cx.arena, &rigid, self.state.level);
        let ty = self.cx.arena.substitute(typed.ty, &instance)?;
        let typed = self.cx.restate(Rule::Instantiation, typed, ty);
        self.cx.amend(typed, |step| step.substitutions = vec![instance]);
        Ok(typed)
    }

    /// `[Rec]`. Within its own body the function may be used at any instance of `general`.
    pub(super) fn recursion(
        &mut self,
        term: &Term,
        f: &Name,
        function: &Term,
        expected: Option<Ty>,
        general: Vec<Var>,
    ) -> Checked<Typed> {
        let mut stated = None;
        if let Some(expected) = expected.filter(|&expected| !self.is_flexible(expected)) {
            stated = (!self.decomposition(expected)?.is_empty()).then_some(expected);
        }
        let scheme = match stated {
            Some(ty) => Scheme { quantified: general, ty },
            None => self.outline(function)?.into(),
        };
        let (mark, ty) = (self.cx.mark(), scheme.ty);
        self.cx.bind(f, scheme);
        let body = self.check(function, Some(ty))?;
        let premise = self.cx.discharge(mark, body.proof);
        let typed = self.cx.step(Rule::Recursion, term, body.ty, &[premise]);
        self.subsumed(term, typed, expected.filter(|_| stated.is_none()))
    }

    /// The most general type that the parameters and annotations of `function` leave it.
    fn outline(&mut self, mut function: &Term) -> Checked<Ty> {
        let mut domains = Vec::new();
        let result = loop {
            match function.kind() {
                TermKind::Function(_, Signature::Interface(ty), _)
                    if self.cx.new_variables(ty).is_empty() =>
                {
                    break self.cx.annotation(ty)?;
                }
                TermKind::Ascribe(_, scheme) if scheme.quantified.is_empty() => {
                    break self.cx.annotation(&scheme.ty)?;
                }
                TermKind::Function(_, Signature::Domain(ty), body) => {
                    domains.push(self.cx.annotation(ty)?);
                    function = body;
                }
                TermKind::Function(_, Signature::None, body) => {
                    domains.push(self.fresh());
                    function = body;
                }
                _ => break self.fresh(),
            }
        };
        Ok(domains.into_iter().rfold(result, |result, domain| self.cx.arena.arrow(domain, result)))
    }

    pub(super) fn application(&mut self, term: &Term, function: &Term, argument: &Term) -> Checked<Typed> {
        let callee = match function.kind() {
            // Solved first, it tells the argument of each arrow that it needs.
            TermKind::Function(..) if !self.is_search() => {
                let (typed, scheme) = self.generalized(function, None)?;
                self.instance_of(typed, &scheme.quantified)?
            }
            _ => self.infer(function)?,
        };
        let arrow = match self.cx.arena.view(callee.ty)? {
            View::Arrow(domain, codomain) => Some((domain, codomain)),
            _ => None,
        };
        let pushed = arrow.filter(|_| self.may_split([argument].into_iter()));
        let passed = self.check(argument, pushed.map(|(domain, _)| domain))?;
        let is_rigid = !self.is_flexible(passed.ty) && !self.cx.arena.is_empty(passed.ty)?;
        let known = match arrow {
            Some((_, codomain)) if pushed.is_some() => Some(codomain),
            Some((domain, codomain)) if is_rigid => {
                self.subsumed(argument, passed, Some(domain))?;
                Some(codomain)
            }
            _ if is_rigid && !self.is_flexible(callee.ty) => self.cx.arena.apply(callee.ty, passed.ty)?,
            _ => None,
        };
        let ty = known.unwrap_or_else(|| self.fresh());
        if known.is_none() {
            let call = self.cx.arena.arrow(passed.ty, ty);
            self.require(function.span(), callee.ty, call, Reason::Applied(argument.span(), passed.ty))?;
        }
        Ok(self.cx.step(Rule::ArrowElimCanonical, term, ty, &[callee.proof, passed.proof]))
    }
}
