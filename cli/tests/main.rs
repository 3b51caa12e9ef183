//! Runs the binary as a user does.

mod conform;
mod coverage;
