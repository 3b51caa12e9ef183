//! Checks, verifies and runs a program with either checker.
