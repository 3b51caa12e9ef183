//! Types for people to read. No verdict depends on anything here.

pub(super) mod export;
pub(super) mod simplify;
