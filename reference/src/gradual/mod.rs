//! Gradual types, from their equations.
