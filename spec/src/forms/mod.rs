//! Views of types, elements, terms and patterns, and how the forms that [`crate::TypeKind`], [`crate::Shape`],
//! [`crate::term::TermKind`] and [`crate::term::PatternKind`] have no variant for are written with those that they have.
//!
//! These enums are exhaustive, so they cannot grow. Only this module knows the encoding: all other code builds
//! with its constructors and matches on its views.

mod elements;
mod patterns;
mod terms;
mod types;

pub use elements::{Conduct, ElementView, Instance, Mark};
pub use patterns::PatternForm;
pub use terms::Primitive;
pub use types::TypeView;
pub(crate) use types::is_reserved;
