//! The rules that only Core CDuce has.

use crate::gradual;
use crate::programs::context::{Checked, Use};
use crate::programs::{arrow, union};
use semsub_spec::Type;
use semsub_spec::derivation::Rule;
use semsub_spec::term::TermKind;

/// ```text
/// ──────────────── [Efq]
/// Γ, x : 𝟘 ⊢ e : t
/// ```
pub(super) fn ex_falso(step: &Use) -> Checked {
    step.premises::<0>()?;
    let mut verdict = step.refuse("no variable in the environment has an empty type");
    for scheme in step.gamma.schemes() {
        match step.types.is_empty(&scheme.ty) {
            Ok(true) => return Ok(()),
            Ok(false) => {}
            Err(limit) => verdict = Err(limit.into()),
        }
    }
    verdict
}

/// ```text
///  Γ ⊢ e₁ : t₁    Γ ⊢ e₂ : t₂
/// ──────────────────────────── [Choice]
/// Γ ⊢ choice(e₁, e₂) : t₁ ∨ t₂
/// ```
pub(super) fn choice(step: &Use) -> Checked {
    let TermKind::Choice(e1, e2) = step.term.kind() else { return step.wrong_form() };
    step.concludes(union(step.premises_about([e1, e2])?.map(Type::clone)))
}

/// ```text
/// Γ ⊢ e : t    t ⊑ t′
/// ─────────────────── [⊑]
///     Γ ⊢ e : t′
/// ```
pub(super) fn materialization(step: &Use) -> Checked {
    let [t] = step.premises_about([&step.term])?;
    materializes(step, t, &step.ty)
}

/// ```text
/// Γ ⊢ e : s ≤ t    t ⊑ t′
/// ─────────────────────── [Cast]
///  Γ ⊢ (e : t ⇒ t′) : t′
/// ```
pub(super) fn cast(step: &Use) -> Checked {
    let (TermKind::Cast(e, from, to), None) = (step.term.kind(), step.term.kind().primitive()) else {
        return step.wrong_form();
    };
    let [s] = step.premises_about([e])?;
    let (from, to) = (step.annotation(from)?, step.annotation(to)?);
    step.below(s, &from)?;
    materializes(step, &from, &to)?;
    step.concludes(to)
}

/// `t↑ ≤ t₁↑ → t₂↑` for an application. At run time a value is only known to be in the greatest materialization
/// of its type, and that of `? → Int` holds every function.
pub(super) fn needs_no_cast(step: &Use) -> Checked {
    let [mut function, argument] = step.premises()?.each_ref().map(|premise| premise.proof.kind());
    while let (Rule::Subsumption, [premise]) = (function.rule, function.premises.as_slice()) {
        function = premise.proof.kind();
    }
    if [&function.ty, &argument.ty, &step.ty].iter().all(|ty| step.types.is_static(ty)) {
        return Ok(());
    }
    let greatest = |ty| step.types.maximum(ty);
    let needed = arrow(&greatest(&argument.ty)?, &greatest(&step.ty)?);
    step.require(
        step.types.subtype(&greatest(&function.ty)?, &needed)?,
        "the function must be cast before this call",
    )
}

fn materializes(step: &Use, from: &Type, to: &Type) -> Checked {
    match gradual::precision(&step.types.model, from, to)? {
        true => Ok(()),
        false => step.refuse(format!("`{from:.300}` does not materialize into `{to:.300}`")),
    }
}
