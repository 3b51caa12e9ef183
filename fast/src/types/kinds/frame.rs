//! The one problem that every constructor comes down to: a box less other boxes.
//!
//! A *box* is a slot for each column, and holds every choice of one part from each slot. A *frame* is a box
//! with the nodes, its *covers*, that are taken away from it.

use crate::types::repr::node::{Constructor, Kind};
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, Limited, Ty, Tys};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What an intersection without unions asks of an element, its variables aside.
pub(in crate::types) struct Clause {
    pub constructor: Constructor,
    /// At least one.
    pub positives: Tys,
    /// Listed without their negation.
    pub negatives: Tys,
}

impl Clause {
    /// Its positives and its negatives, none negated.
    pub fn literals(&self) -> impl Iterator<Item = Ty> {
        self.negatives.iter().chain(&self.positives).copied()
    }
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
    /// The label of each of those, in a record or under a tag.
    pub labels: SmallVec<[u32; 8]>,
    /// The type of the further parts, if an element may have any number of them.
    pub rest: Option<Ty>,
    /// What the covers allow of further parts, in order and each once. One such part outside takes an element
    /// out of a cover, so each has a column, after the others, for a part that may be absent.
    pub tails: SmallVec<[Ty; 2]>,
    /// If the columns hold the entries of maps, as they do beside a row: the cells of each cover.
    pub entries: Option<std::rc::Rc<FxHashMap<Ty, Cells>>>,
}

impl Frame<'_> {
    /// Lets the elements have any number of further parts in `rest`, of which the covers allow `tails`.
    pub fn allow_further(&mut self, rest: Ty, tails: impl Iterator<Item = Ty>) {
        let columns = &mut self.columns;
        (columns.rest, columns.tails) = (Some(rest), tails.collect());
        columns.tails.sort_unstable();
        columns.tails.dedup();
        self.slots.extend(columns.tails.iter().map(|_| Slot::optional(rest)));
    }
}

impl Columns {
    /// The cell of a cover that allows `tail` of further parts, if that has a column.
    pub fn tail_cell(&self, tail: Ty) -> Option<Cell> {
        let column = self.width + self.tails.binary_search(&tail).ok()?;
        Some(Cell { column: column as u32, slot: Slot::optional(tail) })
    }

    /// Whether a part of the box holds only elements with some further part, which no node can say.
    pub fn needs_further(&self, slots: &[Slot]) -> bool {
        slots[self.width..].iter().any(|slot| !slot.absent)
    }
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
