//! Random choices, and short ways to write trees.

use quickcheck::Gen;
use semsub_spec::term::{
    Definition, Item, Operator, Pattern, PatternForm, PatternKind, Primitive, Signature, Term, TermKind,
};
use semsub_spec::{Constant, Field, Name, Span, Type, TypeKind};

pub(super) struct Dice<'g>(pub &'g mut Gen);

impl Dice<'_> {
    /// A number under `bound`, or 0. The integers of `Arbitrary` are not uniform.
    pub fn below(&mut self, bound: usize) -> usize {
        const DIGITS: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        (0..4).fold(0, |number, _| number * 16 + self.0.choose(&DIGITS).unwrap_or(&0)) % bound.max(1)
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn pick<T: Clone, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.below(N)].clone()
    }

    pub fn among<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.get(self.below(options.len())).cloned()
    }

    pub fn constant(&mut self) -> Constant {
        match self.below(7) {
            0..3 => Constant::Int((self.below(5) as i64 - 1).into()),
            3 | 4 => Constant::bool(self.one_in(2)),
            5 => Constant::String(self.pick(["", "a", "bc"]).into()),
            _ => Constant::Atom(self.pick(["a", "b", "nil"]).into()),
        }
    }
}

pub(super) fn int() -> Type {
    TypeKind::Interval(None, None).into()
}

pub(super) fn any() -> Type {
    TypeKind::Any.into()
}

pub(super) fn singleton(constant: Constant) -> Type {
    TypeKind::Singleton(constant).into()
}

pub(super) fn type_variable(name: &Name) -> Type {
    TypeKind::Variable(name.clone()).into()
}

pub(super) fn arrow(domain: &Type, codomain: &Type) -> Type {
    TypeKind::Arrow(domain.clone(), codomain.clone()).into()
}

pub(super) fn functions() -> Type {
    arrow(&TypeKind::Empty.into(), &any())
}

pub(super) fn list(item: &Type) -> Type {
    TypeKind::Named("List".into(), vec![item.clone()]).into()
}

pub(super) fn record(fields: impl IntoIterator<Item = (Name, Type)>, open: bool) -> Type {
    let fields = fields.into_iter().map(|(label, ty)| Field { label, optional: false, ty }).collect();
    TypeKind::Record { fields, open }.into()
}

/// The union of the types, or the only one.
pub(super) fn union(mut types: Vec<Type>) -> Type {
    if types.len() == 1 { types.remove(0) } else { TypeKind::Union(types).into() }
}

pub(super) fn constant(constant: Constant) -> Term {
    TermKind::Constant(constant).into()
}

pub(super) fn variable(name: &Name) -> Term {
    TermKind::Variable(name.clone()).into()
}

pub(super) fn function(x: &Name, signature: Signature, body: Term) -> Term {
    TermKind::Function(x.clone(), signature, body).into()
}

pub(super) fn apply(function: Term, argument: Term) -> Term {
    TermKind::Apply(function, argument).into()
}

pub(super) fn tagged(tag: &str, content: &Term) -> Term {
    Primitive::Tag(&tag.into(), content).at(Span::default())
}

pub(super) fn tag_pattern(tag: &str, content: &Pattern) -> Pattern {
    PatternForm::Tag(&tag.into(), content).at(Span::default())
}

/// `{record with label = value}`, or else `{record without label}`.
pub(super) fn updated(record: &Term, label: &Name, value: Option<&Term>) -> Term {
    value
        .map_or(Primitive::Without(record, label), |value| Primitive::With(record, label, value))
        .at(Span::default())
}

pub(super) fn infix(left: Term, operator: Operator, right: Term) -> Term {
    apply(apply(TermKind::Operator(operator).into(), left), right)
}

pub(super) fn ascribe(term: Term, ty: &Type) -> Term {
    TermKind::Ascribe(term, ty.clone().into()).into()
}

pub(super) fn case(subject: Term, test: Type, then: Term, otherwise: Term) -> Term {
    TermKind::Case { subject, test, binder: None, then, otherwise }.into()
}

pub(super) fn type_pattern(ty: Type) -> Pattern {
    PatternKind::Type(ty).into()
}

pub(super) fn definition(name: &Name, term: Term) -> Item {
    Item::Let(Definition { name: name.clone(), span: Span::default(), term })
}
