//! A quick test of disjointness that builds nothing and assumes nothing.

use crate::types::repr::node::Kind;
use crate::types::repr::slot::Slot;
use crate::types::{Arena, Ty};

/// How many constructors or connectives the test looks through.
const DEPTH: u32 = 3;
/// The widest connective that it looks through.
const WIDTH: usize = 4;

impl Arena {
    /// `true` only if `a` and `b` are disjoint. It is exact on sets of constants.
    #[inline]
    pub(in crate::types) fn apart(&self, a: Ty, b: Ty) -> bool {
        self.apart_within(a, b, DEPTH)
    }

    #[inline]
    pub(in crate::types) fn slots_apart(&self, a: Slot, b: Slot) -> bool {
        !(a.absent && b.absent) && self.apart(a.ty, b.ty)
    }

    #[inline]
    pub(super) fn apart_within(&self, a: Ty, b: Ty, depth: u32) -> bool {
        self.buckets(a) & self.buckets(b) == 0 || a == !b || (a != b && self.apart_inside(a, b, depth))
    }

    fn apart_inside(&self, a: Ty, b: Ty, depth: u32) -> bool {
        let kinds = (self.kind(a), self.kind(b));
        if kinds == (Kind::Constants, Kind::Constants) {
            return self.constants_are_disjoint(a, b);
        }
        let Some(depth) = depth.checked_sub(1) else { return false };
        match kinds {
            (Kind::And, _) => self.connective_apart(a, b, depth),
            (_, Kind::And) => self.connective_apart(b, a, depth),
            _ if a.is_negated() || b.is_negated() => false,
            (Kind::Built(left), Kind::Built(right)) => {
                left != right || left.rules().are_apart(self, a, b, depth)
            }
            _ => false,
        }
    }

    fn connective_apart(&self, connective: Ty, other: Ty, depth: u32) -> bool {
        let children = self.children(connective);
        children.len() <= WIDTH
            && if connective.is_negated() {
                children.iter().all(|&child| self.apart_within(!child, other, depth))
            } else {
                children.iter().any(|&child| self.apart_within(child, other, depth))
            }
    }
}
