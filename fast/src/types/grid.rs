//! A box less other boxes: the one problem that tuples, records and functions all come down to.
//!
//! A box has a slot for each column. Each box taken away is a row, which lists only the cells that
//! the box is not yet known to lie within. Splitting on the shortest row first, and dropping the rows
//! that a split leaves behind, is what a SAT solver does with clauses.

use super::node::Kind;
use super::records::{Fields, unlisted};
use super::reshaping::Reshaping;
use super::{Arena, Limited, Ty, Tys};
use smallvec::SmallVec;
use std::ops::Range;

/// A type, with or without one further element that is in no type: a missing field, or Ω.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    pub ty: Ty,
    pub absent: bool,
}

impl Slot {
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

pub(super) type Slots = SmallVec<[Slot; 8]>;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub column: u32,
    pub slot: Slot,
}

/// Where the cells of a row stand.
#[derive(Clone, Copy)]
pub(super) struct Row {
    start: u32,
    end: u32,
}

/// Where some rows stand.
pub(super) type Rows = Range<usize>;

/// The rows of every search under way. A search pushes, and whoever called it truncates.
#[derive(Clone, Default)]
pub(super) struct Stacks {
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
pub(super) enum Pruning {
    /// The only choice while emptiness is being decided: a row dropped on an assumption could let a
    /// false witness through.
    Quick,
    Exact,
}

impl Arena {
    pub(super) fn meet_slots(&mut self, a: Slot, b: Slot) -> Slot {
        Slot { ty: self.meet(a.ty, b.ty), absent: a.absent && b.absent }
    }

    #[inline]
    pub(super) fn slot_is_empty(&mut self, slot: Slot) -> Limited<bool> {
        Ok(!slot.absent && self.empty(slot.ty)?)
    }

    #[inline]
    fn slots_disjoint(&mut self, a: Slot, b: Slot) -> Limited<bool> {
        Ok(!(a.absent && b.absent) && (a.ty == !b.ty || b.ty == Ty::EMPTY || self.disjoint(a.ty, b.ty)?))
    }

    #[inline]
    fn misses(&mut self, slot: Slot, cell: Slot, pruning: Pruning) -> Limited<bool> {
        Ok(self.slots_apart(slot, cell) || (pruning == Pruning::Exact && self.slots_disjoint(slot, cell)?))
    }

    /// Runs a search, then drops the rows that it pushed.
    #[inline]
    pub(super) fn with_rows<R>(&mut self, search: impl FnOnce(&mut Arena) -> R) -> R {
        let heights = self.search.stacks.heights();
        let result = search(self);
        self.search.stacks.truncate(heights);
        result
    }

    /// The box of a tuple or record, and a writer of each negative's cells. A record has a column for
    /// each label in play, and a last one that is absent when there is no other field.
    pub(super) fn product_box(&self, positive: Ty, negatives: &[Ty]) -> (Slots, SmallVec<[u32; 8]>) {
        if self.kind(positive) == Kind::Tuple {
            return (self.children(positive).iter().map(|&ty| Slot::required(ty)).collect(), SmallVec::new());
        }
        let labels = self.labels_of(negatives.iter().copied().chain([positive]));
        let mut slots: Slots = self.field_slots(positive, &labels).collect();
        slots.push(unlisted(self.is_open(positive)));
        (slots, labels)
    }

    /// The tuple or record of a box; `None` if it needs some unlisted field, which no record type says.
    pub(super) fn product_of(&mut self, kind: Kind, slots: &[Slot], labels: &[u32]) -> Option<Ty> {
        if kind == Kind::Tuple {
            let components: Tys = slots.iter().map(|slot| slot.ty).collect();
            return Some(self.tuple(&components));
        }
        let others = slots[labels.len()];
        let fields: Fields = labels.iter().copied().zip(slots.iter().copied()).collect();
        others.absent.then(|| self.sorted_record(&fields, others.ty == Ty::ANY))
    }

    /// Pushes the rows that `negatives` make against `slots`; `None` if one of them covers the box.
    pub(super) fn push_rows(
        &mut self,
        slots: &[Slot],
        labels: &[u32],
        negatives: &[Ty],
        pruning: Pruning,
    ) -> Limited<Option<Rows>> {
        let first = self.search.stacks.rows.len();
        let mut cells = SmallVec::<[Cell; 8]>::new();
        'rows: for &negative in negatives {
            cells.clear();
            if !self.write_cells(negative, slots.len(), labels, &mut cells) {
                continue;
            }
            self.spend(cells.len())?;
            if cells.iter().any(|cell| self.slots_apart(slots[cell.column as usize], cell.slot)) {
                continue;
            }
            let start = self.search.stacks.cells.len();
            for &cell in &cells {
                let slot = slots[cell.column as usize];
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

    /// Writes the cells of a tuple, record or arrow; `false` for a tuple of another length.
    pub(super) fn write_cells(
        &self,
        ty: Ty,
        width: usize,
        labels: &[u32],
        cells: &mut SmallVec<[Cell; 8]>,
    ) -> bool {
        let mut write = |column: usize, slot: Slot| cells.push(Cell { column: column as u32, slot });
        let children = self.children(ty);
        match self.kind(ty) {
            Kind::Tuple if children.len() != width => return false,
            Kind::Tuple => {
                let constrained = children.iter().enumerate().filter(|&(_, &child)| child != Ty::ANY);
                constrained.for_each(|(column, &child)| write(column, Slot::required(child)));
            }
            Kind::Arrow => {
                write(0, Slot::required(children[0]));
                write(1, !Slot::required(children[1]));
            }
            _ if self.is_open(ty) => {
                self.fields(ty)
                    .for_each(|(label, slot)| write(labels.partition_point(|&known| known < label), slot));
            }
            _ => {
                self.field_slots(ty, labels).enumerate().for_each(|(column, slot)| write(column, slot));
                write(labels.len(), unlisted(false));
            }
        }
        true
    }

    /// The rows, once `column` of the box has shrunk to `slot`; `None` if one of them now covers it.
    pub(super) fn narrow(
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
    pub(super) fn has_lone_cell(&self, rows: Rows, column: u32) -> bool {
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
    pub(super) fn take_row(&mut self, rows: Rows) -> Option<(SmallVec<[Cell; 8]>, Rows)> {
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

    /// Inhabited slots that lie within a tuple or record and outside all `negatives`.
    pub(super) fn product_element(&mut self, positive: Ty, negatives: &[Ty]) -> Limited<Option<Slots>> {
        let (mut slots, labels) = self.product_box(positive, negatives);
        Ok(self.escapes(&mut slots, &labels, negatives)?.then_some(slots))
    }

    /// Whether some part of the box is outside all `negatives`. If so, `slots` becomes such a part.
    pub(super) fn escapes(&mut self, slots: &mut [Slot], labels: &[u32], negatives: &[Ty]) -> Limited<bool> {
        for &slot in slots.iter() {
            if self.slot_is_empty(slot)? {
                return Ok(false);
            }
        }
        self.with_rows(|arena| match arena.push_rows(slots, labels, negatives, Pruning::Quick)? {
            Some(rows) => arena.escapes_rows(slots, rows),
            None => Ok(false),
        })
    }

    /// As [`Self::escapes_rows`], with `part` in `column`. It stays there.
    #[inline]
    fn part_escapes(&mut self, slots: &mut [Slot], rows: Rows, column: u32, part: Slot) -> Limited<bool> {
        slots[column as usize] = part;
        Ok(!self.slot_is_empty(part)?
            && self.with_rows(|arena| match arena.narrow(rows, column, part, Pruning::Quick)? {
                Some(rows) => arena.descend(|arena| arena.escapes_rows(slots, rows)),
                None => Ok(false),
            })?)
    }

    #[cold]
    fn escapes_reshaped(&mut self, slots: &mut [Slot], rows: Rows, reshaping: Reshaping) -> Limited<bool> {
        match reshaping {
            Reshaping::Cases { column, cases } => {
                let whole = slots[column as usize];
                for case in cases {
                    if self.part_escapes(slots, rows.clone(), column, case)? {
                        return Ok(true);
                    }
                }
                slots[column as usize] = whole;
                Ok(false)
            }
            Reshaping::Columns(mut wider) => {
                let Some(rows) = wider.rows.clone() else { return Ok(false) };
                Ok(self.descend(|arena| arena.escapes_rows(&mut wider.slots, rows))?
                    && self.narrow_to(slots, &wider)?)
            }
        }
    }

    fn escapes_rows(&mut self, slots: &mut [Slot], all: Rows) -> Limited<bool> {
        let Some((cells, mut rows)) = self.take_row(all.clone()) else { return Ok(true) };
        if Arena::may_reshape(&all, &rows)
            && let Some(reshaping) = self.reshaping(slots, all.clone(), &cells, Pruning::Quick, |_| true)?
        {
            return self.escapes_reshaped(slots, all, reshaping);
        }
        let before: Slots = cells.iter().map(|cell| slots[cell.column as usize]).collect();
        for (index, (cell, &slot)) in cells.iter().zip(&before).enumerate() {
            let outside = self.meet_slots(slot, !cell.slot);
            if self.part_escapes(slots, rows.clone(), cell.column, outside)? {
                return Ok(true);
            }
            if index + 1 == cells.len() {
                break;
            }
            // What is left to try lies within this cell.
            let inside = self.meet_slots(slot, cell.slot);
            slots[cell.column as usize] = inside;
            if self.slot_is_empty(inside)? {
                break;
            }
            match self.narrow(rows, cell.column, inside, Pruning::Quick)? {
                Some(left) => rows = left,
                None => break,
            }
        }
        cells.iter().zip(before).for_each(|(cell, slot)| slots[cell.column as usize] = slot);
        Ok(false)
    }
}
