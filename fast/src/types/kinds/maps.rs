//! The rules of records and maps.
//!
//! A frame has a column for each label in play. Each domain has infinitely many other keys, so the further parts
//! are any number of entries, as pairs of a key and a value. Without key domains one column for one entry is enough.

use super::frame::{Clause, Columns, Frame, Frames};
use super::keys::{Domains, Key};
use super::records::{Fields, Label, unlisted};
use super::{Rules, only_difference};
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, FieldTy, Limited, Polarity, Ty, Tys, View};
use rustc_hash::FxHashSet;
use semsub_spec::{Constant, Element, ElementView, Field, Instance, Shape, Type, TypeKind};
use smallvec::SmallVec;
use std::collections::BTreeMap;

impl Arena {
    /// The frame of a clause of maps over `labels`, which include those that it lists.
    pub(in crate::types) fn map_frame<'a>(
        &mut self,
        clause: &'a Clause,
        labels: SmallVec<[Label; 8]>,
    ) -> Frame<'a> {
        let positive = clause.positives[0];
        let mut slots = Slots::with_capacity(labels.len() + 1);
        self.field_slots(positive, &labels).for_each(|slot| slots.push(slot));
        let columns = Columns { width: labels.len(), labels, ..Columns::default() };
        let mut frame = Frame { slots, columns, covers: &clause.negatives };
        if has_keys(self, clause) {
            let bounded: Tys =
                clause.negatives.iter().copied().filter(|&cover| !self.is_open(cover)).collect();
            let rest = self.entries(positive);
            frame.allow_further(rest, bounded.into_iter().map(|cover| self.entries(cover)));
        } else {
            frame.slots.push(unlisted(self.is_open(positive)));
        }
        frame
    }

    /// The cell of `cover` for the keys that are not in play, unless it allows them all.
    #[inline]
    pub(in crate::types) fn further_cell(&self, cover: Ty, columns: &Columns) -> Option<Cell> {
        match columns.rest {
            _ if self.is_open(cover) => None,
            Some(_) => columns.tail_cell(self.layouts.entries[&cover]),
            None => Some(Cell { column: columns.width as u32, slot: unlisted(false) }),
        }
    }

    fn entries(&mut self, map: Ty) -> Ty {
        if let Some(&known) = self.layouts.entries.get(&map) {
            return known;
        }
        let regions = self.regions(&self.domains(map));
        let pairs: Tys = regions.iter().map(|region| self.tuple(region)).collect();
        let entries = self.union(pairs);
        self.layouts.entries.insert(map, entries);
        entries
    }
}

fn has_keys(arena: &Arena, clause: &Clause) -> bool {
    arena.is_keyed(clause.positives[0]) || clause.negatives.iter().any(|&map| arena.is_keyed(map))
}

/// A key that is in the same domains as `key`, and another for each `number`.
pub(super) fn numbered_key(key: &Element, number: u32) -> Element {
    let integer = || Element::from(Shape::Constant(Constant::Int(i64::from(number).into())));
    Element::from(match key.view() {
        ElementView::Constant(Constant::String(_)) => {
            Shape::Constant(Constant::String(number.to_string().into()))
        }
        ElementView::Tuple(_) => Shape::tuple(vec![integer(), integer()]),
        ElementView::Map { .. } => Shape::map([("a".into(), integer())].into(), Vec::new()),
        ElementView::Relation(_) => Shape::Relation(vec![(integer(), Some(integer()))]),
        ElementView::Tag(name, _) => Shape::tag(name, integer()),
        ElementView::Instance(instance) => Shape::instance(&Instance::new(instance.classes, number)),
        _ => return integer(),
    })
}

/// The map of `fields` and of the entries in `pairs`, which get keys that differ and are no label in play.
fn with_entries(
    arena: &Arena,
    mut fields: BTreeMap<semsub_spec::Name, Element>,
    pairs: impl Iterator<Item = Element>,
) -> Shape {
    let (mut entries, mut keys, mut seen) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
    let (mut labels, mut number) = (arena.layouts.labels.unused_names("other"), 0);
    for pair in pairs.filter(|pair| seen.insert(pair.clone())) {
        let ElementView::Tuple([key, value]) = pair.view() else { unreachable!("entries are pairs") };
        if let ElementView::Constant(Constant::Atom(_)) = key.view() {
            fields.extend(labels.next().map(|label| (label, value.clone())));
            continue;
        }
        let mut key = key.clone();
        while !keys.insert(key.clone()) {
            number += 1;
            key = numbered_key(&key, number);
        }
        entries.push([key, value.clone()]);
    }
    Shape::map(fields, entries)
}

pub(super) struct Maps;

impl Rules for Maps {
    fn rebuild(&self, arena: &mut Arena, ty: Ty, children: &[Ty]) -> Ty {
        let mut fields = Fields::new();
        for ((label, slot), &ty) in arena.fields(ty).zip(children) {
            fields.push((label, Slot { ty, ..slot }));
        }
        if arena.row_of(ty).is_some() {
            return arena.sorted_row(&fields, children[fields.len()]);
        } else if !arena.is_keyed(ty) {
            return arena.with_fields(ty, &fields);
        }
        let keys = arena.domains(ty).into_iter().map(|domain| domain.0);
        let domains = arena.domains_of(keys.zip(children[fields.len()..].iter().copied()));
        arena.sorted_map(&fields, &domains)
    }

    fn variance(&self, _: &Arena, _: Ty, _: usize) -> Polarity {
        Polarity::Covariant
    }

    fn meet(&self, arena: &mut Arena, nodes: &mut Tys) {
        if arena.have_rows(nodes) {
            return arena.meet_rows(nodes);
        }
        nodes[0] = arena.meet_records(nodes);
        nodes.truncate(1);
    }

    fn frames(&self, _: &Arena, _: &Clause) -> Frames {
        Frames::Any(1)
    }

    fn frame<'a>(&self, arena: &mut Arena, clause: &'a Clause, _: usize) -> Limited<Frame<'a>> {
        if arena.has_rows(clause) {
            return arena.row_frame(clause, &[]);
        }
        Ok(arena.map_frame(clause, arena.labels_of(clause.literals())))
    }

    fn write_cells(&self, arena: &Arena, cover: Ty, columns: &Columns, cells: &mut Cells) -> bool {
        if let Some(written) = &columns.entries {
            cells.extend_from_slice(&written[&cover]);
            return true;
        }
        let mut write = |column: usize, slot: Slot| cells.push(Cell { column: column as u32, slot });
        let labels = &columns.labels[..];
        if arena.is_open(cover) {
            let column = |label| labels.partition_point(|&known| known < label);
            arena.fields(cover).for_each(|(label, slot)| write(column(label), slot));
        } else {
            arena.field_slots(cover, labels).enumerate().for_each(|(column, slot)| write(column, slot));
            arena.further_cell(cover, columns).into_iter().for_each(|cell| cells.push(cell));
        }
        true
    }

    fn shape(&self, arena: &mut Arena, clause: &Clause, parts: Vec<Option<Element>>) -> Limited<Shape> {
        if arena.has_rows(clause) {
            return arena.marked_shape(clause, parts);
        }
        let (labels, table, mut parts) =
            (arena.labels_of(clause.literals()), &arena.layouts.labels, parts.into_iter());
        let mut fields = BTreeMap::new();
        for (&label, part) in labels.iter().zip(&mut parts) {
            fields.extend(part.map(|part| (table.name(label).clone(), part)));
        }
        if has_keys(arena, clause) {
            return Ok(with_entries(arena, fields, parts.flatten()));
        }
        fields.extend(parts.flatten().map(|part| (table.unused("other"), part)));
        Ok(Shape::Record(fields))
    }

    fn view(&self, arena: &Arena, ty: Ty) -> View {
        let fields = arena.named_fields(ty);
        if let Some(row) = arena.row_of(ty) {
            return View::Row { fields, row };
        } else if !arena.is_keyed(ty) {
            return View::Record { fields, open: arena.is_open(ty) };
        }
        let domains = arena.domains(ty).into_iter().filter(|&domain| domain != (Key::Any, Ty::EMPTY));
        View::Map { fields, domains: domains.map(|(key, values)| (arena.key_kind(key), values)).collect() }
    }

    fn syntax(&self, arena: &Arena, ty: Ty, children: Vec<Type>) -> Type {
        let mut children = children.into_iter();
        let field = |(FieldTy { label, optional, .. }, ty)| Field { label, optional, ty };
        let fields = arena.named_fields(ty).into_iter().zip(&mut children).map(field).collect();
        if arena.row_of(ty).is_some()
            && let Some(row) = children.next()
        {
            return TypeKind::row(fields, row).into();
        } else if !arena.is_keyed(ty) {
            return TypeKind::Record { fields, open: arena.is_open(ty) }.into();
        }
        TypeKind::map(fields, domains_syntax(arena, arena.domains(ty), children)).into()
    }

    fn length(&self, arity: usize) -> usize {
        2 + 5 * arity
    }

    fn are_apart(&self, arena: &Arena, a: Ty, b: Ty, depth: u32) -> bool {
        let disagree = |record, other| {
            arena.fields(record).any(|(label, slot)| {
                let theirs = arena.field_slot(other, label);
                !(slot.absent && theirs.absent) && arena.apart_within(slot.ty, theirs.ty, depth)
            })
        };
        let (few, many) = if arena.node(a).arity() <= arena.node(b).arity() { (a, b) } else { (b, a) };
        disagree(few, many) || (!arena.is_open(few) && disagree(many, few))
    }

    fn place(&self, arena: &Arena, ty: Ty, child: usize) -> Option<u32> {
        arena.fields(ty).nth(child).filter(|field| !field.1.absent).map(|field| field.0)
    }

    fn part_at(&self, arena: &Arena, ty: Ty, place: u32) -> Option<Ty> {
        Some(arena.field_slot(ty, place)).filter(|slot| !slot.absent).map(|slot| slot.ty)
    }

    /// No type could say that an open record needs a field beyond those of a closed one.
    fn is_one_box(&self, arena: &Arena, ty: Ty, others: &[Ty]) -> bool {
        !(arena.have_rows(&[ty]) || arena.have_rows(others))
            && (!(arena.is_open(ty) || arena.is_keyed(ty))
                || others.iter().all(|&other| arena.is_open(other)))
    }

    fn of_box(&self, arena: &mut Arena, positive: Ty, slots: &[Slot], columns: &Columns) -> Option<Ty> {
        if columns.entries.is_some() {
            return None;
        }
        let fields: Fields = columns.labels.iter().copied().zip(slots.iter().copied()).collect();
        (!columns.needs_further(slots)).then(|| arena.with_fields(positive, &fields))
    }

    /// Two records that differ in one field.
    fn joined(&self, arena: &mut Arena, a: Ty, b: Ty) -> Option<Ty> {
        if arena.domains(a) != arena.domains(b) || !arena.have_one_row(a, b) {
            return None;
        }
        let labels = arena.labels_of([a, b]);
        let [mut slots, others]: [Slots; 2] =
            [a, b].map(|record| arena.field_slots(record, &labels).collect());
        let column = only_difference(&slots, &others)?;
        slots[column] = !arena.meet_slots(!slots[column], !others[column]);
        let fields: Fields = labels.into_iter().zip(slots).collect();
        Some(arena.with_fields(a, &fields))
    }
}

/// Domains with the same values are written as one, where no other could come between them.
fn domains_syntax(arena: &Arena, domains: Domains, values: impl Iterator<Item = Type>) -> Vec<[Type; 2]> {
    let mut written: Vec<(Vec<Type>, Ty, Type)> = Vec::new();
    for ((key, ty), tree) in
        domains.into_iter().zip(values).filter(|domain| domain.0 != (Key::Any, Ty::EMPTY))
    {
        let first = match key {
            Key::Instance(_) => written.len().saturating_sub(1),
            Key::Any => written.len(),
            _ => 0,
        };
        match written[first..].iter_mut().find(|earlier| earlier.1 == ty) {
            Some(earlier) => earlier.0.push(arena.key_syntax(key)),
            None => written.push((vec![arena.key_syntax(key)], ty, tree)),
        }
    }
    let union =
        |mut keys: Vec<Type>| if keys.len() == 1 { keys.remove(0) } else { TypeKind::Union(keys).into() };
    written.into_iter().map(|(keys, _, values)| [union(keys), values]).collect()
}
