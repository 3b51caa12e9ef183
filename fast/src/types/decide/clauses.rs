//! Splitting a type into clauses: intersections without a union in them.

use super::index::{Index, WORTH_INDEXING};
use crate::types::repr::buckets;
use crate::types::{Arena, Limited, Ty, Tys};
use rustc_hash::FxHashSet;

/// An intersection, split on one of its unions.
pub(in crate::types) struct Cases {
    cases: Tys,
    rest: Ty,
    index: Option<Box<Index>>,
}

impl Cases {
    pub fn len(&self) -> usize {
        self.cases.len()
    }
}

/// A short union that fixes a kind of value is best split first.
pub(in crate::types) fn split_cost(arena: &Arena, union: Ty) -> (bool, usize) {
    (arena.buckets(union) & buckets::UNMENTIONED != 0, arena.node(union).arity())
}

impl Arena {
    /// Takes from `parts` the union that is best split first.
    pub(in crate::types) fn take_union(&self, parts: &mut Tys) -> Option<Ty> {
        let unions = parts.iter().enumerate().filter(|&(_, &part)| self.is_union(part));
        let (index, _) = unions.min_by_key(|&(_, &part)| split_cost(self, part))?;
        Some(parts.remove(index))
    }

    pub(in crate::types) fn cases(&mut self, union: Ty, others: &[Ty]) -> Cases {
        let cases = self.disjuncts(union);
        let is_large = cases.len().min(others.len()) >= WORTH_INDEXING;
        let index = if is_large { self.index(others).map(Box::new) } else { None };
        Cases { cases, rest: self.meet_all(others), index }
    }

    pub(in crate::types) fn case(&mut self, cases: &Cases, index: usize) -> Ty {
        let case = cases.cases[index];
        let indexed = cases.index.as_ref().and_then(|index| self.meet_indexed(case, index));
        indexed.unwrap_or_else(|| self.meet(case, cases.rest))
    }

    /// Inhabited clauses whose union is `ty`. There can be exponentially many.
    pub(crate) fn clauses(&mut self, ty: Ty) -> Limited<Vec<Ty>> {
        Ok(self.some_clauses(ty, usize::MAX)?.unwrap_or_default())
    }

    /// As [`Arena::clauses`]; `None` if there are more than `most`.
    pub(crate) fn some_clauses(&mut self, ty: Ty, most: usize) -> Limited<Option<Vec<Ty>>> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = Tys::from_slice(&[self.unfold(ty)?]);
        while let Some(ty) = pending.pop() {
            self.spend(2)?;
            if !seen.insert(ty) || self.empty(ty)? {
                continue;
            }
            let mut parts = self.conjuncts(ty);
            match self.take_union(&mut parts) {
                Some(union) => {
                    let cases = self.cases(union, &parts);
                    (0..cases.len()).rev().for_each(|index| pending.push(self.case(&cases, index)));
                }
                None if found.len() == most => return Ok(None),
                None => found.push(ty),
            }
        }
        Ok(Some(found))
    }
}
