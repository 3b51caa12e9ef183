//! A fixed partition of the domain into 64 classes.
//!
//! Each type knows the classes that it may have elements in, so one machine instruction finds most
//! disjoint pairs.

/// A set of classes, one bit each.
pub(super) type Classes = u64;

pub(super) const ALL: Classes = u64::MAX;
pub(super) const RECORDS: Classes = 1 << 61;
pub(super) const FUNCTIONS: Classes = 1 << 62;
/// No constant or constructor has this class, so only variables and negations do.
pub(super) const UNMENTIONED: Classes = 1 << 63;

/// Consecutive classes, among which the constants of one kind are dealt by their number.
#[derive(Clone, Copy)]
pub(super) struct Band {
    first: u32,
    width: u32,
}

pub(super) const INTEGERS: Band = Band { first: 0, width: 16 };
pub(super) const ATOMS: Band = Band { first: 16, width: 32 };
pub(super) const STRINGS: Band = Band { first: 48, width: 4 };

impl Band {
    pub const fn all(self) -> Classes {
        ((1 << self.width) - 1) << self.first
    }

    /// The classes of the constants numbered from `start` up to, and without, `end`.
    pub fn between(self, start: i64, end: i64) -> Classes {
        let count = end.abs_diff(start);
        if count >= u64::from(self.width) {
            return self.all();
        }
        let run = ((1u64 << count) - 1) << (start & i64::from(self.width - 1));
        (run | run >> self.width) << self.first & self.all()
    }
}

/// Tuples of this length or more share one class.
pub(super) const LONG_TUPLE: usize = 8;

pub(super) fn tuples(arity: usize) -> Classes {
    1 << (52 + arity.min(LONG_TUPLE))
}

/// The classes of a constructed type and of its negation; `whole` if the type fills its class.
pub(super) fn within(class: Classes, whole: bool) -> [Classes; 2] {
    [class, if whole { !class } else { ALL }]
}
