//! The domain, membership, subtyping and the type operators.
