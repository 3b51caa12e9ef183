//! Testing values, and taking them apart.

use super::{Consumer, Object, ObjectId, Value, Values};
use crate::program::Limited;
use crate::program::infer::forms::{Form, Product, Slot};
use crate::types::View;
use crate::{Arena, Ty};
use rustc_hash::FxHashSet;
use semsub_spec::with_stack;
use std::sync::Arc;

/// Which objects were found to meet which types.
#[derive(Default)]
pub(super) struct Answers {
    met: FxHashSet<(ObjectId, Ty)>,
    /// Values are finite, so a question that is under way counts as answered "no".
    missed: FxHashSet<(ObjectId, Ty)>,
    /// Those that may rest on a question that is still under way.
    provisional: Vec<(ObjectId, Ty)>,
}

impl Answers {
    pub fn forget_empty(&mut self) {
        self.missed.clear();
        self.provisional.clear();
    }

    pub fn forget_inhabited(&mut self) {
        self.met.clear();
    }
}

impl Values<'_> {
    /// Whether `value` may be in `ty`.
    pub fn meets(&mut self, value: &Value, ty: Ty) -> Limited<bool> {
        if ty == Ty::ANY || ty == Ty::EMPTY {
            return Ok(ty == Ty::ANY && !value.is_empty());
        } else if value.known != Ty::EMPTY && !self.arena.are_disjoint(value.known, ty)? {
            return Ok(true);
        }
        for &(object, filter) in &value.objects {
            let both = self.arena.meet(filter, ty);
            if self.object_meets(object, both)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `value` may be in `ty`, and may be outside it.
    pub fn straddles(&mut self, value: &Value, ty: Ty) -> Limited<bool> {
        Ok(self.meets(value, ty)? && self.meets(value, !ty)?)
    }

    pub(super) fn object_meets(&mut self, object: ObjectId, ty: Ty) -> Limited<bool> {
        self.arena.spend(1)?;
        let within = match &self.heap.objects[object] {
            _ if ty == Ty::EMPTY => return Ok(false),
            Object::Function => self.arena.functions(),
            Object::Unknown(unknown) => unknown.bound,
            Object::Built(_) => return self.built_meets(object, ty),
        };
        Ok(!self.arena.are_disjoint(within, ty)?)
    }

    fn built_meets(&mut self, object: ObjectId, ty: Ty) -> Limited<bool> {
        let answers = &mut self.heap.answers;
        if answers.met.contains(&(object, ty)) {
            return Ok(true);
        } else if !answers.missed.insert((object, ty)) {
            return Ok(false);
        }
        let height = answers.provisional.len();
        answers.provisional.push((object, ty));
        let (form, parts) = self.open(object);
        for product in self.forms.products(self.arena, &form, ty)?.iter() {
            if with_stack(|| self.all_meet(&parts, product))? {
                let answers = &mut self.heap.answers;
                answers.provisional.drain(height..).for_each(|question| _ = answers.missed.remove(&question));
                answers.met.insert((object, ty));
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn all_meet(&mut self, parts: &[Value], product: &Product) -> Limited<bool> {
        for (part, &ty) in parts.iter().zip(product) {
            if !self.meets(part, ty)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reads a tuple or record.
    pub fn open(&mut self, object: ObjectId) -> (Arc<Form>, Arc<[Value]>) {
        let Object::Built(built) = &mut self.heap.objects[object] else {
            unreachable!("the caller has seen that it is built")
        };
        self.heap.readers.note(&mut built.reads);
        (built.form.clone(), built.parts.clone())
    }

    /// What of `value` is in `ty`.
    pub fn filter(&mut self, value: &Value, ty: Ty) -> Limited<Value> {
        if ty == Ty::ANY {
            return Ok(value.clone());
        }
        let mut kept = Value::from(narrowed(self.arena, value.known, ty)?);
        for &(object, filter) in &value.objects {
            let inside = self.arena.meet(filter, ty);
            if self.object_meets(object, inside)? {
                let outside = self.arena.difference(filter, ty);
                kept.objects
                    .push((object, if self.object_meets(object, outside)? { inside } else { filter }));
            }
        }
        Ok(kept)
    }

    /// What stands at `slot` in `value`, all of which has that slot.
    pub fn part(&mut self, value: &Value, slot: &Slot, consumer: Consumer) -> Limited<Value> {
        let mut found = Vec::new();
        if value.known != Ty::EMPTY {
            found.push(slot.part(self.arena, value.known)?.into());
        }
        for &(object, filter) in &value.objects {
            match self.heap.objects[object] {
                Object::Function => {}
                Object::Unknown(_) => found.push(self.unknown_part(object, filter, slot, consumer)?),
                Object::Built(_) => self.built_part(object, filter, slot, &mut found)?,
            }
        }
        self.arena.spend(found.iter().map(|value: &Value| 1 + value.objects.len()).sum())?;
        Ok(self.union(found))
    }

    fn built_part(
        &mut self,
        object: ObjectId,
        filter: Ty,
        slot: &Slot,
        found: &mut Vec<Value>,
    ) -> Limited<()> {
        let (form, parts) = self.open(object);
        match form.position(slot) {
            Some(index) if filter == Ty::ANY => found.push(parts[index].clone()),
            Some(index) => {
                let mut passing = Vec::new();
                for product in self.forms.products(self.arena, &form, filter)?.iter() {
                    passing.extend(self.all_meet(&parts, product)?.then_some(product[index]));
                }
                let passing = self.arena.union(passing);
                found.push(self.filter(&parts[index], passing)?);
            }
            None => {
                let whole = self.arena.meet(form.shape, filter);
                found.push(slot.part(self.arena, whole)?.into());
            }
        }
        Ok(())
    }
}

/// `ty & test`, without what the test does not change.
fn narrowed(arena: &mut Arena, ty: Ty, test: Ty) -> Limited<Ty> {
    if ty == Ty::EMPTY || arena.is_subtype(ty, test)? {
        return Ok(ty);
    } else if arena.are_disjoint(ty, test)? {
        return Ok(Ty::EMPTY);
    }
    let View::Union(cases) = arena.view(ty)? else { return Ok(arena.meet(ty, test)) };
    let mut kept = Vec::new();
    for case in cases {
        if !arena.are_disjoint(case, test)? {
            kept.push(if arena.is_subtype(case, test)? { case } else { arena.meet(case, test) });
        }
    }
    Ok(arena.union(kept))
}
