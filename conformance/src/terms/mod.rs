//! Generators of terms and programs.
