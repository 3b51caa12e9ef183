//! Questions about the operations on tuples and maps.

use super::Generator;
use super::tree::{any, minus, or, record, tuple};
use super::types::{Constructor, LABELS};
use crate::protocol::{Feature, Op};
use semsub_spec::{Constant, Operation, Place, Type, TypeKind};

impl Generator<'_> {
    /// An operation for `op`, which is more often defined than not.
    pub(super) fn operation(&mut self, op: Op) -> Option<Operation> {
        let index = self.pick(&[0, 0, 0, 1, 1, 2]);
        Some(match op {
            Op::Project => Operation::Project { tuple: self.tuples(index + 1), index },
            Op::Insert => Operation::Insert { tuple: self.tuples(index), index, value: self.small() },
            Op::Lookup => Operation::Lookup { map: self.maps(), key: self.some_keys() },
            Op::Merge => {
                // The result grows with the product of the two.
                let size = std::mem::replace(&mut self.size, 6);
                let (left, right) = (self.maps(), self.maps());
                self.size = size;
                Operation::Merge { left, right }
            }
            Op::Put | Op::Remove => {
                let (target, place) = match self.chance(50) {
                    true => (self.tuples(index + 1), Place::Index(index)),
                    false => (self.maps(), Place::Label(LABELS[index].into())),
                };
                match op {
                    Op::Put => Operation::Put { target, place, value: self.small() },
                    _ => Operation::Remove { target, place },
                }
            }
            _ => return None,
        })
    }

    /// Mostly, tuples of `length` components or more.
    fn tuples(&mut self, length: usize) -> Type {
        if self.features.contains(Feature::OpenTuples) && self.chance(75) {
            return self.operand(Constructor::Sequence, tuple(vec![any(); length], Some(any())));
        }
        let arity = length.max(2) + self.below(2);
        self.operand(Constructor::Tuple(arity), tuple(vec![any(); arity], None))
    }

    fn maps(&mut self) -> Type {
        let has_domains = self.features.contains(Feature::KeyDomains) && self.chance(70);
        self.operand(
            if has_domains { Constructor::Map } else { Constructor::Record },
            record(Vec::new(), true),
        )
    }

    fn some_keys(&mut self) -> Type {
        let label = Type::from(TypeKind::Singleton(Constant::Atom(self.pick(&LABELS).into())));
        match self.below(8) {
            0 | 1 => label,
            2 => or(&label, &self.leaf()),
            3 => minus(&self.keys(), &label),
            4 => minus(&self.keys(), &self.keys()),
            5 => self.small(),
            _ => self.keys(),
        }
    }
}
