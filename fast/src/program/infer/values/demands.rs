//! Asking things of arguments that are not given.

use super::{CellId, Consumer, Object, ObjectId, Value, Values};
use crate::Ty;
use crate::program::Limited;
use crate::program::infer::forms::{Form, Slot};
use crate::{Arena, types::View};
use semsub_spec::with_stack;

/// What one demand has done so far.
#[derive(Default)]
struct Trail {
    bounds: Vec<(ObjectId, Ty)>,
    assumed: Vec<(ObjectId, Ty)>,
}

pub(in crate::program::infer) fn constants(arena: &mut Arena) -> Ty {
    let kinds = [arena.interval(None, None), arena.strings(), arena.atoms()];
    arena.union(kinds)
}

impl Values<'_> {
    /// Whether `value` is within `ty`, once its unknowns are bounded as that needs. No unknown is left empty.
    pub fn demand(&mut self, value: &Value, ty: Ty) -> Limited<bool> {
        if !self.meets(value, !ty)? {
            return Ok(true);
        }
        Ok(self.heap.has_unknowns && self.attempt(value, ty, &mut Trail::default())?)
    }

    fn attempt(&mut self, value: &Value, ty: Ty, trail: &mut Trail) -> Limited<bool> {
        let (bounds, assumed) = (trail.bounds.len(), trail.assumed.len());
        let mut holds = self.arena.is_subtype(value.known, ty)?;
        for &(object, filter) in &value.objects {
            holds = holds && with_stack(|| self.bound(object, filter, ty, trail))?;
        }
        if !holds {
            for (object, bound) in trail.bounds.split_off(bounds).into_iter().rev() {
                self.set_bound(object, bound);
                self.heap.answers.forget_empty();
            }
            trail.assumed.truncate(assumed);
        }
        Ok(holds)
    }

    pub fn set_bound(&mut self, object: ObjectId, bound: Ty) {
        self.heap.unknown_mut(object).into_iter().for_each(|unknown| unknown.bound = bound);
        self.heap.answers.forget_inhabited();
    }

    fn bound(&mut self, object: ObjectId, filter: Ty, ty: Ty, trail: &mut Trail) -> Limited<bool> {
        let (inside, outside) = (self.arena.meet(filter, ty), self.arena.difference(filter, ty));
        if !self.object_meets(object, outside)? || trail.assumed.contains(&(object, outside)) {
            return Ok(true);
        } else if !self.object_meets(object, inside)? {
            return Ok(false);
        } else if let Object::Unknown(unknown) = &self.heap.objects[object] {
            let (old, allowed) =
                (unknown.bound, if self.arena.is_subtype(unknown.bound, filter)? { ty } else { !outside });
            let new =
                if self.arena.is_subtype(allowed, old)? { allowed } else { self.arena.meet(old, allowed) };
            trail.bounds.push((object, old));
            self.set_bound(object, new);
            return Ok(true);
        } else if let Object::Function = self.heap.objects[object] {
            return Ok(false);
        }
        trail.assumed.push((object, outside));
        let (form, parts) = self.open(object);
        if let Some(base) = self.heap.built(object).and_then(|built| built.base.clone()) {
            return self.bound_update(&base, &form, &parts, !outside, trail);
        }
        let wanted = self.forms.products(self.arena, &form, ty)?;
        'missing: for missing in self.forms.products(self.arena, &form, outside)?.iter() {
            if !self.all_meet(&parts, missing)? {
                continue;
            }
            // One slot is closed: the one at which that loses the fewest of the cases that `ty` names.
            let mut slots = Vec::new();
            for index in (0..parts.len()).filter(|&index| missing[index] != Ty::ANY) {
                let mut lost = 0;
                for product in wanted.iter().filter(|product| product[index] != Ty::ANY) {
                    lost += usize::from(!self.arena.are_disjoint(product[index], missing[index])?);
                }
                slots.push((lost, index));
            }
            slots.sort_unstable();
            for (_, index) in slots {
                if self.attempt(&parts[index], !missing[index], trail)? {
                    continue 'missing;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// An update of the unknown `base` is within `ty`: each field that it sets, and `base` in all the others.
    fn bound_update(
        &mut self,
        base: &Value,
        form: &Form,
        parts: &[Value],
        ty: Ty,
        trail: &mut Trail,
    ) -> Limited<bool> {
        let mut others = self.arena.meet(ty, form.shape);
        for (slot, part) in form.slots.iter().zip(parts) {
            let allowed = slot.part(self.arena, others)?;
            if !self.attempt(part, allowed, trail)? {
                return Ok(false);
            }
        }
        for field in self.arena.view(form.shape)?.fields().into_iter().flat_map(|map| map.0) {
            others = self.arena.free_field(others, &field.label)?.unwrap_or(Ty::EMPTY);
        }
        self.attempt(base, others, trail)
    }

    /// All the unknowns that one consumer takes apart share their parts, so that a recursion makes finitely many.
    pub(super) fn unknown_part(
        &mut self,
        object: ObjectId,
        filter: Ty,
        slot: &Slot,
        consumer: Consumer,
    ) -> Limited<Value> {
        let bound = self.heap.unknown(object).map_or(Ty::ANY, |unknown| unknown.bound);
        let whole =
            if self.arena.is_subtype(filter, bound)? { filter } else { self.arena.meet(bound, filter) };
        let part = self.forms.part(self.arena, whole, slot)?;
        let child = self.child(consumer, Some((object, slot.clone())));
        if let Some(unknown) = self.heap.unknown_mut(object)
            && !unknown.parts.iter().any(|&(guard, _, other)| (guard, other) == (whole, child))
        {
            unknown.parts.push((whole, slot.clone(), child));
        }
        Ok(match self.arena.view(part)? {
            View::Constants | View::Empty => part.into(),
            _ => self.filter(&Value::object(child, Ty::ANY), part)?,
        })
    }

    /// The cell for what the unknown function `object` is given by a consumer, and the unknown that it returns.
    pub fn unknown_call(&mut self, object: ObjectId, consumer: Consumer) -> (CellId, ObjectId) {
        let result = self.child(consumer, None);
        let known = self
            .heap
            .unknown(object)
            .and_then(|unknown| unknown.calls.iter().find(|call| call.1 == result).copied());
        known.unwrap_or_else(|| {
            let call = (self.heap.add_cell(), result);
            self.heap.unknown_mut(object).into_iter().for_each(|unknown| unknown.calls.push(call));
            call
        })
    }

    fn child(&mut self, consumer: Consumer, whole: Option<(ObjectId, Slot)>) -> ObjectId {
        let key = (consumer, whole.as_ref().map(|(_, slot)| slot.clone()));
        if let Some(&known) = self.heap.children.get(&key) {
            return known;
        }
        let child = self.heap.add_unknown(consumer.0, whole);
        *self.heap.children.entry(key).or_insert(child)
    }
}
