//! Clauses of maps of which some have a row. They come down to clauses of tuples.

use super::{Found, Limited, Prover};
use rustc_hash::FxHashSet;
use semsub_spec::proof::Rule;
use semsub_spec::proof::internal::{Column, Literal, Mention, Step};
use semsub_spec::{Constant, Name, TypeView};
use std::collections::BTreeSet;

impl Prover<'_> {
    pub(super) fn has_row(&self, map: Literal) -> bool {
        matches!(self.table.tree(map).view(), TypeView::Row { .. })
    }

    /// `[Entries]`, unless the other maps are enough: their proof is the plainer.
    pub(super) fn entries(&mut self, positives: &[Literal], negatives: &[Literal]) -> Found {
        if positives.iter().any(|&map| !self.has_row(map))
            && let Some(step) = self.products(positives, negatives)?
        {
            return Ok(Some(step));
        }
        let (maps, mut labels) = ([positives, negatives].concat(), BTreeSet::new());
        for &map in &maps {
            if let TypeView::Map { fields, .. } | TypeView::Row { fields, .. } = self.table.tree(map).view() {
                labels.extend(fields.iter().map(|field| field.label.clone()));
            }
            if self.has_row(map)
                && let Some(&row) = self.table.parts(map)?.last()
            {
                self.add_labels_in(row, &mut labels)?;
            }
        }
        let columns = Vec::from_iter(labels.into_iter().map(Column::Label));
        let mut tuples = Vec::new();
        for &map in &maps {
            self.spend(16 * (1 + columns.len()))?;
            let mention = Mention::Entries(map.negated_if(map.is_negated()), columns.clone());
            tuples.push(self.made(mention)?.negated_if(map.is_negated()));
        }
        let Some(premise) = self.goal(tuples.iter().copied())? else { return Ok(None) };
        let used = maps.iter().zip(tuples).filter(|&(_, tuple)| self.uses(premise, tuple));
        let mut sequent = Vec::from_iter(used.map(|(&map, _)| map));
        sequent.extend(sequent.iter().all(|map| map.is_negated()).then_some(positives[0]));
        let premises = vec![premise];
        Ok(Some(self.add(Step { rule: Rule::Entries, sequent, columns, premises, ..Step::default() })))
    }

    /// The atoms that `row` tells apart as the first components of its entries.
    fn add_labels_in(&mut self, row: Literal, labels: &mut BTreeSet<Name>) -> Limited<()> {
        let (mut pending, mut seen) = (vec![(row, false)], FxHashSet::default());
        while let Some((literal, is_key)) = pending.pop() {
            self.spend(1)?;
            if !seen.insert((literal.number(), is_key)) {
                continue;
            }
            let parts = self.table.parts(literal)?;
            match self.table.tree(literal).view() {
                TypeView::Union(_) | TypeView::Intersection(_) | TypeView::Difference(..) => {
                    pending.extend(parts.iter().map(|&part| (part, is_key)));
                }
                TypeView::Tuple { .. } if !is_key => pending.extend(parts.first().map(|&key| (key, true))),
                TypeView::Singleton(Constant::Atom(label)) if is_key => _ = labels.insert(label.clone()),
                TypeView::Bool if is_key => labels.extend(["true".into(), "false".into()]),
                _ => {}
            }
        }
        Ok(())
    }
}
