//! How ML's constructors are written as types, terms and patterns.

use crate::terms::build::{constant, record, singleton, tag_pattern, tagged, type_pattern};
use crate::terms::goals::members;
use semsub_reference::types::substitute;
use semsub_spec::term::{Pattern, PatternKind, Term, TermKind, sugar};
use semsub_spec::{Constant, Declarations, Name, Span, Type, TypeKind, TypeView};

/// The field that holds a record's tag.
pub(super) const TAG: &str = "kind";

/// A constructor without its fields. Tuples and records may have a tag.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Form {
    Constant(Constant),
    Cons,
    /// `` `c(t) ``, which has one field.
    Tag(Constant),
    Tuple(Option<Constant>),
    Record(Option<Constant>, Vec<Name>),
}

#[derive(Clone, Debug)]
pub(super) struct Constructor {
    pub form: Form,
    pub fields: Vec<Type>,
}

/// The constructors of a datatype, a list, a tuple or `Bool`. Any other type has none.
pub(super) fn constructors(declarations: &Declarations, ty: &Type) -> Vec<Constructor> {
    let bare = |constant| Constructor { form: Form::Constant(constant), fields: Vec::new() };
    match ty.kind() {
        TypeKind::Bool => vec![bare(Constant::bool(false)), bare(Constant::bool(true))],
        TypeKind::Tuple(fields) => vec![Constructor { form: Form::Tuple(None), fields: fields.clone() }],
        TypeKind::Named(name, item) if name.as_str() == "List" => {
            vec![
                bare(Constant::nil()),
                Constructor { form: Form::Cons, fields: vec![item[0].clone(), ty.clone()] },
            ]
        }
        TypeKind::Named(name, arguments) => {
            let Some(equation) = declarations.get(name) else { return Vec::new() };
            let arguments = equation.parameters.iter().cloned().zip(arguments.iter().cloned()).collect();
            let cases = members(&substitute(&equation.body, &arguments));
            cases.iter().map(declared).collect::<Option<_>>().unwrap_or_default()
        }
        _ => Vec::new(),
    }
}

fn declared(case: &Type) -> Option<Constructor> {
    let (form, fields) = match case.kind() {
        _ if let TypeView::Tag(tag, content) = case.view() => {
            (Form::Tag(Constant::Atom(tag.into())), vec![content.clone()])
        }
        TypeKind::Tuple(items) => (Form::Tuple(Some(atom(items.first()?)?)), items[1..].to_vec()),
        TypeKind::Record { fields, open: false } if fields.iter().all(|field| !field.optional) => {
            let tag = match fields.iter().find(|field| field.label.as_str() == TAG) {
                Some(field) => Some(atom(&field.ty)?),
                None => None,
            };
            let others = fields.iter().filter(|field| field.label.as_str() != TAG);
            let (labels, types) = others.map(|field| (field.label.clone(), field.ty.clone())).unzip();
            (Form::Record(tag, labels), types)
        }
        _ => (Form::Constant(atom(case)?), Vec::new()),
    };
    Some(Constructor { form, fields })
}

pub(super) fn atom(ty: &Type) -> Option<Constant> {
    match ty.kind() {
        TypeKind::Singleton(atom @ Constant::Atom(_)) => Some(atom.clone()),
        _ => None,
    }
}

fn name_of(tag: &Constant) -> &str {
    if let Constant::Atom(name) = tag { name } else { "" }
}

impl Form {
    pub fn tag(&self) -> Option<&Constant> {
        match self {
            Form::Constant(tag) | Form::Tag(tag) => Some(tag),
            Form::Cons => None,
            Form::Tuple(tag) | Form::Record(tag, _) => tag.as_ref(),
        }
    }

    /// Whether a term or a pattern could be taken for either constructor.
    pub fn clashes_with(&self, other: &Form) -> bool {
        match (self, other) {
            (Form::Record(None, own), Form::Record(_, labels))
            | (Form::Record(_, labels), Form::Record(None, own)) => {
                own.is_empty() || own.iter().any(|label| labels.contains(label))
            }
            _ => self.tag() == other.tag(),
        }
    }

    fn tagged<T>(&self, tag: impl Fn(Constant) -> T, fields: Vec<T>) -> Vec<T> {
        self.tag().cloned().map(tag).into_iter().chain(fields).collect()
    }

    fn labelled<T>(&self, labels: &[Name], parts: Vec<T>) -> Vec<(Name, T)> {
        self.tag().map(|_| TAG.into()).into_iter().chain(labels.iter().cloned()).zip(parts).collect()
    }

    pub fn ty(&self, fields: Vec<Type>) -> Type {
        let mut parts = self.tagged(singleton, fields);
        match self {
            Form::Constant(_) => parts.remove(0),
            Form::Tag(tag) => TypeKind::tag(name_of(tag), parts.remove(1)).into(),
            Form::Cons | Form::Tuple(_) => TypeKind::Tuple(parts).into(),
            Form::Record(_, labels) => record(self.labelled(labels, parts), false),
        }
    }

    pub fn term(&self, fields: Vec<Term>) -> Term {
        let mut parts = self.tagged(constant, fields);
        match self {
            Form::Constant(_) => parts.remove(0),
            Form::Tag(tag) => tagged(name_of(tag), &parts[1]),
            Form::Cons | Form::Tuple(_) => TermKind::Tuple(parts).into(),
            Form::Record(_, labels) => TermKind::Record(self.labelled(labels, parts)).into(),
        }
    }

    /// If `is_brief`, a record leaves out the wildcards that it can, and `[p]` stands for `p :: []`.
    pub fn pattern(&self, fields: Vec<Pattern>, is_brief: bool) -> Pattern {
        let exactly = |constant| type_pattern(singleton(constant));
        let mut parts = self.tagged(exactly, fields);
        match self {
            Form::Constant(_) => parts.remove(0),
            Form::Cons if !(is_brief && parts[1] == exactly(Constant::nil())) => {
                sugar::cons_pattern(Span::default(), parts[0].clone(), parts[1].clone())
            }
            Form::Tag(tag) => tag_pattern(name_of(tag), &parts[1]),
            Form::Cons | Form::Tuple(_) => PatternKind::Tuple(parts).into(),
            Form::Record(_, labels) => {
                let mut fields = self.labelled(labels, parts);
                let matters = |(_, part): &(Name, Pattern)| *part != sugar::wildcard(Span::default());
                let open = is_brief && fields.iter().any(matters);
                fields.retain(|field| !open || matters(field));
                PatternKind::Record { fields, open }.into()
            }
        }
    }
}
