//! A fast engine for set-theoretic types.

pub mod eval;
pub mod gradual;
pub mod program;
