//! Type checking of programs.
