use crate::{Constant, Integer, Name, Span, Tree};
use std::collections::BTreeMap;

/// A type as it is written.
pub type Type = Tree<TypeKind>;

/// Types to put for type variables, all at once.
pub type Substitution = BTreeMap<Name, Type>;

/// The root of a [`Type`]. It has no variant of its own for tags, rests, key domains and instances:
/// [`TypeKind::view`] shows every form.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// `Any`
    #[default]
    Any,
    /// `Empty`
    Empty,
    /// `42`, `"text"`, `` `red ``, `true`, `[]`
    Singleton(Constant),
    /// `1..5`, `0..`, `..-1`, bounds included; `Int` has neither bound.
    Interval(Option<Integer>, Option<Integer>),
    /// `String`
    String,
    /// `Atom`
    Atom,
    /// `Bool`
    Bool,
    /// `'a`
    Variable(Name),
    /// `()`, `(t,)`, `(s, t)`
    Tuple(Vec<Type>),
    /// `{a: s, b?: t}`, `{a: s, ..}`
    Record {
        /// In the order written, with distinct labels.
        fields: Vec<Field>,
        /// Whether further fields are allowed.
        open: bool,
    },
    /// `s -> t`
    Arrow(Type, Type),
    /// `s | t | u`
    Union(Vec<Type>),
    /// `s & t & u`
    Intersection(Vec<Type>),
    /// `s \ t`
    Difference(Type, Type),
    /// `~t`
    Not(Type),
    /// `t where X = s and Y = u`: the names are in scope in `t` and in every equation.
    Where(Type, Vec<Equation>),
    /// `Name`, `Name(s, t)`: bound by the nearest `where`, or else declared.
    Named(Name, Vec<Type>),
    /// `?`
    Unknown,
}

/// A field of a record type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// Its label.
    pub label: Name,
    /// Whether it may be absent.
    pub optional: bool,
    /// The type of its value when present.
    pub ty: Type,
}

/// `Name('a, 'b) = body`, in a `where` or a `type` declaration.
#[derive(Clone, Debug, Eq)]
pub struct Equation {
    /// The name defined.
    pub name: Name,
    /// Type variables bound in the body.
    pub parameters: Vec<Name>,
    /// What the name stands for.
    pub body: Type,
    /// Where the name stands; ignored by equality.
    pub span: Span,
}

impl PartialEq for Equation {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.parameters == other.parameters && self.body == other.body
    }
}

impl std::hash::Hash for Equation {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (&self.name, &self.parameters, &self.body).hash(state);
    }
}

impl TypeKind {
    /// Calls `visit` on each type directly inside this one, the bodies of equations included.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Type)) {
        use TypeKind::*;
        match self {
            Any | Empty | Singleton(_) | Interval(..) | String | Atom | Bool | Variable(_) | Unknown => {}
            Tuple(types) | Union(types) | Intersection(types) | Named(_, types) => {
                types.iter().for_each(visit)
            }
            Record { fields, .. } => fields.iter().for_each(|field| visit(&field.ty)),
            Arrow(left, right) | Difference(left, right) => [left, right].into_iter().for_each(visit),
            Not(inner) => visit(inner),
            Where(body, equations) => {
                visit(body);
                equations.iter().for_each(|equation| visit(&equation.body));
            }
        }
    }
}
