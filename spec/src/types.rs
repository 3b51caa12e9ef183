use crate::{Constant, Integer, Name, Span, Tree};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// A type as it is written.
pub type Type = Tree<TypeKind>;

/// Types to put for type variables, all at once.
pub type Substitution = BTreeMap<Name, Type>;

/// The root of a [`Type`].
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
    /// `()`, `(s, t)`: any length but one.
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

/// The declared types in scope. `List` always is.
///
/// A name is declared once, and the variables of its body are all parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declarations {
    equations: Vec<Equation>,
    positions: FxHashMap<Name, usize>,
    exposed: Vec<Vec<bool>>,
}

static LIST: LazyLock<Equation> = LazyLock::new(|| {
    let item = Type::from(TypeKind::Variable("a".into()));
    let tail = TypeKind::Named("List".into(), vec![item.clone()]).into();
    let cases = vec![TypeKind::Singleton(Constant::nil()).into(), TypeKind::Tuple(vec![item, tail]).into()];
    let body = TypeKind::Union(cases).into();
    Equation { name: "List".into(), parameters: vec!["a".into()], body, span: Span::default() }
});

impl Declarations {
    /// The declaration of `name`.
    pub fn get(&self, name: &str) -> Option<&Equation> {
        match self.positions.get(name) {
            Some(&position) => self.equations.get(position),
            None => (name == "List").then(|| &*LIST),
        }
    }

    /// The declarations in the order made, without the built-in `List`.
    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    /// For each parameter of `name`, whether unfolding can leave it under no tuple, record or arrow.
    pub(crate) fn exposed_parameters(&self, name: &str) -> Option<&[bool]> {
        match self.positions.get(name) {
            Some(&position) => self.exposed.get(position).map(Vec::as_slice),
            None => (name == "List").then_some(&[false]),
        }
    }

    /// Adds an equation that is known to be well formed.
    pub(crate) fn push(&mut self, equation: Equation, exposed: Vec<bool>) {
        self.exposed.push(exposed);
        self.positions.insert(equation.name.clone(), self.equations.len());
        self.equations.push(equation);
    }
}
