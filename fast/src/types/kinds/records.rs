//! Records and maps: how a node holds its fields and its key domains.
//!
//! The `data` of a node is a layout. Its children are the types of its fields, then the values of its domains.
//! A closed record and an open one have no children for their one domain, `Any => Empty` or `Any => Any`.
//! A record with a row has that as its last child. Whatever does not ask for the row sees an open record.

use super::keys::{Domains, Key};
use crate::types::repr::buckets;
use crate::types::repr::interner::{Slices, Symbols};
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Slot, Slots};
use crate::types::{Arena, Ty, Tys};
use rustc_hash::FxHashMap;
use semsub_spec::Name;
use semsub_spec::syntax::KeyKind;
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

const CLOSED: u32 = 0;
const OPEN: u32 = 1;
const OPEN_WITH_ROW: u32 = 2;
/// Added to the number of a list of keys.
const KEYED: u32 = 3;

/// A layout is [`CLOSED`], [`OPEN`], [`OPEN_WITH_ROW`] or [`KEYED`], then each label with whether it is optional.
#[derive(Clone, Default)]
pub(in crate::types) struct Layouts {
    pub labels: Symbols,
    layouts: Slices<u32>,
    /// For some maps, the type of the pairs of a key that is no field and its value.
    pub entries: FxHashMap<Ty, Ty>,
    /// Whether any record has a row.
    pub has_rows: bool,
}

impl Layouts {
    pub fn clear(&mut self) {
        self.labels.clear();
        self.layouts.clear();
        self.entries.clear();
        self.has_rows = false;
    }

    pub fn bytes_used(&self) -> usize {
        self.labels.bytes_used() + self.layouts.bytes_used()
    }
}

/// What an open or a closed record says of a label that it does not list.
pub(in crate::types) fn unlisted(open: bool) -> Slot {
    Slot { ty: if open { Ty::ANY } else { Ty::EMPTY }, absent: true }
}

fn place_of_atoms(keys: &[Key]) -> usize {
    keys.iter().position(|&key| key == Key::Atom).unwrap_or(keys.len() - 1)
}

impl Arena {
    /// `{a: s, b?: t}`, open to further fields or not. A label given twice must satisfy both.
    pub fn record(&mut self, fields: &[FieldTy], open: bool) -> Ty {
        let fields = self.numbered(fields);
        self.unsorted_record(fields, open)
    }

    /// `{a: s, Int => t}`. A key that is no field has the values of the first of `domains` that holds it, or else
    /// is absent. `None` if a domain is not the instances of declared classes without parameters, or has none.
    pub fn map(&mut self, fields: &[FieldTy], domains: &[(KeyKind, Ty)]) -> Option<Ty> {
        let domains = domains.iter().map(|(kind, values)| Some((self.key(kind)?, *values)));
        let domains: Vec<_> = domains.collect::<Option<_>>()?;
        let (fields, domains) = (self.numbered(fields), self.domains_of(domains));
        Some(self.unsorted_map(fields, &domains))
    }

    pub(super) fn numbered(&mut self, fields: &[FieldTy]) -> Fields {
        let numbered = |field: &FieldTy| {
            (self.layouts.labels.intern(&field.label), Slot { ty: field.ty, absent: field.optional })
        };
        fields.iter().map(numbered).collect()
    }

    pub(in crate::types) fn unsorted_record(&mut self, mut fields: Fields, open: bool) -> Ty {
        self.sort_fields(&mut fields);
        self.sorted_record(&fields, open)
    }

    pub(in crate::types) fn unsorted_map(&mut self, mut fields: Fields, domains: &Domains) -> Ty {
        self.sort_fields(&mut fields);
        self.sorted_map(&fields, domains)
    }

    #[inline]
    pub(super) fn sort_fields(&mut self, fields: &mut Fields) {
        fields.sort_unstable_by_key(|field| field.0);
        fields.dedup_by(|later, kept| {
            let repeated = later.0 == kept.0;
            if repeated {
                kept.1 = self.meet_slots(kept.1, later.1);
            }
            repeated
        });
    }

    pub(in crate::types) fn sorted_record(&mut self, fields: &[(Label, Slot)], open: bool) -> Ty {
        self.record_node(fields, if open { OPEN } else { CLOSED }, Some(unlisted(open)), &[])
    }

    pub(in crate::types) fn sorted_map(&mut self, fields: &[(Label, Slot)], domains: &Domains) -> Ty {
        if let [(_, values @ (Ty::ANY | Ty::EMPTY))] = domains[..] {
            return self.sorted_record(fields, values == Ty::ANY);
        }
        let keys: SmallVec<[Key; 4]> = domains.iter().map(|domain| domain.0).collect();
        let form = KEYED + self.keys.lists.intern(&keys);
        self.record_node(fields, form, Some(Slot::optional(domains[place_of_atoms(&keys)].1)), domains)
    }

    /// A field that says nothing stays, as it is exempt from the row.
    pub(super) fn row_node(&mut self, fields: &[(Label, Slot)], row: Ty) -> Ty {
        self.layouts.has_rows = true;
        self.record_node(fields, OPEN_WITH_ROW, None, &[(Key::Any, row)])
    }

    fn record_node(
        &mut self,
        fields: &[(Label, Slot)],
        form: u32,
        unlisted: Option<Slot>,
        domains: &[(Key, Ty)],
    ) -> Ty {
        let mut layout = SmallVec::<[u32; 8]>::new();
        let mut children = Tys::new();
        layout.push(form);
        for &(label, slot) in fields.iter().filter(|field| Some(field.1) != unlisted) {
            if slot == Slot::required(Ty::EMPTY) {
                return Ty::EMPTY;
            }
            layout.push(label << 1 | u32::from(slot.absent));
            children.push(slot.ty);
        }
        domains.iter().for_each(|domain| children.push(domain.1));
        let layout = self.layouts.layouts.intern(&layout);
        let whole = form == OPEN && children.is_empty();
        self.intern(Kind::RECORD, layout, &children, buckets::within(buckets::RECORDS, whole))
    }

    #[inline]
    fn layout(&self, record: Ty) -> &[u32] {
        self.layouts.layouts.get(self.node(record).data)
    }

    /// Whether it says nothing of the keys that are not its fields.
    #[inline]
    pub(in crate::types) fn is_open(&self, record: Ty) -> bool {
        self.layout(record)[0] == OPEN
    }

    #[inline]
    pub(in crate::types) fn row_of(&self, record: Ty) -> Option<Ty> {
        if self.layout(record)[0] == OPEN_WITH_ROW { self.children(record).last().copied() } else { None }
    }

    /// Whether it has key domains of its own.
    #[inline]
    pub(in crate::types) fn is_keyed(&self, record: Ty) -> bool {
        self.layout(record)[0] >= KEYED
    }

    pub(in crate::types) fn domains(&self, record: Ty) -> Domains {
        match self.layout(record) {
            [form, fields @ ..] if *form >= KEYED => {
                let values = self.children(record)[fields.len()..].iter().copied();
                self.keys.lists.get(form - KEYED).iter().copied().zip(values).collect()
            }
            layout => Domains::from_slice(&[(Key::Any, unlisted(layout[0] != CLOSED).ty)]),
        }
    }

    /// A record with the domains or the row of `record`, and these fields in place of its own.
    pub(in crate::types) fn with_fields(&mut self, record: Ty, fields: &[(Label, Slot)]) -> Ty {
        match self.layout(record)[0] {
            KEYED.. => self.sorted_map(fields, &self.domains(record)),
            _ if let Some(row) = self.row_of(record) => self.sorted_row(fields, row),
            form => self.sorted_record(fields, form == OPEN),
        }
    }

    pub(in crate::types) fn fields(&self, record: Ty) -> impl Iterator<Item = (Label, Slot)> + '_ {
        let entries = self.layout(record)[1..].iter().zip(self.children(record));
        entries.map(|(entry, &ty)| (entry >> 1, Slot { ty, absent: entry & 1 == 1 }))
    }

    /// What `record` says of a label that it does not list.
    #[inline]
    fn unlisted_slot(&self, record: Ty) -> Slot {
        match self.layout(record) {
            [form, fields @ ..] if *form >= KEYED => Slot::optional(
                self.children(record)[fields.len() + place_of_atoms(self.keys.lists.get(form - KEYED))],
            ),
            layout => unlisted(layout[0] != CLOSED),
        }
    }

    /// What `record` says of `label`.
    pub(in crate::types) fn field_slot(&self, record: Ty, label: Label) -> Slot {
        let entries = &self.layout(record)[1..];
        match entries.binary_search_by_key(&label, |entry| entry >> 1) {
            Ok(index) => Slot { ty: self.children(record)[index], absent: entries[index] & 1 == 1 },
            Err(_) => self.unlisted_slot(record),
        }
    }

    /// What `record` says of each of `labels`, which are in order and include its own.
    pub(in crate::types) fn field_slots<'a>(
        &'a self,
        record: Ty,
        labels: &'a [Label],
    ) -> impl Iterator<Item = Slot> + 'a {
        let (mut fields, otherwise) = (self.fields(record).peekable(), self.unlisted_slot(record));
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
        let bounded: Tys = records.iter().copied().filter(|&record| !self.is_open(record)).collect();
        let mut fields = Fields::new();
        for same in listed.chunk_by(|a, b| a.0 == b.0) {
            let label = same[0].0;
            let mut types: Tys = same.iter().map(|field| field.1.ty).collect();
            types.extend(bounded.iter().map(|&record| self.field_slot(record, label).ty));
            let absent = same.iter().all(|field| field.1.absent);
            fields.push((label, Slot { ty: self.meet_all(&types), absent }));
        }
        self.with_common_domains(&fields, &bounded)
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
        self.with_common_domains(&fields, &[a, b])
    }

    /// The record of `fields` that says of other keys what all of `records` say.
    fn with_common_domains(&mut self, fields: &[(Label, Slot)], records: &[Ty]) -> Ty {
        if !records.iter().any(|&record| self.is_keyed(record)) {
            return self.sorted_record(fields, records.iter().all(|&record| self.is_open(record)));
        }
        let mut domains = self.domains(records[0]);
        for &record in &records[1..] {
            domains = self.combined_domains(&domains, &self.domains(record), Arena::meet);
        }
        self.sorted_map(fields, &domains)
    }
}
