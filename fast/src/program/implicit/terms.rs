//! One rule for each form of term. A type that is expected is passed inwards as far as it says
//! anything, which checks annotated functions arrow by arrow and puts errors where they arise.

use super::super::proofs::rule_for;
use super::super::{Checked, Fault, Limited, Scheme, Typed, schemes};
use super::Inference;
use super::demands::Reason;
use crate::types::View;
use crate::{FieldTy, Ty};
use semsub_spec::Name;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Side, Term, TermKind};

impl Inference<'_> {
    pub(super) fn infer(&mut self, term: &Term) -> Checked<Typed> {
        self.check(term, None)
    }

    /// A type for `term` that is below `expected` in every solution.
    pub(super) fn check(&mut self, term: &Term, expected: Option<Ty>) -> Checked<Typed> {
        self.judging(term, expected, |this| this.by_form(term, expected))
    }

    pub(super) fn judging(
        &mut self,
        term: &Term,
        expected: Option<Ty>,
        rule: impl FnOnce(&mut Inference) -> Checked<Typed>,
    ) -> Checked<Typed> {
        let state = &mut *self.state;
        self.cx.judging(term, expected.unwrap_or(Ty::ANY), |cx| rule(&mut Inference { cx, state }))
    }

    fn by_form(&mut self, term: &Term, expected: Option<Ty>) -> Checked<Typed> {
        match term.kind() {
            TermKind::Function(x, signature, body) => self.function(term, x, signature, body, expected),
            TermKind::Recursive(f, function) => self.recursion(term, f, function, expected, Vec::new()),
            TermKind::Let(x, bound, body) => self.let_(term, x, bound, body, expected),
            TermKind::Case { .. } | TermKind::Match(..) => self.branching(term, expected),
            TermKind::Tuple(items) => self.tuple(term, items, expected),
            TermKind::Record(fields) => self.record(term, fields, expected),
            _ => match expected {
                Some(expected) => self.at_each_overload(term, expected),
                None => self.synthesize(term),
            },
        }
    }

    /// Each arrow of an intersection may need another instance of the names in `term`.
    fn at_each_overload(&mut self, term: &Term, expected: Ty) -> Checked<Typed> {
        let mut typed = self.synthesize(term)?;
        let is_split = self.is_flexible(typed.ty) && !self.state.store.is_variable(expected);
        let parts = if is_split { schemes::overloads(&mut self.cx.arena, expected)? } else { vec![expected] };
        let mut all = Vec::new();
        for part in parts {
            if !all.is_empty() {
                typed = self.synthesize(term)?;
            }
            all.push(self.subsumed(term, typed, Some(part))?);
        }
        Ok(self.intersection(term, &all))
    }

    /// `[∧]`, unless there is just one.
    pub(super) fn intersection(&mut self, term: &Term, all: &[Typed]) -> Typed {
        if let [only] = all {
            return *only;
        }
        let ty = self.cx.arena.intersection(all.iter().map(|typed| typed.ty));
        self.cx.step(Rule::Intersection, term, ty, &Vec::from_iter(all.iter().map(|typed| typed.proof)))
    }

    pub(super) fn subsumed(&mut self, term: &Term, typed: Typed, expected: Option<Ty>) -> Checked<Typed> {
        if let Some(expected) = expected {
            self.require(term.span(), typed.ty, expected, Reason::Expected)?;
        }
        Ok(typed)
    }

    fn synthesize(&mut self, term: &Term) -> Checked<Typed> {
        match term.kind() {
            TermKind::Constant(constant) => {
                let ty = self.cx.arena.singleton(constant);
                Ok(self.cx.step(Rule::Constant, term, ty, &[]))
            }
            TermKind::Variable(x) => self.variable(term, x),
            TermKind::Operator(operator) => {
                let scheme = self.cx.operator_scheme(*operator)?;
                Ok(self.instantiate(term, &scheme)?)
            }
            TermKind::Apply(function, argument) => self.application(term, function, argument),
            TermKind::Project(side, pair) => self.projection(term, *side, pair),
            TermKind::Select(record, label) => self.selection(term, record, label),
            TermKind::Ascribe(inner, scheme) => self.annotation(term, inner, scheme),
            other => {
                let what = if matches!(other, TermKind::Choice(..)) { "`choice`" } else { "casts" };
                self.cx.needs_core(term.span(), what)?;
                Err(Fault::message(term.span(), format!("{what} cannot be reconstructed")).into())
            }
        }
    }

    /// `[Var]` or `[Op]`, with a new flexible variable for each quantified one.
    pub(super) fn instantiate(&mut self, term: &Term, scheme: &Scheme) -> Limited<Typed> {
        if scheme.quantified.is_empty() {
            return Ok(self.cx.step(rule_for(term), term, scheme.ty, &[]));
        }
        let instance = self.state.store.instance(&mut self.cx.arena, &scheme.quantified, self.state.level);
        let ty = self.cx.arena.substitute(scheme.ty, &instance)?;
        let typed = self.cx.step(rule_for(term), term, ty, &[]);
        self.cx.amend(typed, |step| step.substitutions = vec![instance]);
        Ok(typed)
    }

    /// Whether a constraint on `parts` may be split into one for each. That forgets the solutions in
    /// which some part has no value, so the search does it only to reach a function.
    pub(super) fn may_split<'t>(&self, mut parts: impl Iterator<Item = &'t Term>) -> bool {
        !self.is_search() || parts.any(reaches_function)
    }

    /// The form of the one case of `expected` that is meant for a term within `outline`.
    fn expected_within(&mut self, expected: Ty, outline: Ty) -> Limited<View> {
        let arena = &mut self.cx.arena;
        let cases = match arena.view(expected)? {
            View::Union(cases) => cases,
            single => return Ok(single),
        };
        let mut fitting = Vec::new();
        for &case in &cases {
            fitting.extend((!arena.are_disjoint(case, outline)?).then_some(case));
        }
        match (&fitting[..], &cases[..]) {
            (&[only], _) => arena.view(only),
            // In a list, the fault is best shown at its element.
            ([], &[a, b]) => Ok(match (arena.view(a)?, arena.view(b)?) {
                (View::Constants, other) | (other, View::Constants) => other,
                _ => View::Any,
            }),
            _ => Ok(View::Any),
        }
    }

    /// What is plain to see of the types of `items`.
    fn outlines<'t>(&mut self, items: impl Iterator<Item = &'t Term>) -> Vec<Ty> {
        let outline = |item: &Term| match item.kind() {
            TermKind::Constant(constant) => self.cx.arena.singleton(constant),
            _ => Ty::ANY,
        };
        items.map(outline).collect()
    }

    fn tuple(&mut self, term: &Term, items: &[Term], mut expected: Option<Ty>) -> Checked<Typed> {
        let mut each = Vec::new();
        if let Some(whole) = expected.filter(|_| self.may_split(items.iter())) {
            let outlines = self.outlines(items.iter());
            let tuples = self.cx.arena.tuple(&outlines);
            if let View::Tuple(components) = self.expected_within(whole, tuples)?
                && components.len() == items.len()
            {
                (each, expected) = (components, None);
            }
        }
        let (types, proofs) = self.components(items.iter(), &each)?;
        let ty = self.cx.arena.tuple(&types);
        let typed = self.cx.step(Rule::TupleIntro, term, ty, &proofs);
        self.subsumed(term, typed, expected)
    }

    fn record(&mut self, term: &Term, fields: &[(Name, Term)], expected: Option<Ty>) -> Checked<Typed> {
        let items = fields.iter().map(|(_, item)| item);
        let mut each = Vec::new();
        if let Some(whole) = expected.filter(|_| self.may_split(items.clone())) {
            let outlines = self.outlines(items.clone());
            let records = self.cx.record_of(fields, outlines, false);
            if let View::Record { fields: wanted, .. } = self.expected_within(whole, records)? {
                let wanted: rustc_hash::FxHashMap<_, _> =
                    wanted.iter().map(|field| (&field.label, field.ty)).collect();
                each.extend(fields.iter().map(|(label, _)| wanted.get(label).copied().unwrap_or(Ty::ANY)));
            }
        }
        let (types, proofs) = self.components(items, &each)?;
        let ty = self.cx.record_of(fields, types, false);
        let typed = self.cx.step(Rule::RecordIntro, term, ty, &proofs);
        self.subsumed(term, typed, expected)
    }

    fn components<'t>(
        &mut self,
        items: impl Iterator<Item = &'t Term>,
        expected: &[Ty],
    ) -> Checked<(Vec<Ty>, Vec<super::super::Proof>)> {
        let typed = items.enumerate().map(|(index, item)| self.check(item, expected.get(index).copied()));
        typed.map(|typed| typed.map(|Typed { ty, proof }| (ty, proof))).collect()
    }

    /// Whether a part of `ty` can be read off it, and is the least in every solution.
    pub(super) fn is_transparent(&mut self, ty: Ty) -> Limited<bool> {
        if self.is_search() {
            return Ok(!self.is_flexible(ty));
        }
        Ok(!self.state.store.exposes_flexible(&mut self.cx.arena, ty)?)
    }

    fn projection(&mut self, term: &Term, side: Side, pair: &Term) -> Checked<Typed> {
        let whole = self.infer(pair)?;
        let known = if self.is_transparent(whole.ty)? {
            self.cx.arena.project(whole.ty, side as usize, 2)?
        } else {
            None
        };
        let ty = known.unwrap_or_else(|| self.fresh());
        if known.is_none() {
            let mut components = [Ty::ANY; 2];
            components[side as usize] = ty;
            let pairs = self.cx.arena.tuple(&components);
            self.require(pair.span(), whole.ty, pairs, Reason::Projected)?;
        }
        Ok(self.cx.step(rule_for(term), term, ty, &[whole.proof]))
    }

    fn selection(&mut self, term: &Term, record: &Term, label: &Name) -> Checked<Typed> {
        let whole = self.infer(record)?;
        let known = if self.is_transparent(whole.ty)? { self.cx.arena.field(whole.ty, label)? } else { None };
        let ty = known.unwrap_or_else(|| self.fresh());
        if known.is_none() {
            let records =
                self.cx.arena.record(&[FieldTy { label: label.clone(), optional: false, ty }], true);
            self.require(record.span(), whole.ty, records, Reason::Selected)?;
        }
        Ok(self.cx.step(rule_for(term), term, ty, &[whole.proof]))
    }
}

/// Whether `term` is a function, or a tuple or record with one directly in it.
fn reaches_function(term: &Term) -> bool {
    let is_function = |term: &Term| matches!(term.kind(), TermKind::Function(..) | TermKind::Recursive(..));
    match term.kind() {
        TermKind::Tuple(items) => items.iter().any(is_function),
        TermKind::Record(fields) => fields.iter().any(|(_, item)| is_function(item)),
        _ => is_function(term),
    }
}
