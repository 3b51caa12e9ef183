//! Polymorphic Core CDuce: functions are annotated, and instances are found by tallying.
//!
//! The checker is bidirectional. An annotation travels down as a [`Goal`], so that it reaches the
//! functions that it describes and an error is reported at the branch that causes it.

mod branches;
mod calls;
mod casts;
mod functions;
mod goals;
mod gradual;

pub(super) use casts::Casts;

use super::primitives::NOT_A_RECORD;
use super::proofs::{Proofs, rule_for};
use super::typings::Typings;
use super::{Checked, Checker, Fault, Stop, Typed};
use crate::Ty;
use goals::Goal;
use gradual::Leaving;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Definition, Primitive, Scheme, Side, Term, TermKind};
use semsub_spec::{Name, Span};

pub(super) fn definition(checker: &mut Checker, definition: &Definition) -> Checked<Typed> {
    if checker.unknown.is_none() && checker.casts.lax.is_empty() {
        let typed = checker.infer(&definition.term)?;
        if checker.unknown.is_none() {
            return Ok(typed);
        }
    }
    // Casts are read off a derivation, so one is built whether or not it is wanted.
    let is_wanted = checker.proofs.wanted;
    let mut outcome = checker.infer_with_casts(&definition.term, false);
    if matches!(outcome, Err(Stop::Error(_))) && checker.casts.is_lax {
        outcome = checker.infer_with_casts(&definition.term, true);
    }
    checker.proofs.wanted = is_wanted;
    if let Err(Stop::Error(fault)) = &mut outcome {
        fault.proof.take_if(|_| !is_wanted);
    }
    outcome
}

impl Checker {
    fn infer_with_casts(&mut self, term: &Term, keeps_static: bool) -> Checked<Typed> {
        self.casts.forget_definition();
        self.warnings.clear();
        (self.proofs, self.casts.keeps_static) = (Proofs::new(true), keeps_static);
        self.typings = Typings::new(self.typings.wanted);
        let typed = self.infer(term)?;
        self.check_ruled_out()?;
        let materializes = self.proofs.steps.iter().any(|step| step.rule == Rule::Materialization);
        self.casts.root = (materializes || self.casts.is_lax).then_some(typed);
        Ok(typed)
    }

    fn infer(&mut self, term: &Term) -> Checked<Typed> {
        self.typed(term, &Goal::Free)
    }

    /// A type for `term`. If the goal is binding, it is a subtype of the goal.
    fn typed(&mut self, term: &Term, goal: &Goal) -> Checked<Typed> {
        self.judging(term, goal.binding().unwrap_or(Ty::ANY), |checker| {
            let typed = checker.rule(term, goal)?;
            checker.reach(typed, term, goal)
        })
    }

    fn reach(&mut self, typed: Typed, term: &Term, goal: &Goal) -> Checked<Typed> {
        goal.binding().map_or(Ok(typed), |expected| self.convert(typed, term, expected, Leaving::Nothing))
    }

    fn rule(&mut self, term: &Term, goal: &Goal) -> Checked<Typed> {
        match term.kind() {
            node if let Some(primitive) = node.primitive() => self.primitive(term, primitive, goal),
            TermKind::Constant(constant) => {
                let ty = self.arena.singleton(constant);
                Ok(self.step(Rule::Constant, term, ty, &[]))
            }
            TermKind::Variable(name) => {
                let scheme = self.lookup(name, term.span())?;
                let is_lax = self.casts.lax.contains(name) && self.scope.position(name).is_none();
                self.casts.is_lax |= is_lax && !scheme.quantified.is_empty();
                Ok(self.instantiate(Rule::Variable, term, &scheme)?)
            }
            TermKind::Operator(operator) => {
                let scheme = self.operator_scheme(*operator)?;
                Ok(self.instantiate(Rule::Operator, term, &scheme)?)
            }
            TermKind::Function(parameter, signature, body) => {
                self.function(functions::Function { term, parameter, body }, signature, goal)
            }
            TermKind::Recursive(name, function) => self.recursion(term, name, function, goal),
            TermKind::Apply(..) => self.application(term, goal),
            TermKind::Tuple(items) => self.tuple(term, items, goal),
            TermKind::Project(side, pair) => self.projection(term, *side, pair),
            TermKind::Record(fields) => self.record_literal(term, fields, goal),
            TermKind::Select(record, label) => self.selection(term, record, label),
            TermKind::Case { subject, test, binder, then, otherwise } => {
                self.type_case(term, subject, test, binder.as_ref(), [then, otherwise], goal)
            }
            TermKind::Match(subject, branches) => self.matching(term, subject, branches, goal),
            TermKind::Let(name, value, body) => {
                let value = self.infer(value)?;
                let (mark, scheme) = (self.mark(), self.generalize(value.ty));
                self.bind(name, scheme);
                let body = if self.arena.is_empty(value.ty)? {
                    self.step(Rule::ExFalso, body, Ty::EMPTY, &[])
                } else {
                    self.typed(body, goal)?
                };
                let premise = self.discharge(mark, body.proof);
                Ok(self.step(Rule::Let, term, body.ty, &[value.proof, premise]))
            }
            TermKind::Ascribe(inner, scheme) => self.ascription(term, inner, scheme),
            TermKind::Choice(left, right) => {
                self.needs_core(term.span(), "`choice`")?;
                let (left, right) = (self.typed(left, goal)?, self.typed(right, goal)?);
                let ty = self.arena.join(left.ty, right.ty);
                Ok(self.step(Rule::Choice, term, ty, &[left.proof, right.proof]))
            }
            TermKind::Cast(..) => Err(Fault::message(term.span(), "a program cannot contain a cast").into()),
        }
    }

    fn primitive(&mut self, term: &Term, primitive: Primitive, goal: &Goal) -> Checked<Typed> {
        let mut operands = Vec::new();
        if let Primitive::With(record, ..) | Primitive::Without(record, _) = primitive {
            let records = self.arena.record(&[], true);
            operands.push(self.operand(record, records, |_, span, found| {
                Fault::mismatch(span, found, records).saying(NOT_A_RECORD)
            })?);
        }
        if let Primitive::With(_, _, part) | Primitive::Tag(_, part) = primitive {
            operands.push(self.typed(part, &goal.part(term, &[]))?);
        }
        Ok(self.primitive_step(term, primitive, &operands)?)
    }

    fn ascription(&mut self, term: &Term, inner: &Term, scheme: &Scheme) -> Checked<Typed> {
        let (typed, renaming) = self.quantifying(&scheme.quantified, |checker| {
            let ty = checker.annotation(&scheme.ty)?;
            let (premise, negated) = checker.annotated(inner, ty)?;
            let typed = checker.step(Rule::Annotation, term, ty, &[premise.proof]);
            checker.amend(typed, |step| step.types = negated);
            Ok(typed)
        })?;
        self.note_renaming(typed, renaming);
        Ok(typed)
    }

    fn note_renaming(&mut self, typed: Typed, renaming: crate::Solution) {
        self.amend(typed, |step| step.substitutions.extend((!renaming.is_empty()).then_some(renaming)));
    }

    fn tuple(&mut self, term: &Term, items: &[Term], goal: &Goal) -> Checked<Typed> {
        let (mut types, mut premises) = (Vec::with_capacity(items.len()), Vec::new());
        for item in items {
            let typed = self.typed(item, &goal.part(term, &types))?;
            types.push(typed.ty);
            premises.extend(self.proofs.wanted.then_some(typed.proof));
        }
        let ty = self.arena.exact_tuple(&types);
        Ok(self.step(Rule::TupleIntro, term, ty, &premises))
    }

    fn record_literal(&mut self, term: &Term, fields: &[(Name, Term)], goal: &Goal) -> Checked<Typed> {
        let (mut types, mut premises) = (Vec::with_capacity(fields.len()), Vec::new());
        for (_, item) in fields {
            let typed = self.typed(item, &goal.part(term, &types))?;
            types.push(typed.ty);
            premises.push(typed.proof);
        }
        let ty = self.record_of(fields, types, false);
        Ok(self.step(Rule::RecordIntro, term, ty, &premises))
    }

    fn projection(&mut self, term: &Term, side: Side, pair: &Term) -> Checked<Typed> {
        let pairs = self.arena.tuple(&[Ty::ANY, Ty::ANY]);
        let operand = self.operand(pair, pairs, |_, span, found| {
            Fault::mismatch(span, found, pairs).saying("this is projected, but may not be a pair")
        })?;
        let ty = self.component(operand.ty, side as usize, 2)?;
        Ok(self.step(rule_for(term), term, ty, &[operand.proof]))
    }

    fn selection(&mut self, term: &Term, record: &Term, label: &Name) -> Checked<Typed> {
        let records = self.record_of(&[(label.clone(), ())], [Ty::ANY], true);
        let operand = self.operand(record, records, |_, span, found| {
            Fault::mismatch(span, found, records).saying(format!("this may have no field `{label}`"))
        })?;
        let ty = self.field(operand.ty, label)?;
        Ok(self.step(Rule::RecordElimCanonical, term, ty, &[operand.proof]))
    }

    /// A type for `term` that is a subtype of `needed`.
    fn operand(
        &mut self,
        term: &Term,
        needed: Ty,
        fault: impl FnOnce(&mut Self, Span, Ty) -> Fault,
    ) -> Checked<Typed> {
        let typed = self.infer(term)?;
        match self.convert(typed, term, needed, Leaving::Unknown) {
            Err(Stop::Error(_)) => Err(fault(self, term.span(), typed.ty).into()),
            other => other,
        }
    }
}
