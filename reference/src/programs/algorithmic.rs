//! The algorithmic system of monomorphic Core CDuce: one case for each rule, and no search.

use super::context::{Checked, Types};
use super::rules::reaching;
use super::{
    Fault, Refusal, accepted, any, arrow, captures, intersection, kept, least_type, not, record, union,
};
use crate::types::{Model, free_variables};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Item, Operator, Pattern, PatternKind, Program, Signature, System, Term, TermKind};
use semsub_spec::{Limit, Name, Resource, Type, TypeKind, with_stack};
use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

/// How many judgments one definition may take. A body is typed once for each arrow of each function around it.
const JUDGMENTS: u64 = 500_000;

/// `None` for a name whose definition has no type.
type Gamma = im::OrdMap<Name, Option<Type>>;

/// The least type of each top-level `let` of `program`, or why it has none.
///
/// [`Refusal::Unsupported`] marks what needs a search: a type variable, `@`, `?`, or a function that
/// has no annotation of its own and that none reaches.
pub fn algorithmic(program: &Program) -> Vec<Result<Type, Refusal>> {
    let meter = AtomicU64::new(0);
    let types = Types::new(System::Core, Model::new(&program.declarations).metered(&meter));
    let (mut gamma, mut results) = (Gamma::new(), Vec::new());
    for item in &program.items {
        let (name, ty) = match item {
            Item::Val { name, ty, .. } => (name, Some(ty.clone())),
            Item::Let(definition) => {
                meter.store(0, Ordering::Relaxed);
                let result =
                    Judge { types: &types, gamma: &gamma, term: &definition.term, asked: &Cell::new(0) }
                        .infer(None);
                let ty = result.clone().ok().or(definition.annotation().map(|scheme| scheme.ty.clone()));
                results.push(result);
                (&definition.name, ty)
            }
        };
        gamma.insert(name.clone(), ty);
    }
    results
}

/// The question `Γ ⊢ term : ?`.
#[derive(Clone, Copy)]
struct Judge<'a> {
    types: &'a Types<'a>,
    gamma: &'a Gamma,
    term: &'a Term,
    asked: &'a Cell<u64>,
}

impl Judge<'_> {
    /// `hint` is the annotation that reaches the term. Only functions make use of it.
    fn infer(self, hint: Option<&Type>) -> Checked<Type> {
        let model = self.types.model;
        match self.term.kind() {
            node if let Some(primitive) = node.primitive() => {
                let mut operands = Vec::new();
                node.for_each_child(|e| operands.push(e));
                let types = self.parts(operands.into_iter())?;
                let rule = if types.len() == 2 { Rule::RecordUpdate } else { Rule::RecordRemoval };
                self.defined(rule, least_type(&model, primitive, &types)?)
            }
            TermKind::Constant(c) => Ok(TypeKind::Singleton(c.clone()).into()),
            TermKind::Operator(Operator::Append) => self.unsupported(Rule::Operator, "it is polymorphic"),
            TermKind::Operator(op) => Ok(op.ty()),
            TermKind::Variable(x) => match self.gamma.get(x) {
                Some(Some(t)) => self.monomorphic(Rule::Variable, t).cloned(),
                Some(None) => self.unsupported(Rule::Variable, "its definition has no type"),
                None => self.refuse(Rule::Variable, "the variable is not in the environment"),
            },
            TermKind::Function(x, signature, e) => self.function(x, signature, e, hint),
            TermKind::Recursive(f, e) => {
                let t = match (e.kind(), hint) {
                    (TermKind::Function(_, Signature::Interface(t), _), _) | (_, Some(t)) => t,
                    _ => return self.unsupported(Rule::Recursion, "no annotation gives its type"),
                };
                if super::arrows(model, t)?.is_none() {
                    return self
                        .unsupported(Rule::Recursion, "its annotation is not an intersection of arrows");
                }
                let found = self.under([(f.clone(), t.clone())], e, hint)?;
                self.below(Rule::Recursion, &found, t).map(|()| found)
            }
            TermKind::Apply(e1, e2) => {
                let (t1, t2) = (self.part(e1, None)?, self.part(e2, None)?);
                self.defined(Rule::ArrowElimAnalytic, model.apply(&t1, &t2)?)
            }
            TermKind::Tuple(items) => Ok(TypeKind::Tuple(self.parts(items.iter())?).into()),
            TermKind::Project(side, e) => {
                let rule = [Rule::FirstElimAnalytic, Rule::SecondElimAnalytic][*side as usize];
                self.defined(rule, model.project(&self.part(e, None)?, *side as usize, 2)?)
            }
            TermKind::Record(fields) => {
                let types = self.parts(fields.iter().map(|(_, e)| e))?;
                Ok(record(fields.iter().map(|(a, _)| a.clone()).zip(types), false))
            }
            TermKind::Select(e, a) => {
                self.defined(Rule::RecordElimAnalytic, model.field(&self.part(e, None)?, a)?)
            }
            TermKind::Case { subject, test, binder, then, otherwise } => {
                let x = Pattern::from(binder.clone().map_or(PatternKind::Type(any()), PatternKind::Capture));
                let side = |test| Pattern::from(PatternKind::And(PatternKind::Type(test).into(), x.clone()));
                self.branches(
                    Rule::Case,
                    subject,
                    &[(side(test.clone()), then.clone()), (side(any()), otherwise.clone())],
                    hint,
                )
            }
            TermKind::Match(subject, arms) => self.branches(Rule::Match, subject, arms, hint),
            TermKind::Let(x, e1, e2) => self.under([(x.clone(), self.part(e1, None)?)], e2, hint),
            TermKind::Ascribe(e, scheme) => {
                let t = self.monomorphic(Rule::Annotation, &scheme.ty)?;
                self.below(Rule::Annotation, &self.part(e, Some(t))?, t).map(|()| t.clone())
            }
            TermKind::Choice(e1, e2) => Ok(union([self.part(e1, hint)?, self.part(e2, hint)?])),
            TermKind::Cast(..) => self.unsupported(Rule::Cast, "it is gradual"),
        }
    }

    fn function(self, x: &Name, signature: &Signature, e: &Term, hint: Option<&Type>) -> Checked<Type> {
        let rule = Rule::ArrowIntroInterface;
        let hinted = hint.map(|t| super::arrows(self.types.model, t)).transpose()?.flatten();
        let interface = match (signature, hint.filter(|_| hinted.is_some())) {
            (Signature::Interface(t), _) | (Signature::None, Some(t)) => self.monomorphic(rule, t)?,
            (Signature::None, None) => {
                return self.unsupported(Rule::ArrowIntro, "no annotation gives its arrows");
            }
            (Signature::Domain(s), _) => {
                let s = self.monomorphic(Rule::ArrowIntro, s)?;
                return match hinted.as_deref() {
                    None => Ok(arrow(s, &self.under([(x.clone(), s.clone())], e, None)?)),
                    Some([(_, t)]) => Ok(arrow(s, &self.under([(x.clone(), s.clone())], e, Some(t))?)),
                    Some(_) => self.unsupported(Rule::ArrowIntro, "it has both a domain and several arrows"),
                };
            }
        };
        let Some(arrows) = super::arrows(self.types.model, interface)? else {
            return self.refuse(rule, "the interface is not an intersection of arrows");
        };
        for (s, t) in arrows {
            self.below(rule, &self.under([(x.clone(), s)], e, Some(&t))?, &t)?;
        }
        match (signature, hint) {
            (Signature::Interface(_), Some(wanted)) => self.with_negated_arrows(interface, wanted),
            _ => Ok(interface.clone()),
        }
    }

    /// `t ∧ t′`, where `t′` negates each arrow at the top of `wanted` that `t` does not imply.
    fn with_negated_arrows(self, t: &Type, wanted: &Type) -> Checked<Type> {
        let mut parts = vec![t.clone()];
        for (domain, codomain) in super::outer_arrows(self.types.model, wanted)? {
            let tested = arrow(&domain, &codomain);
            parts.extend((!self.types.subtype(t, &tested)?).then(|| not(&tested)));
        }
        Ok(intersection(parts))
    }

    fn branches(
        self,
        rule: Rule,
        subject: &Term,
        arms: &[(Pattern, Term)],
        hint: Option<&Type>,
    ) -> Checked<Type> {
        let t = self.part(subject, None)?;
        if let Some(reason) = self.types.untestable(&union(arms.iter().map(|(p, _)| accepted(p))))? {
            return self.refuse(rule, format!("a type cannot be tested: {reason}"));
        }
        self.below(rule, &t, &union(arms.iter().map(|(p, _)| kept(p))))?;
        let (model, mut results) = (self.types.model, Vec::new());
        for (index, (t, (p, e))) in reaching(&t, arms).zip(arms).enumerate() {
            if !self.types.is_empty(&t)? {
                let mut refined = captures(model, &t, &super::rules::as_pattern(subject))?;
                refined.extend(self.compared(index == 0));
                results.push(self.under(refined.into_iter().chain(captures(model, &t, p)?), e, hint)?);
            }
        }
        Ok(union(results))
    }

    /// The variable that this term compares with a constant, and its type where that has the given `outcome`.
    fn compared(self, outcome: bool) -> Option<(Name, Type)> {
        let comparison = self.term.kind().tested_comparison()?;
        let TermKind::Variable(x) = comparison.operand.kind() else { return None };
        let side = if outcome { comparison.test() } else { not(&comparison.test()) };
        Some((x.clone(), intersection([self.gamma.get(x)?.clone()?, side])))
    }

    /// The type of `e` under more assumptions; `𝟘` by `[Efq]` if one of them is empty.
    fn under(
        self,
        assumed: impl IntoIterator<Item = (Name, Type)>,
        e: &Term,
        hint: Option<&Type>,
    ) -> Checked<Type> {
        let mut gamma = self.gamma.clone();
        for (x, t) in assumed {
            if self.types.is_empty(&t)? {
                return Ok(super::empty());
            }
            gamma.insert(x, Some(t));
        }
        Judge { gamma: &gamma, ..self }.part(e, hint)
    }

    fn part(self, term: &Term, hint: Option<&Type>) -> Checked<Type> {
        if self.asked.replace(self.asked.get() + 1) > JUDGMENTS {
            return Err(Limit { resource: Resource::Work, allowed: JUDGMENTS }.into());
        }
        with_stack(|| Judge { term, ..self }.infer(hint))
    }

    fn parts<'t>(self, terms: impl Iterator<Item = &'t Term>) -> Checked<Vec<Type>> {
        terms.map(|term| self.part(term, None)).collect()
    }

    fn monomorphic(self, rule: Rule, t: &Type) -> Checked<&Type> {
        match free_variables(t).is_empty() && self.types.is_static(t) {
            true => Ok(t),
            false => self.unsupported(rule, "its type holds a variable or `?`"),
        }
    }

    fn below(self, rule: Rule, s: &Type, t: &Type) -> Checked {
        match self.types.subtype(s, t)? {
            true => Ok(()),
            false => self.refuse(rule, format!("`{s:.300}` is not a subtype of `{t:.300}`")),
        }
    }

    fn defined(self, rule: Rule, result: Option<Type>) -> Checked<Type> {
        result.map_or_else(|| self.refuse(rule, "an operand is outside the domain"), Ok)
    }

    fn refuse<T>(self, rule: Rule, reason: impl Into<String>) -> Checked<T> {
        Err(Refusal::Invalid(Fault { rule, term: self.term.clone(), reason: reason.into() }))
    }

    fn unsupported<T>(self, rule: Rule, reason: &str) -> Checked<T> {
        Err(Refusal::Unsupported(Fault { rule, term: self.term.clone(), reason: reason.into() }))
    }
}
