//! Looking at the outermost form of a type.

use crate::types::repr::node::Kind;
use crate::types::{Arena, FieldTy, Limited, Ty, Var};
use rustc_hash::FxHashSet;
use semsub_spec::Name;
use semsub_spec::syntax::KeyKind;

/// The outermost form that a type was built in. Equivalent types can have different forms.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// `Any`
    Any,
    /// `Empty`
    Empty,
    /// `'a`
    Variable(Var),
    /// A set of integers, strings and atoms, which [`Arena::constants`] lists.
    Constants,
    /// `()`, `(t,)`, `(s, t)`
    Tuple(Vec<Ty>),
    /// `(s, t, ...u)`: the first components, and the type of each further one.
    RestTuple(Vec<Ty>, Ty),
    /// `{a: s}`, `{a: s, ..}`
    #[non_exhaustive]
    Record {
        /// In the order in which the arena met their labels.
        fields: Vec<FieldTy>,
        /// Whether it may have any other keys, or none.
        open: bool,
    },
    /// `{a: s, Int => t}`
    #[non_exhaustive]
    Map {
        /// In the order in which the arena met their labels.
        fields: Vec<FieldTy>,
        /// Any other key has the values of the first of these that holds it, or else is absent.
        domains: Vec<(KeyKind, Ty)>,
    },
    /// `{a: s, ..'r}`. A row with no variable at the top of its entries or of their keys is seen as a plain map.
    #[non_exhaustive]
    Row {
        /// In the order in which the arena met their labels.
        fields: Vec<FieldTy>,
        /// The type of the entry under each other key.
        row: Ty,
    },
    /// `s -> t`
    Arrow(Ty, Ty),
    /// `` `some(t) ``
    Tag(Name, Ty),
    /// The instances of a class, with the lower and the upper bound of each parameter. Both are the argument
    /// of an invariant one; the lower is `Empty` for a covariant one, and the upper `Any` for a contravariant one.
    Class(Name, Vec<[Ty; 2]>),
    /// `s | t | u`
    Union(Vec<Ty>),
    /// `s & t & u`
    Intersection(Vec<Ty>),
    /// The negation of a variable, a set of constants or a constructor.
    Not(Ty),
}

impl View {
    /// The first components of a tuple, and the type of each further one if it may have any.
    pub(crate) fn components(&self) -> Option<(&[Ty], Option<Ty>)> {
        match self {
            View::Tuple(items) => Some((items, None)),
            View::RestTuple(items, rest) => Some((items, Some(*rest))),
            _ => None,
        }
    }

    /// The fields of a record or a map, and the type under each other label if it may have any.
    pub(crate) fn fields(&self) -> Option<(&[FieldTy], Option<Ty>)> {
        match self {
            View::Record { fields, open } => Some((fields, open.then_some(Ty::ANY))),
            View::Row { fields, .. } => Some((fields, Some(Ty::ANY))),
            View::Map { fields, domains } => {
                let atoms = domains.iter().find(|(keys, _)| matches!(keys, KeyKind::Atom | KeyKind::Any));
                Some((fields, atoms.map(|domain| domain.1)))
            }
            _ => None,
        }
    }
}

impl Arena {
    /// The form of `ty`, once the names at its top are unfolded.
    pub fn view(&mut self, ty: Ty) -> Limited<View> {
        let ty = self.metered(|arena| arena.unfold(ty).and_then(|ty| arena.plain_if_possible(ty)))?;
        Ok(match self.kind(ty) {
            Kind::Any if ty.is_negated() => View::Empty,
            Kind::And if ty.is_negated() => View::Union(self.disjuncts(ty).into_vec()),
            _ if ty.is_negated() => View::Not(!ty),
            Kind::Any => View::Any,
            Kind::Variable => View::Variable(Var(ty)),
            Kind::Constants => View::Constants,
            Kind::Built(constructor) => constructor.rules().view(self, ty),
            Kind::And | Kind::Instance => View::Intersection(self.conjuncts(ty).into_vec()),
        })
    }

    /// The arrows that occur in the parts of `ty`, at any depth.
    pub(crate) fn arrows_inside(&mut self, ty: Ty) -> Limited<Vec<Ty>> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = self.children(ty).to_vec();
        while let Some(part) = pending.pop() {
            self.spend(1)?;
            let part = self.unfold(part)?.positive();
            if seen.insert(part) {
                found.extend(self.is_positive(part, Kind::ARROW).then_some(part));
                pending.extend_from_slice(self.children(part));
            }
        }
        Ok(found)
    }
}
