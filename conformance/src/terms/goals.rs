//! The types that terms are built from. Each has a value that a program can write.

use super::build::{any, arrow, functions, int, list, record};
use super::typed::{Generator, Scope};
use semsub_spec::{Field, Type, TypeKind};

impl Generator<'_> {
    /// A type at most `depth` constructors deep, whose variables have values in `scope`.
    pub(super) fn goal(&mut self, scope: &Scope, depth: usize) -> Type {
        let part = |this: &mut Self| this.goal(scope, depth - 1);
        match self.dice.below(if depth == 0 {
            7
        } else if self.fragment.later_forms {
            24
        } else {
            19
        }) {
            19 => TypeKind::tag(self.dice.pick(["a", "b"]), part(self)).into(),
            20 | 21 => {
                TypeKind::Union(["a", "b"].map(|tag| TypeKind::tag(tag, part(self)).into()).into()).into()
            }
            22 => TypeKind::Tuple(vec![part(self)]).into(),
            23 => TypeKind::Union(vec![TypeKind::Singleton(self.dice.constant()).into(), part(self)]).into(),
            0 | 1 => int(),
            2 => TypeKind::Bool.into(),
            3 => TypeKind::String.into(),
            4 => TypeKind::Singleton(self.dice.constant()).into(),
            5 => self.dice.pick([any(), TypeKind::Interval(Some(0.into()), Some(2.into())).into()]),
            6 | 7 => self.dice.among(&scope.type_variables).unwrap_or_else(int),
            8 | 9 => TypeKind::Tuple((0..self.dice.pick([2, 2, 2, 3])).map(|_| part(self)).collect()).into(),
            10 => {
                let labels = self.dice.pick([&["a"][..], &["a", "b"], &["b", "c"]]);
                let fields: Vec<_> = labels.iter().map(|&label| (label.into(), part(self))).collect();
                record(fields, self.dice.one_in(3))
            }
            11 => list(&self.goal(scope, 0)),
            12..15 => TypeKind::Union(vec![part(self), part(self)]).into(),
            15 if self.fragment.intersections => {
                let mut domains = vec![int(), TypeKind::Bool.into(), TypeKind::String.into(), list(&int())];
                let arrows =
                    [0, 1].map(|_| arrow(&domains.remove(self.dice.below(domains.len())), &part(self)));
                TypeKind::Intersection(arrows.into()).into()
            }
            _ => arrow(&part(self), &part(self)),
        }
    }
}

/// The members of a union, or the type itself.
pub(super) fn members(ty: &Type) -> Vec<Type> {
    match ty.kind() {
        TypeKind::Union(types) => types.iter().flat_map(members).collect(),
        _ => vec![ty.clone()],
    }
}

/// The domains and codomains of an arrow or an intersection of arrows.
pub(super) fn arrows(ty: &Type) -> Vec<(Type, Type)> {
    match ty.kind() {
        TypeKind::Arrow(domain, codomain) => vec![(domain.clone(), codomain.clone())],
        TypeKind::Intersection(types) => types.iter().flat_map(arrows).collect(),
        _ => Vec::new(),
    }
}

/// A supertype of a goal that every system can test.
pub(super) fn testable(ty: &Type) -> Type {
    let each = |types: &[Type]| types.iter().map(testable).collect();
    match ty.kind() {
        TypeKind::Variable(_) => any(),
        TypeKind::Arrow(..) | TypeKind::Intersection(_) => functions(),
        TypeKind::Tuple(types) => TypeKind::Tuple(each(types)).into(),
        TypeKind::Union(types) => TypeKind::Union(each(types)).into(),
        TypeKind::Named(name, types) => TypeKind::Named(name.clone(), each(types)).into(),
        TypeKind::Record { fields, open } => {
            let fields =
                fields.iter().map(|field| Field { ty: testable(&field.ty), ..field.clone() }).collect();
            TypeKind::Record { fields, open: *open }.into()
        }
        _ => ty.clone(),
    }
}
