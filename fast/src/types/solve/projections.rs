//! What one component or field of a type may hold.

use crate::types::decide::covering::{Covering, Left};
use crate::types::decide::reshaping::Reshaping;
use crate::types::decide::rows::{Pruning, Rows};
use crate::types::kinds::frame::{Clause, Columns, Frame, Frames};
use crate::types::repr::node::{Constructor, Kind};
use crate::types::repr::slot::{Cell, Slot};
use crate::types::{Arena, FieldTy, Limited, Ty, Tys};
use semsub_spec::Name;

/// The union of what some columns hold, over the parts of boxes found so far.
#[derive(Default)]
pub(super) struct Projection {
    /// What has been found since `joined` was made.
    found: Tys,
    joined: Option<Ty>,
}

impl Projection {
    pub fn union(&mut self, arena: &mut Arena) -> Ty {
        let union = arena.union(self.found.drain(..).chain(self.joined));
        *self.joined.insert(union)
    }

    /// Adds what `column` holds in the parts of the box of `frame` that are outside its covers.
    pub fn add(&mut self, arena: &mut Arena, frame: &mut Frame, column: usize) -> Limited<()> {
        Projecting { arena, column: column as u32, into: self }.cover_frame(frame).map(drop)
    }
}

struct Projecting<'a> {
    arena: &'a mut Arena,
    column: u32,
    into: &'a mut Projection,
}

impl Covering for Projecting<'_> {
    const PRUNING: Pruning = Pruning::Exact;

    fn arena(&mut self) -> &mut Arena {
        self.arena
    }

    fn uncovered(&mut self, slots: &[Slot]) -> bool {
        self.into.found.push(slots[self.column as usize].ty);
        false
    }

    fn reshaping(&mut self, slots: &[Slot], rows: Rows, shortest: &[Cell]) -> Limited<Option<Reshaping>> {
        self.arena.reshaping(slots, rows, shortest, Self::PRUNING, |column| column != self.column)
    }

    /// Cutting the projected column last keeps it in one piece.
    fn order(&self, _: &[Slot], cells: &mut [Cell]) {
        cells.sort_by_key(|cell| cell.column == self.column);
    }

    /// A part that has nothing new is passed over.
    fn part(&mut self, slots: &mut [Slot], rows: Rows, cut: Cell) -> Limited<bool> {
        let is_last = rows.is_empty() && cut.column != self.column;
        let known = if is_last { Ty::EMPTY } else { self.into.union(self.arena) };
        if self.arena.slot_is_empty(cut.slot)? || self.arena.below(slots[self.column as usize].ty, known)? {
            return Ok(false);
        }
        self.cover_part(slots, rows, cut)
    }

    fn left(&mut self, slot: Slot, cell: Slot, _: &Rows) -> Limited<Left> {
        Ok(Left::Within(self.arena.meet_slots(slot, cell)))
    }
}

impl Arena {
    /// The smallest type for component `index` (from 0) of `tuple`; `None` unless all its elements are
    /// tuples of length `arity`, and `index` is below that.
    pub fn project(&mut self, tuple: Ty, index: usize, arity: usize) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            if index >= arity || arity == 1 {
                return Ok(None);
            }
            let column = |columns: &Columns| (columns.width == arity).then_some(index);
            arena.project_column(tuple, Constructor::Tuple, column, |arena, part| {
                let components: Tys = (0..arity).map(|at| if at == index { part } else { Ty::ANY }).collect();
                arena.tuple(&components)
            })
        })
    }

    /// The smallest type for the field `label` of `record`; `None` unless all its elements have it.
    pub fn field(&mut self, record: Ty, label: &Name) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            if arena.is_positive(record, Kind::RECORD) && !arena.empty(record)? {
                let label = arena.layouts.labels.intern(label);
                let slot = arena.field_slot(record, label);
                return Ok((!slot.absent).then_some(slot.ty));
            }
            let holding = |arena: &mut Arena, ty| {
                arena.record(&[FieldTy { label: label.clone(), optional: false, ty }], true)
            };
            let required = holding(arena, Ty::ANY);
            if !arena.below(record, required)? {
                return Ok(None);
            }
            let label = arena.layouts.labels.intern(label);
            let record = arena.meet(record, required);
            let column = |columns: &Columns| columns.labels.binary_search(&label).ok();
            arena.project_column(record, Constructor::Record, column, holding)
        })
    }

    /// Adds each inhabited clause of `ty` to `found`; `false` if `add` refuses one. Many unions make too many
    /// clauses, so there it looks only for those outside the type that `found` is `enough_for`.
    pub(super) fn each_clause<T>(
        &mut self,
        ty: Ty,
        found: &mut T,
        add: impl Fn(&mut Arena, &Clause, &mut T) -> Limited<bool>,
        enough_for: impl Fn(&mut Arena, &mut T) -> Ty,
    ) -> Limited<bool> {
        let add = |arena: &mut Arena, clause, found: &mut T| match arena.clause(&arena.conjuncts(clause)) {
            Some(clause) => add(arena, &clause, found),
            None => Ok(false),
        };
        let unfolded = self.unfold(ty)?;
        if !self.has_many_unions(&self.conjuncts(unfolded)) {
            for clause in self.clauses(ty)? {
                if !add(self, clause, found)? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        loop {
            let done = enough_for(self, found);
            let rest = self.difference(unfolded, done);
            self.spend(8)?;
            if self.empty(rest)? {
                return Ok(true);
            }
            if !add(self, self.inhabited_clause(rest), found)? {
                return Ok(false);
            }
        }
    }

    /// `None` unless each clause is of `constructor`, and each of its frames has the `column`. `holding` gives
    /// the values whose projection is in a type.
    fn project_column(
        &mut self,
        ty: Ty,
        constructor: Constructor,
        column: impl Fn(&Columns) -> Option<usize>,
        holding: impl Fn(&mut Arena, Ty) -> Ty,
    ) -> Limited<Option<Ty>> {
        let mut projection = Projection::default();
        let add = |arena: &mut Arena, clause: &Clause, projection: &mut Projection| {
            let (Frames::Any(count), true) = (arena.frames(clause), clause.constructor == constructor) else {
                return Ok(false);
            };
            for index in 0..count {
                let mut frame = arena.frame(clause, index)?;
                let Some(column) = column(&frame.columns) else { return Ok(false) };
                projection.add(arena, &mut frame, column)?;
            }
            Ok(true)
        };
        let is_defined = self.each_clause(ty, &mut projection, add, |arena, projection| {
            let known = projection.union(arena);
            if known == Ty::EMPTY { known } else { holding(arena, known) }
        })?;
        Ok(is_defined.then(|| projection.union(self)))
    }
}
