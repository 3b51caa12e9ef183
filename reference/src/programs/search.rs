//! A bounded search for a canonical derivation of a small closed term.
//!
//! It tries each type of a finite stock as the domain of each function, and up to [`SPLITS`] nested
//! uses of `[∨≤]` at the start of each scope, on any subterm and by any type of the stock.

use super::context::Types;
use super::rules::reaching;
use super::{
    accepted, alpha_equivalent, any, arrow, captures, empty, free_variables, intersection, kept, not, record,
    union,
};
use crate::types;
use semsub_spec::derivation::{Assumption, Derivation, Proof, Rule, Step, Style};
use semsub_spec::term::{Pattern, PatternKind, Signature, System, Term, TermKind};
use semsub_spec::{Declarations, Limit, Name, Resource, Type, TypeKind, with_stack};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

const SPLITS: usize = 2;
/// How many judgments one search may attempt.
const WORK: u64 = 20_000;

type Gamma = im::OrdMap<Name, Type>;
type Found = Result<Option<Proof>, Limit>;

/// A derivation of `∅ ⊢ term : goal` in the canonical rules of `occurrence`, if the search finds one.
/// With the goal `Any`, it keeps the type that it found. `None` does not prove that there is none.
pub fn search(declarations: &Declarations, term: &Term, goal: &Type) -> Result<Option<Derivation>, Limit> {
    let meter = AtomicU64::new(0);
    let types = Types::new(System::Occurrence, types::Model::new(declarations).metered(&meter));
    let search = Search { stock: stock(&types, term, goal)?, types, work: Cell::new(0) };
    let root = search.scope(&Gamma::new(), term, goal)?;
    Ok(root.map(|root| Derivation {
        system: System::Occurrence,
        style: Some(Style::Canonical),
        declarations: Arc::new(declarations.clone()),
        environment: Vec::new(),
        root: if *goal == any() { root } else { root.subsumed(goal) },
    }))
}

/// `Any`, and the types that the term and the goal suggest, each with its negation.
fn stock(types: &Types, term: &Term, goal: &Type) -> Result<Vec<Type>, Limit> {
    let mut suggested = vec![goal.clone()];
    for subterm in subterms(term) {
        match subterm.kind() {
            TermKind::Case { test, .. } => suggested.push(test.clone()),
            TermKind::Match(_, arms) => suggested.extend(arms.iter().map(|(p, _)| accepted(p))),
            TermKind::Operator(op) => suggested.push(op.ty()),
            TermKind::Ascribe(_, scheme) => suggested.push(scheme.ty.clone()),
            TermKind::Function(_, Signature::Domain(t) | Signature::Interface(t), _) => {
                suggested.push(t.clone())
            }
            TermKind::Project(..) => suggested.push(TypeKind::Tuple(vec![any(), any()]).into()),
            TermKind::Select(_, a) => suggested.push(record([(a.clone(), any())], true)),
            TermKind::Apply(f, _) if matches!(f.kind(), TermKind::Variable(_)) => {
                suggested.push(arrow(&any(), &any()))
            }
            _ => {}
        }
    }
    let mut stock = vec![any()];
    while let Some(ty) = suggested.pop() {
        if let TypeKind::Arrow(..) | TypeKind::Intersection(_) | TypeKind::Union(_) = ty.kind() {
            ty.kind().for_each_child(|part| suggested.push(part.clone()));
        }
        for candidate in [ty.clone(), not(&ty)] {
            let mut is_new = types::free_variables(&candidate).is_empty() && !types.is_empty(&candidate)?;
            for known in &stock {
                is_new =
                    is_new && !(types.subtype(known, &candidate)? && types.subtype(&candidate, known)?);
            }
            stock.extend(is_new.then_some(candidate));
        }
    }
    Ok(stock)
}

fn subterms(term: &Term) -> Vec<&Term> {
    let (mut found, mut next) = (vec![term], 0);
    while let Some(&term) = found.get(next) {
        term.kind().for_each_child(|part| found.push(part));
        next += 1;
    }
    found
}

/// `term` with `x` for each occurrence of `shared` whose variables it does not bind.
fn sharing(term: &Term, shared: &Term, x: &Name) -> Term {
    if alpha_equivalent(term, shared) {
        return Term::at(term.span(), TermKind::Variable(x.clone()));
    }
    let (free, mut index) = (free_variables(shared), 0);
    let node = term.kind().map_children(|part| {
        index += 1;
        let captures = term.kind().bound_in_child(index - 1).iter().any(|y| y == x || free.contains(y));
        if captures { part.clone() } else { with_stack(|| sharing(part, shared, x)) }
    });
    Term::at(term.span(), node)
}

/// Leaves the enclosing function with `Ok(None)` if a premise was not found.
macro_rules! need {
    ($found:expr) => {
        match $found? {
            Some(found) => found,
            None => return Ok(None),
        }
    };
}

struct Search<'a> {
    types: Types<'a>,
    stock: Vec<Type>,
    work: Cell<u64>,
}

impl Search<'_> {
    /// A derivation of `term` at a subtype of `goal`, with as few splits as will do.
    fn scope(&self, gamma: &Gamma, term: &Term, goal: &Type) -> Found {
        for splits in 0..=SPLITS {
            if let Some(proof) = self.splitting(gamma, term, goal, splits)? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    fn splitting(&self, gamma: &Gamma, term: &Term, goal: &Type, splits: usize) -> Found {
        if splits == 0 {
            let proof = need!(self.direct(gamma, term, goal));
            return Ok(self.types.subtype(&proof.kind().ty, goal)?.then_some(proof));
        }
        let mut tried = std::collections::HashSet::new();
        for shared in subterms(term).into_iter().skip(1).filter(|&shared| tried.insert(shared)) {
            let Some(whole) = self.direct(gamma, shared, &any())? else { continue };
            for by in &self.stock {
                let rest = |gamma: &Gamma, e: &Term| self.splitting(gamma, e, goal, splits - 1);
                if let Some(proof) = self.split(gamma, term, &whole, by, rest)? {
                    return Ok(Some(proof));
                }
            }
        }
        Ok(None)
    }

    /// `[∨≤]` on the term of `whole`, into its values inside and outside `by`, if there are both.
    fn split(
        &self,
        gamma: &Gamma,
        term: &Term,
        whole: &Proof,
        by: &Type,
        rest: impl Fn(&Gamma, &Term) -> Found,
    ) -> Found {
        let Step { term: shared, ty: s, .. } = whole.kind();
        if self.types.subtype(s, by)? || self.types.subtype(s, &not(by))? {
            return Ok(None);
        }
        let x = match shared.kind() {
            TermKind::Variable(x) => x.clone(),
            _ => format!("${}", self.work.get()).into(),
        };
        let (e, mut step) = (sharing(term, shared, &x), Step::new(Rule::UnionCanonical, term.clone(), any()));
        step = step.premise(whole.clone());
        for part in [by.clone(), not(by)].map(|side| intersection([s.clone(), side])) {
            let case = need!(rest(&gamma.update(x.clone(), part.clone()), &e));
            step = step.premise_under([Assumption::new(x.clone(), part)], case);
        }
        Ok(Some(joined(step)))
    }

    /// The rule for the root of `term`. The goal only guides the scopes inside it.
    fn direct(&self, gamma: &Gamma, term: &Term, goal: &Type) -> Found {
        self.work.set(self.work.get() + 1);
        if self.work.get() > WORK {
            return Err(Limit { resource: Resource::Work, allowed: WORK });
        }
        let (model, part) = (self.types.model, |e: &Term| with_stack(|| self.direct(gamma, e, &any())));
        let by = |rule, ty, premises: &[&Proof]| {
            Some(
                premises
                    .iter()
                    .fold(Step::new(rule, term.clone(), ty), |step, &p| step.premise(p.clone()))
                    .into(),
            )
        };
        Ok(match term.kind() {
            TermKind::Constant(c) => by(Rule::Constant, TypeKind::Singleton(c.clone()).into(), &[]),
            TermKind::Operator(op) => by(Rule::Operator, op.ty(), &[]),
            node if let Some(built_in) = node.as_built_in() => by(Rule::Operator, built_in.ty(), &[]),
            node if let Some((a, e)) = node.as_tagged() => {
                let content = need!(part(e));
                by(Rule::TagIntro, TypeKind::tag(a, content.kind().ty.clone()).into(), &[&content])
            }
            TermKind::Variable(x) => gamma.get(x).and_then(|t| by(Rule::Variable, t.clone(), &[])),
            TermKind::Function(x, signature, e) => self.function(gamma, term, (x, signature, e), goal)?,
            TermKind::Apply(e1, e2) => {
                let (f, a) = (need!(part(e1)), need!(part(e2)));
                by(Rule::ArrowElimCanonical, need!(model.apply(&f.kind().ty, &a.kind().ty)), &[&f, &a])
            }
            TermKind::Tuple(_) | TermKind::Record(_) => {
                let mut parts = Vec::new();
                term.kind().for_each_child(|e| parts.push(part(e)));
                let parts: Vec<Proof> = need!(parts.into_iter().collect::<Result<Option<_>, _>>());
                let (types, parts) = (parts.iter().map(|p| p.kind().ty.clone()), Vec::from_iter(&parts));
                match term.kind() {
                    TermKind::Record(fields) => by(
                        Rule::RecordIntro,
                        record(fields.iter().map(|(a, _)| a.clone()).zip(types), false),
                        &parts,
                    ),
                    _ => by(Rule::TupleIntro, TypeKind::Tuple(types.collect()).into(), &parts),
                }
            }
            TermKind::Project(side, e) => {
                let (pair, side) = (need!(part(e)), *side as usize);
                let rule = [Rule::FirstElimCanonical, Rule::SecondElimCanonical][side];
                by(rule, need!(model.project(&pair.kind().ty, side, 2)), &[&pair])
            }
            TermKind::Select(e, a) => {
                let whole = need!(part(e));
                by(Rule::RecordElimCanonical, need!(model.field(&whole.kind().ty, a)), &[&whole])
            }
            TermKind::Case { test, .. } if self.types.untestable(test)?.is_some() => None,
            TermKind::Case { subject, test, binder: None, then, otherwise } => {
                let subject = need!(part(subject));
                let is_below = |side: &Type| self.types.subtype(&subject.kind().ty, side);
                let (rule, e) = match (is_below(test)?, is_below(&not(test))?) {
                    (true, true) => return Ok(by(Rule::CaseEmpty, empty(), &[&subject])),
                    (true, false) => (Rule::CaseThenCanonical, then),
                    (false, true) => (Rule::CaseElseCanonical, otherwise),
                    _ => {
                        return self
                            .split(gamma, term, &subject, test, |gamma, e| self.direct(gamma, e, goal));
                    }
                };
                let branch = need!(with_stack(|| self.direct(gamma, e, goal)));
                by(rule, branch.kind().ty.clone(), &[&subject, &branch])
            }
            TermKind::Case { subject, test, binder: Some(x), then, otherwise } => {
                let side = |t| {
                    Pattern::from(PatternKind::And(
                        PatternKind::Type(t).into(),
                        PatternKind::Capture(x.clone()).into(),
                    ))
                };
                let arms = [(side(test.clone()), then.clone()), (side(any()), otherwise.clone())];
                self.branches(
                    gamma,
                    Step::new(Rule::Case, term.clone(), any()),
                    need!(part(subject)),
                    &arms,
                    goal,
                )?
            }
            TermKind::Match(subject, arms) => self.branches(
                gamma,
                Step::new(Rule::Match, term.clone(), any()),
                need!(part(subject)),
                arms,
                goal,
            )?,
            TermKind::Let(x, e1, e2) => {
                let value = need!(part(e1));
                let s = value.kind().ty.clone();
                let body = need!(self.scope(&gamma.update(x.clone(), s.clone()), e2, goal));
                let step = Step::new(Rule::Let, term.clone(), body.kind().ty.clone()).premise(value);
                Some(step.premise_under([Assumption::new(x.clone(), s)], body).into())
            }
            TermKind::Ascribe(e, scheme) if scheme.quantified.is_empty() => {
                by(Rule::Annotation, scheme.ty.clone(), &[&need!(self.scope(gamma, e, &scheme.ty))])
            }
            TermKind::Recursive(f, e) if super::arrows(self.types.model, goal)?.is_some() => {
                let body = need!(self.direct(&gamma.update(f.clone(), goal.clone()), e, goal));
                let step = Step::new(Rule::Recursion, term.clone(), body.kind().ty.clone());
                let holds = self.types.subtype(&step.ty, goal)?;
                holds.then(|| step.premise_under([Assumption::new(f.clone(), goal.clone())], body).into())
            }
            _ => None,
        })
    }

    /// One arrow for each domain under which the body has a type.
    fn function(
        &self,
        gamma: &Gamma,
        term: &Term,
        (x, signature, e): (&Name, &Signature, &Term),
        goal: &Type,
    ) -> Found {
        let wanted =
            super::arrows(self.types.model, if let Signature::Interface(t) = signature { t } else { goal })?;
        let candidates = match (signature, wanted) {
            (Signature::Domain(s), wanted) => {
                let parts =
                    wanted.into_iter().flatten().map(|(part, t)| (intersection([s.clone(), part]), t));
                [(s.clone(), any())].into_iter().chain(parts).collect()
            }
            (_, Some(wanted)) => wanted,
            (Signature::None, None) => self.stock.iter().map(|s| (s.clone(), any())).collect(),
            (Signature::Interface(_), None) => return Ok(None),
        };
        let (mut step, mut arrows) = (Step::new(Rule::ArrowIntroCanonical, term.clone(), any()), Vec::new());
        for (s, t) in candidates {
            match with_stack(|| self.scope(&gamma.update(x.clone(), s.clone()), e, &t))? {
                Some(body) => {
                    arrows.push(arrow(&s, &body.kind().ty));
                    step = step.premise_under([Assumption::new(x.clone(), s)], body);
                }
                None if *signature == Signature::None => {}
                None => return Ok(None),
            }
        }
        (step.rule, step.ty) = match signature {
            Signature::Interface(t) => (Rule::ArrowIntroInterface, t.clone()),
            _ => (step.rule, intersection(arrows)),
        };
        Ok((!step.premises.is_empty()).then(|| step.into()))
    }

    fn branches(
        &self,
        gamma: &Gamma,
        step: Step,
        subject: Proof,
        arms: &[(Pattern, Term)],
        goal: &Type,
    ) -> Found {
        let Step { term: matched, ty: t, .. } = subject.kind();
        let [tested, all] = [accepted, kept].map(|values| union(arms.iter().map(|(p, _)| values(p))));
        if self.types.untestable(&tested)?.is_some() || !self.types.subtype(t, &all)? {
            return Ok(None);
        }
        let mut step = step.premise(subject.clone());
        for (index, (t, (p, e))) in reaching(t, arms).zip(arms).enumerate() {
            if self.types.is_empty(&t)? {
                step.skipped.push(index);
                continue;
            }
            let mut assumed = captures(self.types.model, &t, &super::rules::as_pattern(matched))?;
            assumed.extend(captures(self.types.model, &t, p)?);
            let mut inner = gamma.clone();
            inner.extend(assumed.clone());
            let assumes = Vec::from_iter(assumed.into_iter().map(|(x, t)| Assumption::new(x, t)));
            step = step.premise_under(assumes, need!(with_stack(|| self.scope(&inner, e, goal))));
        }
        Ok(Some(joined(step)))
    }
}

/// The step, concluding the union of the types of its premises but the first.
fn joined(mut step: Step) -> Proof {
    step.ty = union(step.premises.iter().skip(1).map(|case| case.proof.kind().ty.clone()));
    step.into()
}
