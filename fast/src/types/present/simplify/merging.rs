//! Writing several parts of a formula as one.

use super::{Place, Simplifier};
use crate::types::repr::node::{Constructor, Kind};
use crate::types::{Limited, Ty, Tys};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

impl Simplifier<'_> {
    /// Merges, factors and names the parts of each connective, from the innermost.
    pub(super) fn regroup(&mut self, ty: Ty, place: Place) -> Limited<Ty> {
        if self.is_spent() {
            return Ok(ty);
        }
        if self.arena.kind(ty) != Kind::And {
            return self.with_names(ty, place);
        }
        let mut parts = self.arena.conjuncts(ty.positive());
        self.merge_all(&mut parts, Self::met)?;
        self.trim_domains(&mut parts)?;
        parts.iter_mut().for_each(|part| *part = !*part);
        self.merge_all(&mut parts, Self::joined)?;
        let merged = self.arena.union(parts);
        let union = self.descend(|pass| pass.regroup_cases(merged, place))?;
        Ok(union.negated_if(!ty.is_negated()))
    }

    fn regroup_cases(&mut self, union: Ty, place: Place) -> Limited<Ty> {
        if !self.arena.is_union(union) {
            return self.regroup(union, place);
        }
        let mut cases = self.arena.disjuncts(union);
        for case in &mut cases {
            *case = self.regroup(*case, place)?;
        }
        let mut best = self.arena.union(cases);
        if let Some(factored) = self.factored(best)
            && self.length(factored) < self.length(best)
        {
            return self.regroup(factored, place);
        }
        // The whole may have a name that its parts, once named, would hide.
        for form in [union, best] {
            let named = self.with_names(form, place)?;
            best = self.shorter(best, named);
            if union == best {
                break;
            }
        }
        Ok(best)
    }

    /// Replaces two parts by one for as long as `merge` can.
    fn merge_all(&mut self, parts: &mut Tys, merge: fn(&mut Self, Ty, Ty) -> Option<Ty>) -> Limited<()> {
        let mut kept = Tys::new();
        let mut changed = false;
        for mut part in parts.drain(..) {
            let mut index = 0;
            while index < kept.len() && !part.is_negated() && !self.is_spent() {
                self.arena.spend(1)?;
                match merge(self, kept[index], part) {
                    Some(merged) => {
                        kept.remove(index);
                        (part, index, changed) = (merged, 0, true);
                    }
                    None => index += 1,
                }
            }
            kept.push(part);
        }
        for part in kept {
            parts.push(if changed { self.inside(part)? } else { part });
        }
        Ok(())
    }

    /// The intersection of two lists, or of two nodes that their constructor can write as one.
    fn met(&mut self, a: Ty, b: Ty) -> Option<Ty> {
        if !a.is_negated() && self.arena.is_list(a) && self.arena.is_list(b) {
            let item = self.arena.meet(self.arena.children(a)[0], self.arena.children(b)[0]);
            return Some(self.arena.list(item));
        }
        self.common_constructor(a, b)?.rules().fused(self.arena, a, b)
    }

    fn common_constructor(&self, a: Ty, b: Ty) -> Option<Constructor> {
        self.arena.constructor(a).filter(|&constructor| self.arena.constructor(b) == Some(constructor))
    }

    /// An arrow need not speak of the arguments for which another promises more.
    fn trim_domains(&mut self, parts: &mut Tys) -> Limited<()> {
        if parts.iter().filter(|&&part| self.arena.arrow_sides(part).is_some()).count() < 2 {
            return Ok(());
        }
        for (index, neighbours) in self.neighbours(parts)?.into_iter().enumerate() {
            let Some((domain, codomain)) = self.arena.arrow_sides(parts[index]) else { continue };
            let mut covered = Tys::new();
            for other in neighbours {
                if self.is_spent() {
                    return Ok(());
                }
                self.arena.spend(1)?;
                if let Some((arguments, results)) = self.arena.arrow_sides(parts[other])
                    && !self.arena.apart(arguments, domain)
                    && self.is_surely_below(results, codomain)?
                {
                    covered.push(arguments);
                }
            }
            if !covered.is_empty() {
                let covered = self.arena.union(covered);
                let trimmed = self.restrict(domain, !covered)?;
                parts[index] = self.arena.arrow(trimmed, codomain);
            }
        }
        Ok(())
    }

    fn joined(&mut self, a: Ty, b: Ty) -> Option<Ty> {
        let constructor = self.common_constructor(a, b)?;
        self.arena.meter.charge(self.arena.node(a).arity());
        constructor.rules().joined(self.arena, a, b)
    }

    /// `a & b | a & c | d` as `a & (b | c) | d`, for the `a` that saves the most.
    fn factored(&mut self, union: Ty) -> Option<Ty> {
        let cases = self.arena.disjuncts(union);
        let mut counts = FxHashMap::<Ty, usize>::default();
        for &case in cases.iter().filter(|&&case| self.arena.is_positive(case, Kind::And)) {
            self.arena.children(case).iter().for_each(|&part| *counts.entry(part).or_default() += 1);
        }
        self.arena.meter.charge(counts.len());
        let repeated = counts.into_iter().filter(|&(_, count)| count > 1);
        let (common, _) = repeated
            .max_by_key(|&(part, count)| (self.length(part).saturating_mul(count - 1), Reverse(part)))?;
        let (mut rests, mut others) = (Tys::new(), Tys::new());
        for case in cases {
            let mut parts = self.arena.conjuncts(case);
            match parts.iter().position(|&part| part == common) {
                Some(position) => {
                    parts.remove(position);
                    rests.push(self.arena.meet_all(&parts));
                }
                None => others.push(case),
            }
        }
        let rest = self.arena.union(rests);
        others.push(self.arena.meet(common, rest));
        Some(self.arena.union(others))
    }
}
