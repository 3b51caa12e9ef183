//! Views of types and elements, and how the forms that [`crate::TypeKind`] and [`crate::Shape`] have no variant
//! for are written with those that they have.
//!
//! The two enums are exhaustive, so they cannot grow. Only this module knows the encoding: all other code builds
//! with its constructors and matches on its views.

mod elements;
mod types;

pub use elements::{Conduct, ElementView, Instance};
pub use types::TypeView;
pub(crate) use types::is_reserved;
