//! The ways in which a box less other boxes can be made empty.

use super::super::grid::{Cell, Pruning, Rows, Slot, Slots};
use super::super::reshaping::{Reshaping, Wider};
use super::super::{Arena, Limited, Ty};
use super::bounds::{State, States};
use super::search::{Alternatives, Solver};
use smallvec::{SmallVec, smallvec};

impl Solver<'_> {
    /// Adds the ways in which a slot is empty, or `negatives` cover the box.
    pub(super) fn box_empty(
        &mut self,
        state: &State,
        slots: &mut [Slot],
        labels: &[u32],
        negatives: &[Ty],
        ways: &mut Alternatives,
    ) -> Limited<()> {
        let Some(rows) = self.arena.push_rows(slots, labels, negatives, Pruning::Exact)? else {
            return ways.add(self.arena, smallvec![state.clone()]).map(drop);
        };
        let covered = self.cover(state.clone(), slots, rows.clone())?;
        if ways.add(self.arena, covered)? {
            return Ok(());
        }
        for (index, slot) in slots.iter().enumerate() {
            // A row that is down to this column covers the box whenever the slot is empty.
            let is_covered = |arena: &Arena| arena.has_lone_cell(rows.clone(), index as u32);
            if !slot.absent && !slots[..index].contains(slot) && !is_covered(self.arena) {
                let emptied = self.empty(state.clone(), slot.ty)?;
                if ways.add(self.arena, emptied)? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The ways in which `rows` cover the box: for one row, each part outside a cell of it is empty or
    /// is covered by the others.
    fn cover(&mut self, state: State, slots: &mut [Slot], all: Rows) -> Limited<States> {
        let Some((mut cells, mut rows)) = self.arena.take_row(all.clone()) else { return Ok(States::new()) };
        if Arena::may_reshape(&all, &rows)
            && let Some(reshaping) = self.reshaping(slots, all.clone(), &cells)?
        {
            return self.cover_reshaped(state, slots, all, reshaping);
        }
        cells.sort_by_key(|cell| {
            !(self.is_rigid(cell.slot.ty) && self.is_rigid(slots[cell.column as usize].ty))
        });
        let before: Slots = cells.iter().map(|cell| slots[cell.column as usize]).collect();
        let mut states: States = smallvec![state];
        for (index, (cell, &slot)) in cells.iter().zip(&before).enumerate() {
            let outside = Cell { slot: self.arena.meet_slots(slot, !cell.slot), ..*cell };
            slots[cell.column as usize] = outside.slot;
            states = self.descend(|solver| solver.part_empty(states, slots, outside, rows.clone()))?;
            slots[cell.column as usize] = slot;
            if states.is_empty() || index + 1 == cells.len() {
                break;
            }
            // Later parts can keep within this cell, if no substitution can make that empty.
            let inside = if rows.is_empty() { continue } else { self.arena.meet_slots(slot, cell.slot) };
            if self.is_rigid(inside.ty) {
                slots[cell.column as usize] = inside;
                match self.arena.narrow(rows, cell.column, inside, Pruning::Exact)? {
                    Some(left) => rows = left,
                    None => break,
                }
            }
        }
        cells.iter().zip(before).for_each(|(cell, slot)| slots[cell.column as usize] = slot);
        Ok(states)
    }

    fn reshaping(&mut self, slots: &[Slot], rows: Rows, shortest: &[Cell]) -> Limited<Option<Reshaping>> {
        let columns = shortest.iter().map(|cell| cell.column);
        let rigid: SmallVec<[u32; 8]> =
            columns.filter(|&column| self.is_rigid(slots[column as usize].ty)).collect();
        let reshaping =
            self.arena.reshaping(slots, rows, shortest, Pruning::Exact, |column| rigid.contains(&column))?;
        if reshaping.is_some() || shortest.len() < 2 || !rigid.is_empty() {
            return Ok(reshaping);
        }
        // Where no part may keep within a cell, each row doubles the work. Within a tag, few rows are left.
        let Some(&Cell { column, slot: tag }) =
            shortest.iter().find(|cell| self.arena.is_singleton(cell.slot.ty))
        else {
            return Ok(None);
        };
        let cases = [!tag, tag].map(|side| self.arena.meet_slots(slots[column as usize], side));
        Ok(Some(Reshaping::Cases { column, cases: Slots::from_slice(&cases) }))
    }

    #[cold]
    fn cover_reshaped(
        &mut self,
        state: State,
        slots: &mut [Slot],
        rows: Rows,
        reshaping: Reshaping,
    ) -> Limited<States> {
        match reshaping {
            Reshaping::Cases { column, cases } => {
                let (whole, mut states) = (slots[column as usize], smallvec![state]);
                for slot in cases {
                    slots[column as usize] = slot;
                    states = self.descend(|solver| {
                        solver.part_empty(states, slots, Cell { column, slot }, rows.clone())
                    })?;
                }
                slots[column as usize] = whole;
                Ok(states)
            }
            Reshaping::Columns(Wider { mut slots, rows: Some(rows), .. }) => {
                self.descend(|solver| solver.cover(state, &mut slots, rows))
            }
            Reshaping::Columns(_) => Ok(smallvec![state]),
        }
    }

    /// The ways in which the slot that was just `cut` is empty, or `rows` cover what is left.
    fn part_empty(&mut self, states: States, slots: &mut [Slot], cut: Cell, rows: Rows) -> Limited<States> {
        if !rows.is_empty() && self.arena.slot_is_empty(cut.slot)? {
            return Ok(states);
        }
        let Some(rows) = self.arena.narrow(rows, cut.column, cut.slot, Pruning::Exact)? else {
            return Ok(states);
        };
        self.then(states, |solver, state| {
            if rows.is_empty() {
                return if cut.slot.absent { Ok(States::new()) } else { solver.empty(state, cut.slot.ty) };
            }
            let mut ways = Alternatives::from(&state);
            if !cut.slot.absent {
                let emptied = solver.empty(state.clone(), cut.slot.ty)?;
                ways.add(solver.arena, emptied)?;
            }
            if !ways.settled {
                let covered = solver.descend(|solver| solver.cover(state, slots, rows.clone()))?;
                ways.add(solver.arena, covered)?;
            }
            Ok(ways.found)
        })
    }
}
