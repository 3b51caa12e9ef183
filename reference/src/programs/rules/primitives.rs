//! The rules for tags, for updates of records, and for `==` on a constant.

use crate::programs::context::{Checked, Use};
use crate::programs::{any, empty, intersection, record};
use semsub_spec::term::{Comparison, Operator, Primitive, TermKind};
use semsub_spec::{Field, Limit, Name, Type, TypeKind, TypeView, with_stack};
use std::collections::HashMap;

/// ```text
///    Γ ⊢ e : t
/// ──────────────── [`I]
/// Γ ⊢ `a e : `a(t)
/// ```
pub(super) fn tag_intro(step: &Use) -> Checked {
    let Some(Primitive::Tag(a, e)) = step.term.kind().primitive() else { return step.wrong_form() };
    let [t] = step.premises_about([e])?;
    step.concludes(TypeKind::tag(a, t.clone()))
}

/// ```text
/// Γ ⊢ e₁ : s₁ ≤ u    Γ ⊢ e₂ : s₂
/// ────────────────────────────── [With]    u says nothing of a, u ∧ {a: s₂, ..} ≤ t
///    Γ ⊢ {e₁ with a = e₂} : t
/// ```
pub(super) fn record_update(step: &Use) -> Checked {
    let Some(Primitive::With(e1, a, e2)) = step.term.kind().primitive() else { return step.wrong_form() };
    let [s1, s2] = step.premises_about([e1, e2])?;
    changes(step, s1, Field { label: a.clone(), optional: false, ty: s2.clone() })
}

/// ```text
///      Γ ⊢ e : s ≤ u
/// ─────────────────────── [Without]    u says nothing of a, u ∧ {a?: 𝟘, ..} ≤ t
/// Γ ⊢ {e without a} : t
/// ```
pub(super) fn record_removal(step: &Use) -> Checked {
    let Some(Primitive::Without(e, a)) = step.term.kind().primitive() else { return step.wrong_form() };
    let [s] = step.premises_about([e])?;
    changes(step, s, Field { label: a.clone(), optional: true, ty: empty() })
}

/// The records of `s` are in the conclusion's type once they have `field`. The step's one type gives `u`.
fn changes(step: &Use, s: &Type, field: Field) -> Checked {
    let [u] = step.step.types.as_slice() else {
        return step.refuse("it needs one type, for the other fields");
    };
    let u = intersection([silent(step, u, &field.label, &mut HashMap::new())?, record([], true)]);
    step.below(s, &u)?;
    step.below(&intersection([u, TypeKind::Record { fields: vec![field], open: true }.into()]), &step.ty)
}

/// `u` with `a?: Any` in each map that its connectives combine, and `Empty` for each other operand. No change to
/// the field `a` takes a record into this type or out of it.
fn silent(step: &Use, u: &Type, a: &Name, done: &mut HashMap<Type, Type>) -> Result<Type, Limit> {
    if let Some(known) = done.get(u) {
        return Ok(known.clone());
    }
    let unfolded = step.types.model.unfold(u)?;
    let freed = |fields: &[Field]| {
        let others = fields.iter().filter(|field| field.label != *a).cloned();
        others.chain([Field { label: a.clone(), optional: true, ty: any() }]).collect()
    };
    let rewritten = match unfolded.view() {
        TypeView::Any | TypeView::Unknown => unfolded.clone(),
        TypeView::Union(_) | TypeView::Intersection(_) | TypeView::Difference(..) | TypeView::Not(_) => {
            unfolded.try_map_parts(|part, _| with_stack(|| silent(step, part, a, done)))?
        }
        TypeView::Map { fields, domains } => TypeKind::map(freed(fields), domains.to_vec()).into(),
        TypeView::Row { fields, row } => TypeKind::row(freed(fields), row.clone()).into(),
        _ => empty(),
    };
    Ok(done.entry(u.clone()).or_insert(rewritten).clone())
}

/// ```text
/// ──────────── [Op=]    (c → c → true) ∧ (c → ¬c → false) ∧ (¬c → c → false) ≤ t
/// Γ ⊢ (==) : t
/// ```
pub(super) fn equality(step: &Use) -> Checked {
    let TermKind::Operator(Operator::Equal) = step.term.kind() else { return step.wrong_form() };
    step.premises::<0>()?;
    match step.step.types.as_slice() {
        [c] if matches!(c.view(), TypeView::Singleton(_)) => {
            step.below(&Comparison::operator_type(c), &step.ty)
        }
        _ => step.refuse("it needs one type, which is a constant"),
    }
}
