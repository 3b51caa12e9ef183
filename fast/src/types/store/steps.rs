//! One step from "this type is empty" to bounds, smaller goals and choices.

use super::super::kinds::frame::{Frame, Frames};
use super::super::repr::node::{Constructor, EXPOSES_INSTANCE, EXPOSES_VARIABLE, Kind};
use super::super::repr::slot::{Cell, Slot};
use super::super::{Arena, Limited, Ty, Tys, Var};
use super::{Bound, Cause, Change, Choice, Level, Side, Store, Way};
use semsub_spec::with_stack;
use smallvec::SmallVec;
use std::cmp::Reverse;

/// How a column of a box came to be what it is. The later ones are the more natural to make empty.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum History {
    /// To empty it leaves the whole tuple, or the domain of the arrow, without elements.
    Whole,
    /// It was kept within a cell: to empty it avoids a case.
    Narrowed,
    /// A cell was taken away: to empty it puts it below that cell.
    Cut,
    /// The same, where the cell has a flexible variable to take it in.
    Flowing,
}

#[derive(Clone, Copy)]
struct Column {
    slot: Slot,
    history: History,
}

type Row = SmallVec<[Cell; 8]>;

/// A box that its rows must cover.
struct Covering {
    columns: SmallVec<[Column; 4]>,
    is_function: bool,
    cause: Cause,
}

impl Store {
    /// `false` if no substitution makes `goal` empty.
    pub(super) fn step(&mut self, arena: &mut Arena, goal: Ty, cause: Cause) -> Limited<bool> {
        if !self.is_flexible(arena, goal) {
            return arena.empty(goal);
        }
        if !self.taken_on.insert(goal) {
            return Ok(true);
        }
        self.trail.push(Change::TookOn(goal));
        if arena.is_union(goal) {
            self.push_goals(arena.disjuncts(goal), cause);
            return Ok(true);
        }
        let mut parts = arena.conjuncts(goal);
        if let Some(highest) = self.highest_exposed(arena, goal)? {
            return self.isolate(arena, highest, parts, cause);
        }
        if arena.node(goal).flags & EXPOSES_INSTANCE != 0 {
            self.goals.push(Bound { ty: arena.unfold(goal)?, cause });
            return Ok(true);
        }
        if arena.empty(goal)? {
            return Ok(true);
        }
        match arena.take_union(&mut parts) {
            Some(union) => self.split(arena, union, &parts, cause),
            None => return self.clause(arena, &parts, cause),
        }
        Ok(true)
    }

    /// The flexible variable of the highest rank that `ty` has outside constructors.
    pub(super) fn highest_exposed(&mut self, arena: &mut Arena, ty: Ty) -> Limited<Option<(Level, Var)>> {
        let ty = ty.positive();
        if arena.node(ty).flags & EXPOSES_VARIABLE == 0 || arena.is_list(ty) || !self.is_flexible(arena, ty) {
            return Ok(None);
        }
        let parts = match arena.kind(ty) {
            Kind::Variable => return Ok(Some((self.level(Var(ty)), Var(ty)))),
            Kind::And => arena.conjuncts(ty),
            _ => Tys::from_slice(&[arena.unfold(ty)?]),
        };
        let mut highest = None;
        for part in parts {
            highest = highest.max(arena.descend(|arena| self.highest_exposed(arena, part))?);
        }
        Ok(highest)
    }

    /// Turns an intersection into a bound, once the variable is one of its parts and in no other.
    fn isolate(
        &mut self,
        arena: &mut Arena,
        rank: (Level, Var),
        mut parts: Tys,
        cause: Cause,
    ) -> Limited<bool> {
        let var = rank.1;
        for index in 0..parts.len() {
            let part = parts[index];
            if part.positive() == var.0 || self.highest_exposed(arena, part)? != Some(rank) {
                continue;
            }
            if arena.is_union(part) {
                parts.remove(index);
                self.split(arena, part, &parts, cause);
            } else {
                parts[index] = arena.unfold(part)?;
                self.goals.push(Bound { ty: arena.meet_all(&parts), cause });
            }
            return Ok(true);
        }
        let is_lower = parts.contains(&!var.0);
        parts.retain(|part| part.positive() != var.0);
        // An idle part could make the bound recursive for nothing.
        for index in (0..parts.len()).rev() {
            let part = parts[index];
            if parts.len() > 1 && !self.is_variable(part.positive()) && self.is_flexible(arena, part) {
                parts.remove(index);
                let others = arena.meet_all(&parts);
                if !arena.below(others, part)? {
                    parts.insert(index, part);
                }
            }
        }
        let rest = arena.meet_all(&parts);
        if arena.empty(rest)? {
            return Ok(true);
        }
        let (side, bound) = if is_lower { (Side::Lower, rest) } else { (Side::Upper, !rest) };
        self.add_bound(arena, var, side, bound, cause)
    }

    /// One goal for each case of `union`. What its rigid cases hold is kept out of the others, which
    /// spares those a choice.
    fn split(&mut self, arena: &mut Arena, union: Ty, others: &[Ty], cause: Cause) {
        let rest = arena.meet_all(others);
        let cases = arena.disjuncts(union);
        let (flexible, rigid): (Tys, Tys) =
            cases.into_iter().partition(|&case| self.is_flexible(arena, case));
        let mut goals: Tys = rigid.iter().map(|&case| arena.meet(case, rest)).collect();
        let rigid = arena.union(rigid);
        for case in flexible {
            // In an upper bound it would only be noise.
            let is_above = arena.conjuncts(case).iter().any(|&part| self.is_variable(part));
            let outside = if is_above || arena.apart(case, rigid) { Ty::ANY } else { !rigid };
            goals.push(arena.meet_all(&[case, rest, outside]));
        }
        self.push_goals(goals, cause);
    }

    fn clause(&mut self, arena: &mut Arena, literals: &[Ty], cause: Cause) -> Limited<bool> {
        let Some(clause) = arena.clause(literals) else { return Ok(false) };
        let (count, is_function) = match arena.frames(&clause) {
            Frames::Any(count) => (count, false),
            Frames::Each(1) => (1, true),
            Frames::Each(_) => {
                let all = arena.meet_all(&clause.positives);
                let ways = clause.negatives.iter().map(|&negative| Way::to(arena.difference(all, negative)));
                return Ok(self.offer(ways.collect(), cause));
            }
        };
        for index in 0..count {
            let frame = arena.frame(&clause, index)?;
            if !self.frame(arena, clause.constructor, frame, is_function, cause)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn frame(
        &mut self,
        arena: &mut Arena,
        constructor: Constructor,
        frame: Frame,
        is_function: bool,
        cause: Cause,
    ) -> Limited<bool> {
        let Frame { slots, columns, covers } = frame;
        let mut rows = Vec::new();
        for &cover in covers {
            let mut row = Row::new();
            if constructor.rules().write_cells(arena, cover, &columns, &mut row) {
                // Rigid cells go first: they tell the rows apart without a choice.
                row.sort_by_key(|cell| self.is_flexible(arena, cell.slot.ty));
                rows.push(row);
            }
        }
        rows.sort_by_key(|row| row.iter().any(|cell| self.is_flexible(arena, cell.slot.ty)));
        let columns = slots.into_iter().map(|slot| Column { slot, history: History::Whole }).collect();
        let mut covering = Covering { columns, is_function, cause };
        let mut meeting = Vec::new();
        for row in &rows {
            if covering.meets(arena, row, None)? {
                meeting.push(row);
            }
        }
        self.cover(arena, &mut covering, &meeting)
    }

    /// Each part of the box outside a cell of the first row is empty, or covered by the other rows.
    fn cover(&mut self, arena: &mut Arena, covering: &mut Covering, rows: &[&Row]) -> Limited<bool> {
        let Some((&row, rest)) = rows.split_first() else { return Ok(self.uncovered(arena, covering)) };
        arena.spend(rows.len() + covering.columns.len())?;
        let before = covering.columns.clone();
        let mut rest = rest.to_vec();
        for cell in row {
            let index = cell.column as usize;
            let column = covering.columns[index];
            let outside = arena.meet_slots(column.slot, !cell.slot);
            if arena.slot_is_empty(outside)? {
                continue;
            }
            let history = if self.is_flexible(arena, cell.slot.ty) { History::Flowing } else { History::Cut };
            covering.columns[index] = Column { slot: outside, history: history.max(column.history) };
            let left = covering.rows_meeting(arena, &rest, cell.column)?;
            if !with_stack(|| self.cover(arena, covering, &left))? {
                return Ok(false);
            }
            let history = column.history.max(History::Narrowed);
            covering.columns[index] = Column { slot: arena.meet_slots(column.slot, cell.slot), history };
            match covering.rows_meeting(arena, &rest, cell.column)? {
                left if left.len() < rest.len() => rest = left,
                _ => covering.columns[index] = column,
            }
        }
        covering.columns = before;
        Ok(true)
    }

    /// No row is left, so some column must be empty.
    fn uncovered(&mut self, arena: &mut Arena, covering: &Covering) -> bool {
        let mut columns = covering.columns.clone();
        columns.retain(|column| !column.slot.absent && self.is_flexible(arena, column.slot.ty));
        // The tuple may have been written with what is taken away from it inside.
        if !covering.is_function && columns.iter().all(|column| column.history == History::Whole) {
            for column in &mut columns {
                if arena
                    .conjuncts(column.slot.ty)
                    .iter()
                    .any(|&part| part.is_negated() && !arena.is_union(part))
                {
                    column.history = History::Cut;
                }
            }
        }
        // An arrow is used, sooner than its arguments are avoided.
        if covering.is_function {
            columns.reverse();
        } else {
            columns.sort_by_key(|column| Reverse(column.history));
        }
        let flowing = columns.iter().filter(|column| column.history == History::Flowing).count();
        let least = if flowing == 1 && !covering.is_function { History::Flowing } else { History::Narrowed };
        let way = |column: &Column| Way { is_last_resort: column.history < least, ..Way::to(column.slot.ty) };
        let mut ways: Vec<Way> = columns.iter().map(way).collect();
        ways.retain(|way| self.is_exhaustive || !way.is_last_resort);
        self.offer(ways, covering.cause)
    }

    fn offer(&mut self, ways: Vec<Way>, cause: Cause) -> bool {
        match &ways[..] {
            [] => return false,
            [only] => self.goals.extend(only.goals.iter().map(|&(ty, _)| Bound { ty, cause })),
            _ => self.choices.push(Choice::new(ways, cause)),
        }
        true
    }
}

impl Covering {
    /// Whether `row` has an element in common with the box, looking only at `column` if there is one.
    fn meets(&self, arena: &mut Arena, row: &Row, column: Option<u32>) -> Limited<bool> {
        for cell in row.iter().filter(|cell| column.is_none_or(|column| column == cell.column)) {
            let slot = self.columns[cell.column as usize].slot;
            if !(slot.absent && cell.slot.absent) && arena.disjoint(slot.ty, cell.slot.ty)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn rows_meeting<'a>(&self, arena: &mut Arena, rows: &[&'a Row], column: u32) -> Limited<Vec<&'a Row>> {
        let mut found = Vec::new();
        for &row in rows {
            if self.meets(arena, row, Some(column))? {
                found.push(row);
            }
        }
        Ok(found)
    }
}
