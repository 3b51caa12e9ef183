//! The rules that quantify type variables, and those that instantiate them.

use super::split;
use crate::gradual;
use crate::programs::context::{Checked, Use};
use crate::programs::{arrows, intersection, union};
use crate::types::{free_variables, substitute};
use semsub_spec::term::{Signature, System, TermKind};
use semsub_spec::{Name, Type};

/// `⋀ᵢ tσᵢ` for the step's substitutions, or `t` if it has none.
fn instances(step: &Use, t: &Type) -> Checked<Type> {
    for (a, image) in step.substitutions.iter().flatten() {
        // Every value is in `α ∨ ¬α`, but not in `? ∨ ¬?`.
        if !step.types.is_static(image) && gradual::is_negated(&step.types.model, a, t)? {
            return step.refuse(format!("'{a} is negated, so its image cannot hold `?`"));
        }
    }
    Ok(match step.substitutions.as_slice() {
        [] => t.clone(),
        all => intersection(all.iter().map(|sigma| substitute(t, sigma))),
    })
}

fn instantiated<'a>(step: &Use<'a>) -> impl Iterator<Item = &'a Name> {
    step.step.substitutions.iter().flat_map(|sigma| sigma.keys())
}

/// ```text
/// ─────────────── [Var]    Γ(x) = ∀ᾱ. t, dom(σᵢ) ⊆ ᾱ
/// Γ ⊢ x : ⋀ᵢ tσᵢ
/// ```
pub(super) fn variable(step: &Use) -> Checked {
    let TermKind::Variable(x) = step.term.kind() else { return step.wrong_form() };
    let Some(scheme) = step.gamma.get(x) else {
        return step.refuse("the variable is not in the environment");
    };
    step.premises::<0>()?;
    let quantified = instantiated(step).all(|a| scheme.quantified.contains(a));
    step.require(quantified, "it instantiates a variable that is not quantified")?;
    step.concludes(instances(step, &scheme.ty)?)
}

/// ```text
/// ──────────────── [Op]    t is the type of op
/// Γ ⊢ op : ⋀ᵢ tσᵢ
/// ```
pub(super) fn operator(step: &Use) -> Checked {
    let t = match step.term.kind() {
        TermKind::Operator(op) => op.ty(),
        node if let Some(built_in) = node.as_built_in() => built_in.ty(),
        _ => return step.wrong_form(),
    };
    step.premises::<0>()?;
    step.concludes(instances(step, &t)?)
}

/// ```text
///    Γ ⊢ e : t
/// ─────────────── [Inst∧]    dom(σᵢ) # Γ
/// Γ ⊢ e : ⋀ᵢ tσᵢ
/// ```
pub(super) fn instantiation(step: &Use) -> Checked {
    let [t] = step.premises_about([&step.term])?;
    let annotated =
        matches!(step.term.kind(), TermKind::Function(_, Signature::Interface(_), _) | TermKind::Ascribe(..));
    step.require(
        annotated || step.types.system != System::Implicit,
        "`implicit` instantiates only annotated terms",
    )?;
    step.fresh(instantiated(step))?;
    step.concludes(instances(step, t)?)
}

/// ```text
/// Γ ⊢ e₁ : s ≤ s′    Γ, x : ∀ᾱ. s′ ⊢ e₂ : t
/// ───────────────────────────────────────── [Let]    ᾱ # Γ
///         Γ ⊢ let x = e₁ in e₂ : t
/// ```
pub(super) fn let_(step: &Use) -> Checked {
    let TermKind::Let(x, e1, e2) = step.term.kind() else { return step.wrong_form() };
    let [value, body] = step.premises()?;
    let (scheme, t) = step.under(body, x, e2)?;
    step.below(step.plain(value, e1)?, &scheme.ty)?;
    step.fresh(&scheme.quantified)?;
    step.concludes(t.clone())
}

/// ```text
/// Γ, f : ∀ᾱ. s ⊢ e : t ≤ s
/// ──────────────────────── [Rec]    t is an intersection of arrows, ᾱ # Γ
///    Γ ⊢ rec f → e : t
/// ```
pub(super) fn recursion(step: &Use) -> Checked {
    let TermKind::Recursive(f, e) = step.term.kind() else { return step.wrong_form() };
    let TermKind::Function(..) = e.kind() else { return step.wrong_form() };
    let [body] = step.premises()?;
    let (scheme, t) = step.under(body, f, e)?;
    // Otherwise `f : 𝟘` would prove itself.
    step.require(
        arrows(step.types.model, t)?.is_some(),
        "the function's type is not written as an intersection of arrows",
    )?;
    step.below(t, &step.types.maximum(&scheme.ty)?)?;
    if let Some(interface) = &step.gamma.interface {
        let is_implied = step.types.subtype(interface, &step.types.maximum(&scheme.ty)?)?;
        step.require(
            is_implied,
            "it assumes more of the function than the interface that its annotation gives it",
        )?;
    }
    // A variable of an annotation may be among ᾱ: that is recursion at another instance of the annotation.
    let is_fresh = !scheme.quantified.iter().any(|a| step.gamma.assumes_of(a));
    step.require(is_fresh, "it quantifies a variable that is free in the environment")?;
    step.concludes(t.clone())
}

/// ```text
/// Γ ⊢ e′ : s ≤ ⋁ᵢ uᵢ    ∀i. Γ, x : ∀ᾱ. sᵢ ⊢ e : tᵢ ≤ t
/// ──────────────────────────────────────────────────── [∨∀]    s ∧ uᵢ ≤ sᵢ, ᾱ # Γ, ᾱ # uᵢ
///                   Γ ⊢ e{e′/x} : t
/// ```
pub(super) fn union_polymorphic(step: &Use) -> Checked {
    let (s, cases) = split(step)?;
    let splits = &step.step.types;
    step.require(splits.len() == cases.len(), "it needs one split for each case")?;
    let in_splits = free_variables(&union(splits.clone()));
    for ((scheme, t), u) in cases.into_iter().zip(splits) {
        step.fresh(&scheme.quantified)?;
        let is_monomorphic = !scheme.quantified.iter().any(|a| in_splits.contains(a));
        step.require(is_monomorphic, "a split mentions a quantified variable")?;
        step.below(&intersection([s.clone(), u.clone()]), &scheme.ty)?;
        step.below(t, &step.ty)?;
    }
    step.below(s, &union(splits.clone()))
}
