//! Short ways to build and edit the tree of a type.

use semsub_spec::{Equation, Field, Name, Span, Type, TypeKind, TypeView};

pub(crate) fn any() -> Type {
    TypeKind::Any.into()
}

pub(crate) fn empty() -> Type {
    TypeKind::Empty.into()
}

pub(crate) fn not(t: &Type) -> Type {
    TypeKind::Not(t.clone()).into()
}

pub(crate) fn or(s: &Type, t: &Type) -> Type {
    TypeKind::Union(vec![s.clone(), t.clone()]).into()
}

pub(crate) fn and(s: &Type, t: &Type) -> Type {
    TypeKind::Intersection(vec![s.clone(), t.clone()]).into()
}

pub(crate) fn minus(s: &Type, t: &Type) -> Type {
    TypeKind::Difference(s.clone(), t.clone()).into()
}

pub(crate) fn arrow(s: &Type, t: &Type) -> Type {
    TypeKind::Arrow(s.clone(), t.clone()).into()
}

pub(crate) fn pair(s: &Type, t: &Type) -> Type {
    TypeKind::Tuple(vec![s.clone(), t.clone()]).into()
}

pub(crate) fn record(fields: Vec<Field>, open: bool) -> Type {
    TypeKind::Record { fields, open }.into()
}

pub(crate) fn tuple(items: Vec<Type>, rest: Option<Type>) -> Type {
    TypeKind::tuple(items, rest).into()
}

pub(crate) fn map(fields: Vec<Field>, domains: Vec<[Type; 2]>) -> Type {
    TypeKind::map(fields, domains).into()
}

/// The fields and the domains of a map that is not just a record.
pub(crate) fn with_key_domains(t: &Type) -> Option<(&[Field], &[[Type; 2]])> {
    match t.view() {
        TypeView::Map { fields, domains } if !matches!(t.kind(), TypeKind::Record { .. }) => {
            Some((fields, domains))
        }
        _ => None,
    }
}

pub(crate) fn variable(name: &str) -> Type {
    TypeKind::Variable(name.into()).into()
}

pub(crate) fn named(name: &str) -> Type {
    TypeKind::Named(name.into(), Vec::new()).into()
}

pub(crate) fn equation(name: &str, parameters: Vec<Name>, body: Type) -> Equation {
    Equation { name: name.into(), parameters, body, span: Span::default() }
}

/// The union of `types`, written without a connective if they are fewer than two.
pub(crate) fn union(mut types: Vec<Type>) -> Type {
    if types.len() > 1 { TypeKind::Union(types).into() } else { types.pop().unwrap_or_else(empty) }
}

/// Their intersection, likewise.
pub(crate) fn intersection(mut types: Vec<Type>) -> Type {
    if types.len() > 1 { TypeKind::Intersection(types).into() } else { types.pop().unwrap_or_else(any) }
}

/// A key domain is no child, as few types could take its place.
fn for_each_child<'t>(t: &'t Type, visit: impl FnMut(&'t Type)) {
    match with_key_domains(t) {
        _ if let TypeView::Row { fields, row } = t.view() => {
            fields.iter().map(|field| &field.ty).chain([row]).for_each(visit)
        }
        Some((fields, domains)) => fields
            .iter()
            .map(|field| &field.ty)
            .chain(domains.iter().map(|[_, values]| values))
            .for_each(visit),
        None => t.kind().for_each_child(visit),
    }
}

pub(crate) fn children(t: &Type) -> Vec<Type> {
    let mut children = Vec::new();
    for_each_child(t, |child| children.push(child.clone()));
    children
}

/// `t` with `change(index, child)` for each of its [`children`].
pub(crate) fn map_children(t: &Type, mut change: impl FnMut(usize, &Type) -> Type) -> Type {
    use TypeKind::*;
    if let Some((fields, domains)) = with_key_domains(t) {
        let (mut fields, mut domains) = (fields.to_vec(), domains.to_vec());
        let slots =
            fields.iter_mut().map(|field| &mut field.ty).chain(domains.iter_mut().map(|[_, values]| values));
        slots.enumerate().for_each(|(index, slot)| *slot = change(index, slot));
        return map(fields, domains);
    }
    if let TypeView::Row { fields, row } = t.view() {
        let mut fields = fields.to_vec();
        fields.iter_mut().enumerate().for_each(|(index, field)| field.ty = change(index, &field.ty));
        let row = change(fields.len(), row);
        return TypeKind::row(fields, row).into();
    }
    let mut kind = t.kind().clone();
    let slots: Vec<&mut Type> = match &mut kind {
        Any | Empty | Singleton(_) | Interval(..) | String | Atom | Bool | Variable(_) | Unknown => {
            return t.clone();
        }
        Tuple(types) | Union(types) | Intersection(types) | Named(_, types) => types.iter_mut().collect(),
        Record { fields, .. } => fields.iter_mut().map(|field| &mut field.ty).collect(),
        Arrow(s, t) | Difference(s, t) => vec![s, t],
        Not(t) => vec![t],
        Where(body, equations) => {
            [body].into_iter().chain(equations.iter_mut().map(|e| &mut e.body)).collect()
        }
    };
    slots.into_iter().enumerate().for_each(|(index, slot)| *slot = change(index, slot));
    kind.into()
}

pub(crate) fn with_child(t: &Type, index: usize, child: &Type) -> Type {
    map_children(t, |at, old| if at == index { child } else { old }.clone())
}

/// `t` and every type inside it, parents first.
pub(crate) fn subtrees(t: &Type) -> Vec<&Type> {
    let (mut all, mut pending) = (Vec::new(), vec![t]);
    while let Some(next) = pending.pop() {
        all.push(next);
        let first = pending.len();
        for_each_child(next, |child| pending.push(child));
        pending[first..].reverse();
    }
    all
}

/// The number of nodes.
pub(crate) fn size(t: &Type) -> usize {
    let mut nodes = 1;
    for_each_child(t, |child| nodes += size(child));
    nodes
}

/// `t` with `new` for the one of its [`subtrees`] at `position`.
pub(crate) fn with_subtree(t: &Type, position: usize, new: &Type) -> Type {
    let Some(mut position) = position.checked_sub(1) else { return new.clone() };
    for (index, child) in children(t).iter().enumerate() {
        match position.checked_sub(size(child)) {
            Some(further) => position = further,
            None => return with_child(t, index, &with_subtree(child, position, new)),
        }
    }
    t.clone()
}

/// `t` with `new` wherever `old` stands.
pub(crate) fn replace(t: &Type, old: &Type, new: &Type) -> Type {
    if t == old { new.clone() } else { map_children(t, |_, child| replace(child, old, new)) }
}

pub(crate) fn without<T: Clone>(items: &[T], index: usize) -> Vec<T> {
    items.iter().enumerate().filter(|(at, _)| *at != index).map(|(_, item)| item.clone()).collect()
}
