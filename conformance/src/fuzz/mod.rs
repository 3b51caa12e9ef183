//! Compares an implementation with the reference on generated questions.
