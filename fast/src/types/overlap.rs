//! A quick test of disjointness that builds nothing and assumes nothing.

use super::grid::Slot;
use super::node::Kind;
use super::{Arena, Ty};

/// How many constructors or connectives the test looks through.
const DEPTH: u32 = 3;
/// The widest connective that it looks through.
const WIDTH: usize = 4;

impl Arena {
    /// `true` only if `a` and `b` are disjoint. It is exact on sets of constants.
    #[inline]
    pub(super) fn apart(&self, a: Ty, b: Ty) -> bool {
        self.apart_within(a, b, DEPTH)
    }

    #[inline]
    pub(super) fn slots_apart(&self, a: Slot, b: Slot) -> bool {
        !(a.absent && b.absent) && self.apart(a.ty, b.ty)
    }

    #[inline]
    fn apart_within(&self, a: Ty, b: Ty, depth: u32) -> bool {
        self.classes(a) & self.classes(b) == 0 || a == !b || (a != b && self.apart_inside(a, b, depth))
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
            (Kind::Tuple, Kind::Tuple) => {
                let (left, right) = (self.children(a), self.children(b));
                left.len() != right.len()
                    || left.iter().zip(right).any(|(&a, &b)| self.apart_within(a, b, depth))
            }
            (Kind::Record, Kind::Record) => {
                let (few, many) = if self.node(a).arity() <= self.node(b).arity() { (a, b) } else { (b, a) };
                self.requires_apart(few, many, depth)
                    || (!self.is_open(few) && self.requires_apart(many, few, depth))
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

    /// Whether `other` cannot agree with `record` on some field that `record` lists.
    fn requires_apart(&self, record: Ty, other: Ty, depth: u32) -> bool {
        self.fields(record).any(|(label, slot)| {
            let theirs = self.field_slot(other, label);
            !(slot.absent && theirs.absent) && self.apart_within(slot.ty, theirs.ty, depth)
        })
    }
}
