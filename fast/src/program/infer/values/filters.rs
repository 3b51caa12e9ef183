//! Testing values, and taking them apart.

use super::{Consumer, Object, ObjectId, Value, Values};
use crate::Ty;
use crate::program::Limited;
use crate::program::infer::forms::{Form, Product, Slot};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::with_stack;
use smallvec::SmallVec;
use std::sync::Arc;

/// Which objects were found to meet which types.
#[derive(Default)]
pub(super) struct Answers {
    met: FxHashSet<(ObjectId, Ty)>,
    /// Values are finite, so a question that is under way counts as answered "no".
    missed: FxHashSet<(ObjectId, Ty)>,
    /// Those that may rest on a question that is still under way.
    provisional: Vec<(ObjectId, Ty)>,
    /// Whether a head is within a type or outside it, if either.
    heads: FxHashMap<(Ty, Ty), Option<bool>>,
    last: Option<((Ty, Ty), Option<bool>)>,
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
        self.arena.spend(value.objects.len() / 4)?;
        let mut outside = Ty::EMPTY;
        for &(object, filter) in &value.objects {
            if self.heap.heads[object] == outside {
                continue;
            }
            let meets = match self.at_a_glance(object, filter, ty)? {
                Some(false) => {
                    outside = self.heap.heads[object];
                    continue;
                }
                Some(true) => true,
                None => {
                    let both = if filter == Ty::ANY { ty } else { self.arena.meet(filter, ty) };
                    self.object_meets(object, both)?
                }
            };
            if meets {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether an object that has passed `filter` is within `ty` or outside it, if its head tells. That never changes.
    #[inline]
    fn at_a_glance(&mut self, object: ObjectId, filter: Ty, ty: Ty) -> Limited<Option<bool>> {
        let Object::Built(built) = &self.heap.objects[object] else { return Ok(None) };
        let (question, is_inhabited) = ((self.heap.heads[object], ty), built.is_whole && filter == Ty::ANY);
        let answer = match self.heap.answers.last {
            Some((last, answer)) if last == question => answer,
            _ => self.compare_head(question)?,
        };
        Ok(answer.filter(|&is_within| !is_within || is_inhabited))
    }

    fn compare_head(&mut self, question @ (head, ty): (Ty, Ty)) -> Limited<Option<bool>> {
        self.arena.spend(1)?;
        let answer = match self.heap.answers.heads.get(&question) {
            Some(&known) => known,
            None => {
                let is_outside = self.arena.are_disjoint(head, ty)?;
                let answer = (is_outside || self.arena.is_subtype(head, ty)?).then_some(!is_outside);
                *self.heap.answers.heads.entry(question).or_insert(answer)
            }
        };
        self.heap.answers.last = Some((question, answer));
        Ok(answer)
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
        self.arena.spend(value.objects.len())?;
        let mut kept = Value::from(self.forms.narrowed(self.arena, value.known, ty)?);
        for &(object, filter) in &value.objects {
            if let Some(is_within) = self.at_a_glance(object, filter, ty)? {
                if is_within {
                    kept.objects.push((object, filter));
                }
                continue;
            }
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
        // Parts that are taken whole are not copied: a loop takes hundreds, of hundreds of objects each.
        let (mut found, mut whole) = (Vec::new(), SmallVec::<[_; 2]>::new());
        if value.known != Ty::EMPTY {
            found.push(self.forms.part(self.arena, value.known, slot)?.into());
        }
        for &(object, filter) in &value.objects {
            match &mut self.heap.objects[object] {
                Object::Function => {}
                Object::Unknown(_) => found.push(self.unknown_part(object, filter, slot, consumer)?),
                Object::Built(built) if built.base.is_some() && built.form.position(slot).is_none() => {
                    let base = built.base.clone().unwrap_or_default();
                    let having = slot.holding(self.arena, Ty::ANY);
                    let base = self.filter(&base, having)?;
                    found.push(self.part(&base, slot, consumer)?);
                }
                Object::Built(built) => match built.form.position(slot).filter(|_| filter == Ty::ANY) {
                    Some(index) => {
                        self.heap.readers.note(&mut built.reads);
                        whole.push((built.parts.clone(), index));
                    }
                    None => found.push(self.built_part(object, filter, slot)?),
                },
            }
        }
        let all = found.iter().chain(whole.iter().map(|(parts, index)| &parts[*index]));
        self.arena.spend(all.clone().map(|value| 2 + value.objects.len() / 4).sum())?;
        Ok(if whole.is_empty() { self.union(found) } else { self.union_of(all) })
    }

    fn built_part(&mut self, object: ObjectId, filter: Ty, slot: &Slot) -> Limited<Value> {
        let (form, parts) = self.open(object);
        let Some(index) = form.position(slot) else {
            let whole = self.arena.meet(form.shape, filter);
            return Ok(self.forms.part(self.arena, whole, slot)?.into());
        };
        let mut passing = Vec::new();
        for product in self.forms.products(self.arena, &form, filter)?.iter() {
            passing.extend(self.all_meet(&parts, product)?.then_some(product[index]));
        }
        let passing = self.arena.union(passing);
        self.filter(&parts[index], passing)
    }
}
