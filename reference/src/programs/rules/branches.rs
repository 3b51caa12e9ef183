//! The rules that choose among branches and refine variables in them.

use crate::programs::context::{Checked, Use};
use crate::programs::patterns::{capturing, is_well_formed, kept};
use crate::programs::{accepted, any, empty, intersection, not, union};
use semsub_spec::derivation::Assumption;
use semsub_spec::term::{Comparison, Pattern, PatternKind, Scheme, Term, TermKind, sugar};
use semsub_spec::{Name, Type, with_stack};

/// ```text
/// Γ ⊢ e : t    t ∧ τ ≃ 𝟘 or Γ, x : t ∧ τ ⊢ e₁ : s₁ ≤ s    t ∧ ¬τ ≃ 𝟘 or Γ, x : t ∧ ¬τ ⊢ e₂ : s₂ ≤ s
/// ───────────────────────────────────────────────────────────────────────────────────────────── [Case]
///                             Γ ⊢ if e is τ as x then e₁ else e₂ : s
/// ```
pub(super) fn case(step: &Use) -> Checked {
    let TermKind::Case { subject, test, binder, then, otherwise } = step.term.kind() else {
        return step.wrong_form();
    };
    step.testable(test)?;
    let t = subject_type(step, subject)?;
    let x = Pattern::from(binder.clone().map_or(PatternKind::Type(any()), PatternKind::Capture));
    branches(step, subject, t, &[test.clone(), not(test)], [(&x, then), (&x, otherwise)])
}

/// ```text
/// Γ ⊢ e : t ≤ ⋁ᵢ ⌈pᵢ⌉    ∀i. tᵢ ≃ 𝟘 or Γ, tᵢ/pᵢ ⊢ eᵢ : sᵢ ≤ s
/// ────────────────────────────────────────────────────────── [Match]    tᵢ = t ∧ ⌊pᵢ⌋ ∧ ⋀ⱼ﹤ᵢ ¬⌈pⱼ⌉
///         Γ ⊢ match e with p₁ → e₁ | … | pₙ → eₙ : s
/// ```
pub(super) fn match_(step: &Use) -> Checked {
    let TermKind::Match(subject, arms) = step.term.kind() else { return step.wrong_form() };
    // The body of an overloaded function is typed once for each arrow, and its patterns stay the same.
    if !step.types.matches.borrow().contains_key(&step.term) {
        step.require(arms.iter().all(|(p, _)| is_well_formed(p)), "a pattern is not well formed")?;
        arms.iter().try_for_each(|(p, _)| step.testable(&accepted(p)))?;
        let entry = (union(arms.iter().map(|(p, _)| kept(p))), selecting(arms).collect());
        step.types.matches.borrow_mut().insert(step.term.clone(), entry);
    }
    let (all, selected) = step.types.matches.borrow()[&step.term].clone();
    let t = subject_type(step, subject)?;
    step.below(t, &all)?;
    branches(step, subject, t, &selected, arms.iter().map(|(p, e)| (p, e)))
}

/// Each `tᵢ`: the values of `t` that match one pattern, and that no earlier branch keeps.
pub(crate) fn reaching(t: &Type, arms: &[(Pattern, Term)]) -> impl Iterator<Item = Type> {
    selecting(arms).map(|selected| intersection([t.clone(), selected]))
}

/// For each branch, the values that match its pattern and that no earlier one keeps. The earlier ones are held in
/// unions whose sizes are powers of two, so that the types share them.
fn selecting(arms: &[(Pattern, Term)]) -> impl Iterator<Item = Type> {
    arms.iter().zip(1usize..).scan(Vec::new(), |earlier: &mut Vec<Type>, ((p, _), count)| {
        let selected = intersection([accepted(p)].into_iter().chain(earlier.iter().map(not)));
        let joined = earlier.split_off(earlier.len() - count.trailing_zeros() as usize);
        earlier.push(union(joined.into_iter().chain([kept(p)])));
        Some(selected)
    })
}

fn subject_type<'a>(step: &Use<'a>, subject: &Term) -> Checked<&'a Type> {
    step.step
        .premises
        .first()
        .map_or_else(|| step.refuse("it needs premises"), |first| step.plain(first, subject))
}

/// Each value of `t` is in one of the types `selected`, and `tᵢ` is `t ∧ selected[i]`.
///
/// For each `(pᵢ, eᵢ)`, either the branch is skipped and `tᵢ ≃ 𝟘`, or the next premise is
/// `Γ, Δ ⊢ eᵢ : sᵢ`. Δ holds each variable of `pᵢ` at a supertype of `tᵢ/pᵢ`, and may refine variables
/// of the subject likewise, or the variable that the subject compares with a constant.
fn branches<'b>(
    step: &Use,
    subject: &Term,
    t: &Type,
    selected: &[Type],
    arms: impl IntoIterator<Item = (&'b Pattern, &'b Term)>,
) -> Checked {
    let mut is_skipped = vec![false; selected.len()];
    step.skipped.iter().filter(|&&index| index < selected.len()).for_each(|&index| is_skipped[index] = true);
    let (skipped, taken): (Vec<_>, Vec<_>) =
        selected.iter().zip(arms).zip(is_skipped).partition(|&(_, it)| it);
    // Without guards the two conditions are equivalent, and the shorter is checked.
    if skipped.len() > taken.len() && !skipped.iter().chain(&taken).any(|&((_, (p, _)), _)| p.is_guarded()) {
        step.below(t, &union(taken.iter().map(|&((selected, _), _)| selected.clone())))?;
    } else {
        skipped.iter().try_for_each(|&((selected, _), _)| {
            step.below(&intersection([t.clone(), selected.clone()]), &empty())
        })?;
    }
    let (mut premises, subject) = (step.step.premises.iter().skip(1), as_pattern(subject));
    for ((selected, (p, e)), _) in taken {
        let t = intersection([t.clone(), selected.clone()]);
        let Some(premise) = premises.next() else { return step.refuse("a branch has no premise") };
        step.below(step.type_of(premise, e)?, &step.ty)?;
        let captured = p.variables();
        let assumed = |x: &Name| premise.assumes.iter().any(|assumption| assumption.name == *x);
        step.require(captured.iter().all(assumed), "a branch does not assume a variable that it binds")?;
        for (position, Assumption { name, scheme }) in premise.assumes.iter().enumerate() {
            if premise.assumes[position + 1..].iter().any(|later| later.name == *name) {
                continue;
            }
            if let Some(comparison) = step.term.kind().tested_comparison() {
                compared(step, comparison, *selected == sugar::truthy(), name, scheme)?;
                continue;
            }
            let source = if captured.contains(name) { p } else { &subject };
            step.require(
                source.variables().contains(name),
                "a branch assumes a variable that is not matched",
            )?;
            step.fresh(&scheme.quantified)?;
            step.below(&t, &capturing(source, name, &scheme.ty))?;
        }
    }
    step.require(premises.next().is_none(), "a premise has no branch")
}

/// Where `x == c` has the `outcome` true, `x` has its type within `c`, and otherwise its type outside `c`.
fn compared(step: &Use, comparison: Comparison, outcome: bool, x: &Name, assumed: &Scheme) -> Checked {
    let is_compared = *comparison.operand.kind() == TermKind::Variable(x.clone());
    let Some(own) = step.gamma.get(x).filter(|_| is_compared) else {
        return step.refuse("a branch assumes a variable that is not compared");
    };
    step.fresh(assumed.quantified.iter().filter(|a| !own.quantified.contains(a)))?;
    let side = if outcome { comparison.test() } else { not(&comparison.test()) };
    step.below(&intersection([own.ty.clone(), side]), &assumed.ty)
}

/// The pattern by which each variable that stands directly in `subject` captures its own value.
pub(in crate::programs) fn as_pattern(subject: &Term) -> Pattern {
    Pattern::from(with_stack(|| match subject.kind() {
        TermKind::Variable(x) => PatternKind::Capture(x.clone()),
        TermKind::Tuple(items) => PatternKind::Tuple(items.iter().map(as_pattern).collect()),
        TermKind::Record(fields) => PatternKind::Record {
            fields: fields.iter().map(|(a, e)| (a.clone(), as_pattern(e))).collect(),
            open: false,
        },
        _ => PatternKind::Type(any()),
    }))
}
