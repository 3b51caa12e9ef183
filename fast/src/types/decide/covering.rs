//! Cutting a box into the parts that its rows do not cover.
//!
//! Splitting on the shortest row first, and dropping the rows that a split leaves behind, is what a SAT solver
//! does with clauses. Emptiness, projections, tallying and normal forms differ in what they do with the parts.

use super::reshaping::{Reshaping, Split, Wider};
use super::rows::{Pruning, Rows};
use crate::types::kinds::frame::Frame;
use crate::types::repr::slot::{Cell, Slot, Slots};
use crate::types::{Arena, Limited};
use semsub_spec::with_stack;

/// What is left to cut, once the part outside one cell of a row has been dealt with.
pub(in crate::types) enum Left {
    /// The part within the cell, which has this slot.
    Within(Slot),
    /// The whole box, so that the parts overlap.
    Whole,
    Nothing,
}

/// A search through the parts of a box. A method that returns `true` ends it.
pub(in crate::types) trait Covering: Sized {
    const PRUNING: Pruning;
    /// Whether the slots stay those of the part that ended the search. Otherwise they are put back.
    const KEEPS_LAST_PART: bool = false;

    fn arena(&mut self) -> &mut Arena;

    /// Takes a part that no row meets.
    fn uncovered(&mut self, slots: &[Slot]) -> bool;

    /// What to do in place of splitting on `shortest`, one of many `rows`.
    fn reshaping(&mut self, _slots: &[Slot], _rows: Rows, _shortest: &[Cell]) -> Limited<Option<Reshaping>> {
        Ok(None)
    }

    /// Chooses the order in which the cells of a row are cut off.
    fn order(&self, _slots: &[Slot], _cells: &mut [Cell]) {}

    /// Takes the part whose slot was just `cut`, which may be empty. `rows` have yet to be narrowed to it.
    #[inline]
    fn part(&mut self, slots: &mut [Slot], rows: Rows, cut: Cell) -> Limited<bool> {
        Ok(!self.arena().slot_is_empty(cut.slot)? && self.cover_part(slots, rows, cut)?)
    }

    #[inline]
    fn left(&mut self, slot: Slot, cell: Slot, _rows: &Rows) -> Limited<Left> {
        Ok(Left::Within(self.arena().meet_slots(slot, cell)))
    }

    /// Takes back the part of a `wider` box that ended the search.
    fn narrowed(&mut self, _slots: &mut [Slot], _wider: &Wider) -> Limited<bool> {
        Ok(true)
    }

    /// Searches a frame, unless one of its slots is empty.
    #[inline]
    fn cover_frame(&mut self, frame: &mut Frame) -> Limited<bool> {
        for &slot in &frame.slots {
            if self.arena().slot_is_empty(slot)? {
                return Ok(false);
            }
        }
        with_rows(self, |search| {
            match search.arena().push_rows(&frame.slots, &frame.columns, frame.covers, Self::PRUNING)? {
                Some(rows) => search.cover(&mut frame.slots, rows),
                None => Ok(false),
            }
        })
    }

    /// Searches the part whose slot was just `cut`, which is not empty.
    #[inline]
    fn cover_part(&mut self, slots: &mut [Slot], rows: Rows, cut: Cell) -> Limited<bool> {
        with_rows(self, |search| match search.arena().narrow(rows, cut.column, cut.slot, Self::PRUNING)? {
            Some(rows) => descend(search, slots, rows),
            None => Ok(false),
        })
    }

    fn cover(&mut self, slots: &mut [Slot], all: Rows) -> Limited<bool> {
        let Some((mut cells, mut rows)) = self.arena().take_row(all.clone()) else {
            return Ok(self.uncovered(slots));
        };
        if Arena::may_reshape(&all, &rows)
            && let Some(reshaping) = self.reshaping(slots, all.clone(), &cells)?
        {
            return cover_reshaped(self, slots, all, reshaping);
        }
        self.order(slots, &mut cells);
        let mut before = Slots::new();
        cells.iter().for_each(|cell| before.push(slots[cell.column as usize]));
        let mut has_ended = false;
        for (index, (&Cell { column, slot: cell }, &slot)) in cells.iter().zip(&before).enumerate() {
            let outside = self.arena().meet_slots(slot, !cell);
            slots[column as usize] = outside;
            has_ended = self.part(slots, rows.clone(), Cell { column, slot: outside })?;
            if has_ended || index + 1 == cells.len() {
                break;
            }
            slots[column as usize] = slot;
            match self.left(slot, cell, &rows)? {
                Left::Within(inside)
                    if self.arena().is_wide_union(slot.ty) && self.arena().slot_is_empty(inside)? =>
                {
                    break;
                }
                Left::Within(inside) => {
                    slots[column as usize] = inside;
                    let Some(left) = self.arena().narrow(rows, column, inside, Self::PRUNING)? else { break };
                    rows = left;
                }
                Left::Whole => {}
                Left::Nothing => break,
            }
        }
        if !(has_ended && Self::KEEPS_LAST_PART) {
            cells.iter().zip(&before).for_each(|(cell, &slot)| slots[cell.column as usize] = slot);
        }
        Ok(has_ended)
    }
}

/// Runs a search, then drops the rows that it pushed.
#[inline]
fn with_rows<C: Covering, R>(search: &mut C, run: impl FnOnce(&mut C) -> R) -> R {
    let heights = search.arena().search.stacks.heights();
    let result = run(search);
    search.arena().search.stacks.truncate(heights);
    result
}

#[inline]
fn descend(search: &mut impl Covering, slots: &mut [Slot], rows: Rows) -> Limited<bool> {
    search.arena().enter()?;
    let result = with_stack(|| search.cover(slots, rows));
    search.arena().leave();
    result
}

#[cold]
fn cover_reshaped<C: Covering>(
    search: &mut C,
    slots: &mut [Slot],
    rows: Rows,
    reshaping: Reshaping,
) -> Limited<bool> {
    match reshaping {
        Reshaping::Cases(split) => {
            let Split { column, cases, unmarked } = *split;
            let (whole, mut has_ended) = (slots[column as usize], false);
            for (slot, own) in cases {
                slots[column as usize] = slot;
                has_ended = with_rows(search, |search| {
                    let stack = &mut search.arena().search.stacks.rows;
                    let rows = own.map_or(rows.clone(), |own| {
                        let first = stack.len();
                        stack.extend(own.iter().chain(&unmarked));
                        first..stack.len()
                    });
                    search.arena().spend(1 + rows.len() / 8)?;
                    search.part(slots, rows, Cell { column, slot })
                })?;
                if has_ended {
                    break;
                }
            }
            if !(has_ended && C::KEEPS_LAST_PART) {
                slots[column as usize] = whole;
            }
            Ok(has_ended)
        }
        Reshaping::Columns(mut wider) => {
            let Some(rows) = wider.rows.clone() else { return Ok(false) };
            Ok(descend(search, &mut wider.slots, rows)? && search.narrowed(slots, &wider)?)
        }
    }
}

/// The search for one inhabited part outside all the rows.
pub(super) struct Escape<'a>(pub &'a mut Arena);

impl Covering for Escape<'_> {
    const PRUNING: Pruning = Pruning::Quick;
    const KEEPS_LAST_PART: bool = true;

    fn arena(&mut self) -> &mut Arena {
        self.0
    }

    fn uncovered(&mut self, _: &[Slot]) -> bool {
        true
    }

    fn reshaping(&mut self, slots: &[Slot], rows: Rows, shortest: &[Cell]) -> Limited<Option<Reshaping>> {
        self.0.reshaping(slots, rows, shortest, Self::PRUNING, |_| true)
    }

    #[inline]
    fn left(&mut self, slot: Slot, cell: Slot, _: &Rows) -> Limited<Left> {
        let inside = self.0.meet_slots(slot, cell);
        Ok(if self.0.slot_is_empty(inside)? { Left::Nothing } else { Left::Within(inside) })
    }

    fn narrowed(&mut self, slots: &mut [Slot], wider: &Wider) -> Limited<bool> {
        self.0.narrow_to(slots, wider)
    }
}
