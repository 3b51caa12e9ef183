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
    #[inline(always)]
    pub(in crate::types) fn apart(&self, a: Ty, b: Ty) -> bool {
        self.apart_within(a, b, DEPTH)
    }

    #[inline]
    pub(in crate::types) fn slots_apart(&self, a: Slot, b: Slot) -> bool {
        !(a.absent && b.absent) && self.apart(a.ty, b.ty)
    }

    #[inline(always)]
    pub(super) fn apart_within(&self, a: Ty, b: Ty, depth: u32) -> bool {
        let (left, right) = (self.node(a), self.node(b));
        if left.buckets[a.side()] & right.buckets[b.side()] == 0 || a == !b {
            return true;
        }
        match (left.kind, right.kind) {
            _ if a == b => false,
            (Kind::Constants, Kind::Constants) => self.constants_are_disjoint(a, b),
            _ if depth == 0 => false,
            (Kind::And, _) => self.connective_apart(a, b, depth - 1),
            (_, Kind::And) => self.connective_apart(b, a, depth - 1),
            // Their buckets meet, so they have the same constructor.
            (Kind::Built(constructor), Kind::Built(_)) if !a.is_negated() && !b.is_negated() => {
                constructor.rules().are_apart(self, a, b, depth - 1)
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
