//! `dom`, `∘` and the projections.

use super::clauses::Clause;
use super::grid::{Cell, Pruning, Rows, Slot, Slots};
use super::node::Kind;
use super::reshaping::{Reshaping, Wider};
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
            let mut domains = Tys::new();
            let functions = arena.functions();
            let is_defined = arena.below(function, functions)?
                && arena.each_clause(function, &mut domains, Arena::add_domain, |arena, domains| {
                    let domain = arena.meet_all(domains);
                    arena.arrow(domain, Ty::ANY)
                })?;
            Ok(is_defined.then(|| arena.meet_all(&domains)))
        })
    }

    /// The smallest `u` such that `function` is a subtype of `argument -> u`; `None` if there is none.
    pub fn apply(&mut self, function: Ty, argument: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let Some(domain) = arena.dom(function)? else { return Ok(None) };
            if !arena.below(argument, domain)? {
                return Ok(None);
            }
            let mut results = Projection { column: 1, ..Projection::new() };
            let add = |arena: &mut Arena, clause, results: &mut Projection| {
                let Clause::Function { positives, .. } = clause else { return Ok(false) };
                let mut pair = [Slot::required(argument), Slot::required(Ty::ANY)];
                arena.project_box(&mut pair, &[], &positives, results).map(|()| true)
            };
            if !arena.empty(argument)? {
                arena.each_clause(function, &mut results, add, |arena, results| {
                    let known = results.union(arena);
                    arena.arrow(argument, known)
                })?;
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
            let column = |arena: &Arena, positive, _: &[u32]| {
                (arena.kind(positive) == Kind::Tuple && arena.node(positive).arity() == arity)
                    .then_some(index)
            };
            arena.project_products(tuple, column, |arena, part| {
                let components: Tys = (0..arity).map(|at| if at == index { part } else { Ty::ANY }).collect();
                arena.tuple(&components)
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
            let holding = |arena: &mut Arena, ty| {
                arena.record(&[FieldTy { label: label.clone(), optional: false, ty }], true)
            };
            let required = holding(arena, Ty::ANY);
            if !arena.below(record, required)? {
                return Ok(None);
            }
            let label = arena.layouts.labels.intern(label);
            let record = arena.meet(record, required);
            arena.project_products(record, |_, _, labels| labels.binary_search(&label).ok(), holding)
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

    /// Adds each inhabited clause of `ty` to `found`; `false` if `add` refuses one. Many unions make too many
    /// clauses, so there it looks only for those outside the type that `found` is `enough_for`.
    fn each_clause<T>(
        &mut self,
        ty: Ty,
        found: &mut T,
        add: impl Fn(&mut Arena, Clause, &mut T) -> Limited<bool>,
        enough_for: impl Fn(&mut Arena, &mut T) -> Ty,
    ) -> Limited<bool> {
        let unfolded = self.unfold(ty)?;
        if !self.has_many_unions(&self.conjuncts(unfolded)) {
            for clause in self.clauses(ty)? {
                if !add(self, self.clause(&self.conjuncts(clause)), found)? {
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
            if !add(self, self.clause(&self.conjuncts(self.inhabited_clause(rest))), found)? {
                return Ok(false);
            }
        }
    }

    fn add_domain(&mut self, clause: Clause, domains: &mut Tys) -> Limited<bool> {
        let Clause::Function { positives, .. } = clause else { return Ok(false) };
        let accepted: Tys = positives.iter().map(|&arrow| self.children(arrow)[0]).collect();
        domains.push(self.union(accepted));
        Ok(true)
    }

    /// `holding` gives the tuples or records whose projection is in a type.
    fn project_products(
        &mut self,
        ty: Ty,
        column: impl Fn(&Arena, Ty, &[u32]) -> Option<usize>,
        holding: impl Fn(&mut Arena, Ty) -> Ty,
    ) -> Limited<Option<Ty>> {
        let mut projection = Projection::new();
        let add = |arena: &mut Arena, clause, projection: &mut Projection| {
            let Clause::Product { positive, negatives } = clause else { return Ok(false) };
            let (mut slots, labels) = arena.product_box(positive, &negatives);
            let Some(column) = column(arena, positive, &labels) else { return Ok(false) };
            projection.column = column as u32;
            arena.project_box(&mut slots, &labels, &negatives, projection).map(|()| true)
        };
        let is_defined = self.each_clause(ty, &mut projection, add, |arena, projection| {
            let known = projection.union(arena);
            if known == Ty::EMPTY { known } else { holding(arena, known) }
        })?;
        Ok(is_defined.then(|| projection.union(self)))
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

    /// Projects the part of the box that has the slot of `cut`, unless it has nothing new.
    fn project_part(
        &mut self,
        slots: &mut [Slot],
        rows: Rows,
        cut: Cell,
        into: &mut Projection,
    ) -> Limited<()> {
        slots[cut.column as usize] = cut.slot;
        let known = if rows.is_empty() && cut.column != into.column { Ty::EMPTY } else { into.union(self) };
        if self.slot_is_empty(cut.slot)? || self.below(slots[into.column as usize].ty, known)? {
            return Ok(());
        }
        self.with_rows(|arena| match arena.narrow(rows, cut.column, cut.slot, Pruning::Exact)? {
            Some(rows) => arena.descend(|arena| arena.project_rows(slots, rows, into)),
            None => Ok(()),
        })
    }

    fn project_reshaped(
        &mut self,
        slots: &mut [Slot],
        rows: Rows,
        reshaping: Reshaping,
        into: &mut Projection,
    ) -> Limited<()> {
        match reshaping {
            Reshaping::Cases { column, cases } => {
                let whole = slots[column as usize];
                for slot in cases {
                    self.project_part(slots, rows.clone(), Cell { column, slot }, into)?;
                }
                slots[column as usize] = whole;
                Ok(())
            }
            Reshaping::Columns(Wider { mut slots, rows, .. }) => {
                rows.map_or(Ok(()), |rows| self.descend(|arena| arena.project_rows(&mut slots, rows, into)))
            }
        }
    }

    fn project_rows(&mut self, slots: &mut [Slot], all: Rows, into: &mut Projection) -> Limited<()> {
        let wanted = slots[into.column as usize].ty;
        let Some((mut cells, mut rows)) = self.take_row(all.clone()) else {
            into.found.push(wanted);
            return Ok(());
        };
        let is_other = |column| column != into.column;
        if Arena::may_reshape(&all, &rows)
            && let Some(reshaping) = self.reshaping(slots, all.clone(), &cells, Pruning::Exact, is_other)?
        {
            return self.project_reshaped(slots, all, reshaping, into);
        }
        // Cutting the projected column last keeps it in one piece.
        cells.sort_by_key(|cell| cell.column == into.column);
        let before: Slots = cells.iter().map(|cell| slots[cell.column as usize]).collect();
        for (index, (cell, &slot)) in cells.iter().zip(&before).enumerate() {
            let outside = self.meet_slots(slot, !cell.slot);
            self.project_part(slots, rows.clone(), Cell { slot: outside, ..*cell }, into)?;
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
