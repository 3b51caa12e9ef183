//! Questions whose answers are types: the operators, and tallying.

mod functions;
mod merging;
mod operands;
mod projections;
pub(super) mod tally;
mod updates;
