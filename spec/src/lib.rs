//! The syntax that semsub's checkers share: trees, parser, printer, rule names and derivations.
//!
//! This crate decides nothing about subtyping or typing.

mod approximation;
mod class;
mod constant;
mod declarations;
mod document;
mod element;
mod forms;
mod limit;
mod name;
mod operation;
mod tree;
mod types;

pub mod derivation;
pub mod proof;
pub mod render;
pub mod syntax;
pub mod term;

pub use approximation::{Approximation, ApproximationKind};
pub use class::{Class, Modifier, Variance};
pub use constant::{Constant, Integer};
pub use declarations::Declarations;
pub use element::{Element, ElementKind, Shape};
pub use forms::{Conduct, ElementView, Instance, Mark, TypeView};
pub use limit::{Limit, Resource, with_stack};
pub use name::Name;
pub use operation::{Operation, Place};
pub use tree::{Span, Tree};
pub use types::{Equation, Field, Substitution, Type, TypeKind};
