use crate::{Constant, Name, Tree};
use std::collections::{BTreeMap, BTreeSet};

/// An element of the interpretation domain: what a "no" about subtyping is witnessed by.
pub type Element = Tree<ElementKind>;

/// The root of an [`Element`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ElementKind {
    /// What the element is.
    pub shape: Shape,
    /// The type variables that it belongs to.
    pub labels: BTreeSet<Name>,
}

/// An element without its labels. It has no variant of its own for tags, maps with other keys than atoms and
/// instances: [`Shape::view`] shows every form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// `42`, `"s"`, `` `a ``
    Constant(Constant),
    /// `()`, `(d, d)`. [`Shape::tuple`] makes those of length one.
    Tuple(Vec<Element>),
    /// `{a = d}`
    Record(BTreeMap<Name, Element>),
    /// `fn{d => d, d => fail}`: a finite relation, where `None` is Ω.
    Relation(Vec<(Element, Option<Element>)>),
}

impl Default for Shape {
    fn default() -> Self {
        Shape::Tuple(Vec::new())
    }
}

impl From<Shape> for Element {
    fn from(shape: Shape) -> Self {
        ElementKind { shape, labels: BTreeSet::new() }.into()
    }
}
