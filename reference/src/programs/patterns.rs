//! The types of patterns.

use super::{any, empty, intersection, not, record, union};
use crate::types::Model;
use semsub_spec::term::{Pattern, PatternForm, PatternKind};
use semsub_spec::{Limit, Name, Operation, Type, TypeKind, with_stack};
use std::collections::BTreeMap;

/// `⌊p⌋`: the type of the values that `pattern` matches.
pub fn accepted(pattern: &Pattern) -> Type {
    with_stack(|| match pattern.kind() {
        node if let Some(form) = node.form() => formed(form, accepted),
        PatternKind::Type(ty) => ty.clone(),
        PatternKind::Capture(_) => any(),
        PatternKind::Tuple(items) => TypeKind::Tuple(items.iter().map(accepted).collect()).into(),
        PatternKind::Record { fields, open } => {
            record(fields.iter().map(|(a, p)| (a.clone(), accepted(p))), *open)
        }
        PatternKind::And(p, q) => intersection([accepted(p), accepted(q)]),
        PatternKind::Or(p, q) => union([accepted(p), accepted(q)]),
    })
}

/// `⌈p⌉`: the values that a branch keeps from the later ones. With a guard, it is sure of none.
pub(crate) fn kept(pattern: &Pattern) -> Type {
    if pattern.is_guarded() { empty() } else { accepted(pattern) }
}

/// The type that has `form`, with `part(p)` for each pattern in it.
fn formed<'p>(form: PatternForm<'p>, part: impl Fn(&'p Pattern) -> Type) -> Type {
    match form {
        PatternForm::Tag(a, p) => TypeKind::tag(a, part(p)).into(),
        PatternForm::OpenTuple(items) => {
            TypeKind::tuple(items.iter().map(part).collect(), Some(any())).into()
        }
        _ => empty(),
    }
}

/// `t/p`: the type of what each variable captures when a value of `ty` matches `pattern`.
pub fn captures(model: Model, ty: &Type, pattern: &Pattern) -> Result<BTreeMap<Name, Type>, Limit> {
    let matched = intersection([ty.clone(), accepted(pattern)]);
    let mut parts = Vec::new();
    match pattern.kind() {
        node if let Some(PatternForm::Tag(a, p)) = node.form() => {
            parts.extend(model.content(&matched, a)?.map(|part| (part, p)));
        }
        node if let Some(PatternForm::OpenTuple(items)) = node.form() => {
            for (index, p) in items.iter().enumerate().filter(|(_, p)| !p.variables().is_empty()) {
                let projection = Operation::Project { tuple: matched.clone(), index };
                parts.extend(model.operate(&projection)?.map(|part| (part, p)));
            }
        }
        PatternKind::Type(_) => {}
        PatternKind::Capture(x) => return Ok([(x.clone(), matched)].into()),
        PatternKind::Tuple(items) => {
            for (index, p) in items.iter().enumerate().filter(|(_, p)| !p.variables().is_empty()) {
                parts.extend(model.project(&matched, index, items.len())?.map(|part| (part, p)));
            }
        }
        PatternKind::Record { fields, .. } => {
            for (label, p) in fields.iter().filter(|(_, p)| !p.variables().is_empty()) {
                parts.extend(model.field(&matched, label)?.map(|part| (part, p)));
            }
        }
        PatternKind::And(p, q) => parts = vec![(matched.clone(), p), (matched, q)],
        PatternKind::Or(p, q) => {
            parts = vec![(ty.clone(), p), (intersection([ty.clone(), not(&accepted(p))]), q)]
        }
    }
    let mut environment = BTreeMap::new();
    for (part, p) in parts {
        for (x, captured) in with_stack(|| captures(model, &part, p))? {
            let earlier = environment.remove(&x);
            environment.insert(x, union(earlier.into_iter().chain([captured])));
        }
    }
    Ok(environment)
}

/// A type that holds a value of `⌊p⌋` exactly when `x` captures a value of `bound` from it. So for
/// `t ≤ ⌊p⌋`, `(t/p)(x) ≤ bound` is the one question `t ≤ capturing(p, x, bound)`.
pub(crate) fn capturing(pattern: &Pattern, x: &Name, bound: &Type) -> Type {
    let inside = |p| with_stack(|| capturing(p, x, bound));
    let ty = match pattern.kind() {
        node if let Some(form) = node.form() => formed(form, inside),
        PatternKind::Capture(y) if y == x => return bound.clone(),
        PatternKind::Type(_) | PatternKind::Capture(_) => return any(),
        PatternKind::And(p, q) => return intersection([inside(p), inside(q)]),
        PatternKind::Or(p, q) => match [inside(p), inside(q)] {
            [left, right] if left == right => return left,
            [left, right] => {
                let first = accepted(p);
                return union([intersection([first.clone(), left]), intersection([not(&first), right])]);
            }
        },
        PatternKind::Tuple(items) => TypeKind::Tuple(items.iter().map(inside).collect()).into(),
        PatternKind::Record { fields, .. } => {
            record(fields.iter().map(|(a, p)| (a.clone(), inside(p))), true)
        }
    };
    let mut constrains = false;
    ty.kind().for_each_child(|part| constrains |= *part.kind() != TypeKind::Any);
    if constrains { ty } else { any() }
}

/// Whether no variable is bound twice, and the sides of each `|` bind the same ones.
pub(super) fn is_well_formed(pattern: &Pattern) -> bool {
    fn bound(pattern: &Pattern) -> Option<im::OrdSet<Name>> {
        with_stack(|| match pattern.kind() {
            PatternKind::Capture(x) => Some(im::OrdSet::unit(x.clone())),
            PatternKind::Or(p, q) => bound(p).filter(|left| bound(q).as_ref() == Some(left)),
            other => {
                let mut all = Some(im::OrdSet::new());
                other.for_each_child(|p| {
                    all = all.take().zip(bound(p)).and_then(|(a, b)| {
                        let count = a.len() + b.len();
                        Some(if a.len() < b.len() { b + a } else { a + b }).filter(|both| both.len() == count)
                    });
                });
                all
            }
        })
    }
    bound(pattern).is_some()
}
