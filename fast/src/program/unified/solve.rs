//! Choosing unknowns by tallying.

use super::{Inference, Limited, schemes};
use crate::types::{Polarity, View};
use crate::{FieldTy, Solution, Ty, Var};

/// Subtyping constraints, and what a solution should leave inhabited.
#[derive(Default)]
pub(super) struct Problem {
    pub constraints: Vec<(Ty, Ty)>,
    /// The types of values at hand. To empty one is to accept a program because it never gets there.
    pub present: Vec<Ty>,
    /// A solution is dropped if another leaves more of these inhabited.
    pub wanted: Vec<Ty>,
}

/// How far below its top [`Inference::upper`] looks into a type whose variables go both ways.
const UPPER_DEPTH: usize = 3;

impl Inference<'_> {
    /// Makes `sub` a subtype of `sup` by one choice for each unknown, if that can be done.
    pub(super) fn constrain(&mut self, sub: Ty, sup: Ty, wanted: &[Ty]) -> Limited<bool> {
        let problem = Problem { constraints: vec![(sub, sup)], present: vec![sub], wanted: wanted.to_vec() };
        let Some(solution) = self.solve(&problem, true)?.into_iter().next() else { return Ok(false) };
        self.unknowns.choose(&mut self.cx.arena, &solution)?;
        Ok(true)
    }

    /// Solutions for the generic variables of a problem on resolved types. If there are none that leave the
    /// shared variables alone and `may_choose` allows, it chooses those too, and returns one solution.
    pub(super) fn solve(&mut self, problem: &Problem, may_choose: bool) -> Limited<Vec<Solution>> {
        let solutions = self.useful_solutions(problem, may_choose)?;
        self.one_of(solutions)
    }

    fn one_of(&mut self, solutions: Vec<Solution>) -> Limited<Vec<Solution>> {
        let (free, mut binding): (Vec<_>, Vec<_>) =
            solutions.into_iter().partition(|solution| self.outermost_level(solution).is_none());
        let Some(level) = binding.iter().filter_map(|solution| self.outermost_level(solution)).min() else {
            return Ok(free);
        };
        if !free.is_empty() {
            return Ok(free);
        }
        self.put_widest_first(&mut binding)?;
        let chosen = self.choice(level, binding.len());
        Ok(vec![self.choose_shared(binding.swap_remove(chosen))?])
    }

    /// Only some of the other solutions get a case, so the first should accept the most.
    fn put_widest_first(&mut self, solutions: &mut [Solution]) -> Limited<()> {
        if solutions.len() < 2 {
            return Ok(());
        }
        let all = self.cx.arena.tuple(&self.open_parameters());
        let (mut widest, mut range) = (0, Ty::EMPTY);
        for (index, solution) in solutions.iter().enumerate() {
            let own = self.range(all, solution)?;
            if self.is_below(range, own)? && !self.is_below(own, range)? {
                (widest, range) = (index, own);
            }
        }
        solutions[..=widest].rotate_right(1);
        Ok(())
    }

    /// The values that `ty` may still have under `solution`.
    fn range(&mut self, ty: Ty, solution: &Solution) -> Limited<Ty> {
        let ty = self.resolve(ty)?;
        let ty = self.cx.arena.substitute(ty, solution)?;
        self.upper(ty)
    }

    /// Makes the tuple of `arguments` a subtype of `accepted`, leaving the last as many values as it can.
    pub(super) fn constrain_jointly(&mut self, arguments: &[Ty], accepted: Ty) -> Limited<()> {
        let all = self.cx.arena.tuple(arguments);
        let problem = Problem { constraints: vec![(all, accepted)], present: vec![all], wanted: Vec::new() };
        let mut kept: Vec<(Solution, Ty)> = Vec::new();
        for solution in self.useful_solutions(&problem, true)? {
            let own = self.range(arguments[arguments.len() - 1], &solution)?;
            let (mut others, mut is_beaten) = (Vec::new(), false);
            for (other, range) in kept {
                let (is_within, includes) = (self.is_below(own, range)?, self.is_below(range, own)?);
                is_beaten |= is_within && !includes;
                others.extend((is_within || !includes).then_some((other, range)));
            }
            kept = others;
            kept.extend((!is_beaten).then_some((solution, own)));
        }
        self.one_of(kept.into_iter().map(|(solution, _)| solution).collect()).map(drop)
    }

    /// For a problem that can be solved without the shared variables: its one solution with them, if it
    /// has just one. That restricts nothing, and says more: `'a & (Any, Any) <= ('b, Any)` holds with
    /// `Any` for `'b`, but only a part of `'a` tells the caller what `'b` is.
    pub(super) fn solve_linking(&mut self, problem: &Problem) -> Limited<Option<Solution>> {
        let mut unknowns = Vec::new();
        self.cx.arena.collect_variables(&problem.present, &mut unknowns);
        if !unknowns.into_iter().any(|var| self.unknowns.is_shared(var)) {
            return Ok(None);
        }
        let only = <[Solution; 1]>::try_from(self.useful_solutions(problem, true)?).ok();
        only.map(|[solution]| self.choose_shared(solution)).transpose()
    }

    fn useful_solutions(&mut self, problem: &Problem, may_choose: bool) -> Limited<Vec<Solution>> {
        let mut unknowns = Vec::new();
        let sides: Vec<Ty> = problem.constraints.iter().flat_map(|&(sub, sup)| [sup, sub]).collect();
        self.cx.arena.collect_variables(&sides, &mut unknowns);
        unknowns.retain(|&var| {
            if may_choose { self.unknowns.level_of(var).is_some() } else { self.unknowns.is_generic(var) }
        });
        // Inner variables are expressed by outer ones, which then stay as they are.
        // Within a level, one that only collects values is expressed by those.
        let collects = |var: Var| problem.constraints.iter().any(|&(_, sup)| sup == var.into());
        unknowns.sort_by_key(|&var| std::cmp::Reverse((self.unknowns.level_of(var), collects(var), var)));
        let (mut solutions, mut avoiding) = (Vec::new(), Vec::new());
        for solution in self.cx.arena.tally(&problem.constraints, &unknowns)? {
            if self.outermost_level(&solution).is_none() {
                solutions.push(solution);
            } else if self.empties(&solution, &self.open_parameters())? {
                continue;
            } else if !self.empties(&solution, &problem.present)? {
                solutions.push(solution);
            } else if self.avoids_branch(&solution)? {
                avoiding.push(solution);
            }
        }
        if solutions.is_empty() {
            solutions = avoiding;
        }
        if solutions.len() > 1 {
            let wanted: Vec<Ty> =
                problem.wanted.iter().copied().chain(unknowns.into_iter().map(Ty::from)).collect();
            solutions = self.most_inhabited(solutions, &problem.wanted)?;
            solutions = self.most_inhabited(solutions, &wanted)?;
        }
        Ok(solutions)
    }

    /// The least level of the shared variables that `solution` replaces.
    fn outermost_level(&self, solution: &Solution) -> Option<super::unknowns::Level> {
        let replaced = solution.iter().filter(|&&(var, ty)| ty != var.into() && self.unknowns.is_shared(var));
        replaced.filter_map(|&(var, _)| self.unknowns.level_of(var)).min()
    }

    /// Whether `solution` makes one of `types` empty that was not.
    fn empties(&mut self, solution: &Solution, types: &[Ty]) -> Limited<bool> {
        for &ty in types {
            let before = self.resolve(ty)?;
            let after = self.cx.arena.substitute(before, solution)?;
            if after != before && self.cx.arena.is_empty(after)? && !self.cx.arena.is_empty(before)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether under `solution` some enclosing test sends its values another way.
    fn avoids_branch(&mut self, solution: &Solution) -> Limited<bool> {
        for (subject, region) in self.taken.clone() {
            let share = self.cx.arena.meet(subject, region);
            if self.empties(solution, &[share])? {
                return Ok(!self.empties(solution, &[subject])?);
            }
        }
        Ok(false)
    }

    /// The solutions that no other beats by leaving more of `wanted` inhabited.
    fn most_inhabited(&mut self, solutions: Vec<Solution>, wanted: &[Ty]) -> Limited<Vec<Solution>> {
        let arena = &mut self.cx.arena;
        let mut rows = Vec::new();
        for solution in &solutions {
            let row =
                wanted.iter().map(|&ty| arena.substitute(ty, solution).and_then(|ty| arena.is_empty(ty)));
            rows.push(row.collect::<Limited<Vec<bool>>>()?);
        }
        arena.spend(rows.len() * rows.len())?;
        let beats =
            |other: &Vec<bool>, own: &Vec<bool>| other != own && other.iter().zip(own).all(|(a, b)| a <= b);
        let kept =
            solutions.into_iter().zip(&rows).filter(|(_, own)| !rows.iter().any(|other| beats(other, own)));
        Ok(kept.map(|(solution, _)| solution).collect())
    }

    /// Makes the choices of `solution` for shared variables, and returns the rest of it.
    fn choose_shared(&mut self, solution: Solution) -> Limited<Solution> {
        let (shared, generic): (Solution, Solution) =
            solution.into_iter().partition(|&(var, _)| self.unknowns.is_shared(var));
        let replaced: Vec<Var> = generic.iter().map(|&(var, _)| var).collect();
        let further = self.unknowns.renaming(&mut self.cx.arena, &replaced);
        let (shared, generic) =
            (self.cx.map_images(&shared, &further)?, self.cx.map_images(&generic, &further)?);
        let renaming = self.unknowns.choose(&mut self.cx.arena, &shared)?;
        self.cx.map_images(&generic, &renaming)
    }

    /// The substitution that makes `ty` least, on those generic variables that have one polarity in it.
    pub(super) fn extremes(&mut self, ty: Ty) -> Limited<Solution> {
        let mut least = Solution::new();
        for (var, polarity) in self.cx.arena.polarities(ty)? {
            match polarity {
                _ if !self.unknowns.is_generic(var) => {}
                Polarity::Covariant => least.push((var, Ty::EMPTY)),
                Polarity::Contravariant => least.push((var, Ty::ANY)),
                Polarity::Both => {}
            }
        }
        Ok(least)
    }

    /// Chooses the generic variables that add nothing to `ty`, and returns it in a readable form.
    pub(super) fn reduced(&mut self, ty: Ty) -> Limited<Ty> {
        let ty = self.resolve(ty)?;
        if self.unknowns.generic_in(&mut self.cx.arena, ty).is_empty() {
            return Ok(ty);
        }
        let unknowns = &self.unknowns;
        let (choices, ty) = schemes::reduce(&mut self.cx.arena, ty, &|var| !unknowns.is_generic(var))?;
        let renaming = self.unknowns.choose(&mut self.cx.arena, &choices)?;
        self.cx.arena.substitute(ty, &renaming)
    }

    /// Whether an unknown is reached in `ty` without passing through a constructor.
    pub(super) fn exposes_unknown(&mut self, ty: Ty) -> Limited<bool> {
        if self.cx.arena.is_closed(ty) {
            return Ok(false);
        }
        Ok(self.cx.arena.exposed_variables(ty)?.into_iter().any(|var| self.unknowns.level_of(var).is_some()))
    }

    /// `'a` and `t`, if `ty` is `'a & t` with no other variable.
    pub(super) fn as_unknown(&mut self, ty: Ty) -> Limited<Option<(Var, Ty)>> {
        let [var] = self.unknowns.all_in(&mut self.cx.arena, ty)[..] else { return Ok(None) };
        let bound = self.cx.arena.substitute(ty, &[(var, Ty::ANY)])?;
        Ok((self.cx.arena.meet(var.into(), bound) == ty).then_some((var, bound)))
    }

    pub(super) fn has_unknowns(&mut self, ty: Ty) -> bool {
        !self.unknowns.all_in(&mut self.cx.arena, ty).is_empty()
    }

    pub(super) fn has_generics(&mut self, ty: Ty) -> bool {
        !self.unknowns.generic_in(&mut self.cx.arena, ty).is_empty()
    }

    /// A closed type that includes every instance of `ty`.
    pub(super) fn upper(&mut self, ty: Ty) -> Limited<Ty> {
        self.upper_within(ty, UPPER_DEPTH)
    }

    fn upper_within(&mut self, ty: Ty, depth: usize) -> Limited<Ty> {
        let arena = &mut self.cx.arena;
        if arena.is_closed(ty) {
            return Ok(ty);
        }
        let polarities = arena.polarities(ty)?;
        let greatest = |var| match polarities.get(&var) {
            Some(Polarity::Both) => None,
            Some(Polarity::Contravariant) => Some((var, Ty::EMPTY)),
            _ => Some((var, Ty::ANY)),
        };
        let greatest: Solution = arena.variables(ty).into_iter().filter_map(greatest).collect();
        let ty = arena.substitute(ty, &greatest)?;
        let Some(depth) = depth.checked_sub(1).filter(|_| !arena.is_closed(ty)) else {
            return Ok(if arena.is_closed(ty) { ty } else { Ty::ANY });
        };
        let view = arena.view(ty)?;
        let mut each =
            |types: &[Ty]| types.iter().map(|&ty| self.upper_within(ty, depth)).collect::<Limited<Vec<_>>>();
        Ok(match view {
            View::Union(parts) => each(&parts).map(|parts| self.cx.arena.union(parts))?,
            View::Intersection(parts) => each(&parts).map(|parts| self.cx.arena.intersection(parts))?,
            View::Tuple(parts) => each(&parts).map(|parts| self.cx.arena.tuple(&parts))?,
            View::Record { fields, open } => {
                let types = each(&fields.iter().map(|field| field.ty).collect::<Vec<_>>())?;
                let fields: Vec<_> =
                    fields.into_iter().zip(types).map(|(field, ty)| FieldTy { ty, ..field }).collect();
                self.cx.arena.record(&fields, open)
            }
            View::Arrow(..) => self.cx.arena.functions(),
            _ => Ty::ANY,
        })
    }
}
