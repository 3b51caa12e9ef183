//! A type as a union of clauses, in which nothing is taken away from a tuple or a record.

use super::super::clauses::Clause;
use super::super::grid::{Pruning, Rows, Slot, Slots};
use super::super::node::Kind;
use super::super::{Arena, Limited, Ty, Tys};
use super::Simplifier;

/// A normal form with more cases than this is hardly ever the shortest form.
const MOST_CASES: usize = 24;
/// Unfolding makes new components, whose normal forms would unfold again without end.
const MOST_SPECULATION: u32 = 2;

impl Simplifier<'_> {
    /// `None` unless it is new, and short enough to be worth tidying.
    pub(super) fn normal_form(&mut self, ty: Ty) -> Limited<Option<Ty>> {
        let is_named = self.arena.kind(ty) == Kind::Instance && !self.arena.is_anonymous(ty);
        let is_idle_list = is_named && self.arena.is_list(ty) && self.arena.children(ty) == [Ty::EMPTY];
        if (self.arena.kind(ty) != Kind::And && !is_idle_list) || self.speculation >= MOST_SPECULATION {
            return Ok(None);
        }
        let normal = self.attempt(|arena| arena.union_of_clauses(ty))?.flatten();
        let longest = self.length(ty).saturating_mul(3);
        Ok(normal.filter(|&normal| normal != ty && self.length(normal) <= longest))
    }
}

impl Arena {
    fn union_of_clauses(&mut self, ty: Ty) -> Limited<Option<Ty>> {
        let Some(clauses) = self.some_clauses(ty, MOST_CASES)? else { return Ok(None) };
        let mut cases = Tys::new();
        for clause in clauses {
            let mut literals = self.conjuncts(clause);
            match self.clause(&literals) {
                Clause::Product { positive, negatives } if !negatives.is_empty() => {
                    let Some(products) = self.products_of(positive, &negatives)? else {
                        cases.push(clause);
                        continue;
                    };
                    literals.retain(|literal| self.kind(*literal) == Kind::Variable);
                    literals.push(products);
                    cases.push(self.meet_all(&literals));
                }
                _ => cases.push(clause),
            }
        }
        Ok(Some(self.union(cases)))
    }

    /// `positive` less `negatives`, as a union of its kind.
    fn products_of(&mut self, positive: Ty, negatives: &[Ty]) -> Limited<Option<Ty>> {
        let (mut slots, labels) = self.product_box(positive, negatives);
        let mut boxes = Vec::new();
        self.with_rows(|arena| match arena.push_rows(&slots, &labels, negatives, Pruning::Exact)? {
            Some(rows) => arena.collect_boxes(&mut slots, rows, &mut boxes),
            None => Ok(()),
        })?;
        if boxes.len() > MOST_CASES {
            return Ok(None);
        }
        let kind = self.kind(positive);
        let products: Option<Tys> = boxes.iter().map(|slots| self.product_of(kind, slots, &labels)).collect();
        Ok(products.map(|products| self.union(products)))
    }

    /// The boxes may overlap, which keeps their slots plain.
    fn collect_boxes(&mut self, slots: &mut [Slot], rows: Rows, boxes: &mut Vec<Slots>) -> Limited<()> {
        let Some((cells, rows)) = self.take_row(rows) else {
            boxes.push(Slots::from_slice(slots));
            return Ok(());
        };
        for cell in cells {
            let slot = slots[cell.column as usize];
            let outside = self.meet_slots(slot, !cell.slot);
            if boxes.len() <= MOST_CASES && !self.slot_is_empty(outside)? {
                slots[cell.column as usize] = outside;
                self.with_rows(|arena| {
                    match arena.narrow(rows.clone(), cell.column, outside, Pruning::Exact)? {
                        Some(rows) => arena.descend(|arena| arena.collect_boxes(slots, rows, boxes)),
                        None => Ok(()),
                    }
                })?;
                slots[cell.column as usize] = slot;
            }
        }
        Ok(())
    }
}
