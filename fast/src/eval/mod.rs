//! Evaluation of programs.
