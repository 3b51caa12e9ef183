//! Deciding emptiness, and finding witnesses. It splits a formula only as far as the question needs.

pub(super) mod clauses;
pub(super) mod covering;
mod diagram;
pub(super) mod emptiness;
mod likeness;
pub(super) mod reshaping;
pub(super) mod rows;
mod unions;
mod witness;
