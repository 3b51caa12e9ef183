//! Splitting a type into clauses: intersections without a union in them.

use super::likeness::Likeness;
use crate::types::kinds::index::{Index, WORTH_INDEXING};
use crate::types::repr::buckets;
use crate::types::{Arena, Limited, Ty, Tys};
use rustc_hash::FxHashSet;

/// An intersection, split on one of its unions.
pub(in crate::types) struct Cases {
    cases: Tys,
    rest: Ty,
    /// Only where the cases and the other parts are both many.
    shortcuts: Option<Box<Shortcuts>>,
}

struct Shortcuts {
    index: Option<Index>,
    likeness: Option<Likeness>,
    /// How many more guesses may be wrong. Each right one earns another.
    credit: usize,
}

const FIRST_CREDIT: usize = 2;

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
        let shortcuts = is_large
            .then(|| Box::new(Shortcuts { index: self.index(others), likeness: None, credit: FIRST_CREDIT }));
        Cases { cases, rest: self.meet_all(others), shortcuts }
    }

    /// The intersection of one case with the other parts. It may be `Empty` on an assumption.
    #[inline]
    pub(in crate::types) fn case(&mut self, cases: &mut Cases, index: usize) -> Limited<Ty> {
        match &mut cases.shortcuts {
            Some(shortcuts) => self.case_of_many(cases.cases[index], cases.rest, shortcuts),
            None => Ok(self.meet(cases.cases[index], cases.rest)),
        }
    }

    fn case_of_many(&mut self, case: Ty, rest: Ty, shortcuts: &mut Shortcuts) -> Limited<Ty> {
        let near = shortcuts.index.as_ref().and_then(|index| self.parts_near(case, index));
        if shortcuts.credit > 0
            && near.is_none_or(|[alike, unmarked]| alike.len() + unmarked.len() >= WORTH_INDEXING)
        {
            let likeness = shortcuts.likeness.get_or_insert_with(|| {
                let parts = self.conjuncts(rest);
                Likeness::of(self, &parts)
            });
            let guess = likeness.like(self, case);
            if !guess.is_empty() {
                let narrowed = self.intersection(guess.into_iter().chain([case]));
                if self.empty(narrowed)? {
                    shortcuts.credit += 1;
                    return Ok(Ty::EMPTY);
                }
                shortcuts.credit -= 1;
            }
        }
        Ok(match near {
            Some(near) => self.intersection(near.into_iter().flatten().copied().chain([case])),
            None => self.meet(case, rest),
        })
    }

    /// Every [`Arena::case`] of `union`.
    pub(in crate::types) fn all_cases(&mut self, union: Ty, others: &[Ty]) -> Limited<Tys> {
        let mut cases = self.cases(union, others);
        (0..cases.len()).map(|index| self.case(&mut cases, index)).collect()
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
                Some(union) => pending.extend(self.all_cases(union, &parts)?.into_iter().rev()),
                None if found.len() == most => return Ok(None),
                None => found.push(ty),
            }
        }
        Ok(Some(found))
    }
}
