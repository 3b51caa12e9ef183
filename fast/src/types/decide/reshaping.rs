//! Preparing a box for many rows that look into one of its slots.
//!
//! Taking a cell away from a set of constants leaves a set of constants. Taking it away from a tuple, or
//! from a union of them, leaves a longer formula, against which every other row is tried again: cubic time.
//! So such a union is split into its cases first, and such a tuple into columns.

use super::index::WORTH_INDEXING;
use super::rows::{Pruning, Rows};
use crate::types::kinds::frame::{Clause, Columns, Frame};
use crate::types::repr::node::{Constructor, Kind};
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, Limited, Ty, Tys};

pub(in crate::types) enum Reshaping {
    /// The slot of `column` is the union of `cases`.
    Cases {
        column: u32,
        cases: Slots,
    },
    Columns(Box<Wider>),
}

/// A box with further columns for the parts of one slot, whose own column no row mentions any more.
pub(in crate::types) struct Wider {
    pub column: u32,
    pub slots: Slots,
    /// `None` if one of them covers the box.
    pub rows: Option<Rows>,
    constructor: Constructor,
    columns: Columns,
}

impl Arena {
    /// Whether to ask for a reshaping, where taking the shortest of `all` rows has left `others`.
    #[inline]
    pub(in crate::types) fn may_reshape(all: &Rows, others: &Rows) -> bool {
        all.len() >= WORTH_INDEXING && !others.is_empty()
    }

    /// What to do in place of splitting on `shortest`, one of `rows`. Only a slot that passes `may_widen`
    /// becomes columns.
    pub(in crate::types) fn reshaping(
        &mut self,
        slots: &[Slot],
        rows: Rows,
        shortest: &[Cell],
        pruning: Pruning,
        may_widen: impl Fn(u32) -> bool,
    ) -> Limited<Option<Reshaping>> {
        for &Cell { column, .. } in shortest {
            let slot = slots[column as usize];
            let found = match self.kind(slot.ty) {
                Kind::And | Kind::Instance if shortest.len() > 1 => {
                    self.cases_of_slot(slot, column, rows.clone())?
                }
                Kind::Built(_) if may_widen(column) => self
                    .wider(slots, column, rows.clone(), pruning)?
                    .map(|wider| Reshaping::Columns(wider.into())),
                _ => None,
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The different types that `rows` have in `column`.
    fn cells_in(&mut self, rows: Rows, column: u32) -> Tys {
        self.meter.charge(rows.len());
        let stacks = &self.search.stacks;
        let cells = stacks.rows[rows].iter().flat_map(|&row| stacks.cells(row));
        let mut types: Tys = cells.filter(|cell| cell.column == column).map(|cell| cell.slot.ty).collect();
        types.sort_unstable();
        types.dedup();
        types
    }

    /// Cases are worth their number only if the rows tell about as many parts apart, and are plain enough for
    /// each case to rule most of them out.
    fn cases_of_slot(&mut self, slot: Slot, column: u32, rows: Rows) -> Limited<Option<Reshaping>> {
        let unfolded = self.unfold(slot.ty)?;
        let mut parts = self.conjuncts(unfolded);
        let Some(union) = self.take_union(&mut parts) else { return Ok(None) };
        let count = self.node(union).arity();
        let mut cells = if count < WORTH_INDEXING { Tys::new() } else { self.cells_in(rows, column) };
        cells.retain(|cell| !self.is_positive(*cell, Kind::And));
        if 2 * cells.len() < count {
            return Ok(None);
        }
        let split = self.cases(union, &parts);
        let mut cases: Slots = (0..count).map(|index| Slot::required(self.case(&split, index))).collect();
        cases.extend(slot.absent.then_some(Slot { ty: Ty::EMPTY, absent: true }));
        Ok(Some(Reshaping::Cases { column, cases }))
    }

    fn wider(&mut self, slots: &[Slot], column: u32, rows: Rows, pruning: Pruning) -> Limited<Option<Wider>> {
        let Slot { ty: product, absent } = slots[column as usize];
        let Some(constructor) = self.constructor(product).filter(|_| !absent) else { return Ok(None) };
        let negatives = self.cells_in(rows.clone(), column);
        if negatives.iter().any(|&other| self.constructor(other) != Some(constructor))
            || !constructor.rules().is_one_box(self, product, &negatives)
        {
            return Ok(None);
        }
        let clause = Clause { constructor, positives: Tys::from_slice(&[product]), negatives };
        let Frame { slots: parts, columns, .. } = self.frame(&clause, 0)?;
        for &part in &parts {
            if self.slot_is_empty(part)? {
                return Ok(None);
            }
        }
        let rows = self.spread_rows(rows, column, (&parts, &columns), slots.len() as u32, pruning)?;
        Ok(Some(Wider {
            column,
            slots: slots.iter().chain(&parts).copied().collect(),
            rows,
            constructor,
            columns,
        }))
    }

    /// `rows`, with each cell in `column` replaced by its cells against `parts`, in the columns from `first` on.
    fn spread_rows(
        &mut self,
        rows: Rows,
        column: u32,
        (parts, columns): (&[Slot], &Columns),
        first: u32,
        pruning: Pruning,
    ) -> Limited<Option<Rows>> {
        let start = self.search.stacks.rows.len();
        for index in rows {
            let row = self.search.stacks.rows[index];
            let mut cells = Cells::from_slice(self.search.stacks.cells(row));
            let Some(position) = cells.iter().position(|cell| cell.column == column) else {
                self.search.stacks.rows.push(row);
                continue;
            };
            let (product, heights) = (cells.remove(position).slot.ty, self.search.stacks.heights());
            let inner = self.push_rows(parts, columns, &[product], pruning)?;
            let stacks = &mut self.search.stacks;
            let is_missed = inner.as_ref().is_some_and(Rows::is_empty);
            for &inner in &stacks.rows[inner.unwrap_or_default()] {
                cells.extend(
                    stacks.cells(inner).iter().map(|&cell| Cell { column: first + cell.column, ..cell }),
                );
            }
            stacks.truncate(heights);
            match (is_missed, cells.is_empty()) {
                (true, _) => {}
                (false, true) => return Ok(None),
                (false, false) => stacks.push(&cells),
            }
        }
        Ok(Some(start..self.search.stacks.rows.len()))
    }

    /// Makes `slots` the part of its box that the inhabited slots of `wider` stand for; `false` if that is
    /// assumed empty for now.
    pub(in crate::types) fn narrow_to(&mut self, slots: &mut [Slot], wider: &Wider) -> Limited<bool> {
        let (own, parts) = wider.slots.split_at(slots.len());
        let whole = slots[wider.column as usize].ty;
        let product =
            wider.constructor.rules().of_box(self, whole, parts, &wider.columns).unwrap_or(Ty::EMPTY);
        if self.empty(product)? {
            return Ok(false);
        }
        slots.copy_from_slice(own);
        slots[wider.column as usize] = Slot::required(product);
        Ok(true)
    }
}
