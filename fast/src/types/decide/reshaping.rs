//! Preparing a box for many rows that look into one of its slots.
//!
//! Taking a cell away from a set of constants leaves a set of constants. Taking it away from a tuple, or
//! from a union of them, leaves a longer formula, against which every other row is tried again: cubic time.
//! So such a union is split into its cases first, and such a tuple into columns. Where marks tell the cells
//! apart, each case is given only the rows that can meet it.

use super::rows::{Pruning, Row, Rows};
use crate::types::kinds::frame::{Clause, Columns, Frame};
use crate::types::kinds::index::{Mark, Step, WORTH_INDEXING};
use crate::types::repr::node::{Constructor, Kind};
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, Limited, Ty, Tys};
use rustc_hash::FxHashMap;

/// Fewer ranges than this are taken away one at a time.
const WORTH_HALVING: usize = 48;

pub(in crate::types) enum Reshaping {
    Cases(Box<Split>),
    Columns(Box<Wider>),
}

/// The slot of `column`, as a union.
pub(in crate::types) struct Split {
    pub column: u32,
    /// Each with the marked rows that it can meet, unless that is all.
    pub cases: Vec<(Slot, Option<Vec<Row>>)>,
    pub unmarked: Vec<Row>,
}

impl Reshaping {
    pub fn cases(column: u32, cases: Vec<(Slot, Option<Vec<Row>>)>, unmarked: Vec<Row>) -> Self {
        Reshaping::Cases(Box::new(Split { column, cases, unmarked }))
    }
}

/// Rows, by the mark of their cell in one column.
#[derive(Default)]
struct MarkedRows {
    positions: FxHashMap<Mark, usize>,
    /// The cells and the rows of each mark.
    groups: Vec<(Tys, Vec<Row>)>,
    unmarked: Vec<Row>,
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
    /// becomes columns, or is cut by the marks of its cells.
    pub(in crate::types) fn reshaping(
        &mut self,
        slots: &[Slot],
        rows: Rows,
        shortest: &[Cell],
        pruning: Pruning,
        may_widen: impl Fn(u32) -> bool,
    ) -> Limited<Option<Reshaping>> {
        for &Cell { column, slot: cell } in shortest {
            let slot = slots[column as usize];
            let found = match self.kind(slot.ty) {
                Kind::And | Kind::Instance if shortest.len() > 1 => {
                    self.cases_of_slot(slot, column, rows.clone())?
                }
                Kind::Built(_) if may_widen(column) => self
                    .wider(slots, column, rows.clone(), pruning)?
                    .map(|wider| Reshaping::Columns(wider.into())),
                Kind::Any | Kind::Constants
                    if shortest.len() > 1
                        && may_widen(column)
                        && !self.has_few_constants(slot.ty, WORTH_INDEXING) =>
                {
                    match self.mark(cell.ty, &[]) {
                        Some(_) => self.cases_of_marks(slot, column, rows.clone()),
                        None if self.kind(cell.ty) == Kind::Constants => {
                            self.halves(slot, column, rows.clone())
                        }
                        None => None,
                    }
                }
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
        let mut cells = if count < WORTH_INDEXING { Tys::new() } else { self.cells_in(rows.clone(), column) };
        cells.retain(|cell| !self.is_positive(*cell, Kind::And));
        if 2 * cells.len() < count {
            return Ok(None);
        }
        cells.iter_mut().for_each(|cell| *cell = !*cell);
        let path = self.place_of_mark(&cells);
        let marked = path.as_ref().map(|path| self.marked_rows(rows, column, path)).unwrap_or_default();
        let mut cases = Vec::new();
        for case in self.all_cases(union, &parts)? {
            let mark = path.as_ref().and_then(|path| self.mark(case, path));
            let own = |mark| {
                marked.positions.get(&mark).map_or(Vec::new(), |&group| marked.groups[group].1.clone())
            };
            let own = mark.map(own);
            self.spend(own.as_ref().map_or(0, Vec::len))?;
            cases.push((Slot::required(case), own));
        }
        cases.extend(slot.absent.then_some((Slot::optional(Ty::EMPTY), None)));
        Ok(Some(Reshaping::cases(column, cases, marked.unmarked)))
    }

    /// A case for each of the many marks that the cells have, and one for what is outside them.
    fn cases_of_marks(&mut self, slot: Slot, column: u32, rows: Rows) -> Option<Reshaping> {
        let MarkedRows { groups, unmarked, .. } = self.marked_rows(rows, column, &[]);
        if groups.len() < WORTH_INDEXING {
            return None;
        }
        let (mut cases, mut outside) = (Vec::new(), Tys::from_slice(&[slot.ty]));
        for (cells, rows) in groups {
            let cells = self.union(cells);
            if !self.apart(slot.ty, cells) {
                let case = if self.apart(cells, !slot.ty) { cells } else { self.meet(cells, slot.ty) };
                cases.push((Slot::required(case), Some(rows)));
                outside.push(!cells);
            }
        }
        cases.insert(0, (Slot { ty: self.meet_all(&outside), ..slot }, Some(Vec::new())));
        Some(Reshaping::cases(column, cases, unmarked))
    }

    /// The constants below the middle cell and the others, if each side misses a good share of the rows.
    fn halves(&mut self, slot: Slot, column: u32, rows: Rows) -> Option<Reshaping> {
        if rows.len() < WORTH_HALVING {
            return None;
        }
        let mut cells = self.cells_in(rows.clone(), column);
        cells.retain(|&mut cell| self.is_positive(cell, Kind::Constants));
        let below = Slot::required(self.below_the_middle(&mut cells)?);
        let sides = [below, !below].map(|side| self.meet_slots(slot, side));
        let missed = |side: &Slot| cells.iter().filter(|&&cell| self.apart(cell, side.ty)).count();
        let is_even = sides.iter().all(|side| side.ty != Ty::EMPTY && 4 * missed(side) >= rows.len());
        is_even.then(|| Reshaping::cases(column, sides.map(|side| (side, None)).into(), Vec::new()))
    }

    fn marked_rows(&mut self, rows: Rows, column: u32, path: &[Step]) -> MarkedRows {
        self.meter.charge(rows.len());
        let (stacks, mut marked) = (&self.search.stacks, MarkedRows::default());
        for &row in &stacks.rows[rows] {
            let cell = stacks.cells(row).iter().find(|cell| cell.column == column && !cell.slot.absent);
            let Some((cell, mark)) =
                cell.and_then(|cell| Some((cell.slot.ty, self.mark(cell.slot.ty, path)?)))
            else {
                marked.unmarked.push(row);
                continue;
            };
            let group = *marked.positions.entry(mark).or_insert_with(|| {
                marked.groups.push(Default::default());
                marked.groups.len() - 1
            });
            marked.groups[group].0.push(cell);
            marked.groups[group].1.push(row);
        }
        marked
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
