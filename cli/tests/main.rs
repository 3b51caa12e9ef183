//! Runs the binary as a user does.
