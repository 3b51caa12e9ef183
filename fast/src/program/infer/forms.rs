//! Tuples, records and tagged values, as lists of places.

use crate::program::{Checker, Limited};
use crate::types::View;
use crate::{Arena, FieldTy, Ty};
use rustc_hash::FxHashMap;
use semsub_spec::Name;
use semsub_spec::term::TermKind;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// Where a part stands in its whole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Component {
        index: usize,
        arity: usize,
    },
    /// A component of a tuple of any length.
    Index(usize),
    Field(Name),
    /// What stands under this tag.
    Content(Name),
}

impl Slot {
    /// The values that have a value of `part` here.
    pub fn holding(&self, arena: &mut Arena, part: Ty) -> Ty {
        match *self {
            Slot::Component { index, arity } => arena
                .exact_tuple(&Vec::from_iter((0..arity).map(|at| if at == index { part } else { Ty::ANY }))),
            Slot::Index(index) => arena.rest_tuple(&[vec![Ty::ANY; index], vec![part]].concat(), Ty::ANY),
            Slot::Content(ref tag) => arena.tag(tag, part),
            Slot::Field(ref label) => {
                arena.record(&[FieldTy { label: label.clone(), optional: false, ty: part }], true)
            }
        }
    }

    /// What stands here in those values of `whole` that have this slot.
    pub fn part(&self, arena: &mut Arena, whole: Ty) -> Limited<Ty> {
        let project = |arena: &mut Arena, whole| match *self {
            Slot::Component { index, arity } => arena.project(whole, index, arity),
            Slot::Field(ref label) => arena.field(whole, label),
            Slot::Index(index) => arena.component(whole, index),
            Slot::Content(ref tag) => arena.untag(whole, tag),
        };
        if let Some(part) = project(arena, whole)? {
            return Ok(part);
        }
        let having = self.holding(arena, Ty::ANY);
        let having = arena.meet(whole, having);
        Ok(project(arena, having)?.unwrap_or(Ty::ANY))
    }
}

/// The slots of the tuple, record or tagged value that `term` builds, in the order written.
pub(super) fn slots_of(term: &TermKind) -> Vec<Slot> {
    match term {
        TermKind::Tuple(items) => {
            (0..items.len()).map(|index| Slot::Component { index, arity: items.len() }).collect()
        }
        TermKind::Record(fields) => fields.iter().map(|(label, _)| Slot::Field(label.clone())).collect(),
        _ => term.as_tagged().map(|(tag, _)| Slot::Content(tag.clone())).into_iter().collect(),
    }
}

/// All the values of the form that `term` builds.
pub(super) fn shape_of(cx: &mut Checker, term: &TermKind) -> Ty {
    match term {
        TermKind::Tuple(items) => cx.arena.exact_tuple(&vec![Ty::ANY; items.len()]),
        TermKind::Record(fields) => cx.record_of(fields, std::iter::repeat(Ty::ANY), false),
        _ => term.as_tagged().map_or(Ty::EMPTY, |(tag, _)| cx.arena.tag(tag, Ty::ANY)),
    }
}

/// The tuples of one length, the records with certain fields, or the values under one tag.
pub(super) struct Form {
    /// All its values.
    pub shape: Ty,
    pub slots: Vec<Slot>,
    positions: FxHashMap<Slot, usize>,
    /// The fields of a plain record, the required ones first, and whether it is open.
    record: Option<(Vec<FieldTy>, bool)>,
}

impl Form {
    pub fn position(&self, slot: &Slot) -> Option<usize> {
        match (slot, self.slots.first()) {
            (&Slot::Index(index), Some(Slot::Component { .. }))
            | (&Slot::Component { index, .. }, Some(Slot::Index(_))) => {
                (index < self.slots.len()).then_some(index)
            }
            (&Slot::Component { index, .. }, _) => (self.slots.get(index) == Some(slot)).then_some(index),
            _ => self.positions.get(slot).copied(),
        }
    }

    /// The type that has `parts` in the slots.
    pub fn filled(&self, arena: &mut Arena, parts: &[Ty]) -> Ty {
        let Some((fields, open)) = &self.record else {
            if let Some(Slot::Component { .. }) = self.slots.first() {
                return arena.exact_tuple(parts);
            }
            let each =
                Vec::from_iter(self.slots.iter().zip(parts).map(|(slot, &part)| slot.holding(arena, part)));
            return arena.intersection(each.into_iter().chain([self.shape]));
        };
        let mut fields = fields.clone();
        fields.iter_mut().zip(parts).for_each(|(field, &part)| field.ty = part);
        arena.record(&fields, *open)
    }

    fn parts(&self, arena: &mut Arena, whole: Ty) -> Limited<Vec<Ty>> {
        self.slots.iter().map(|slot| slot.part(arena, whole)).collect()
    }
}

/// A type for each slot of a form.
pub(super) type Product = Vec<Ty>;

#[derive(Default)]
pub(super) struct Forms {
    forms: FxHashMap<Ty, Arc<Form>>,
    products: FxHashMap<(Ty, Ty), Arc<[Product]>>,
    parts: FxHashMap<(Ty, Slot), Ty>,
    narrowed: FxHashMap<(Ty, Ty), Ty>,
}

/// The types that a clause is the intersection of.
pub(super) fn literals(arena: &mut Arena, clause: Ty) -> Limited<Vec<Ty>> {
    Ok(match arena.view(clause)? {
        View::Intersection(literals) => literals,
        _ => vec![clause],
    })
}

impl Forms {
    /// As [`Slot::part`]. Each round of a loop asks again.
    pub fn part(&mut self, arena: &mut Arena, whole: Ty, slot: &Slot) -> Limited<Ty> {
        Ok(match self.parts.entry((whole, slot.clone())) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(slot.part(arena, whole)?),
        })
    }

    /// `ty & test`, without what the test does not change.
    pub fn narrowed(&mut self, arena: &mut Arena, ty: Ty, test: Ty) -> Limited<Ty> {
        let ty = arena.cases_near(test, ty)?;
        if ty == Ty::EMPTY || arena.is_subtype(ty, test)? {
            return Ok(ty);
        } else if arena.are_disjoint(ty, test)? {
            return Ok(Ty::EMPTY);
        } else if let Some(&known) = self.narrowed.get(&(ty, test)) {
            return Ok(known);
        }
        let View::Union(cases) = arena.view(ty)? else { return Ok(arena.meet(ty, test)) };
        let mut kept = Vec::new();
        for case in cases {
            if !arena.are_disjoint(case, test)? {
                kept.push(if arena.is_subtype(case, test)? { case } else { arena.meet(case, test) });
            }
        }
        Ok(*self.narrowed.entry((ty, test)).or_insert(arena.union(kept)))
    }

    /// `shape` is a tuple, a map or a tagged value with `Any` in each slot.
    pub fn form(&mut self, arena: &mut Arena, shape: Ty) -> Limited<Arc<Form>> {
        if let Some(known) = self.forms.get(&shape) {
            return Ok(known.clone());
        }
        let (slots, record): (Vec<_>, _) = match arena.view(shape)? {
            View::Record { mut fields, open } if arena.record(&fields, open) == shape => {
                fields.sort_by_key(|field| field.optional);
                let required = fields.iter().filter(|field| !field.optional);
                (required.map(|field| Slot::Field(field.label.clone())).collect(), Some((fields, open)))
            }
            View::Tuple(parts) => {
                ((0..parts.len()).map(|index| Slot::Component { index, arity: parts.len() }).collect(), None)
            }
            View::RestTuple(parts, _) => ((0..parts.len()).map(Slot::Index).collect(), None),
            View::Tag(tag, _) => (vec![Slot::Content(tag)], None),
            other => {
                let required =
                    other.fields().into_iter().flat_map(|map| map.0).filter(|field| !field.optional);
                (required.map(|field| Slot::Field(field.label.clone())).collect(), None)
            }
        };
        let positions = slots.iter().cloned().zip(0..).collect();
        Ok(self.forms.entry(shape).or_insert(Arc::new(Form { shape, slots, positions, record })).clone())
    }

    /// Products that together hold every value of `form` in `ty`, and no other if `ty` has no variable.
    pub fn products(&mut self, arena: &mut Arena, form: &Form, ty: Ty) -> Limited<Arc<[Product]>> {
        if let Some(known) = self.products.get(&(form.shape, ty)) {
            return Ok(known.clone());
        }
        let (within, mut found) = (arena.meet(ty, form.shape), Vec::new());
        for clause in arena.clauses(within)? {
            let (mut whole, mut excluded) = (vec![Ty::ANY; form.slots.len()], Vec::new());
            for literal in literals(arena, clause)? {
                match arena.view(literal)? {
                    View::Variable(_) => {}
                    View::Not(inner) => excluded.push(inner),
                    _ => {
                        let literal = arena.meet(literal, form.shape);
                        for (own, part) in whole.iter_mut().zip(form.parts(arena, literal)?) {
                            *own = arena.meet(*own, part);
                        }
                    }
                }
            }
            let mut products = vec![whole];
            for inner in excluded {
                let cut = arena.meet(inner, form.shape);
                let cut = form.parts(arena, cut)?;
                let filled = form.filled(arena, &cut);
                if arena.is_subtype(filled, inner)? {
                    products = without(arena, products, &cut)?;
                }
            }
            found.append(&mut products);
        }
        Ok(self.products.entry((form.shape, ty)).or_insert(found.into()).clone())
    }
}

fn without(arena: &mut Arena, products: Vec<Product>, cut: &[Ty]) -> Limited<Vec<Product>> {
    let mut left = Vec::new();
    'products: for mut product in products {
        arena.spend(product.len())?;
        for (&own, &other) in product.iter().zip(cut) {
            if arena.are_disjoint(own, other)? {
                left.push(product);
                continue 'products;
            }
        }
        for (index, &other) in cut.iter().enumerate() {
            if !arena.is_subtype(product[index], other)? {
                let mut outside = product.clone();
                outside[index] = arena.difference(product[index], other);
                left.push(outside);
                product[index] = arena.meet(product[index], other);
            }
        }
    }
    Ok(left)
}
