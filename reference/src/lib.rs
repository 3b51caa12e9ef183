//! The definitions and rules of set-theoretic types, written to be read beside the specification.

pub mod constraints;
pub mod denotation;
pub mod gradual;
pub mod programs;
pub mod proofs;
pub mod sharing;
pub mod types;
