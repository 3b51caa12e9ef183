//! A form of type is a built-in name, which no text can hold, applied to the form's parts. So whatever rebuilds
//! the arguments of a name, as substitution does, rebuilds every form.

use crate::{Constant, Equation, Field, Integer, Name, Type, TypeKind};
use std::sync::LazyLock;

/// Starts the name of a tag. The argument is the content.
const TAG: char = '`';
/// Starts the name of a class. The arguments are the two bounds of each parameter.
const INSTANCE: char = '#';
/// The arguments are the first components, then the rest.
const REST: &str = "(...)";
/// The arguments are a closed record of the fields, then the keys and the values of each domain.
const MAP: &str = "{=>}";
/// The arguments are a closed record of the fields, then the row.
const ROW: &str = "{..}";

static OPEN: LazyLock<[[Type; 2]; 1]> = LazyLock::new(|| [[TypeKind::Any.into(), TypeKind::Any.into()]]);

/// The root of a [`Type`], with every form of type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeView<'a> {
    /// `Any`
    Any,
    /// `Empty`
    Empty,
    /// `42`, `"text"`, `` `red ``, `true`, `[]`
    Singleton(&'a Constant),
    /// `1..5`, `0..`, `..-1`, bounds included; `Int` has neither bound.
    Interval(Option<&'a Integer>, Option<&'a Integer>),
    /// `String`
    String,
    /// `Atom`
    Atom,
    /// `Bool`
    Bool,
    /// `'a`
    Variable(&'a Name),
    /// `()`, `(t,)`, `(s, t)`, `(s, ...u)`
    Tuple {
        /// The components that every tuple has.
        items: &'a [Type],
        /// The type of each further component, if there may be any.
        rest: Option<&'a Type>,
    },
    /// `{a: s, b?: t, Int => u}`. The `..` of an open record is the domain `Any => Any`.
    Map {
        /// In the order written, with distinct labels.
        fields: &'a [Field],
        /// Keys and their values. A key that is no field belongs to the first domain that holds it.
        domains: &'a [[Type; 2]],
    },
    /// `{a: s, ..'r}`
    Row {
        /// In the order written, with distinct labels.
        fields: &'a [Field],
        /// The type of the entry under each other key: ``(`b, value)``, or ``(`b,)`` where a label is absent.
        row: &'a Type,
    },
    /// `` `some(t) ``
    Tag(&'a str, &'a Type),
    /// `#Box(lower <= upper)`: the instances of a class that, at each of its parameters, refuse nothing of
    /// `lower` and give only `upper`. The name of a class unfolds to this and its parents.
    Instance(&'a str, &'a [[Type; 2]]),
    /// `s -> t`
    Arrow(&'a Type, &'a Type),
    /// `s | t | u`
    Union(&'a [Type]),
    /// `s & t & u`
    Intersection(&'a [Type]),
    /// `s \ t`
    Difference(&'a Type, &'a Type),
    /// `~t`
    Not(&'a Type),
    /// `t where X = s and Y = u`
    Where(&'a Type, &'a [Equation]),
    /// `Name`, `Name(s, t)`: bound by the nearest `where`, or else a declared type or class.
    Named(&'a Name, &'a [Type]),
    /// `?`
    Unknown,
}

impl Type {
    /// The root, with every form of type.
    #[inline(always)]
    pub fn view(&self) -> TypeView<'_> {
        self.kind().view()
    }
}

impl TypeKind {
    /// `(s, t)`, or with a `rest`, `(s, t, ...u)`.
    pub fn tuple(mut items: Vec<Type>, rest: Option<Type>) -> Self {
        let Some(rest) = rest else { return TypeKind::Tuple(items) };
        items.push(rest);
        TypeKind::Named(REST.into(), items)
    }

    /// `{a: s, Int => t}`, from its fields and from the keys and the values of each domain.
    pub fn map(fields: Vec<Field>, domains: Vec<[Type; 2]>) -> Self {
        if domains.is_empty() || domains == *OPEN {
            return TypeKind::Record { fields, open: !domains.is_empty() };
        }
        let record = Type::from(TypeKind::Record { fields, open: false });
        TypeKind::Named(MAP.into(), [record].into_iter().chain(domains.into_flattened()).collect())
    }

    /// `{a: s, ..'r}`, from its fields and from the type of its other entries.
    pub fn row(fields: Vec<Field>, row: Type) -> Self {
        let open = *row.kind() == TypeKind::Any;
        let record = TypeKind::Record { fields, open };
        if open { record } else { TypeKind::Named(ROW.into(), vec![record.into(), row]) }
    }

    /// `` `name(content) ``
    pub fn tag(name: &str, content: Type) -> Self {
        TypeKind::Named(format!("{TAG}{name}").into(), vec![content])
    }

    /// `#class(lower <= upper, ...)`
    pub fn instance(class: &str, bounds: Vec<[Type; 2]>) -> Self {
        TypeKind::Named(format!("{INSTANCE}{class}").into(), bounds.into_flattened())
    }

    /// This root, with every form of type.
    // Inlined, a match on the view is one on the tree.
    #[inline(always)]
    pub fn view(&self) -> TypeView<'_> {
        match self {
            TypeKind::Any => TypeView::Any,
            TypeKind::Empty => TypeView::Empty,
            TypeKind::Singleton(constant) => TypeView::Singleton(constant),
            TypeKind::Interval(low, high) => TypeView::Interval(low.as_ref(), high.as_ref()),
            TypeKind::String => TypeView::String,
            TypeKind::Atom => TypeView::Atom,
            TypeKind::Bool => TypeView::Bool,
            TypeKind::Variable(name) => TypeView::Variable(name),
            TypeKind::Tuple(items) => TypeView::Tuple { items, rest: None },
            TypeKind::Record { fields, open: false } => TypeView::Map { fields, domains: &[] },
            TypeKind::Record { fields, open: true } => TypeView::Map { fields, domains: &*OPEN },
            TypeKind::Arrow(domain, codomain) => TypeView::Arrow(domain, codomain),
            TypeKind::Union(parts) => TypeView::Union(parts),
            TypeKind::Intersection(parts) => TypeView::Intersection(parts),
            TypeKind::Difference(left, right) => TypeView::Difference(left, right),
            TypeKind::Not(inner) => TypeView::Not(inner),
            TypeKind::Where(body, equations) => TypeView::Where(body, equations),
            TypeKind::Named(name, parts) if is_reserved(name) => {
                decode(name, parts).unwrap_or(TypeView::Named(name, parts))
            }
            TypeKind::Named(name, arguments) => TypeView::Named(name, arguments),
            TypeKind::Unknown => TypeView::Unknown,
        }
    }
}

/// Whether a name is of the sort that stands for a form.
#[inline]
pub(crate) fn is_reserved(name: &str) -> bool {
    matches!(name.as_bytes().first(), Some(b'`' | b'#' | b'(' | b'{'))
}

#[inline(never)]
fn decode<'a>(name: &'a str, parts: &'a [Type]) -> Option<TypeView<'a>> {
    let pairs = |parts: &'a [Type]| parts.len().is_multiple_of(2).then_some(parts.as_chunks().0);
    Some(match (name, parts) {
        (REST, [items @ .., rest]) => TypeView::Tuple { items, rest: Some(rest) },
        (MAP, [record, domains @ ..]) if let TypeKind::Record { fields, open: false } = record.kind() => {
            TypeView::Map { fields, domains: pairs(domains)? }
        }
        (ROW, [record, row]) if let TypeKind::Record { fields, open: false } = record.kind() => {
            TypeView::Row { fields, row }
        }
        (_, [content]) => TypeView::Tag(name.strip_prefix(TAG)?, content),
        _ => TypeView::Instance(name.strip_prefix(INSTANCE)?, pairs(parts)?),
    })
}

impl Type {
    /// The same form with `change(part, is_contravariant)` for each type directly inside it, in the order
    /// written. Key domains stay, and so does a name or a `where`, whose variance depends on its equations.
    pub fn try_map_parts<E>(
        &self,
        mut change: impl FnMut(&Type, bool) -> Result<Type, E>,
    ) -> Result<Type, E> {
        let mut each =
            |parts: &[Type]| parts.iter().map(|part| change(part, false)).collect::<Result<_, E>>();
        let kind = match self.view() {
            TypeView::Union(parts) => TypeKind::Union(each(parts)?),
            TypeView::Intersection(parts) => TypeKind::Intersection(each(parts)?),
            TypeView::Tuple { items, rest } => {
                TypeKind::tuple(each(items)?, rest.map(|rest| change(rest, false)).transpose()?)
            }
            TypeView::Map { fields, domains } => {
                let fields =
                    fields.iter().map(|field| Ok(Field { ty: change(&field.ty, false)?, ..field.clone() }));
                let fields = fields.collect::<Result<_, E>>()?;
                let domains = domains.iter().map(|[keys, values]| Ok([keys.clone(), change(values, false)?]));
                TypeKind::map(fields, domains.collect::<Result<_, E>>()?)
            }
            TypeView::Row { fields, row } => {
                let fields =
                    fields.iter().map(|field| Ok(Field { ty: change(&field.ty, false)?, ..field.clone() }));
                TypeKind::row(fields.collect::<Result<_, E>>()?, change(row, false)?)
            }
            TypeView::Tag(name, content) => TypeKind::tag(name, change(content, false)?),
            TypeView::Instance(class, bounds) => {
                let bounds =
                    bounds.iter().map(|[lower, upper]| Ok([change(lower, true)?, change(upper, false)?]));
                TypeKind::instance(class, bounds.collect::<Result<_, E>>()?)
            }
            TypeView::Arrow(s, t) => TypeKind::Arrow(change(s, true)?, change(t, false)?),
            TypeView::Difference(s, t) => TypeKind::Difference(change(s, false)?, change(t, true)?),
            TypeView::Not(inner) => TypeKind::Not(change(inner, true)?),
            _ => return Ok(self.clone()),
        };
        Ok(Type::at(self.span(), kind))
    }
}
