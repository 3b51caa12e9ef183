//! The rules for terms that state their own type.

use super::bodies;
use crate::programs::context::{Checked, Use};
use crate::programs::{arrow, arrows, intersection, not};
use crate::types::free_variables;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Scheme, Signature, System, TermKind};
use semsub_spec::{Name, Type, TypeKind};

/// `Γ, ᾱ` with `ᾱ # Γ`, for the variables that the annotation of this step binds. The step's
/// substitution may rename them.
pub(in crate::programs) fn bind_type_variables(step: &mut Use) -> Checked {
    let bound: Vec<Name> = match (step.rule, step.term.kind()) {
        (Rule::Annotation, TermKind::Ascribe(_, scheme)) => scheme.quantified.clone(),
        (Rule::ArrowIntroInterface, TermKind::Function(_, Signature::Interface(t), _)) => {
            free_variables(t).into_iter().filter(|a| !step.gamma.written.contains_key(a)).collect()
        }
        _ => return Ok(()),
    };
    for written in bound {
        let renamed =
            match step.substitutions.first().and_then(|renaming| renaming.get(&written)).map(Type::kind) {
                None => written.clone(),
                Some(TypeKind::Variable(renamed)) => renamed.clone(),
                Some(_) => return step.refuse("the variables of an annotation can only be renamed"),
            };
        step.fresh([&renamed])?;
        step.gamma.hidden.extend(step.gamma.written.insert(written, renamed));
    }
    Ok(())
}

/// ```text
///    ∀i. Γ, x : sᵢ ⊢ e : tᵢ
/// ─────────────────────────── [→I-Interface]    ⋀ᵢ (sᵢ → tᵢ) ≤ t, t′ = ⋀ⱼ ¬(s′ⱼ → t′ⱼ), t ∧ t′ ≄ 𝟘
/// Γ ⊢ fun[t] x → e : t ∧ t′
/// ```
pub(super) fn arrow_intro_interface(step: &Use) -> Checked {
    let (Signature::Interface(t), _, derived) = bodies(step)? else { return step.wrong_form() };
    let t = step.annotation(t)?;
    let Some(interface) = arrows(step.types.model, &t)? else {
        return step.refuse("the interface is not an intersection of arrows");
    };
    let promised = interface.iter().map(|(s, t)| Ok(arrow(s, &step.types.maximum(t)?)));
    step.below(&derived, &intersection(promised.collect::<Checked<Vec<_>>>()?))?;
    step.concludes(with_negated_arrows(step, &t)?)
}

/// ```text
/// Γ, ᾱ ⊢ e : s    s ≤ t
/// ───────────────────── [Annot]    ᾱ # Γ
/// Γ ⊢ (e : ∀ᾱ. t) : t
/// ```
/// Directly on a function, a closed `t` serves as its interface, and `s` may gain negated arrows.
pub(super) fn annotation(step: &Use) -> Checked {
    let TermKind::Ascribe(e, scheme) = step.term.kind() else { return step.wrong_form() };
    let [s] = step.premises_about([e])?;
    let t = step.annotation(&scheme.ty)?;
    if !step.step.types.is_empty() {
        let function = if let TermKind::Recursive(_, function) = e.kind() { function } else { e };
        let is_bare =
            matches!(function.kind(), TermKind::Function(_, Signature::None | Signature::Domain(_), _));
        step.require(
            is_bare && arrows(step.types.model, s)?.is_some(),
            "only a function's arrows gain negated ones",
        )?;
        step.testable(&t)?;
    }
    step.below(&with_negated_arrows(step, s)?, &step.types.maximum(&t)?)?;
    step.concludes(t)
}

/// The interface that reduction gives to the term under this step's annotation, where a test could see it.
pub(in crate::programs) fn interface_given(step: &Use) -> Checked<Option<Type>> {
    let (Rule::Annotation, TermKind::Ascribe(e, Scheme { ty: t, .. })) = (step.rule, step.term.kind()) else {
        return Ok(None);
    };
    let is_bare = matches!(e.kind(), TermKind::Recursive(_, function) if matches!(function.kind(), TermKind::Function(_, Signature::None, _)));
    let is_seen = is_bare
        && step.types.system == System::Core
        && free_variables(t).is_empty()
        && step.types.is_static(t);
    Ok((is_seen && arrows(step.types.model, t)?.is_some()).then(|| t.clone()))
}

/// `t ∧ t′`, where `t′` negates the step's types. An instance of a type that is not closed could be empty.
fn with_negated_arrows(step: &Use, t: &Type) -> Checked<Type> {
    let negated = &step.step.types;
    if negated.is_empty() {
        return Ok(t.clone());
    }
    step.require(step.types.system == System::Core, "only `core` derives negated arrows")?;
    for arrow in negated {
        step.require(arrows(step.types.model, arrow)?.is_some(), "only arrows can be negated")?;
    }
    let whole = intersection([t.clone()].into_iter().chain(negated.iter().map(not)));
    let is_closed = free_variables(&whole).is_empty() && step.types.is_static(&whole);
    step.require(is_closed, "arrows can be negated only where there is no type variable or `?`")?;
    step.require(!step.types.is_empty(&whole)?, "the function has an arrow that is negated")?;
    Ok(whole)
}
