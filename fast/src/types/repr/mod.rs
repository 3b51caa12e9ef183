//! How types are stored: the table of nodes, and the meter that every search runs under.

pub(super) mod buckets;
pub(super) mod budget;
pub(super) mod interner;
pub(super) mod node;
pub(super) mod slot;
