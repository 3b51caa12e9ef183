//! The canonical rules, and their analytic variants.

use super::{bodies, projected, split, type_case};
use crate::gradual;
use crate::programs::context::{Checked, Use};
use crate::programs::{any, arrow, not, record, union};
use semsub_spec::term::{Side, Signature, TermKind};
use semsub_spec::{Type, TypeKind};

/// ```text
///     ∀i. Γ, x : sᵢ ⊢ e : tᵢ
/// ───────────────────────────── [→I∧]    for `fun (x : s) → e`, ⋁ᵢ sᵢ ≃ s
/// Γ ⊢ fun x → e : ⋀ᵢ (sᵢ → tᵢ)
/// ```
pub(super) fn arrow_intro_canonical(step: &Use) -> Checked {
    let (signature, domain, arrows) = bodies(step)?;
    match signature {
        Signature::None => {}
        Signature::Domain(s) => step.same(&domain, &step.annotation(s)?)?,
        Signature::Interface(_) => return step.wrong_form(),
    }
    step.concludes(arrows)
}

/// ```text
/// Γ ⊢ e₁ : t ≤ t₁ → t₂    Γ ⊢ e₂ : t₁
/// ─────────────────────────────────── [→E≤]
///           Γ ⊢ e₁ e₂ : t₂
/// ```
pub(super) fn arrow_elim_canonical(step: &Use) -> Checked {
    let TermKind::Apply(e1, e2) = step.term.kind() else { return step.wrong_form() };
    let [t, t1] = step.premises_about([e1, e2])?;
    step.below(t, &arrow(t1, &step.ty))?;
    super::needs_no_cast(step)
}

/// ```text
/// Γ ⊢ e : t ≤ (t₁, 𝟙)            Γ ⊢ e : t ≤ (𝟙, t₂)
/// ─────────────────── [×E₁≤]     ─────────────────── [×E₂≤]
///   Γ ⊢ fst e : t₁                 Γ ⊢ snd e : t₂
/// ```
pub(super) fn pair_elim_canonical(step: &Use, side: Side) -> Checked {
    let mut parts = vec![any(), any()];
    parts[side as usize] = step.ty.clone();
    step.below(projected(step, side)?, &TypeKind::Tuple(parts).into())
}

/// ```text
/// Γ ⊢ e : t ≤ {a: s, ..}
/// ────────────────────── [{}E≤]
///      Γ ⊢ e.a : s
/// ```
pub(super) fn record_elim_canonical(step: &Use) -> Checked {
    let TermKind::Select(e, a) = step.term.kind() else { return step.wrong_form() };
    let [t] = step.premises_about([e])?;
    step.below(t, &record([(a.clone(), step.ty.clone())], true))
}

/// ```text
/// Γ ⊢ e′ : s ≤ ⋁ᵢ sᵢ    ∀i. Γ, x : sᵢ ⊢ e : tᵢ ≤ t
/// ──────────────────────────────────────────────── [∨≤]
///                 Γ ⊢ e{e′/x} : t
/// ```
pub(super) fn union_canonical(step: &Use) -> Checked {
    let (s, cases) = split(step)?;
    let mut parts = Vec::new();
    for (part, t) in cases {
        parts.push(step.monomorphic(part)?.clone());
        step.below(t, &step.ty)?;
    }
    step.below(s, &union(parts))
}

/// ```text
///    Γ ⊢ e : t ≤ τ    Γ ⊢ e₁ : t₁
/// ────────────────────────────────── [∈₁≤]
/// Γ ⊢ if e is τ then e₁ else e₂ : t₁
/// ```
pub(super) fn case_then_canonical(step: &Use) -> Checked {
    let (e, test, e1, _) = type_case(step)?;
    let [t, t1] = step.premises_about([e, e1])?;
    step.below(t, test)?;
    step.concludes(t1.clone())
}

/// ```text
///   Γ ⊢ e : t ≤ ¬τ    Γ ⊢ e₂ : t₂
/// ────────────────────────────────── [∈₂≤]
/// Γ ⊢ if e is τ then e₁ else e₂ : t₂
/// ```
pub(super) fn case_else_canonical(step: &Use) -> Checked {
    let (e, test, _, e2) = type_case(step)?;
    let [t, t2] = step.premises_about([e, e2])?;
    step.below(t, &not(test))?;
    step.concludes(t2.clone())
}

/// ```text
/// Γ ⊢ e₁ : t₁    Γ ⊢ e₂ : t₂
/// ────────────────────────── [→E-A]    t₁ ≤ 𝟘 → 𝟙, t₂ ≤ dom(t₁)
///    Γ ⊢ e₁ e₂ : t₁ ∘ t₂
/// ```
pub(super) fn arrow_elim_analytic(step: &Use) -> Checked {
    arrow_elim_canonical(step)?;
    let [t1, t2] = step.premises()?.each_ref().map(|premise| &premise.proof.kind().ty);
    least(step, gradual::apply(&step.types.model, t1, t2)?)
}

/// ```text
///     Γ ⊢ e : t                       Γ ⊢ e : t
/// ───────────────── [×E₁-A]     ───────────────── [×E₂-A]    t ≤ (𝟙, 𝟙)
/// Γ ⊢ fst e : π₁(t)             Γ ⊢ snd e : π₂(t)
/// ```
pub(super) fn pair_elim_analytic(step: &Use, side: Side) -> Checked {
    pair_elim_canonical(step, side)?;
    least(step, gradual::project(&step.types.model, projected(step, side)?, side as usize, 2)?)
}

/// ```text
///   Γ ⊢ e : t
/// ───────────── [{}E-A]    t ≤ {a: 𝟙, ..}
/// Γ ⊢ e.a : t.a
/// ```
pub(super) fn record_elim_analytic(step: &Use) -> Checked {
    record_elim_canonical(step)?;
    let TermKind::Select(e, a) = step.term.kind() else { return step.wrong_form() };
    least(step, gradual::field(&step.types.model, step.premises_about([e])?[0], a)?)
}

/// The canonical rule allows the conclusion's type; the operator gives the least type that it allows.
fn least(step: &Use, result: Option<Type>) -> Checked {
    result.map_or_else(|| step.refuse("the operator is undefined"), |result| step.below(&step.ty, &result))
}
