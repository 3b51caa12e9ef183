//! Finding the few cases of a wide union that matter to a clause, without looking at the others.

use super::connectives::Clause;
use super::{Limited, Prover};
use rustc_hash::FxHashMap;
use semsub_spec::proof::internal::{Column, Form, Head, Literal};
use semsub_spec::with_stack;
use std::sync::Arc;

/// Something that two types have in common if one is likely to bear on the other: a head, a head in a column,
/// or just a label.
type Hint = (Option<Column>, Option<Head>);

/// The parts of a wide intersection, each under its rarest hint.
#[derive(Default)]
struct Index {
    filed: FxHashMap<Hint, Vec<Literal>>,
    unfiled: Vec<Literal>,
    /// Where the heads that the parts are filed under stand, if a part with another head there is of no use.
    places: Option<Vec<Option<Column>>>,
}

#[derive(Default)]
pub(super) struct Hints {
    widths: FxHashMap<Literal, usize>,
    indexes: FxHashMap<Literal, Arc<Index>>,
}

impl Prover<'_> {
    /// About how many cases a union has, without listing them.
    pub(super) fn width(&mut self, union: Literal) -> Limited<usize> {
        if let Some(&width) = self.hints.widths.get(&union) {
            return Ok(width);
        }
        let mut width: usize = 0;
        for &part in self.table.parts(union)?.iter() {
            let is_nested = !union.is_negated() && !part.is_negated() && self.table.is_union(part);
            width = width.saturating_add(if is_nested { with_stack(|| self.width(part))? } else { 1 });
        }
        self.hints.widths.insert(union, width);
        Ok(width)
    }

    /// The fewest cases of `union` that the tag of one of `positives` leaves, and that tag's literal and column.
    #[expect(clippy::type_complexity, reason = "it is taken apart at its one use")]
    pub(super) fn best_tag(
        &mut self,
        union: Literal,
        positives: &[Literal],
    ) -> Limited<(usize, Option<(Literal, Option<Column>)>)> {
        let cases = self.table.cases(union)?;
        let mut best = (cases.list.len(), None);
        if positives.is_empty() {
            return Ok(best);
        }
        // A column that tells the cases apart has a head in a typical case.
        let typical = self.hints_of(cases.list[cases.list.len() / 2])?;
        let columns = typical.into_iter().filter_map(|(column, head)| head.and(column)).map(Some);
        for column in columns.chain([None]) {
            for &tagged in positives {
                if let Some(tag) = self.table.head(tagged, column.as_ref())? {
                    let live = self
                        .table
                        .tags(union, column.as_ref())?
                        .allowing(tag)
                        .iter()
                        .map(|each| each.len())
                        .sum();
                    best = if live < best.0 { (live, Some((tagged, column.clone()))) } else { best };
                }
            }
        }
        Ok(best)
    }

    /// The parts of the wide intersection `whole` that are likely to bear on `clause`, and whether no other can.
    pub(super) fn likely_parts(&mut self, whole: Literal, clause: &Clause) -> Limited<(Vec<Literal>, bool)> {
        let index = self.index(whole)?;
        let mut parts = index.unfiled.clone();
        for &literal in clause.positives.iter().chain(&clause.negatives) {
            for (column, head) in self.hints_of(literal)? {
                let bare = head.is_some().then(|| (column.clone(), None));
                let found =
                    bare.into_iter().chain([(column, head)]).filter_map(|hint| index.filed.get(&hint));
                parts.extend(found.flatten());
            }
        }
        let mut is_all = index.places.is_some();
        for place in index.places.iter().flatten() {
            let heads = clause.positives.iter().map(|&literal| self.table.head(literal, place.as_ref()));
            is_all &= heads.collect::<Limited<Vec<_>>>()?.iter().any(Option::is_some);
        }
        self.spend(parts.len())?;
        Ok((parts, is_all))
    }

    fn index(&mut self, whole: Literal) -> Limited<Arc<Index>> {
        if let Some(index) = self.hints.indexes.get(&whole) {
            return Ok(index.clone());
        }
        let cases = self.table.cases(!whole)?;
        let hints = cases.list.iter().map(|&case| self.hints_of(case)).collect::<Limited<Vec<_>>>()?;
        let mut counts = FxHashMap::<&Hint, usize>::default();
        hints.iter().flatten().for_each(|hint| *counts.entry(hint).or_default() += 1);
        let mut index = Index { places: Some(Vec::new()), ..Index::default() };
        for (&case, hints) in cases.list.iter().zip(&hints) {
            let Some(hint) = hints.iter().min_by_key(|hint| counts[hint]) else {
                index.unfiled.push(!case);
                continue;
            };
            index.filed.entry(hint.clone()).or_default().push(!case);
            let is_tag = hint.1.is_some() && self.table.head(case, hint.0.as_ref())? == hint.1;
            match &mut index.places {
                Some(places) if is_tag && places.len() <= super::connectives::NARROW => {
                    places.extend((!places.contains(&hint.0)).then(|| hint.0.clone()))
                }
                places => *places = None,
            }
        }
        Ok(self.hints.indexes.entry(whole).or_insert(index.into()).clone())
    }

    /// Whatever the sign of `literal`. An arrow is known by its domain, and an intersection by its constructors.
    fn hints_of(&mut self, literal: Literal) -> Limited<Vec<Hint>> {
        let ty = literal.negated_if(literal.is_negated());
        if self.table.is_union(!ty) && self.width(!ty)? <= super::connectives::NARROW {
            let mut hints = Vec::new();
            for &case in &self.table.cases(!ty)?.list {
                hints.extend(if self.table.sort(!case).is_some() {
                    self.hints_of(case)?
                } else {
                    Vec::new()
                });
            }
            return Ok(hints);
        }
        let mut hints = Vec::from_iter(self.table.head(ty, None)?.map(|head| (None, Some(head))));
        match self.table.form(ty)? {
            Form::Product(product) => {
                for (column, _) in product.columns.iter().filter(|(_, slot)| !slot.optional) {
                    let head = self.table.head(ty, Some(column))?;
                    if head.is_some() || matches!(column, Column::Label(_)) {
                        hints.push((Some(column.clone()), head));
                    }
                }
            }
            Form::Arrow(domain, _) => {
                hints.extend(self.table.head(domain, None)?.map(|head| (Some(Column::Rest), Some(head))))
            }
            _ => {}
        }
        self.spend(1 + hints.len())?;
        Ok(hints)
    }
}
