//! The syntax that semsub's checkers share: trees, parser, printer, rule names and derivations.
//!
//! This crate decides nothing about subtyping or typing.

mod approximation;
mod constant;
mod element;
mod limit;
mod name;
mod tree;
mod types;

pub mod derivation;
pub mod render;
pub mod syntax;
pub mod term;

pub use approximation::{Approximation, ApproximationKind};
pub use constant::{Constant, Integer};
pub use element::{Element, ElementKind, Shape};
pub use limit::{Limit, Resource, with_stack};
pub use name::Name;
pub use tree::{Span, Tree};
pub use types::{Declarations, Equation, Field, Substitution, Type, TypeKind};
