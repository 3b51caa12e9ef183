//! The covers of a box, as rows of cells.
//!
//! A row lists only the cells that the box is not yet known to lie within. So a row without cells covers the
//! box, and a row that misses the box is dropped.

use crate::types::kinds::frame::Columns;
use crate::types::kinds::index::WORTH_INDEXING;
use crate::types::repr::slot::{Cell, Cells, Slot};
use crate::types::{Arena, Limited, Ty, Tys};
use smallvec::SmallVec;
use std::ops::Range;

/// Where the cells of a row stand.
#[derive(Clone, Copy)]
pub(in crate::types) struct Row {
    start: u32,
    end: u32,
}

/// Where some rows stand.
pub(in crate::types) type Rows = Range<usize>;

/// The rows of every search under way. A search pushes, and whoever called it truncates.
#[derive(Clone, Default)]
pub(in crate::types) struct Stacks {
    pub rows: Vec<Row>,
    cells: Vec<Cell>,
}

impl Stacks {
    pub fn bytes_used(&self) -> usize {
        self.rows.len() * size_of::<Row>() + self.cells.len() * size_of::<Cell>()
    }

    pub fn heights(&self) -> (usize, usize) {
        (self.rows.len(), self.cells.len())
    }

    pub fn truncate(&mut self, (rows, cells): (usize, usize)) {
        self.rows.truncate(rows);
        self.cells.truncate(cells);
    }

    pub fn cells(&self, row: Row) -> &[Cell] {
        &self.cells[row.start as usize..row.end as usize]
    }

    pub fn push(&mut self, cells: &[Cell]) {
        let start = self.cells.len() as u32;
        self.cells.extend_from_slice(cells);
        self.rows.push(Row { start, end: self.cells.len() as u32 });
    }
}

/// How hard to look for rows that miss the box.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::types) enum Pruning {
    /// The only choice while emptiness is being decided: a row dropped on an assumption could let a
    /// false witness through.
    Quick,
    Exact,
}

impl Arena {
    #[inline]
    pub(in crate::types) fn slot_is_empty(&mut self, slot: Slot) -> Limited<bool> {
        Ok(!slot.absent && self.empty(slot.ty)?)
    }

    #[inline]
    pub(in crate::types) fn slots_disjoint(&mut self, a: Slot, b: Slot) -> Limited<bool> {
        Ok(!(a.absent && b.absent) && (a.ty == !b.ty || b.ty == Ty::EMPTY || self.disjoint(a.ty, b.ty)?))
    }

    #[inline]
    fn misses(&mut self, slot: Slot, cell: Slot, pruning: Pruning) -> Limited<bool> {
        Ok(self.slots_apart(slot, cell) || (pruning == Pruning::Exact && self.slots_disjoint(slot, cell)?))
    }

    /// Even [`Pruning::Exact`] keeps the rows that miss such a slot.
    #[inline]
    pub(in crate::types) fn is_wide_union(&self, ty: Ty) -> bool {
        self.is_union(ty) && self.node(ty).arity() >= WORTH_INDEXING
    }

    /// Whether some part of the box is outside the first cell of each row that is not in `column`.
    pub(in crate::types) fn escapes_without(
        &mut self,
        slots: &[Slot],
        rows: Rows,
        column: u32,
    ) -> Limited<bool> {
        self.spend(rows.len())?;
        let stacks = &self.search.stacks;
        let first = |&row: &Row| stacks.cells(row).iter().copied().find(|cell| cell.column != column);
        let Some(mut cells) = stacks.rows[rows].iter().map(first).collect::<Option<Vec<Cell>>>() else {
            return Ok(false);
        };
        cells.sort_by_key(|cell| cell.column);
        for cells in cells.chunk_by(|a, b| a.column == b.column) {
            let slot = slots[cells[0].column as usize];
            let ty = self.intersection(cells.iter().map(|cell| !cell.slot.ty).chain([slot.ty]));
            if self.slot_is_empty(Slot {
                ty,
                absent: slot.absent && cells.iter().all(|cell| !cell.slot.absent),
            })? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Pushes the rows that `covers` make against `slots`; `None` if one of them covers the box.
    pub(in crate::types) fn push_rows(
        &mut self,
        slots: &[Slot],
        columns: &Columns,
        covers: &[Ty],
        pruning: Pruning,
    ) -> Limited<Option<Rows>> {
        let first = self.search.stacks.rows.len();
        let Some(rules) = covers.first().and_then(|&cover| self.constructor(cover)).map(|each| each.rules())
        else {
            return Ok(Some(first..first));
        };
        let mut cells = Cells::new();
        'rows: for &cover in covers {
            cells.clear();
            if !rules.write_cells(self, cover, columns, &mut cells) {
                continue;
            }
            self.spend(cells.len())?;
            if cells.iter().any(|cell| self.slots_apart(slots[cell.column as usize], cell.slot)) {
                continue;
            }
            let start = self.search.stacks.cells.len();
            for &cell in &cells {
                let slot = slots[cell.column as usize];
                if covers.len() >= WORTH_INDEXING
                    && self.is_wide_union(slot.ty)
                    && self.constructor(cell.slot.ty).is_some()
                {
                    // Comparing the union with each cell takes quadratic time, and its cases may need none.
                    self.search.stacks.cells.push(cell);
                    continue;
                }
                if self.slots_disjoint(slot, !cell.slot)? {
                    continue;
                }
                if pruning == Pruning::Exact && self.slots_disjoint(slot, cell.slot)? {
                    continue 'rows;
                }
                self.search.stacks.cells.push(cell);
            }
            let end = self.search.stacks.cells.len();
            if start == end {
                return Ok(None);
            }
            self.search.stacks.rows.push(Row { start: start as u32, end: end as u32 });
        }
        Ok(Some(first..self.search.stacks.rows.len()))
    }

    /// The rows, once `column` of the box has shrunk to `slot`; `None` if one of them now covers it.
    pub(in crate::types) fn narrow(
        &mut self,
        rows: Rows,
        column: u32,
        slot: Slot,
        pruning: Pruning,
    ) -> Limited<Option<Rows>> {
        self.spend(rows.len())?;
        let first = self.search.stacks.rows.len();
        for index in rows {
            let mut row = self.search.stacks.rows[index];
            let cells = self.search.stacks.cells(row);
            if let Some(offset) = cells.iter().position(|cell| cell.column == column) {
                let cell = cells[offset].slot;
                if self.misses(slot, cell, pruning)? {
                    continue;
                }
                if self.slots_disjoint(slot, !cell)? {
                    if row.end - row.start == 1 {
                        return Ok(None);
                    }
                    row = self.without_cell(row, offset as u32);
                }
            }
            self.search.stacks.rows.push(row);
        }
        Ok(Some(first..self.search.stacks.rows.len()))
    }

    /// Whether one of the rows has a cell in `column` and no other.
    pub(in crate::types) fn has_lone_cell(&self, rows: Rows, column: u32) -> bool {
        let stacks = &self.search.stacks;
        stacks.rows[rows].iter().any(|&row| matches!(stacks.cells(row), [only] if only.column == column))
    }

    fn without_cell(&mut self, row: Row, offset: u32) -> Row {
        if offset == 0 {
            return Row { start: row.start + 1, ..row };
        }
        if row.start + offset + 1 == row.end {
            return Row { end: row.end - 1, ..row };
        }
        let cells = &mut self.search.stacks.cells;
        let start = cells.len();
        cells.extend_from_within(row.start as usize..row.end as usize);
        cells.remove(start + offset as usize);
        Row { start: start as u32, end: cells.len() as u32 }
    }

    /// The cells of the shortest row, and the other rows; `None` if there is no row. Rows that are
    /// down to the same single cell are joined, so that they are taken away at once.
    pub(in crate::types) fn take_row(&mut self, rows: Rows) -> Option<(Cells, Rows)> {
        let stacks = &mut self.search.stacks;
        let length = |row: &Row| row.end - row.start;
        let (offset, &shortest) =
            stacks.rows[rows.clone()].iter().enumerate().min_by_key(|(_, row)| length(row))?;
        let mut cells = SmallVec::from_slice(stacks.cells(shortest));
        if offset == 0 && (cells.len() > 1 || rows.len() == 1) {
            return Some((cells, rows.start + 1..rows.end));
        }
        let first = stacks.rows.len();
        let mut outside = Tys::new();
        for index in rows.clone() {
            let row = stacks.rows[index];
            match stacks.cells(row) {
                [only] if only.column == cells[0].column => {
                    outside.push(!only.slot.ty);
                    cells[0].slot.absent |= only.slot.absent;
                }
                _ if index == rows.start + offset => {}
                _ => stacks.rows.push(row),
            }
        }
        let others = first..stacks.rows.len();
        if outside.len() > 1 {
            cells[0].slot.ty = !self.meet_all(&outside);
        }
        Some((cells, others))
    }
}
