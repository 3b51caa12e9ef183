//! `dom`, `∘` and the projections.

use super::clauses::Clause;
use super::grid::{Pruning, Rows, Slot, Slots};
use super::node::Kind;
use super::{Arena, FieldTy, Limited, Ty, Tys};
use semsub_spec::Name;

/// The union of what one column holds, over the parts of boxes found so far.
struct Projection {
    column: u32,
    found: Tys,
    /// The union of `found[..joined.1]`.
    joined: (Ty, usize),
}

impl Projection {
    fn new() -> Self {
        Projection { column: 0, found: Tys::new(), joined: (Ty::EMPTY, 0) }
    }

    fn union(&mut self, arena: &mut Arena) -> Ty {
        let (known, count) = self.joined;
        self.joined = (arena.union(self.found[count..].iter().copied().chain([known])), self.found.len());
        self.joined.0
    }
}

impl Arena {
    /// The largest `u` such that `function` is a subtype of `u -> Any`; `None` if there is none.
    pub fn dom(&mut self, function: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let Some(clauses) = arena.function_clauses(function)? else { return Ok(None) };
            Ok(Some(arena.domain_of(&clauses)))
        })
    }

    /// The smallest `u` such that `function` is a subtype of `argument -> u`; `None` if there is none.
    pub fn apply(&mut self, function: Ty, argument: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let Some(clauses) = arena.function_clauses(function)? else { return Ok(None) };
            let domain = arena.domain_of(&clauses);
            if !arena.below(argument, domain)? {
                return Ok(None);
            }
            let mut results = Projection { column: 1, ..Projection::new() };
            if !arena.empty(argument)? {
                for arrows in &clauses {
                    let mut pair = [Slot::required(argument), Slot::required(Ty::ANY)];
                    arena.project_box(&mut pair, &[], arrows, &mut results)?;
                }
            }
            Ok(Some(results.union(arena)))
        })
    }

    /// The smallest type for component `index` (from 0) of `tuple`; `None` unless all its elements are
    /// tuples of length `arity`, and `index` is below that.
    pub fn project(&mut self, tuple: Ty, index: usize, arity: usize) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            if index >= arity || arity == 1 {
                return Ok(None);
            }
            arena.project_products(tuple, |arena, positive, _| {
                (arena.kind(positive) == Kind::Tuple && arena.node(positive).arity() == arity)
                    .then_some(index)
            })
        })
    }

    /// The smallest type for the field `label` of `record`; `None` unless all its elements have it.
    pub fn field(&mut self, record: Ty, label: &Name) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            if arena.is_positive(record, Kind::Record) && !arena.empty(record)? {
                let label = arena.layouts.labels.intern(label);
                let slot = arena.field_slot(record, label);
                return Ok((!slot.absent).then_some(slot.ty));
            }
            let required =
                arena.record(&[FieldTy { label: label.clone(), optional: false, ty: Ty::ANY }], true);
            if !arena.below(record, required)? {
                return Ok(None);
            }
            let label = arena.layouts.labels.intern(label);
            let record = arena.meet(record, required);
            arena.project_products(record, |_, _, labels| labels.binary_search(&label).ok())
        })
    }

    /// The positive arrows of each inhabited clause; `None` unless `function` holds only functions.
    pub(crate) fn function_clauses(&mut self, function: Ty) -> Limited<Option<Vec<Tys>>> {
        let functions = self.functions();
        if !self.below(function, functions)? {
            return Ok(None);
        }
        let clauses =
            self.clauses(function)?.into_iter().map(|clause| match self.clause(&self.conjuncts(clause)) {
                Clause::Function { positives, .. } => Some(positives),
                _ => None,
            });
        Ok(clauses.collect())
    }

    fn domain_of(&mut self, clauses: &[Tys]) -> Ty {
        let mut domains = Tys::new();
        for arrows in clauses {
            let accepted: Tys = arrows.iter().map(|&arrow| self.children(arrow)[0]).collect();
            domains.push(self.union(accepted));
        }
        self.meet_all(&domains)
    }

    fn project_products(
        &mut self,
        ty: Ty,
        column: impl Fn(&Arena, Ty, &[u32]) -> Option<usize>,
    ) -> Limited<Option<Ty>> {
        let mut projection = Projection::new();
        for clause in self.clauses(ty)? {
            let Clause::Product { positive, negatives } = self.clause(&self.conjuncts(clause)) else {
                return Ok(None);
            };
            let (mut slots, labels) = self.product_box(positive, &negatives);
            let Some(column) = column(self, positive, &labels) else { return Ok(None) };
            projection.column = column as u32;
            self.project_box(&mut slots, &labels, &negatives, &mut projection)?;
        }
        Ok(Some(projection.union(self)))
    }

    fn project_box(
        &mut self,
        slots: &mut [Slot],
        labels: &[u32],
        negatives: &[Ty],
        into: &mut Projection,
    ) -> Limited<()> {
        self.with_rows(|arena| match arena.push_rows(slots, labels, negatives, Pruning::Exact)? {
            Some(rows) => arena.project_rows(slots, rows, into),
            None => Ok(()),
        })
    }

    fn project_rows(&mut self, slots: &mut [Slot], rows: Rows, into: &mut Projection) -> Limited<()> {
        let wanted = slots[into.column as usize].ty;
        let Some((mut cells, mut rows)) = self.take_row(rows) else {
            into.found.push(wanted);
            return Ok(());
        };
        // Cutting the projected column last keeps it in one piece.
        cells.sort_by_key(|cell| cell.column == into.column);
        let before: Slots = cells.iter().map(|cell| slots[cell.column as usize]).collect();
        for (index, (cell, &slot)) in cells.iter().zip(&before).enumerate() {
            let outside = self.meet_slots(slot, !cell.slot);
            slots[cell.column as usize] = outside;
            let known =
                if rows.is_empty() && cell.column != into.column { Ty::EMPTY } else { into.union(self) };
            if !self.slot_is_empty(outside)? && !self.below(slots[into.column as usize].ty, known)? {
                self.with_rows(|arena| {
                    match arena.narrow(rows.clone(), cell.column, outside, Pruning::Exact)? {
                        Some(rows) => arena.descend(|arena| arena.project_rows(slots, rows, into)),
                        None => Ok(()),
                    }
                })?;
            }
            if index + 1 == cells.len() {
                break;
            }
            let inside = self.meet_slots(slot, cell.slot);
            slots[cell.column as usize] = inside;
            match self.narrow(rows, cell.column, inside, Pruning::Exact)? {
                Some(left) => rows = left,
                None => break,
            }
        }
        cells.iter().zip(before).for_each(|(cell, slot)| slots[cell.column as usize] = slot);
        Ok(())
    }
}
