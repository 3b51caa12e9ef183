//! Gradual types, from their equations.

use crate::types::Model;
use semsub_spec::{Declarations, Limit, Name, Type, TypeKind, with_stack};

pub(crate) fn is_static(declarations: &Declarations, ty: &Type) -> bool {
    fn visit<'a>(declarations: &'a Declarations, ty: &'a Type, seen: &mut Vec<&'a Name>) -> bool {
        let mut all = *ty.kind() != TypeKind::Unknown;
        if let TypeKind::Named(name, _) = ty.kind()
            && let Some(equation) = declarations.get(name).filter(|_| !seen.contains(&name))
        {
            seen.push(name);
            all &= with_stack(|| visit(declarations, &equation.body, seen));
        }
        ty.kind().for_each_child(|part| all &= with_stack(|| visit(declarations, part, seen)));
        all
    }
    visit(declarations, ty, &mut Vec::new())
}

pub(crate) fn subtype(model: &Model, s: &Type, t: &Type) -> Result<bool, Limit> {
    model.subtype(s, t)
}

pub(crate) fn precision(model: &Model, s: &Type, t: &Type) -> Result<bool, Limit> {
    model.equivalent(s, t)
}

pub(crate) fn apply(model: &Model, t: &Type, s: &Type) -> Result<Option<Type>, Limit> {
    model.apply(t, s)
}

pub(crate) fn project(model: &Model, t: &Type, index: usize, arity: usize) -> Result<Option<Type>, Limit> {
    model.project(t, index, arity)
}

pub(crate) fn field(model: &Model, t: &Type, label: &Name) -> Result<Option<Type>, Limit> {
    model.field(t, label)
}
