//! Setting and removing a field. The result has an object for each record that it may come from.

use super::{Outcome, Pass, Purpose};
use crate::Ty;
use crate::program::Limited;
use crate::program::infer::code::NodeId;
use crate::program::infer::forms::{Form, Slot, literals};
use crate::program::infer::graph::{How, TreeId};
use crate::program::infer::values::{Consumer, ObjectId, Value};
use crate::program::primitives::{NOT_A_RECORD, updated};
use semsub_spec::Name;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What a record was before any update. An object is known by that, so a loop of updates makes finitely many.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Root {
    Type(Ty),
    Object(ObjectId),
}

/// The records of one root and one form.
#[derive(Default)]
struct Group {
    /// For each slot, all that may stand there.
    parts: Vec<Vec<Value>>,
    base: Option<Value>,
}

impl Pass<'_> {
    /// `{r with label = e}`, or `{r without label}`.
    pub(super) fn update(&mut self, node: NodeId, label: &Name) -> Outcome<TreeId> {
        let children = self.local.code.nodes[node].children.clone();
        let trees = children
            .into_iter()
            .map(|child| self.term(child))
            .collect::<Outcome<smallvec::SmallVec<[_; 2]>>>()?;
        let (whole, records) = (self.value(trees[0]), self.cx.arena.record(&[], true));
        if !self.values().demand(&whole, records)? {
            let halt = Self::mismatch(&whole, records)
                .amended(|mismatch| mismatch.fault.message = NOT_A_RECORD.into());
            return Err(self.blame(halt, trees[0]));
        }
        let field = trees.get(1).map(|&tree| self.value(tree));
        let value = self.updated(node, &whole, label, field)?;
        Ok(self.add(node, value, How::Parts(trees)))
    }

    fn updated(&mut self, node: NodeId, whole: &Value, label: &Name, field: Option<Value>) -> Limited<Value> {
        let site = self.site(self.place(node));
        if whole.objects.is_empty()
            && field.iter().all(|field| field.objects.is_empty())
            && !self.local.is_in_loop
        {
            let ty =
                updated(&mut self.cx.arena, whole.known, label, field.as_ref().map(|field| field.known))?;
            let value = self.known(ty.unwrap_or(Ty::EMPTY))?;
            if value.is_empty()
                || *self.made.types.entry((site, Purpose::Term)).or_insert(value.known) == value.known
            {
                return Ok(value);
            }
        }
        let (consumer, mut groups) = ((site.place, self.copy(), 0), BTreeMap::new());
        for piece in whole.pieces() {
            self.add_updates(&piece, label, field.as_ref(), consumer, &mut groups)?;
        }
        let mut results = Vec::new();
        for ((root, shape), Group { parts, base }) in groups {
            let parts = parts.into_iter().map(|part| (self.values().union(part), false)).collect();
            let value = self.built((site, Purpose::Update(root, shape)), shape, parts, true)?;
            if let Some(&(object, _)) = value.objects.first() {
                self.made.roots.insert(object, root);
                self.graph.heap.set_base(object, base);
            }
            results.push(value);
        }
        Ok(self.values().union(results))
    }

    /// Adds to `groups` what the update makes of `piece`, which is a type or one object.
    fn add_updates(
        &mut self,
        piece: &Value,
        label: &Name,
        field: Option<&Value>,
        consumer: Consumer,
        groups: &mut BTreeMap<(Root, Ty), Group>,
    ) -> Limited<()> {
        let object = piece.objects.first().copied();
        let (records, own, base) =
            match object.map(|(object, filter)| (self.graph.heap.built(object), filter)) {
                None => (piece.known, None, None),
                Some((None, _)) => (self.cx.arena.record(&[], true), None, Some(piece.clone())),
                Some((Some(built), _)) if built.base.is_some() => {
                    (built.form.shape, Some(built.form.clone()), built.base.clone())
                }
                Some((Some(built), filter)) => {
                    (self.cx.arena.meet(built.form.shape, filter), Some(built.form.clone()), None)
                }
            };
        let records =
            updated(&mut self.cx.arena, records, label, field.map(|_| Ty::ANY))?.unwrap_or(Ty::EMPTY);
        for clause in self.cx.arena.clauses(records)? {
            let form = self.form_of(clause)?;
            let root = object.map_or(Root::Type(clause), |(object, _)| {
                self.made.roots.get(&object).copied().unwrap_or(Root::Object(object))
            });
            let group = groups.entry((root, form.shape)).or_default();
            group.parts.resize(form.slots.len(), Vec::new());
            group.base.clone_from(&base);
            for (slot, parts) in form.slots.iter().zip(&mut group.parts) {
                parts.push(match (slot, field) {
                    (Slot::Field(other), Some(field)) if other == label => field.clone(),
                    _ if own.as_ref().is_some_and(|own| own.position(slot).is_some()) => {
                        self.values().part(piece, slot, consumer)?
                    }
                    _ => slot.part(&mut self.cx.arena, clause)?.into(),
                });
            }
        }
        Ok(())
    }

    /// The form of the map that `clause` is within, with a slot for each field that it requires.
    fn form_of(&mut self, clause: Ty) -> Limited<Arc<Form>> {
        let arena = &mut self.cx.arena;
        let mut shape = arena.record(&[], true);
        for literal in literals(arena, clause)? {
            let view = arena.view(literal)?;
            let Some((fields, _)) = view.fields() else { continue };
            shape = literal;
            for field in fields.iter().filter(|field| !field.optional && field.ty != Ty::ANY) {
                shape = arena.put_field(shape, &field.label, Ty::ANY)?.unwrap_or(shape);
            }
        }
        self.cx.caches.forms.form(arena, shape)
    }
}
