//! Rewrites a derivation towards the declarative rules. The result is checked like any other.

use super::{Derivation, Premise, Proof, Rule, Step, Style};
use crate::term::{Signature, TermKind};
use crate::{Field, Type, TypeKind, with_stack};
use rustc_hash::FxHashMap;

impl Derivation {
    /// The same proof in the rules of `style`: algorithmic steps become canonical, and canonical ones
    /// declarative. `None` if a step has no counterpart there, as when going the other way.
    pub fn restyled(&self, style: Style) -> Option<Derivation> {
        let root = Restyler { style, done: FxHashMap::default() }.proof(&self.root, true)?;
        Some(Derivation { style: Some(style), root, ..self.clone() })
    }
}

struct Restyler {
    style: Style,
    /// By address, since equal steps may stand at different places in the source.
    done: FxHashMap<*const Step, Proof>,
}

impl Restyler {
    fn proof(&mut self, proof: &Proof, at_root: bool) -> Option<Proof> {
        if let Some(done) = self.done.get(&std::ptr::from_ref(proof.kind())) {
            return Some(done.clone());
        }
        let mut step = proof.kind().clone();
        for premise in &mut step.premises {
            premise.proof = with_stack(|| self.proof(&premise.proof, false))?;
        }
        if self.style != Style::Algorithmic {
            step.rule = canonical(step.rule);
        }
        if self.style == Style::Declarative {
            step = declarative(step)?;
        }
        let result = step.rule.suits(self.style, &step.term, at_root).then(|| Proof::from(step))?;
        self.done.insert(proof.kind(), result.clone());
        Some(result)
    }
}

fn canonical(rule: Rule) -> Rule {
    match rule {
        Rule::ArrowElimAnalytic => Rule::ArrowElimCanonical,
        Rule::FirstElimAnalytic => Rule::FirstElimCanonical,
        Rule::SecondElimAnalytic => Rule::SecondElimCanonical,
        Rule::RecordElimAnalytic => Rule::RecordElimCanonical,
        other => other,
    }
}

/// Makes the subsumptions and intersections inside a canonical step into steps of their own.
fn declarative(mut step: Step) -> Option<Step> {
    let (ty, any) = (step.ty.clone(), || Type::from(TypeKind::Any));
    let (rule, first) = match (step.rule, step.term.kind()) {
        (Rule::ArrowIntroCanonical, TermKind::Function(_, Signature::None, _)) => return arrows(step),
        (Rule::ArrowElimCanonical, _) => match step.premises.get(1) {
            Some(argument) => (Rule::ArrowElim, TypeKind::Arrow(argument.proof.kind().ty.clone(), ty)),
            None => (Rule::ArrowElim, TypeKind::Any),
        },
        (Rule::FirstElimCanonical, _) => (Rule::FirstElim, TypeKind::Tuple(vec![ty, any()])),
        (Rule::SecondElimCanonical, _) => (Rule::SecondElim, TypeKind::Tuple(vec![any(), ty])),
        (Rule::RecordElimCanonical, TermKind::Select(_, label)) => {
            let fields = vec![Field { label: label.clone(), optional: false, ty }];
            (Rule::RecordElim, TypeKind::Record { fields, open: true })
        }
        (Rule::CaseThenCanonical, TermKind::Case { test, .. }) => (Rule::CaseThen, test.kind().clone()),
        (Rule::CaseElseCanonical, TermKind::Case { test, .. }) => {
            (Rule::CaseElse, TypeKind::Not(test.clone()))
        }
        (Rule::UnionCanonical, _) => {
            let cases = step.premises.iter_mut().skip(1).map(|case| {
                subsume(case, &ty);
                assumed(case)
            });
            (Rule::Union, union(cases.collect::<Option<_>>()?))
        }
        _ => return Some(step),
    };
    if let Some(premise) = step.premises.first_mut() {
        subsume(premise, &first.into());
    }
    Some(Step { rule, ..step })
}

fn arrows(step: Step) -> Option<Step> {
    if step.premises.len() == 1 {
        return Some(Step { rule: Rule::ArrowIntro, ..step });
    }
    let mut whole = Step::new(Rule::Intersection, step.term.clone(), step.ty);
    for body in step.premises {
        let arrow = TypeKind::Arrow(assumed(&body)?, body.proof.kind().ty.clone()).into();
        let single = Step::new(Rule::ArrowIntro, step.term.clone(), arrow);
        whole = whole.premise(single.premise_under(body.assumes, body.proof));
    }
    Some(whole)
}

fn union(types: Vec<Type>) -> TypeKind {
    match types.as_slice() {
        [only] => only.kind().clone(),
        _ => TypeKind::Union(types),
    }
}

fn assumed(premise: &Premise) -> Option<Type> {
    Some(premise.assumes.first()?.scheme.ty.clone())
}

/// A partial tree keeps its failed leaf as it is.
fn subsume(premise: &mut Premise, ty: &Type) {
    if premise.proof.kind().rule != Rule::Failed {
        premise.proof = premise.proof.clone().subsumed(ty);
    }
}
