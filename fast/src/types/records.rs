//! Record types.

use super::grid::{Slot, Slots};
use super::interner::{Slices, Symbols};
use super::node::Kind;
use super::{Arena, Ty, Tys, classes};
use semsub_spec::Name;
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
pub(super) type Label = u32;
/// Fields in the order of their labels' numbers.
pub(super) type Fields = SmallVec<[(Label, Slot); 8]>;

/// A layout is whether a record is open, then each label with whether it is optional.
#[derive(Clone, Default)]
pub(super) struct Layouts {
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
pub(super) fn unlisted(open: bool) -> Slot {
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

    pub(super) fn unsorted_record(&mut self, mut fields: Fields, open: bool) -> Ty {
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

    pub(super) fn sorted_record(&mut self, fields: &[(Label, Slot)], open: bool) -> Ty {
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
            Kind::Record,
            layout,
            &children,
            classes::within(classes::RECORDS, open && children.is_empty()),
        )
    }

    pub(super) fn is_open(&self, record: Ty) -> bool {
        self.layouts.layouts.get(self.node(record).data)[0] == 1
    }

    pub(super) fn fields(&self, record: Ty) -> impl Iterator<Item = (Label, Slot)> + '_ {
        let entries = self.layouts.layouts.get(self.node(record).data)[1..].iter();
        entries
            .zip(self.children(record))
            .map(|(entry, &ty)| (entry >> 1, Slot { ty, absent: entry & 1 == 1 }))
    }

    /// What `record` says of `label`.
    pub(super) fn field_slot(&self, record: Ty, label: Label) -> Slot {
        let layout = self.layouts.layouts.get(self.node(record).data);
        match layout[1..].binary_search_by_key(&label, |entry| entry >> 1) {
            Ok(index) => Slot { ty: self.children(record)[index], absent: layout[1 + index] & 1 == 1 },
            Err(_) => unlisted(layout[0] == 1),
        }
    }

    /// What `record` says of each of `labels`, which are in order and include its own.
    pub(super) fn field_slots<'a>(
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
    pub(super) fn labels_of(&self, records: impl IntoIterator<Item = Ty>) -> SmallVec<[Label; 8]> {
        let mut labels = SmallVec::<[Label; 8]>::new();
        records.into_iter().for_each(|record| labels.extend(self.fields(record).map(|field| field.0)));
        labels.sort();
        labels.dedup();
        labels
    }

    pub(super) fn record_like(&mut self, record: Ty, types: &[Ty]) -> Ty {
        let retyped = self.fields(record).zip(types).map(|((label, slot), &ty)| (label, Slot { ty, ..slot }));
        let fields: Fields = retyped.collect();
        self.sorted_record(&fields, self.is_open(record))
    }

    /// The intersection of records, as one record.
    pub(super) fn meet_records(&mut self, records: &[Ty]) -> Ty {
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
