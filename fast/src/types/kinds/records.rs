//! Record types. The `data` of a node is a layout, and its children are the types of its fields.
//!
//! A frame has a column for each label in play, and a last one that is absent when there is no other field.

use super::frame::{Clause, Columns, Frame, Frames};
use super::{Rules, only_difference};
use crate::types::repr::buckets;
use crate::types::repr::interner::{Slices, Symbols};
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, Limited, Polarity, Ty, Tys, View};
use semsub_spec::{Element, Field, Name, Shape, Type, TypeKind};
use smallvec::SmallVec;

/// A field of a record type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldTy {
    /// Its label.
    pub label: Name,
    /// Whether it may be absent.
    pub optional: bool,
    /// The type of its value when present.
    pub ty: Ty,
}

/// A label by its number.
pub(in crate::types) type Label = u32;
/// Fields in the order of their labels' numbers.
pub(in crate::types) type Fields = SmallVec<[(Label, Slot); 8]>;

/// A layout is whether a record is open, then each label with whether it is optional.
#[derive(Clone, Default)]
pub(in crate::types) struct Layouts {
    pub labels: Symbols,
    layouts: Slices<u32>,
}

impl Layouts {
    pub fn clear(&mut self) {
        self.labels.clear();
        self.layouts.clear();
    }

    pub fn bytes_used(&self) -> usize {
        self.labels.bytes_used() + self.layouts.bytes_used()
    }
}

/// What a record type says of a label that it does not list.
pub(in crate::types) fn unlisted(open: bool) -> Slot {
    Slot { ty: if open { Ty::ANY } else { Ty::EMPTY }, absent: true }
}

impl Arena {
    /// `{a: s, b?: t}`, open to further fields or not. A label given twice must satisfy both.
    pub fn record(&mut self, fields: &[FieldTy], open: bool) -> Ty {
        let numbered = |field: &FieldTy| {
            (self.layouts.labels.intern(&field.label), Slot { ty: field.ty, absent: field.optional })
        };
        let fields = fields.iter().map(numbered).collect();
        self.unsorted_record(fields, open)
    }

    pub(in crate::types) fn unsorted_record(&mut self, mut fields: Fields, open: bool) -> Ty {
        fields.sort_unstable_by_key(|field| field.0);
        fields.dedup_by(|later, kept| {
            let repeated = later.0 == kept.0;
            if repeated {
                kept.1 = self.meet_slots(kept.1, later.1);
            }
            repeated
        });
        self.sorted_record(&fields, open)
    }

    pub(in crate::types) fn sorted_record(&mut self, fields: &[(Label, Slot)], open: bool) -> Ty {
        let mut layout = SmallVec::<[u32; 8]>::new();
        let mut children = Tys::new();
        layout.push(u32::from(open));
        for &(label, slot) in fields.iter().filter(|field| field.1 != unlisted(open)) {
            if slot == Slot::required(Ty::EMPTY) {
                return Ty::EMPTY;
            }
            layout.push(label << 1 | u32::from(slot.absent));
            children.push(slot.ty);
        }
        let layout = self.layouts.layouts.intern(&layout);
        self.intern(
            Kind::RECORD,
            layout,
            &children,
            buckets::within(buckets::RECORDS, open && children.is_empty()),
        )
    }

    pub(in crate::types) fn is_open(&self, record: Ty) -> bool {
        self.layouts.layouts.get(self.node(record).data)[0] == 1
    }

    pub(in crate::types) fn fields(&self, record: Ty) -> impl Iterator<Item = (Label, Slot)> + '_ {
        let entries = self.layouts.layouts.get(self.node(record).data)[1..].iter();
        entries
            .zip(self.children(record))
            .map(|(entry, &ty)| (entry >> 1, Slot { ty, absent: entry & 1 == 1 }))
    }

    /// What `record` says of `label`.
    pub(in crate::types) fn field_slot(&self, record: Ty, label: Label) -> Slot {
        let layout = self.layouts.layouts.get(self.node(record).data);
        match layout[1..].binary_search_by_key(&label, |entry| entry >> 1) {
            Ok(index) => Slot { ty: self.children(record)[index], absent: layout[1 + index] & 1 == 1 },
            Err(_) => unlisted(layout[0] == 1),
        }
    }

    /// What `record` says of each of `labels`, which are in order and include its own.
    pub(in crate::types) fn field_slots<'a>(
        &'a self,
        record: Ty,
        labels: &'a [Label],
    ) -> impl Iterator<Item = Slot> + 'a {
        let (mut fields, otherwise) = (self.fields(record).peekable(), unlisted(self.is_open(record)));
        labels
            .iter()
            .map(move |&label| fields.next_if(|field| field.0 == label).map_or(otherwise, |field| field.1))
    }

    /// The labels that any of `records` lists, in order.
    pub(in crate::types) fn labels_of(&self, records: impl IntoIterator<Item = Ty>) -> SmallVec<[Label; 8]> {
        let mut labels = SmallVec::<[Label; 8]>::new();
        records.into_iter().for_each(|record| labels.extend(self.fields(record).map(|field| field.0)));
        labels.sort();
        labels.dedup();
        labels
    }

    /// The fields of a record, in the order in which the arena met their labels.
    pub(in crate::types) fn named_fields(&self, record: Ty) -> Vec<FieldTy> {
        let label = |label| self.layouts.labels.name(label).clone();
        self.fields(record)
            .map(|(number, slot)| FieldTy { label: label(number), optional: slot.absent, ty: slot.ty })
            .collect()
    }

    /// The intersection of records, as one record.
    pub(in crate::types) fn meet_records(&mut self, records: &[Ty]) -> Ty {
        if let [a, b] = *records {
            return self.meet_two_records(a, b);
        }
        let mut listed = Fields::new();
        records.iter().for_each(|&record| listed.extend(self.fields(record)));
        listed.sort_unstable_by_key(|field| field.0);
        let closed: Tys = records.iter().copied().filter(|&record| !self.is_open(record)).collect();
        let mut fields = Fields::new();
        for same in listed.chunk_by(|a, b| a.0 == b.0) {
            let label = same[0].0;
            let mut types: Tys = same.iter().map(|field| field.1.ty).collect();
            types.extend(closed.iter().map(|&record| self.field_slot(record, label).ty));
            let absent = same.iter().all(|field| field.1.absent);
            fields.push((label, Slot { ty: self.meet_all(&types), absent }));
        }
        self.sorted_record(&fields, closed.is_empty())
    }

    /// A test on one field of a wide record leaves all the others as they are.
    fn meet_two_records(&mut self, a: Ty, b: Ty) -> Ty {
        let labels = self.labels_of([a, b]);
        self.meter.charge(labels.len() / 4);
        let others: Slots = self.field_slots(b, &labels).collect();
        let mut fields: Fields = labels.iter().copied().zip(self.field_slots(a, &labels)).collect();
        for ((_, slot), other) in fields.iter_mut().zip(others) {
            if *slot == unlisted(true) {
                *slot = other;
            } else if other != *slot && other != unlisted(true) {
                *slot = self.meet_slots(*slot, other);
            }
        }
        self.sorted_record(&fields, self.is_open(a) && self.is_open(b))
    }
}

pub(super) struct Records;

impl Rules for Records {
    fn rebuild(&self, arena: &mut Arena, ty: Ty, children: &[Ty]) -> Ty {
        let retyped = arena.fields(ty).zip(children).map(|((label, slot), &ty)| (label, Slot { ty, ..slot }));
        let fields: Fields = retyped.collect();
        arena.sorted_record(&fields, arena.is_open(ty))
    }

    fn variance(&self, _: &Arena, _: Ty, _: usize) -> Polarity {
        Polarity::Covariant
    }

    fn meet(&self, arena: &mut Arena, nodes: &mut Tys) {
        nodes[0] = arena.meet_records(nodes);
        nodes.truncate(1);
    }

    fn frames(&self, _: &Arena, _: &Clause) -> Frames {
        Frames::Any(1)
    }

    fn frame<'a>(&self, arena: &mut Arena, clause: &'a Clause, _: usize) -> Limited<Frame<'a>> {
        let positive = clause.positives[0];
        let labels = arena.labels_of(clause.negatives.iter().copied().chain([positive]));
        let mut slots: Slots = arena.field_slots(positive, &labels).collect();
        slots.push(unlisted(arena.is_open(positive)));
        Ok(Frame { slots, columns: Columns { width: labels.len(), labels }, covers: &clause.negatives })
    }

    fn write_cells(&self, arena: &Arena, cover: Ty, columns: &Columns, cells: &mut Cells) -> bool {
        let mut write = |column: usize, slot: Slot| cells.push(Cell { column: column as u32, slot });
        let labels = &columns.labels[..];
        if arena.is_open(cover) {
            let column = |label| labels.partition_point(|&known| known < label);
            arena.fields(cover).for_each(|(label, slot)| write(column(label), slot));
        } else {
            arena.field_slots(cover, labels).enumerate().for_each(|(column, slot)| write(column, slot));
            write(labels.len(), unlisted(false));
        }
        true
    }

    fn shape(&self, arena: &mut Arena, clause: &Clause, parts: Vec<Option<Element>>) -> Limited<Shape> {
        let labels = arena.labels_of(clause.negatives.iter().chain(&clause.positives).copied());
        let table = &arena.layouts.labels;
        let name = |column| {
            labels.get(column).map_or_else(|| table.unused("other"), |&label| table.name(label).clone())
        };
        let present = parts.into_iter().enumerate().filter_map(|(column, part)| Some((column, part?)));
        Ok(Shape::Record(present.map(|(column, part): (usize, _)| (name(column), part)).collect()))
    }

    fn view(&self, arena: &Arena, ty: Ty) -> View {
        View::Record { fields: arena.named_fields(ty), open: arena.is_open(ty) }
    }

    fn syntax(&self, arena: &Arena, ty: Ty, children: Vec<Type>) -> Type {
        let field = |(FieldTy { label, optional, .. }, ty)| Field { label, optional, ty };
        let fields = arena.named_fields(ty).into_iter().zip(children).map(field).collect();
        TypeKind::Record { fields, open: arena.is_open(ty) }.into()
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

    /// No record type could say that an open record needs a field beyond those of a closed one.
    fn is_one_box(&self, arena: &Arena, ty: Ty, others: &[Ty]) -> bool {
        !arena.is_open(ty) || others.iter().all(|&other| arena.is_open(other))
    }

    fn of_box(&self, arena: &mut Arena, positive: Ty, slots: &[Slot], columns: &Columns) -> Option<Ty> {
        let fields: Fields = columns.labels.iter().copied().zip(slots.iter().copied()).collect();
        let needs_no_other = slots[columns.width..].iter().all(|slot| slot.absent);
        needs_no_other.then(|| arena.sorted_record(&fields, arena.is_open(positive)))
    }

    /// Two records that differ in one field.
    fn joined(&self, arena: &mut Arena, a: Ty, b: Ty) -> Option<Ty> {
        if arena.is_open(a) != arena.is_open(b) {
            return None;
        }
        let labels = arena.labels_of([a, b]);
        let [mut slots, others]: [Slots; 2] =
            [a, b].map(|record| arena.field_slots(record, &labels).collect());
        let column = only_difference(&slots, &others)?;
        slots[column] = !arena.meet_slots(!slots[column], !others[column]);
        let fields: Fields = labels.into_iter().zip(slots).collect();
        Some(arena.sorted_record(&fields, arena.is_open(a)))
    }
}
