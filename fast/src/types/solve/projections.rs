//! What one part of the elements of a type may hold.

use crate::types::decide::covering::Covering;
use crate::types::decide::reshaping::Reshaping;
use crate::types::decide::rows::{Pruning, Rows};
use crate::types::kinds::frame::{Clause, Columns, Frame, Frames};
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Cell, Slot};
use crate::types::{Arena, FieldTy, Limited, Ty, Tys};
use semsub_spec::{Constant, Name};

/// Past this many results, a part with at most [`FEW_ROWS`] is finished sooner than it is compared with them.
const MANY_RESULTS: usize = 32;
const FEW_ROWS: usize = 4;

/// The union of what some columns hold, over the parts of boxes found so far.
#[derive(Default)]
pub(super) struct Projection {
    /// What has been found since `joined` was made.
    found: Tys,
    joined: Option<Ty>,
    /// How many types went into that.
    count: usize,
}

impl Projection {
    pub fn union(&mut self, arena: &mut Arena) -> Ty {
        self.count += self.found.len();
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
        // One part that leaves the projected slot whole gives all that any does, so the rows can go.
        if shortest.len() > 1 && self.arena.escapes_without(slots, rows.clone(), self.column)? {
            let whole = (slots[self.column as usize], Some(Vec::new()));
            return Ok(Some(Reshaping::cases(self.column, vec![whole], Vec::new())));
        }
        self.arena.reshaping(slots, rows, shortest, Self::PRUNING, |column| column != self.column)
    }

    /// Cutting the projected column last keeps it in one piece.
    fn order(&self, _: &[Slot], cells: &mut [Cell]) {
        cells.sort_by_key(|cell| cell.column == self.column);
    }

    /// A part that has nothing new is passed over.
    fn part(&mut self, slots: &mut [Slot], rows: Rows, cut: Cell) -> Limited<bool> {
        let is_last = (rows.is_empty() && cut.column != self.column)
            || (rows.len() <= FEW_ROWS && self.into.count > MANY_RESULTS);
        let known = if is_last { Ty::EMPTY } else { self.into.union(self.arena) };
        if self.arena.slot_is_empty(cut.slot)? || self.arena.below(slots[self.column as usize].ty, known)? {
            return Ok(false);
        }
        self.cover_part(slots, rows, cut)
    }
}

impl Arena {
    /// The smallest type for component `index` (from 0) of `tuple`; `None` unless all its elements are
    /// tuples of length `arity`, and `index` is below that.
    pub fn project(&mut self, tuple: Ty, index: usize, arity: usize) -> Limited<Option<Ty>> {
        self.metered(
            |arena| {
                if index >= arity { Ok(None) } else { arena.project_tuples(tuple, index, arity, None) }
            },
        )
    }

    /// The smallest type for component `index` (from 0) of `tuple`; `None` unless all its elements are tuples
    /// that have one.
    pub fn component(&mut self, tuple: Ty, index: usize) -> Limited<Option<Ty>> {
        self.metered(|arena| arena.project_tuples(tuple, index, index.saturating_add(1), Some(Ty::ANY)))
    }

    /// The smallest type for the content of `tagged`; `None` unless all its elements have the tag `name`.
    pub fn untag(&mut self, tagged: Ty, name: &Name) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let required = arena.tag(name, Ty::ANY);
            let Some(tagged) = arena.within(tagged, required)? else { return Ok(None) };
            arena.project_column(tagged, |_| 0, |arena, content| arena.tag(name, content)).map(Some)
        })
    }

    /// The smallest type for what `map` may hold under a key in `key`; `None` unless all its elements are maps.
    /// It does not look into a row: there it gives `Any`.
    pub fn lookup(&mut self, map: Ty, key: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let maps = arena.sorted_record(&[], true);
            let Some(map) = arena.within(map, maps)? else { return Ok(None) };
            let mut values = Projection::default();
            for clause in arena.built_clauses(map)? {
                if arena.has_rows(&clause) {
                    return Ok(Some(Ty::ANY));
                }
                arena.look_up_in(&clause, key, &mut values)?;
            }
            Ok(Some(values.union(arena)))
        })
    }

    fn look_up_in(&mut self, clause: &Clause, key: Ty, values: &mut Projection) -> Limited<()> {
        let mut frame = self.frame(clause, 0)?;
        let mut outside = Tys::from_slice(&[key]);
        for column in 0..frame.columns.width {
            let label = self.layouts.labels.name(frame.columns.labels[column]).clone();
            let atom = self.singleton(&Constant::Atom(label));
            if self.disjoint(atom, key)? {
                continue;
            }
            outside.push(!atom);
            match frame.covers {
                [] => values.found.push(frame.slots[column].ty),
                _ => values.add(self, &mut frame, column)?,
            }
        }
        // An element stays outside the covers when it gains an entry under any other key.
        let others = self.meet_all(&outside);
        for [keys, held] in self.regions(&self.domains(clause.positives[0])) {
            if !self.disjoint(keys, others)? {
                values.found.push(held);
            }
        }
        Ok(())
    }

    /// The smallest type for the field `label` of `record`; `None` unless all its elements have it.
    pub fn field(&mut self, record: Ty, label: &Name) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            if arena.is_positive(record, Kind::RECORD)
                && arena.row_of(record).is_none()
                && !arena.empty(record)?
            {
                let label = arena.layouts.labels.intern(label);
                let slot = arena.field_slot(record, label);
                return Ok((!slot.absent).then_some(slot.ty));
            }
            let holding = |arena: &mut Arena, ty| {
                arena.record(&[FieldTy { label: label.clone(), optional: false, ty }], true)
            };
            let required = holding(arena, Ty::ANY);
            let Some(record) = arena.within(record, required)? else { return Ok(None) };
            let label = arena.layouts.labels.intern(label);
            let column = |columns: &Columns| columns.labels.partition_point(|&known| known < label);
            arena.project_column(record, column, holding).map(Some)
        })
    }

    fn project_tuples(
        &mut self,
        ty: Ty,
        index: usize,
        length: usize,
        rest: Option<Ty>,
    ) -> Limited<Option<Ty>> {
        if self.empty(ty)? {
            return Ok(Some(Ty::EMPTY));
        }
        if self.is_positive(ty, Kind::TUPLE) && self.components(ty).rest.is_none() {
            let items = self.components(ty).items;
            return Ok(
                (items.len() == length || (items.len() > length && rest.is_some())).then(|| items[index])
            );
        }
        let Some(ty) = self.within_tuples(ty, length, rest)? else { return Ok(None) };
        let holding = |arena: &mut Arena, part| {
            let items: Tys = (0..length).map(|at| if at == index { part } else { Ty::ANY }).collect();
            arena.tuple_of(&items, rest)
        };
        self.project_column(ty, |_| index, holding).map(Some)
    }

    /// What a `column`, which each element of `ty` has, may hold. `holding` gives the values whose projection is
    /// in a type.
    fn project_column(
        &mut self,
        ty: Ty,
        column: impl Fn(&Columns) -> usize,
        holding: impl Fn(&mut Arena, Ty) -> Ty,
    ) -> Limited<Ty> {
        let mut projection = Projection::default();
        let add = |arena: &mut Arena, clause: &Clause, projection: &mut Projection| {
            let (Frames::Any(count) | Frames::Each(count)) = arena.frames(clause);
            for index in 0..count {
                let mut frame = arena.frame(clause, index)?;
                let column = column(&frame.columns);
                // A frame of tuples that are too short is covered, as the operator is defined.
                if frame.columns.entries.is_some() {
                    let mut entries = Projection::default();
                    entries.add(arena, &mut frame, column)?;
                    let entries = entries.union(arena);
                    projection.found.extend(arena.project_tuples(entries, 1, 2, None)?);
                } else if column < frame.columns.width {
                    projection.add(arena, &mut frame, column)?;
                }
            }
            Ok(())
        };
        self.each_clause(ty, &mut projection, add, |arena, projection| {
            let known = projection.union(arena);
            if known == Ty::EMPTY { known } else { holding(arena, known) }
        })?;
        Ok(projection.union(self))
    }
}
