//! The pieces that boxes are made of.

use crate::types::Ty;
use smallvec::SmallVec;

/// A type, with or without one further element that is in no type: a missing field, or Ω.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::types) struct Slot {
    pub ty: Ty,
    pub absent: bool,
}

impl Slot {
    pub const fn optional(ty: Ty) -> Slot {
        Slot { ty, absent: true }
    }

    pub const fn required(ty: Ty) -> Slot {
        Slot { ty, absent: false }
    }
}

impl std::ops::Not for Slot {
    type Output = Slot;
    fn not(self) -> Slot {
        Slot { ty: !self.ty, absent: !self.absent }
    }
}

pub(in crate::types) type Slots = SmallVec<[Slot; 8]>;

/// What a box that is taken away holds in one column.
#[derive(Clone, Copy)]
pub(in crate::types) struct Cell {
    pub column: u32,
    pub slot: Slot,
}

pub(in crate::types) type Cells = SmallVec<[Cell; 8]>;
