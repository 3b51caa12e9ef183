//! A fixed partition of the domain into 64 buckets.
//!
//! Each type knows the buckets that it may have elements in, so one machine instruction finds most
//! disjoint pairs.

/// A set of buckets, one bit each.
pub(in crate::types) type Buckets = u64;

pub(in crate::types) const ALL: Buckets = u64::MAX;
pub(in crate::types) const INSTANCES: Buckets = 1 << 60;
pub(in crate::types) const RECORDS: Buckets = 1 << 61;
pub(in crate::types) const FUNCTIONS: Buckets = 1 << 62;
/// The values of the kinds that no type mentions, so only variables and negations have it.
pub(in crate::types) const UNMENTIONED: Buckets = 1 << 63;

/// Consecutive buckets, among which the values of one kind are dealt by their number.
#[derive(Clone, Copy)]
pub(in crate::types) struct Band {
    first: u32,
    width: u32,
}

pub(in crate::types) const INTEGERS: Band = Band { first: 0, width: 16 };
pub(in crate::types) const ATOMS: Band = Band { first: 16, width: 32 };
pub(in crate::types) const STRINGS: Band = Band { first: 48, width: 2 };
pub(in crate::types) const TAGS: Band = Band { first: 56, width: 4 };

impl Band {
    pub const fn all(self) -> Buckets {
        ((1 << self.width) - 1) << self.first
    }

    /// The buckets of the constants numbered from `start` up to, and without, `end`.
    pub fn between(self, start: i64, end: i64) -> Buckets {
        let count = end.abs_diff(start);
        if count >= u64::from(self.width) {
            return self.all();
        }
        let run = ((1u64 << count) - 1) << (start & i64::from(self.width - 1));
        (run | run >> self.width) << self.first & self.all()
    }
}

/// Tuples of this length or more share one bucket.
pub(in crate::types) const LONG_TUPLE: usize = 5;

pub(in crate::types) fn tuples(arity: usize) -> Buckets {
    1 << (50 + arity.min(LONG_TUPLE))
}

/// The buckets of the tuples of length `arity` or more.
pub(in crate::types) fn tuples_from(arity: usize) -> Buckets {
    (tuples(LONG_TUPLE) << 1) - tuples(arity)
}

/// The buckets of a constructed type and of its negation; `whole` if the type fills its bucket.
pub(in crate::types) fn within(bucket: Buckets, whole: bool) -> [Buckets; 2] {
    [bucket, if whole { !bucket } else { ALL }]
}
