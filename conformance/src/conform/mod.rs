//! Runs the suite against an implementation.
