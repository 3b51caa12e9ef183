//! The one problem that every constructor comes down to: a box less other boxes.
//!
//! A *box* is a slot for each column, and holds every choice of one part from each slot. A *frame* is a box
//! with the nodes, its *covers*, that are taken away from it.

use crate::types::repr::node::{Constructor, Kind};
use crate::types::repr::slot::{Slot, Slots};
use crate::types::{Arena, Limited, Ty, Tys};
use smallvec::SmallVec;

/// What an intersection without unions asks of an element, its variables aside.
pub(in crate::types) struct Clause {
    pub constructor: Constructor,
    /// At least one.
    pub positives: Tys,
    /// Listed without their negation.
    pub negatives: Tys,
}

/// The number of frames of a clause, and when the clause has an element.
#[derive(Clone, Copy)]
pub(in crate::types) enum Frames {
    /// When some part of one of the boxes is outside its covers.
    Any(usize),
    /// When some part of each box is.
    Each(usize),
}

pub(in crate::types) struct Frame<'a> {
    pub slots: Slots,
    pub columns: Columns,
    pub covers: &'a [Ty],
}

/// What the columns of a frame stand for.
#[derive(Clone, Default)]
pub(in crate::types) struct Columns {
    /// How many stand for a component or a field each. They come first.
    pub width: usize,
    /// The label of each of those, in a record.
    pub labels: SmallVec<[u32; 8]>,
}

impl Arena {
    /// The clause of `literals`; `None` if they are constants, or have no constructor but negated ones. Then
    /// they have an element, as no type can mention every kind of value.
    #[inline]
    pub(in crate::types) fn clause(&self, literals: &[Ty]) -> Option<Clause> {
        let constructor = literals.iter().find_map(|&literal| self.constructor(literal))?;
        let (mut positives, mut negatives) = (Tys::new(), Tys::new());
        for &literal in literals.iter().filter(|&&literal| self.kind(literal) == Kind::Built(constructor)) {
            if literal.is_negated() { negatives.push(!literal) } else { positives.push(literal) }
        }
        Some(Clause { constructor, positives, negatives })
    }

    #[inline]
    pub(in crate::types) fn frames(&self, clause: &Clause) -> Frames {
        clause.constructor.rules().frames(self, clause)
    }

    #[inline]
    pub(in crate::types) fn frame<'a>(&mut self, clause: &'a Clause, index: usize) -> Limited<Frame<'a>> {
        clause.constructor.rules().frame(self, clause, index)
    }

    pub(in crate::types) fn meet_slots(&mut self, a: Slot, b: Slot) -> Slot {
        Slot { ty: self.meet(a.ty, b.ty), absent: a.absent && b.absent }
    }
}
