//! Deciding an intersection that holds unions.
//!
//! Splitting every union takes exponential time. With many of them, a greedy try comes first: it finds
//! an element, or else a union that is in the way, so that those which play no part are never split.

use super::clauses::split_cost;
use crate::types::repr::node::Verdict;
use crate::types::{Arena, Limited, Polarity, Ty, Tys};

/// Fewer unions than this are simply split.
const MANY_UNIONS: usize = 4;

impl Arena {
    pub(in crate::types) fn has_many_unions(&self, parts: &[Ty]) -> bool {
        parts.len() >= MANY_UNIONS && parts.iter().filter(|&&part| self.is_union(part)).count() >= MANY_UNIONS
    }

    pub(in crate::types) fn decide_by_cases(&mut self, union: Ty, others: &[Ty]) -> Limited<Verdict> {
        let mut cases = self.cases(union, others);
        for index in 0..cases.len() {
            let case = self.case(&mut cases, index)?;
            if !self.empty(case)? {
                return Ok(Verdict::Includes(case));
            }
        }
        Ok(Verdict::Empty)
    }

    pub(in crate::types) fn decide_many_unions(&mut self, parts: &[Ty]) -> Limited<Verdict> {
        let (mut unions, mut plain): (Tys, Tys) =
            parts.iter().copied().partition(|&part| self.is_union(part));
        unions.sort_by_key(|&union| split_cost(self, union));
        let mut chosen = self.meet_all(&plain);
        if self.empty(chosen)? {
            return Ok(Verdict::Empty);
        }
        let mut obstacle = None;
        for &union in &unions {
            let both = self.meet(chosen, union);
            if self.empty(both)? {
                obstacle = Some(union);
                break;
            }
            chosen = self.inhabited_clause(both);
        }
        let Some(obstacle) = obstacle else { return Ok(Verdict::Includes(chosen)) };
        let count = plain.len();
        plain.extend(unions.iter().filter_map(|&union| self.hull(union)));
        if plain.len() > count + 1 {
            let larger = self.meet_all(&plain);
            if self.empty(larger)? {
                return Ok(Verdict::Empty);
            }
        }
        let others: Tys = parts.iter().copied().filter(|&part| part != obstacle).collect();
        self.decide_by_cases(obstacle, &others)
    }

    /// One node that includes a union of nodes that differ only in their children.
    fn hull(&mut self, union: Ty) -> Option<Ty> {
        let cases = self.disjuncts(union);
        let form = |case: Ty| (self.constructor(case), self.node(case).data, self.node(case).arity());
        let (Some(constructor), _, arity) = form(cases[0]) else { return None };
        if cases.iter().any(|&case| form(case) != form(cases[0])) {
            return None;
        }
        let mut children = Tys::new();
        for index in 0..arity {
            let column: Tys = cases.iter().map(|&case| self.children(case)[index]).collect();
            children.push(match constructor.rules().variance(self, cases[0], index) {
                Polarity::Covariant => self.union(column),
                Polarity::Contravariant => self.meet_all(&column),
                Polarity::Both => column.iter().all(|&child| child == column[0]).then_some(column[0])?,
            });
        }
        Some(self.with_parts(cases[0], &children))
    }

    /// Whether `a` and `b` are disjoint, by the cases of `b`. Where `a` has many unions and must lie in
    /// each part of an intersection, one part at a time needs only a few of them.
    pub(in crate::types) fn misses_each_case(&mut self, a: Ty, b: Ty, both: Ty) -> Limited<bool> {
        let verdict = self.decide_by_cases(b, &self.conjuncts(a))?;
        if let Verdict::Includes(case) = verdict
            && self.node(both).verdicts[both.side()] == Verdict::Unknown
            && self.inhabited_clause(case) != both
        {
            self.set_verdict(both, verdict);
        }
        Ok(verdict == Verdict::Empty)
    }
}
