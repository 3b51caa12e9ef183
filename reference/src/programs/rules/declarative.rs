//! The declarative rules.

use crate::programs::context::{Checked, Use};
use crate::programs::{arrow, empty, intersection, not, record, union};
use semsub_spec::term::{Scheme, Side, Signature, Term, TermKind};
use semsub_spec::{Type, TypeKind};

/// ```text
/// ───────── [Const]
/// Γ ⊢ c : c
/// ```
pub(super) fn constant(step: &Use) -> Checked {
    let TermKind::Constant(c) = step.term.kind() else { return step.wrong_form() };
    step.premises::<0>()?;
    step.concludes(TypeKind::Singleton(c.clone()))
}

/// ```text
///    Γ, x : t₁ ⊢ e : t₂
/// ──────────────────────── [→I]
/// Γ ⊢ fun x → e : t₁ → t₂
/// ```
pub(super) fn arrow_intro(step: &Use) -> Checked {
    step.premises::<1>()?;
    super::arrow_intro_canonical(step)
}

/// The premises are `Γ, x : sᵢ ⊢ e : tᵢ` for the function `fun x → e`; gives its signature, `⋁ᵢ sᵢ`
/// and `⋀ᵢ (sᵢ → tᵢ)`.
pub(super) fn bodies<'a>(step: &Use<'a>) -> Checked<(&'a Signature, Type, Type)> {
    let TermKind::Function(x, signature, e) = step.step.term.kind() else { return step.wrong_form() };
    step.require(!step.premises.is_empty(), "it needs a premise")?;
    let (mut domains, mut arrows) = (Vec::new(), Vec::new());
    for premise in &step.step.premises {
        let (s, t) = step.under(premise, x, e)?;
        domains.push(step.monomorphic(s)?.clone());
        arrows.push(arrow(&s.ty, t));
    }
    Ok((signature, union(domains), intersection(arrows)))
}

/// ```text
/// Γ ⊢ e₁ : t₁ → t₂    Γ ⊢ e₂ : t₁
/// ─────────────────────────────── [→E]
///         Γ ⊢ e₁ e₂ : t₂
/// ```
pub(super) fn arrow_elim(step: &Use) -> Checked {
    let TermKind::Apply(e1, e2) = step.term.kind() else { return step.wrong_form() };
    let [function, t1] = step.premises_about([e1, e2])?;
    match function.kind() {
        TypeKind::Arrow(domain, t2) => step.same(t1, domain).and_then(|()| step.concludes(t2.clone()))?,
        _ => step.same(function, &arrow(t1, &step.ty))?,
    }
    super::needs_no_cast(step)
}

/// ```text
///         ∀i. Γ ⊢ eᵢ : tᵢ
/// ───────────────────────────── [×I]
/// Γ ⊢ (e₁, …, eₙ) : (t₁, …, tₙ)
/// ```
pub(super) fn tuple_intro(step: &Use) -> Checked {
    let TermKind::Tuple(items) = step.term.kind() else { return step.wrong_form() };
    step.concludes(TypeKind::Tuple(step.each_about(items.iter())?))
}

/// ```text
/// Γ ⊢ e : (t₁, t₂)           Γ ⊢ e : (t₁, t₂)
/// ──────────────── [×E₁]     ──────────────── [×E₂]
///  Γ ⊢ fst e : t₁             Γ ⊢ snd e : t₂
/// ```
pub(super) fn pair_elim(step: &Use, side: Side) -> Checked {
    match step.types.model.unfold(projected(step, side)?)?.kind() {
        TypeKind::Tuple(parts) if parts.len() == 2 => step.concludes(parts[side as usize].clone()),
        _ => step.refuse("the premise's type is not written as a pair"),
    }
}

/// The term is a projection of `e` to `side`, and the premise is `Γ ⊢ e : t`; gives `t`.
pub(super) fn projected<'a>(step: &Use<'a>, side: Side) -> Checked<&'a Type> {
    match step.term.kind() {
        TermKind::Project(found, e) if *found == side => Ok(step.premises_about([e])?[0]),
        _ => step.wrong_form(),
    }
}

/// ```text
///                 ∀i. Γ ⊢ eᵢ : tᵢ
/// ─────────────────────────────────────────────── [{}I]
/// Γ ⊢ {a₁ = e₁, …, aₙ = eₙ} : {a₁: t₁, …, aₙ: tₙ}
/// ```
pub(super) fn record_intro(step: &Use) -> Checked {
    let TermKind::Record(fields) = step.term.kind() else { return step.wrong_form() };
    let types = step.each_about(fields.iter().map(|(_, e)| e))?;
    step.concludes(record(fields.iter().map(|(a, _)| a.clone()).zip(types), false))
}

/// ```text
/// Γ ⊢ e : {a: t, ..}
/// ────────────────── [{}E]
///    Γ ⊢ e.a : t
/// ```
pub(super) fn record_elim(step: &Use) -> Checked {
    let TermKind::Select(e, a) = step.term.kind() else { return step.wrong_form() };
    let [whole] = step.premises_about([e])?;
    step.same(whole, &record([(a.clone(), step.ty.clone())], true))
}

/// ```text
/// ∀i. Γ ⊢ e : tᵢ
/// ────────────── [∧]
/// Γ ⊢ e : ⋀ᵢ tᵢ
/// ```
pub(super) fn intersection_intro(step: &Use) -> Checked {
    step.require(!step.premises.is_empty(), "it needs a premise")?;
    step.concludes(intersection(step.each_about(step.premises.iter().map(|_| &step.term))?))
}

/// ```text
/// Γ ⊢ e′ : ⋁ᵢ tᵢ    ∀i. Γ, x : tᵢ ⊢ e : t
/// ─────────────────────────────────────── [∨]
///             Γ ⊢ e{e′/x} : t
/// ```
pub(super) fn union_elim(step: &Use) -> Checked {
    let (whole, cases) = split(step)?;
    let mut parts = Vec::new();
    for (part, t) in cases {
        parts.push(step.monomorphic(part)?.clone());
        step.concludes(t.clone())?;
    }
    step.same(whole, &union(parts))
}

/// The premises are `Γ ⊢ e′ : s` and at least one `Γ, x : σᵢ ⊢ e : tᵢ`, and the term is `e{e′/x}` up to
/// renaming; gives `s` and each `σᵢ` and `tᵢ`.
pub(super) fn split<'a>(step: &Use<'a>) -> Checked<(&'a Type, Vec<(&'a Scheme, &'a Type)>)> {
    let [shared, cases @ ..] = step.step.premises.as_slice() else { return step.refuse("it needs premises") };
    let Some((x, e)) =
        cases.first().and_then(|case| Some((&case.assumes.first()?.name, &case.proof.kind().term)))
    else {
        return step.refuse("it needs a case that assumes a variable");
    };
    let e_shared = &shared.proof.kind().term;
    let refines_in_place = *e_shared.kind() == TermKind::Variable(x.clone()) && *e == step.term;
    let is_instance = refines_in_place || step.is_instance(&step.term, e, x, e_shared);
    step.require(
        is_instance,
        "the term is not that of the cases with the shared term put for their variable",
    )?;
    Ok((
        step.plain(shared, e_shared)?,
        cases.iter().map(|case| step.under(case, x, e)).collect::<Checked<_>>()?,
    ))
}

/// ```text
/// Γ ⊢ e : t    t ≤ t′
/// ─────────────────── [≤]
///     Γ ⊢ e : t′
/// ```
pub(super) fn subsumption(step: &Use) -> Checked {
    let [t] = step.premises_about([&step.term])?;
    step.below(t, &step.ty)
}

/// The term is `if e is τ then e₁ else e₂`; gives `e`, `τ`, `e₁` and `e₂`.
pub(super) fn type_case<'a>(step: &Use<'a>) -> Checked<(&'a Term, &'a Type, &'a Term, &'a Term)> {
    match step.step.term.kind() {
        TermKind::Case { subject, test, binder: None, then, otherwise } => {
            step.testable(test).map(|()| (subject, test, then, otherwise))
        }
        _ => step.wrong_form(),
    }
}

/// ```text
///             Γ ⊢ e : 𝟘
/// ───────────────────────────────── [𝟘]
/// Γ ⊢ if e is τ then e₁ else e₂ : 𝟘
/// ```
pub(super) fn case_empty(step: &Use) -> Checked {
    let (e, ..) = type_case(step)?;
    let [t] = step.premises_about([e])?;
    step.below(t, &empty())?;
    step.concludes(empty())
}

/// ```text
///      Γ ⊢ e : τ    Γ ⊢ e₁ : t₁
/// ────────────────────────────────── [∈₁]
/// Γ ⊢ if e is τ then e₁ else e₂ : t₁
/// ```
pub(super) fn case_then(step: &Use) -> Checked {
    let (e, test, e1, _) = type_case(step)?;
    let [t, t1] = step.premises_about([e, e1])?;
    step.same(t, test)?;
    step.concludes(t1.clone())
}

/// ```text
///     Γ ⊢ e : ¬τ    Γ ⊢ e₂ : t₂
/// ────────────────────────────────── [∈₂]
/// Γ ⊢ if e is τ then e₁ else e₂ : t₂
/// ```
pub(super) fn case_else(step: &Use) -> Checked {
    let (e, test, _, e2) = type_case(step)?;
    let [t, t2] = step.premises_about([e, e2])?;
    step.same(t, &not(test))?;
    step.concludes(t2.clone())
}

/// ```text
/// Γ ⊢ e₁ : s    Γ ⊢ e₂{e₁/x} : t
/// ────────────────────────────── [Alias]
///    Γ ⊢ let x = e₁ in e₂ : t
/// ```
pub(super) fn alias(step: &Use) -> Checked {
    let TermKind::Let(x, e1, e2) = step.term.kind() else { return step.wrong_form() };
    let [_, body] = step.premises()?;
    let expanded = &body.proof.kind().term;
    let is_instance = step.is_instance(expanded, e2, x, e1);
    step.require(
        is_instance,
        "the second premise is not about the body with the definition put for its name",
    )?;
    let [_, t] = step.premises_about([e1, expanded])?;
    step.concludes(t.clone())
}
