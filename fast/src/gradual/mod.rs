//! Gradual types as pairs of static ones.
