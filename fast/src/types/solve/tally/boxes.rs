//! The ways in which a box less other boxes can be made empty.

use super::bounds::{State, States};
use super::search::{Alternatives, Solver};
use crate::types::decide::covering::{Covering, Left};
use crate::types::decide::reshaping::Reshaping;
use crate::types::decide::rows::{Pruning, Rows};
use crate::types::kinds::frame::Frame;
use crate::types::repr::slot::{Cell, Slot};
use crate::types::{Arena, Limited, Tys};
use smallvec::{SmallVec, smallvec};

impl Solver<'_> {
    /// Adds the ways in which a slot is empty, or the covers hold all of the box. If the box `is_inhabited`, the
    /// solutions that make it empty are found elsewhere.
    pub(super) fn box_empty(
        &mut self,
        state: &State,
        frame: &mut Frame,
        is_inhabited: bool,
        ways: &mut Alternatives,
    ) -> Limited<()> {
        let slots = &mut frame.slots[..];
        let Some(rows) = self.arena.push_rows(slots, &frame.columns, frame.covers, Pruning::Exact)? else {
            return ways.add(self.arena, smallvec![state.clone()]).map(drop);
        };
        let mut emptiable = Tys::new();
        for (column, slot) in
            (0..).zip(slots.iter()).filter(|(_, slot)| !slot.absent && !self.is_rigid(slot.ty))
        {
            // A row that is down to this column covers the box whenever the slot is empty.
            if (is_inhabited || !self.arena.has_lone_cell(rows.clone(), column))
                && !emptiable.contains(&slot.ty)
            {
                emptiable.push(slot.ty);
            }
        }
        let height = self.inhabited.len();
        self.inhabited.extend(emptiable.iter().filter(|&&ty| self.arena.constructor(ty).is_some()));
        let covered = self.cover(state.clone(), slots, rows)?;
        self.inhabited.truncate(height);
        if ways.add(self.arena, covered)? || is_inhabited {
            return Ok(());
        }
        for ty in emptiable {
            let emptied = self.empty(state.clone(), ty)?;
            if ways.add(self.arena, emptied)? {
                break;
            }
        }
        Ok(())
    }

    /// The ways in which `rows` cover the box: for one row, each part outside a cell of it is empty or
    /// is covered by the others.
    fn cover(&mut self, state: State, slots: &mut [Slot], all: Rows) -> Limited<States> {
        let mut search = AllParts { solver: self, states: smallvec![state] };
        search.cover(slots, all)?;
        Ok(search.states)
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
        // Where no part may keep within a cell, each row doubles the work. Within a singleton, few rows are left.
        let Some(&Cell { column, slot: singleton }) =
            shortest.iter().find(|cell| self.arena.is_singleton(cell.slot.ty))
        else {
            return Ok(None);
        };
        let cases =
            [!singleton, singleton].map(|side| (self.arena.meet_slots(slots[column as usize], side), None));
        Ok(Some(Reshaping::cases(column, cases.into(), Vec::new())))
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

/// The search that makes every uncovered part empty. It ends when no state is left.
struct AllParts<'a, 'arena> {
    solver: &'a mut Solver<'arena>,
    states: States,
}

impl Covering for AllParts<'_, '_> {
    const PRUNING: Pruning = Pruning::Exact;

    fn arena(&mut self) -> &mut Arena {
        self.solver.arena
    }

    fn uncovered(&mut self, _: &[Slot]) -> bool {
        self.states.clear();
        true
    }

    fn reshaping(&mut self, slots: &[Slot], rows: Rows, shortest: &[Cell]) -> Limited<Option<Reshaping>> {
        self.solver.reshaping(slots, rows, shortest)
    }

    fn order(&self, slots: &[Slot], cells: &mut [Cell]) {
        let is_rigid = |ty| self.solver.is_rigid(ty);
        cells.sort_by_key(|cell| !(is_rigid(cell.slot.ty) && is_rigid(slots[cell.column as usize].ty)));
    }

    fn part(&mut self, slots: &mut [Slot], rows: Rows, cut: Cell) -> Limited<bool> {
        let states = std::mem::take(&mut self.states);
        self.states = self.solver.descend(|solver| solver.part_empty(states, slots, cut, rows))?;
        Ok(self.states.is_empty())
    }

    /// Later parts can keep within this cell, if no substitution can make that empty.
    fn left(&mut self, slot: Slot, cell: Slot, rows: &Rows) -> Limited<Left> {
        let inside = (!rows.is_empty()).then(|| self.solver.arena.meet_slots(slot, cell));
        Ok(inside.filter(|inside| self.solver.is_rigid(inside.ty)).map_or(Left::Whole, Left::Within))
    }
}
