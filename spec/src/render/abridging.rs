//! The steps that a reader can do without. Only the picture leaves them out.

use super::label::Label;
use crate::derivation::{Assumption, Premise, Rule, Step};
use crate::term::{Term, TermKind};
use crate::{Name, Span, with_stack};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A step as it is drawn.
pub(super) struct Shown<'d> {
    pub label: Label,
    /// The step whose choices stand beside the premises.
    pub noted: &'d Step,
    pub premises: Vec<(&'d [Assumption], &'d Step)>,
}

impl<'d> Shown<'d> {
    pub fn whole(step: &'d Step) -> Self {
        let premises = step.premises.iter().map(|premise| (&premise.assumes[..], premise.proof.kind()));
        Shown { label: Label::Typing(step.rule), noted: step, premises: premises.collect() }
    }
}

#[derive(Default)]
pub(super) struct Abridger {
    /// By the address of a step, the variables that it looks up in its environment.
    looked_up: FxHashMap<*const Step, Rc<BTreeSet<Name>>>,
}

impl Abridger {
    pub fn shown<'d>(&mut self, step: &'d Step) -> Shown<'d> {
        call(step).or_else(|| self.plain_test(step)).unwrap_or_else(|| Shown::whole(step))
    }

    /// `[If]`, for a split of a test's subject that neither branch makes use of.
    fn plain_test<'d>(&mut self, step: &'d Step) -> Option<Shown<'d>> {
        let (Rule::Union | Rule::UnionCanonical, TermKind::Case { subject, .. }, [tested, yes, no]) =
            (step.rule, step.term.kind(), &step.premises[..])
        else {
            return None;
        };
        let tested = Some(tested.proof.kind()).filter(|tested| tested.term == *subject)?;
        let yes = self.branch(yes, [Rule::CaseThen, Rule::CaseThenCanonical])?;
        let no = self.branch(no, [Rule::CaseElse, Rule::CaseElseCanonical])?;
        Some(Shown {
            label: Label::If,
            noted: step,
            premises: [tested, yes, no].map(|it| (&[][..], it)).into(),
        })
    }

    /// The branch that one `case` of a split takes by one of `rules`, unless it looks at what was split.
    fn branch<'d>(&mut self, case: &'d Premise, rules: [Rule; 2]) -> Option<&'d Step> {
        let choice = unweakened(case.proof.kind());
        let ([split], [_, body]) = (&case.assumes[..], &choice.premises[..]) else { return None };
        let body = body.proof.kind();
        (rules.contains(&choice.rule) && !self.looked_up(body).contains(&split.name)).then_some(body)
    }

    fn looked_up(&mut self, step: &Step) -> Rc<BTreeSet<Name>> {
        if let Some(known) = self.looked_up.get(&std::ptr::from_ref(step)) {
            return known.clone();
        }
        let mut names = BTreeSet::new();
        if let (Rule::Variable, TermKind::Variable(name)) = (step.rule, step.term.kind()) {
            names.insert(name.clone());
        }
        for Premise { assumes, proof } in &step.premises {
            let above = with_stack(|| self.looked_up(proof.kind()));
            names.extend(above.iter().filter(|&name| assumes.iter().all(|it| it.name != *name)).cloned());
        }
        self.looked_up.entry(step).or_insert(names.into()).clone()
    }
}

/// `[Op→E]` for an operator and its arguments, and `[→E*]` for a function and several.
fn call(step: &Step) -> Option<Shown<'_>> {
    let (mut head, mut premises) = (step, Vec::new());
    while let Step {
        rule: Rule::ArrowElim | Rule::ArrowElimCanonical | Rule::ArrowElimAnalytic,
        premises: both,
        ..
    } = unweakened(head)
        && let [function, argument] = &both[..]
    {
        premises.push((&[][..], argument.proof.kind()));
        head = function.proof.kind();
    }
    let (label, noted) = match (unweakened(head), premises.len()) {
        _ if step.rule == Rule::Subsumption => return None,
        (operator @ Step { rule: Rule::Operator | Rule::Equality, .. }, 1..) => (Label::Operation, operator),
        (_, 2..) => (Label::Call, step),
        _ => return None,
    };
    premises.extend((label == Label::Call).then_some((&[][..], head)));
    premises.reverse();
    Some(Shown { label, noted, premises })
}

fn unweakened(mut step: &Step) -> &Step {
    while let (Rule::Subsumption, [premise]) = (step.rule, &step.premises[..]) {
        step = premise.proof.kind();
    }
    step
}

/// What `root` assumes of the earlier definitions that it derives again, and the step about its own term.
///
/// Those definitions stand in `let`s around that term, which have no place in the source.
pub(super) fn cited(root: &Step) -> (Vec<Assumption>, &Step) {
    let (mut assumptions, mut own) = (Vec::new(), root);
    while let Step { rule: Rule::Let, term, premises, .. } = unweakened(own)
        && let ([_, body], true) = (&premises[..], term.span() == Span::default())
    {
        assumptions.extend_from_slice(&body.assumes);
        own = body.proof.kind();
    }
    if own.term.span() == Span::default() { (Vec::new(), root) } else { (assumptions, own) }
}

/// Whether `term` is an infix operator, or one with its left operand alone.
pub(super) fn is_part_of_an_infix(term: &Term) -> bool {
    let head = if let TermKind::Apply(function, _) = term.kind() { function } else { term };
    matches!(head.kind(), TermKind::Operator(operator) if operator.is_infix())
}
