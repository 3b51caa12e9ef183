//! Records with a row: `{a: s, ..'r}`.
//!
//! A row is an ordinary type, of *entries*: ``(`b, v)`` for a field, ``(`b,)`` for an absent label, and `((), v)` under
//! a key that is no atom. So a row variable is a variable like another, to substitution and to tallying.
//!
//! Beside a row, the columns of a frame hold entries: one for each label in play, then one for all the other absent
//! labels, then the further ones. Those after the labels are pairs of a key, for the domains, and its entry.

use super::frame::{Clause, Columns, Frame};
use super::keys::Key;
use super::maps::numbered_key;
use super::records::{Fields, Label};
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, FieldTy, Limited, Ty, Tys};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{Constant, Element, ElementKind, ElementView, Shape, with_stack};
use smallvec::SmallVec;

type Labels = SmallVec<[Label; 8]>;

/// What a row says of the keys of its entries.
struct Survey {
    /// Those that it tells from the others.
    labels: Labels,
    /// Whether fields and domains can say the same.
    is_plain: bool,
}

impl Arena {
    /// `{a: s, ..row}`, where `row` is the type of the entry under each other key.
    pub fn record_with_row(&mut self, fields: &[FieldTy], row: Ty) -> Ty {
        let mut fields = self.numbered(fields);
        self.sort_fields(&mut fields);
        self.sorted_row(&fields, row)
    }

    /// Building unfolds nothing, so a row with a name in it stays a row.
    pub(super) fn sorted_row(&mut self, fields: &[(Label, Slot)], row: Ty) -> Ty {
        self.as_plain(fields, row, false).ok().flatten().unwrap_or_else(|| self.row_node(fields, row))
    }

    pub(super) fn plain_if_possible(&mut self, ty: Ty) -> Limited<Ty> {
        let Some(row) = (self.kind(ty) == Kind::RECORD).then(|| self.row_of(ty)).flatten() else {
            return Ok(ty);
        };
        let fields: Fields = self.fields(ty).collect();
        Ok(self.as_plain(&fields, row, true)?.map_or(ty, |plain| plain.negated_if(ty.is_negated())))
    }

    fn as_plain(&mut self, fields: &[(Label, Slot)], row: Ty, unfolds: bool) -> Limited<Option<Ty>> {
        let Survey { labels, is_plain: true } = self.survey(row, unfolds)? else { return Ok(None) };
        let mut all = Fields::from_slice(fields);
        for &label in labels.iter().filter(|&&label| fields.iter().all(|field| field.0 != label)) {
            let key = self.label_type(label);
            all.push((label, self.under(row, key, &mut FxHashMap::default())?));
        }
        let (others, unit) = (self.other_labels(&labels), self.exact_tuple(&[]));
        let under_labels = self.under(row, others, &mut FxHashMap::default())?;
        let under_other_keys = self.under(row, unit, &mut FxHashMap::default())?;
        let domains = self.domains_of([(Key::Atom, under_labels.ty), (Key::Any, under_other_keys.ty)]);
        Ok(Some(if under_labels.absent { self.unsorted_map(all, &domains) } else { Ty::EMPTY }))
    }

    fn survey(&mut self, row: Ty, unfolds: bool) -> Limited<Survey> {
        let mut survey = Survey { labels: Labels::new(), is_plain: true };
        let (mut pending, mut seen) = (vec![(row, false)], FxHashSet::default());
        while let Some((ty, is_key)) = pending.pop() {
            let ty = ty.positive();
            self.meter.charge(1);
            match self.kind(ty) {
                _ if !seen.insert((ty, is_key)) => {}
                Kind::And => pending.extend(self.children(ty).iter().map(|&part| (part, is_key))),
                Kind::Instance if unfolds => pending.push((self.unfold(ty)?, is_key)),
                Kind::Instance | Kind::Variable => survey.is_plain = false,
                Kind::TUPLE if !is_key => pending.extend(self.components(ty).at(0).map(|key| (key, true))),
                Kind::Constants if is_key => survey.labels.extend(self.atoms_as_labels(ty)?),
                _ => {}
            }
        }
        survey.labels.sort_unstable();
        survey.labels.dedup();
        Ok(survey)
    }

    fn atoms_as_labels(&mut self, constants: Ty) -> Limited<Labels> {
        let atoms = self.constants(constants)?.map(|set| set.atoms).unwrap_or_default();
        Ok(atoms.iter().map(|atom| self.layouts.labels.intern(atom)).collect())
    }

    /// What a plain `row` allows under `keys`, which it does not tell apart.
    fn under(&mut self, row: Ty, keys: Ty, known: &mut FxHashMap<Ty, Slot>) -> Limited<Slot> {
        let node = row.positive();
        self.meter.charge(1);
        let slot = match self.kind(node) {
            _ if let Some(&slot) = known.get(&node) => slot,
            Kind::Any => Slot::optional(Ty::ANY),
            Kind::Instance => {
                let unfolded = self.unfold(node)?;
                with_stack(|| self.under(unfolded, keys, known))?
            }
            Kind::And => {
                let mut slots = Slots::new();
                for part in self.conjuncts(node) {
                    slots.push(with_stack(|| self.under(part, keys, known))?);
                }
                let absent = slots.iter().all(|slot| slot.absent);
                Slot { ty: self.intersection(slots.iter().map(|slot| slot.ty)), absent }
            }
            Kind::TUPLE => {
                let parts = self.components(node);
                let (first, absent) = (parts.at(0).unwrap_or(Ty::EMPTY), parts.may_have_length(1));
                let ty = parts.at(1).filter(|_| parts.may_have_length(2)).unwrap_or(Ty::EMPTY);
                let holds = self.holds_keys(first, keys, &mut FxHashMap::default())?;
                if holds { Slot { ty, absent } } else { Slot::required(Ty::EMPTY) }
            }
            _ => Slot::required(Ty::EMPTY),
        };
        known.insert(node, slot);
        Ok(if row.is_negated() { !slot } else { slot })
    }

    /// `keys` are some atoms, or `()`.
    fn holds_keys(&mut self, ty: Ty, keys: Ty, known: &mut FxHashMap<Ty, bool>) -> Limited<bool> {
        let node = ty.positive();
        let holds = match (self.kind(node), self.kind(keys)) {
            _ if let Some(&holds) = known.get(&node) => holds,
            (Kind::Any, _) => true,
            (Kind::Instance, _) => {
                let unfolded = self.unfold(node)?;
                with_stack(|| self.holds_keys(unfolded, keys, known))?
            }
            (Kind::And, _) => {
                let mut all = true;
                for part in self.conjuncts(node) {
                    all = all && with_stack(|| self.holds_keys(part, keys, known))?;
                }
                all
            }
            (Kind::Constants, Kind::Constants) => !self.constants_are_disjoint(node, keys),
            (Kind::TUPLE, Kind::TUPLE) => self.components(node).may_have_length(0),
            _ => false,
        };
        known.insert(node, holds);
        Ok(holds != ty.is_negated())
    }

    fn label_type(&mut self, label: Label) -> Ty {
        self.singleton(&Constant::Atom(self.layouts.labels.name(label).clone()))
    }

    fn other_labels(&mut self, labels: &[Label]) -> Ty {
        let mut parts: Tys = labels.iter().map(|&label| !self.label_type(label)).collect();
        parts.push(self.atoms());
        self.meet_all(&parts)
    }

    /// The entries under `keys` whose values are in `slot`.
    fn entries_under(&mut self, keys: Ty, slot: Slot) -> Ty {
        let present = self.exact_tuple(&[keys, slot.ty]);
        let absent = if slot.absent { self.exact_tuple(&[keys]) } else { Ty::EMPTY };
        self.join(present, absent)
    }

    /// The entries that `map` allows under `label`.
    pub(in crate::types) fn entries_at(&mut self, map: Ty, label: Label) -> Ty {
        let key = self.label_type(label);
        let entries = self.entries_under(key, self.field_slot(map, label));
        let row = self.row_of(map).filter(|_| !self.lists(map, label));
        self.meet(entries, row.unwrap_or(Ty::ANY))
    }

    /// The pairs of a key that it does not list and its entry, that `map` allows.
    fn further_entries(&mut self, map: Ty) -> Ty {
        if let Some(row) = self.row_of(map) {
            return self.exact_tuple(&[Ty::ANY, row]);
        } else if self.is_open(map) {
            return Ty::ANY;
        }
        let mut pairs = Tys::new();
        for [keys, values] in self.regions(&self.domains(map)) {
            let entries = self.entries_under(Ty::ANY, Slot::optional(values));
            pairs.push(self.exact_tuple(&[keys, entries]));
        }
        self.union(pairs)
    }

    #[inline]
    pub(in crate::types) fn have_rows(&self, maps: &[Ty]) -> bool {
        self.layouts.has_rows && maps.iter().any(|&map| self.row_of(map).is_some())
    }

    #[inline]
    pub(in crate::types) fn has_rows(&self, clause: &Clause) -> bool {
        self.layouts.has_rows
            && self.kind(clause.positives[0]) == Kind::RECORD
            && (self.have_rows(&clause.positives) || self.have_rows(&clause.negatives))
    }

    /// Whether they have no row, or the same one over the same labels.
    pub(super) fn have_one_row(&self, a: Ty, b: Ty) -> bool {
        self.row_of(a) == self.row_of(b) && (self.row_of(a).is_none() || self.list_the_same(a, b))
    }

    fn lists(&self, map: Ty, label: Label) -> bool {
        self.fields(map).any(|field| field.0 == label)
    }

    fn list_the_same(&self, a: Ty, b: Ty) -> bool {
        self.fields(a).map(|field| field.0).eq(self.fields(b).map(|field| field.0))
    }

    /// Rows merge only with what lists no other label, so several nodes may be left.
    pub(super) fn meet_rows(&mut self, nodes: &mut Tys) {
        let (rows, plain): (Tys, Tys) = nodes.iter().copied().partition(|&map| self.row_of(map).is_some());
        let plain = (!plain.is_empty()).then(|| self.meet_records(&plain));
        nodes.clear();
        for map in rows.into_iter().chain(plain) {
            let merged = match map {
                Ty::EMPTY => Some((0, map)),
                _ => nodes.iter().enumerate().find_map(|(at, &kept)| Some((at, self.merged_row(kept, map)?))),
            };
            match merged {
                Some((_, Ty::EMPTY)) => return *nodes = Tys::from_slice(&[Ty::EMPTY]),
                Some((at, both)) => nodes[at] = both,
                None => nodes.push(map),
            }
        }
    }

    fn merged_row(&mut self, map: Ty, other: Ty) -> Option<Ty> {
        let theirs = match self.row_of(other) {
            Some(row) if self.list_the_same(map, other) => row,
            None if self.is_open(other) && self.fields(other).all(|field| self.lists(map, field.0)) => {
                Ty::ANY
            }
            _ => return None,
        };
        let mut fields: Fields = self.fields(map).collect();
        for (label, slot) in &mut fields {
            *slot = self.meet_slots(*slot, self.field_slot(other, *label));
        }
        let row = self.meet(self.row_of(map)?, theirs);
        Some(self.row_node(&fields, row))
    }

    fn labels_in_play(&mut self, clause: &Clause, more: &[Label]) -> Limited<Labels> {
        let mut labels = self.labels_of(clause.literals());
        labels.extend_from_slice(more);
        for row in Tys::from_iter(clause.literals().filter_map(|map| self.row_of(map))) {
            labels.extend(self.survey(row, true)?.labels);
        }
        labels.sort_unstable();
        labels.dedup();
        Ok(labels)
    }

    /// The frame of a clause that has a row, with columns for `more` labels than its own.
    pub(in crate::types) fn row_frame<'a>(
        &mut self,
        clause: &'a Clause,
        more: &[Label],
    ) -> Limited<Frame<'a>> {
        let labels = self.labels_in_play(clause, more)?;
        self.spend((1 + labels.len()) * (clause.positives.len() + clause.negatives.len()))?;
        let mut slots = Slots::new();
        for &label in &labels {
            let each: Tys = clause.positives.iter().map(|&map| self.entries_at(map, label)).collect();
            slots.push(Slot::required(self.meet_all(&each)));
        }
        let allowed: Tys = clause.positives.iter().map(|&map| self.further_entries(map)).collect();
        let allowed = self.meet_all(&allowed);
        let (others, atoms, unit) = (self.other_labels(&labels), self.atoms(), self.exact_tuple(&[]));
        let [absent, under_labels, under_other_keys] = [
            (others, others, Slot::optional(Ty::EMPTY)),
            (others, others, Slot::optional(Ty::ANY)),
            (!atoms, unit, Slot::required(Ty::ANY)),
        ]
        .map(|(keys, shown, slot)| {
            let entries = self.entries_under(shown, slot);
            let pairs = self.exact_tuple(&[keys, entries]);
            self.meet(pairs, allowed)
        });
        slots.push(Slot::required(absent));
        let tails: Tys = clause.negatives.iter().map(|&map| self.further_entries(map)).collect();
        let columns = Columns { width: slots.len(), labels: labels.clone(), ..Columns::default() };
        let mut frame = Frame { slots, columns, covers: &clause.negatives };
        let further = self.join(under_labels, under_other_keys);
        frame.allow_further(further, tails.iter().copied().filter(|&tail| tail != Ty::ANY));
        let mut written = FxHashMap::default();
        for (&cover, tail) in clause.negatives.iter().zip(tails) {
            let entries = labels.iter().map(|&label| self.entries_at(cover, label)).chain([tail]);
            let mut cells: Cells =
                (0..).zip(entries).map(|(column, ty)| Cell { column, slot: Slot::required(ty) }).collect();
            cells.extend(frame.columns.tail_cell(tail));
            written.insert(cover, cells);
        }
        frame.columns.entries = Some(written.into());
        Ok(frame)
    }

    /// The map that has `parts` in the columns of the clause's frame.
    pub(super) fn marked_shape(&mut self, clause: &Clause, parts: Vec<Option<Element>>) -> Limited<Shape> {
        let labels = self.labels_in_play(clause, &[])?;
        let atom = |label| Element::from(Shape::Constant(Constant::Atom(label)));
        let (table, mut parts) = (&self.layouts.labels, parts.into_iter().flatten());
        let listed =
            labels.iter().zip(&mut parts).map(|(&label, entry)| [atom(table.name(label).clone()), entry]);
        let mut entries = Vec::from_iter(listed);
        let mut further = parts.map(|pair| match pair.view() {
            ElementView::Tuple([key, entry]) => [key.clone(), entry.clone()],
            _ => unreachable!("further parts are pairs"),
        });
        let [_, absent] = further.next().expect("the absent labels have a column");
        // No row sees a field that they all list, so it needs no mark of its own.
        let rows = Tys::from_iter(clause.literals().filter(|&map| self.row_of(map).is_some()));
        for (&label, [_, entry]) in labels.iter().zip(&mut entries) {
            if rows.iter().all(|&map| self.lists(map, label)) {
                *entry = ElementKind { labels: absent.kind().labels.clone(), ..entry.kind().clone() }.into();
            }
        }
        let (mut names, mut seen, mut keys, mut number) =
            (table.unused_names("other"), FxHashSet::default(), FxHashSet::default(), 0);
        for [mut key, entry] in further.filter(|pair| seen.insert(pair.clone())) {
            if let ElementView::Constant(Constant::Atom(_)) = key.view() {
                key = names.next().map_or(key, atom);
            }
            while !keys.insert(key.clone()) {
                number += 1;
                key = numbered_key(&key, number);
            }
            entries.push([key, entry]);
        }
        Ok(Shape::of_entries(entries, &absent))
    }

    /// The labels that a solution of `goals` may have to tell apart in a row: all those of their records. Where a
    /// row is more than a variable that stands only for rows, any atom may come to be one.
    pub(in crate::types) fn labels_to_tally(&mut self, goals: &[Ty]) -> Limited<Vec<Label>> {
        let mut pending = if self.layouts.has_rows { goals.to_vec() } else { Vec::new() };
        let (mut seen, mut rows, mut labels, mut constants) =
            (FxHashSet::default(), Tys::new(), Vec::new(), Tys::new());
        while let Some(ty) = pending.pop().map(Ty::positive) {
            self.spend(1)?;
            match self.kind(ty) {
                _ if !seen.insert(ty) => {}
                Kind::Instance => pending.push(self.unfold(ty)?),
                Kind::Constants => constants.push(ty),
                kind => {
                    pending.extend_from_slice(self.children(ty));
                    if kind == Kind::RECORD {
                        labels.extend(self.fields(ty).map(|field| field.0));
                        rows.extend(self.row_of(ty));
                        pending.pop_if(|&mut last| {
                            self.row_of(ty) == Some(last) && self.kind(last) == Kind::Variable
                        });
                    }
                }
            }
        }
        if rows.iter().any(|row| seen.contains(&row.positive())) {
            for set in constants {
                labels.extend(self.atoms_as_labels(set)?);
            }
        }
        labels.sort_unstable();
        labels.dedup();
        Ok(labels)
    }
}
