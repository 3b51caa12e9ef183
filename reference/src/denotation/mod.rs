//! The denotational semantics.
