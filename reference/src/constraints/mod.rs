//! Type reconstruction by constraint generation and simplification.
