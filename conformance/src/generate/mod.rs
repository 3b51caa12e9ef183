//! Generators of types and of questions about them.
