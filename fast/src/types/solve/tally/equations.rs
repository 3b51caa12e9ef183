//! From bounds to a substitution.
//!
//! `lower <= 'a <= upper` has the general solution `'a = lower | ('b & upper)` for a new `'b`. The
//! equations may be recursive, but only through constructors, because of the ranks. In the result `'b`
//! takes the name of `'a`, which no longer occurs.

use super::Solution;
use super::bounds::{Bound, State};
use crate::types::{Arena, Limited, Ty, Tys, Var};

/// Among more alternatives than this, comparing each pair exactly costs more than it saves.
const FEW_ALTERNATIVES: usize = 24;
/// The steps that one such comparison may take.
const EFFORT: u64 = 20_000;

impl Arena {
    /// A solution for each of `states`, but for those that are instances of another.
    pub(super) fn solve_alternatives(&mut self, states: &[State], mask: u64) -> Limited<Vec<Solution>> {
        let mut kept: Vec<(&State, Solution)> = Vec::with_capacity(states.len());
        for state in states {
            kept.push((state, self.solve_bounds(&state.bounds)?));
        }
        // The search compared bounds side by side, which is exact unless they mention each other.
        let is_open =
            |bound: &Bound| (self.node(bound.lower).variables | self.node(bound.upper).variables) & mask != 0;
        if (2..=FEW_ALTERNATIVES).contains(&kept.len())
            && states.iter().any(|state| state.bounds.iter().any(is_open))
        {
            for index in (0..kept.len()).rev() {
                let (state, solution) = kept.remove(index);
                let covered = self.attempt(EFFORT, |arena| {
                    for (other, _) in &kept {
                        if arena.meets_bounds(&solution, &other.bounds)? {
                            return Ok(true);
                        }
                    }
                    Ok(false)
                })?;
                if covered != Some(true) {
                    kept.insert(index, (state, solution));
                }
            }
        }
        Ok(kept.into_iter().map(|(_, solution)| solution).collect())
    }

    fn meets_bounds(&mut self, solution: &Solution, bounds: &[Bound]) -> Limited<bool> {
        for bound in bounds.iter().rev() {
            let mut chain = [bound.lower, bound.var.0, bound.upper];
            self.replace_in_each(&mut chain, solution)?;
            if !self.below(chain[0], chain[1])? || !self.below(chain[1], chain[2])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn solve_bounds(&mut self, bounds: &[Bound]) -> Limited<Solution> {
        let bits = |arena: &Arena, ty: Ty| arena.node(ty).variables;
        let bounded = bounds.iter().fold(0, |mask, bound| mask | bits(self, bound.var.0));
        let mentioned =
            bounds.iter().fold(0, |mask, bound| mask | bits(self, bound.lower) | bits(self, bound.upper));
        let mut solved = Solution::with_capacity(bounds.len());
        let mut renaming = Solution::new();
        for bound in bounds.iter().rev() {
            let var = bound.var;
            if self.below(bound.upper, bound.lower)? {
                solved.push((var, bound.lower));
                continue;
            }
            let mut further = var;
            if bits(self, var.0) & mentioned != 0 {
                further = self.fresh_variable();
                renaming.push((further, var.0));
            }
            let chosen = self.meet(further.0, bound.upper);
            solved.push((var, self.join(bound.lower, chosen)));
        }
        if bounded & mentioned != 0 {
            self.eliminate(&mut solved, &renaming, mentioned)?;
        }
        solved.reverse();
        Ok(solved)
    }

    /// Gauss-Jordan elimination of the `mentioned` variables, from the latest rank.
    fn eliminate(
        &mut self,
        equations: &mut [(Var, Ty)],
        renaming: &[(Var, Ty)],
        mentioned: u64,
    ) -> Limited<()> {
        let mut types: Tys = equations.iter().map(|equation| equation.1).collect();
        for (index, &(var, _)) in equations.iter().enumerate() {
            let bit = self.node(var.0).variables;
            if bit & mentioned != 0 {
                if self.node(types[index]).variables & bit != 0 {
                    types[index] = self.fixed_point(var, types[index])?;
                }
                types[index] = self.absorbed(types[index]);
                let solution = [(var, types[index])];
                self.spend(types.len())?;
                self.replace_in_each(&mut types, &solution)?;
            }
        }
        self.replace_in_each(&mut types, renaming)?;
        equations.iter_mut().zip(types).for_each(|(equation, ty)| equation.1 = ty);
        Ok(())
    }

    /// `s | 'a & (s | t)` as `s | 'a & t`. A chain of variables above one type would otherwise nest it in each link.
    fn absorbed(&mut self, ty: Ty) -> Ty {
        let is_nested =
            |&case: &Ty| self.is_union(case) && self.children(case).iter().any(|&part| self.is_union(part));
        if !self.is_union(ty) || !self.children(ty).iter().any(is_nested) {
            return ty;
        }
        let outer = self.disjuncts(ty);
        let mut cases = outer.clone();
        for case in &mut cases {
            let mut parts = self.conjuncts(*case);
            for part in &mut parts {
                if self.is_union(*part) {
                    let inner = self.disjuncts(*part);
                    self.meter.charge(inner.len());
                    *part = self.union(inner.into_iter().filter(|inner| !outer.contains(inner)));
                }
            }
            *case = self.meet_all(&parts);
        }
        self.union(cases)
    }
}
