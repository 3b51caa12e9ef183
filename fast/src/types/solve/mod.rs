//! Questions whose answers are types: the operators, and tallying.

mod functions;
mod projections;
pub(super) mod tally;
