//! Setting, adding and dropping one field or component.
//!
//! What a place held is forgotten. So its values are cut into regions within which the negatives of a clause tell
//! none apart, and each region gives the clause less only the negatives that hold it. The rest of the clause
//! stays as it was written.

use crate::types::kinds::frame::Clause;
use crate::types::kinds::records::{Fields, Label, unlisted};
use crate::types::repr::slot::Slot;
use crate::types::{Arena, Limited, Ty, Tys};
use semsub_spec::Name;

/// A negative of a clause: what it holds at the place, and what it becomes.
type Negative = (Slot, Ty);

impl Arena {
    /// The maps of `map` with the field `label` set to a `value`; `None` unless all its elements are maps.
    pub fn put_field(&mut self, map: Ty, label: &Name, value: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| arena.update_field(map, label, Slot::required(value)))
    }

    /// The maps of `map` without the field `label`; `None` unless all its elements are maps.
    pub fn remove_field(&mut self, map: Ty, label: &Name) -> Limited<Option<Ty>> {
        self.metered(|arena| arena.update_field(map, label, unlisted(false)))
    }

    /// The maps that differ from one of `map` at most in the field `label`; `None` unless all its elements are maps.
    pub(crate) fn free_field(&mut self, map: Ty, label: &Name) -> Limited<Option<Ty>> {
        self.metered(|arena| arena.update_field(map, label, unlisted(true)))
    }

    /// The tuples of `tuple` with a `value` as component `index` (from 0); `None` unless all its elements are
    /// tuples that have one.
    pub fn put_component(&mut self, tuple: Ty, index: usize, value: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| arena.splice(tuple, index, true, Some(value)))
    }

    /// The tuples of `tuple` without component `index`; `None` unless all its elements are tuples that have one.
    pub fn remove_component(&mut self, tuple: Ty, index: usize) -> Limited<Option<Ty>> {
        self.metered(|arena| arena.splice(tuple, index, true, None))
    }

    /// The tuples of `tuple` with a `value` after their first `index` components; `None` unless all its elements
    /// are tuples that have so many.
    pub fn insert_component(&mut self, tuple: Ty, index: usize, value: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| arena.splice(tuple, index, false, Some(value)))
    }

    fn update_field(&mut self, map: Ty, label: &Name, new: Slot) -> Limited<Option<Ty>> {
        let (maps, label) = (self.sorted_record(&[], true), self.layouts.labels.intern(label));
        let Some(map) = self.within(map, maps)? else { return Ok(None) };
        let mut cases = Tys::new();
        for clause in self.built_clauses(map)? {
            // A row sees the whole entry, and not just the value.
            let has_rows = self.has_rows(&clause);
            let held = |arena: &mut Arena, map| match has_rows {
                true => Slot::required(arena.entries_at(map, label)),
                false => arena.field_slot(map, label),
            };
            let negative = |&map: &Ty| (held(self, map), self.with_field(map, label, unlisted(true)));
            let negatives: Vec<Negative> = clause.negatives.iter().map(negative).collect();
            let (mut old, mut updated) = (unlisted(true), Ty::ANY);
            for &map in &clause.positives {
                let (own, changed) = (held(self, map), self.with_field(map, label, new));
                (old, updated) = (self.meet_slots(old, own), self.meet(updated, changed));
            }
            self.add_regions(old, updated, &negatives, &mut cases)?;
        }
        Ok(Some(self.union(cases)))
    }

    fn with_field(&mut self, map: Ty, label: Label, slot: Slot) -> Ty {
        let mut fields: Fields = self.fields(map).filter(|field| field.0 != label).collect();
        self.meter.charge(fields.len());
        fields.insert(fields.partition_point(|field| field.0 < label), (label, slot));
        self.with_fields(map, &fields)
    }

    /// Puts `new`, if there is one, at `index`, where a component is dropped if it `replaces` one.
    fn splice(&mut self, tuple: Ty, index: usize, replaces: bool, new: Option<Ty>) -> Limited<Option<Ty>> {
        let length = index.saturating_add(usize::from(replaces));
        let Some(tuple) = self.within_tuples(tuple, length, Some(Ty::ANY))? else { return Ok(None) };
        let spliced = |arena: &mut Arena, tuple: Ty, new: Option<Ty>| {
            let components = arena.components(tuple);
            let (mut items, rest) = (components.padded(length), components.rest);
            arena.meter.charge(items.len());
            (items.len() >= length).then(|| {
                let old = if replaces { items.remove(index) } else { Ty::ANY };
                items.insert_many(index, new);
                (Slot::required(old), arena.tuple_of(&items, rest))
            })
        };
        let mut cases = Tys::new();
        for Clause { positives, negatives, .. } in self.built_clauses(tuple)? {
            let negatives: Vec<Negative> = negatives
                .iter()
                .filter_map(|&negative| spliced(self, negative, new.map(|_| Ty::ANY)))
                .collect();
            if let Some((old, updated)) = spliced(self, positives[0], new) {
                self.add_regions(old, updated, &negatives, &mut cases)?;
            }
        }
        Ok(Some(self.union(cases)))
    }

    /// Adds to `cases`, for each region of `old`, `updated` less the negatives that hold that region.
    fn add_regions(
        &mut self,
        old: Slot,
        updated: Ty,
        negatives: &[Negative],
        cases: &mut Tys,
    ) -> Limited<()> {
        self.spend(negatives.len())?;
        let (mut parts, mut undecided) = (Tys::from_slice(&[updated]), Vec::new());
        for &(held, negative) in negatives {
            if self.slots_disjoint(old, !held)? {
                parts.push(!negative);
            } else if !self.slots_disjoint(old, held)? {
                undecided.push((held, negative));
            }
        }
        let updated = self.meet_all(&parts);
        if self.empty(updated)? {
            return Ok(());
        }
        // A region outside all the others gives all that any does.
        let outside = Slot {
            ty: self.intersection(undecided.iter().map(|negative| !negative.0.ty).chain([old.ty])),
            absent: old.absent && undecided.iter().all(|negative| !negative.0.absent),
        };
        match undecided.first() {
            Some(&(held, _)) if self.slot_is_empty(outside)? => {
                [held, !held].into_iter().try_for_each(|side| {
                    let region = self.meet_slots(old, side);
                    self.descend(|arena| arena.add_regions(region, updated, &undecided, cases))
                })
            }
            _ => {
                cases.push(updated);
                Ok(())
            }
        }
    }
}
