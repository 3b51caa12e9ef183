//! Programs: the checker of derivations, patterns, reduction, and two checkers that search.

mod algorithmic;
mod casts;
mod context;
mod definitions;
mod operators;
mod patterns;
mod primitives;
mod reduction;
mod refusal;
mod rules;
mod search;
mod terms;
mod unknowns;
mod values;
mod verify;

pub use algorithmic::algorithmic;
pub use definitions::{Claim, verify_claims, verify_program};
pub use patterns::{accepted, captures};
pub use reduction::{Failure, Machine, Outcome, Progress, close};
pub use refusal::{Fault, Refusal};
pub use search::search;
pub use terms::{alpha_equivalent, free_variables, substitute};
pub(crate) use verify::model;
pub use verify::{verify, verify_in};

pub(crate) use {
    context::Types,
    patterns::{capturing, kept},
    primitives::least_type,
    rules::reaching,
};

use crate::types::Model;
use semsub_spec::{Field, Limit, Name, Type, TypeKind};
use std::collections::HashSet;

/// The arrows of a type that is written as an intersection of arrows, perhaps through names.
pub(crate) fn arrows(model: Model, ty: &Type) -> Result<Option<Vec<(Type, Type)>>, Limit> {
    let (mut pending, mut seen, mut arrows) = (vec![ty.clone()], HashSet::new(), Vec::new());
    while let Some(ty) = pending.pop() {
        match model.unfold(&ty)?.kind() {
            _ if !seen.insert(ty) => {}
            TypeKind::Arrow(s, t) => arrows.push((s.clone(), t.clone())),
            TypeKind::Intersection(parts) => pending.extend(parts.iter().rev().cloned()),
            _ => return Ok(None),
        }
    }
    Ok(Some(arrows).filter(|arrows| !arrows.is_empty()))
}

/// The arrows that `ty` combines by connectives alone, as their domains and codomains.
fn outer_arrows(model: Model, ty: &Type) -> Result<Vec<(Type, Type)>, Limit> {
    let (mut pending, mut seen, mut arrows) = (vec![ty.clone()], HashSet::new(), Vec::new());
    while let Some(ty) = pending.pop() {
        match model.unfold(&ty)?.kind() {
            _ if !seen.insert(ty) => {}
            TypeKind::Arrow(s, t) => arrows.push((s.clone(), t.clone())),
            connective @ (TypeKind::Union(_)
            | TypeKind::Intersection(_)
            | TypeKind::Difference(..)
            | TypeKind::Not(_)) => connective.for_each_child(|part| pending.push(part.clone())),
            _ => {}
        }
    }
    Ok(arrows)
}

pub(crate) fn arrow(domain: &Type, codomain: &Type) -> Type {
    TypeKind::Arrow(domain.clone(), codomain.clone()).into()
}

pub(crate) fn not(ty: &Type) -> Type {
    TypeKind::Not(ty.clone()).into()
}

pub(crate) fn any() -> Type {
    TypeKind::Any.into()
}

fn empty() -> Type {
    TypeKind::Empty.into()
}

pub(crate) fn union(types: impl IntoIterator<Item = Type>) -> Type {
    connect(types.into_iter().collect(), TypeKind::Union, TypeKind::Empty)
}

pub(crate) fn intersection(types: impl IntoIterator<Item = Type>) -> Type {
    connect(types.into_iter().collect(), TypeKind::Intersection, TypeKind::Any)
}

fn connect(mut types: Vec<Type>, connective: fn(Vec<Type>) -> TypeKind, unit: TypeKind) -> Type {
    types.retain(|ty| *ty.kind() != unit && *ty.kind() != connective(Vec::new()));
    match types.as_slice() {
        [] => unit.into(),
        [only] => only.clone(),
        _ => connective(types).into(),
    }
}

pub(crate) fn record(fields: impl IntoIterator<Item = (Name, Type)>, open: bool) -> Type {
    let fields = fields.into_iter().map(|(label, ty)| Field { label, optional: false, ty }).collect();
    TypeKind::Record { fields, open }.into()
}
