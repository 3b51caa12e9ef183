//! Joining two maps, of which the right one wins.
//!
//! Each side is cut into pieces: a box of fields, with some *needs*, each for an entry outside the domains of one
//! negative. Two pieces merge field by field and key by key.

use crate::types::decide::covering::Covering;
use crate::types::decide::rows::Pruning;
use crate::types::kinds::frame::Clause;
use crate::types::kinds::keys::Domains;
use crate::types::kinds::records::{Fields, Label, unlisted};
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Slot, Slots};
use crate::types::{Arena, Limited, Ty, Tys};
use smallvec::SmallVec;

type Labels = SmallVec<[Label; 8]>;

struct Piece {
    fields: Slots,
    /// The negatives outside whose domains it has an entry.
    needs: Tys,
}

impl Arena {
    /// The smallest type for the maps that have the entries of a map of `right`, and under the other keys those
    /// of a map of `left`; `None` unless all elements of both are maps. It does not look into a row: there it gives `{..}`.
    pub fn merge(&mut self, left: Ty, right: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let maps = arena.sorted_record(&[], true);
            let (Some(left), Some(right)) = (arena.within(left, maps)?, arena.within(right, maps)?) else {
                return Ok(None);
            };
            let (mut lefts, mut rights) = (arena.built_clauses(left)?, arena.built_clauses(right)?);
            if lefts.iter().chain(&rights).any(|clause| arena.has_rows(clause)) {
                return Ok(Some(maps));
            }
            // One entry of the right may overwrite one that met two needs, unless it is under a label in play.
            // So there the result must not depend on which labels happen to be written.
            let mut common = Labels::new();
            if lefts
                .iter()
                .any(|clause| clause.negatives.iter().filter(|&&map| !arena.is_open(map)).count() > 1)
            {
                (lefts, rights) = (arena.without_idle_labels(left)?, arena.without_idle_labels(right)?);
                common = arena.labels_of(lefts.iter().chain(&rights).flat_map(Clause::literals));
            }
            let mut cases = Tys::new();
            for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
                let labels = match &common[..] {
                    [] => arena.labels_of(left.literals().chain(right.literals())),
                    _ => common.clone(),
                };
                arena.merge_clauses(left, right, &labels, &mut cases)?;
            }
            Ok(Some(arena.union(cases)))
        })
    }

    /// The clauses of `map`, without the labels that it does not tell from one that it never mentions.
    fn without_idle_labels(&mut self, map: Ty) -> Limited<Vec<Clause>> {
        let clauses = self.built_clauses(map)?;
        let case = |clause: &Clause| {
            self.intersection(clause.negatives.iter().map(|&negative| !negative).chain([clause.positives[0]]))
        };
        let cases: Tys = clauses.iter().map(case).collect();
        let mut map = self.union(cases);
        for label in self.labels_of(clauses.iter().flat_map(Clause::literals)) {
            let unaware = self.unaware_of(map, label)?;
            if self.is_equivalent(map, unaware)? {
                map = unaware;
            }
        }
        self.built_clauses(map)
    }

    /// What a formula over maps says of those without the field `label`, as one that does not list it.
    fn unaware_of(&mut self, ty: Ty, label: Label) -> Limited<Ty> {
        if self.kind(ty) == Kind::RECORD {
            let fields: Fields = self.fields(ty).filter(|field| field.0 != label).collect();
            let map =
                if self.field_slot(ty, label).absent { self.with_fields(ty, &fields) } else { Ty::EMPTY };
            return Ok(map.negated_if(ty.is_negated()));
        }
        let mut parts = Tys::from_slice(self.children(ty));
        for part in &mut parts {
            *part = self.descend(|arena| arena.unaware_of(*part, label))?;
        }
        Ok(self.with_parts(ty, &parts))
    }

    fn merge_clauses(
        &mut self,
        left: &Clause,
        right: &Clause,
        labels: &Labels,
        cases: &mut Tys,
    ) -> Limited<()> {
        let (own, winning) = (self.domains(left.positives[0]), self.domains(right.positives[0]));
        let domains = self.combined_domains(&own, &winning, Arena::join);
        // A negative that looks only at fields which the result takes from its side holds of the result as it is.
        let lacks = |clause: &Clause, label| self.field_slot(clause.positives[0], label).ty == Ty::EMPTY;
        let from_right = |label| lacks(left, label) || !self.field_slot(right.positives[0], label).absent;
        let mut kept = Tys::new();
        let mut to_cut = |clause: &Clause, is_own: &dyn Fn(Label) -> bool| {
            let passes = |&map: &Ty| self.is_open(map) && self.fields(map).all(|field| is_own(field.0));
            let (passing, negatives): (Tys, Tys) = clause.negatives.iter().copied().partition(passes);
            kept.extend(passing.into_iter().map(|negative| !negative));
            Clause { negatives, positives: clause.positives.clone(), ..*clause }
        };
        let sides = [to_cut(left, &|label| lacks(right, label)), to_cut(right, &from_right)];
        let (mut lefts, mut rights) = (self.pieces(&sides[0], labels)?, self.pieces(&sides[1], labels)?);
        let nothing = self.domains_of([]);
        for (pieces, own, overwriting) in [(&mut lefts, &own, &winning), (&mut rights, &winning, &nothing)] {
            for need in pieces.iter_mut().flat_map(|piece| &mut piece.needs) {
                *need = self.meeting_need(own, *need, overwriting, labels)?;
            }
        }
        for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
            self.spend(4 + labels.len() + kept.len())?;
            let merged = |(&old, &new): (&Slot, &Slot)| match new.absent {
                true => Slot { ty: self.join(old.ty, new.ty), absent: old.absent },
                false => new,
            };
            let slots = left.fields.iter().zip(&right.fields).map(merged);
            let fields: Fields = labels.iter().copied().zip(slots).collect();
            let map = self.sorted_map(&fields, &domains);
            cases.push(
                self.intersection(left.needs.iter().chain(&right.needs).chain(&kept).copied().chain([map])),
            );
        }
        Ok(())
    }

    /// The maps with an entry, under none of `labels`, that `own` allows and the domains of `negative` do not,
    /// or that `overwriting` may put in the place of such an entry.
    fn meeting_need(
        &mut self,
        own: &Domains,
        negative: Ty,
        overwriting: &Domains,
        labels: &[Label],
    ) -> Limited<Ty> {
        let needed = self.combined_domains(own, &self.domains(negative), Arena::difference);
        let mut failing = Domains::new();
        for (key, [needed, new]) in self.paired_domains(&needed, overwriting) {
            failing.push((key, if self.empty(needed)? { Ty::ANY } else { !self.join(needed, new) }));
        }
        let fields: Fields = labels.iter().map(|&label| (label, unlisted(true))).collect();
        let failing = self.domains_of(failing);
        Ok(!self.sorted_map(&fields, &failing))
    }

    fn pieces(&mut self, clause: &Clause, labels: &Labels) -> Limited<Vec<Piece>> {
        let mut frame = self.map_frame(clause, labels.clone());
        let mut search = Parts { arena: self, found: Vec::new() };
        search.cover_frame(&mut frame)?;
        let parts = search.found;
        let column = |&cover: &Ty| Some((self.further_cell(cover, &frame.columns)?.column as usize, cover));
        let mut bounded: Vec<_> = clause.negatives.iter().filter_map(column).collect();
        bounded.sort_unstable();
        bounded.dedup_by_key(|cover| cover.0);
        let piece = |mut fields: Slots| {
            let needs = bounded.iter().filter(|cover| !fields[cover.0].absent).map(|cover| cover.1).collect();
            fields.truncate(labels.len());
            Piece { fields, needs }
        };
        Ok(parts.into_iter().map(piece).collect())
    }
}

/// The search for all the uncovered parts, which do not overlap.
struct Parts<'a> {
    arena: &'a mut Arena,
    found: Vec<Slots>,
}

impl Covering for Parts<'_> {
    const PRUNING: Pruning = Pruning::Exact;

    fn arena(&mut self) -> &mut Arena {
        self.arena
    }

    fn uncovered(&mut self, slots: &[Slot]) -> bool {
        self.arena.meter.charge(slots.len());
        self.found.push(Slots::from_slice(slots));
        false
    }
}
