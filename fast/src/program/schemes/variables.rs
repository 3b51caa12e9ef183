//! Removing the variables that add nothing to a scheme.

use super::{IsFixed, Limited, compose};
use crate::types::{Polarity, View};
use crate::{Arena, Solution, Ty, Var};
use rustc_hash::FxHashSet;

/// The steps that one search for idle variables may take.
const EFFORT: u64 = 1_000_000;
/// Tidying may bring out more idle variables, but seldom twice.
const SEARCHES: usize = 3;

/// A type, and the substitution that led to it.
struct Reduction {
    total: Solution,
    ty: Ty,
}

impl Reduction {
    /// `false` if `step` does nothing.
    fn apply(&mut self, arena: &mut Arena, step: &[(Var, Ty)]) -> Limited<bool> {
        if !step.is_empty() {
            (self.total, self.ty) = (compose(arena, &self.total, step)?, arena.substitute(self.ty, step)?);
        }
        Ok(!step.is_empty())
    }

    fn drop_one_sided(&mut self, arena: &mut Arena, is_fixed: IsFixed) -> Limited<bool> {
        let step = one_sided(arena, self.ty, is_fixed)?;
        self.apply(arena, &step)
    }

    fn tidy(&mut self, arena: &mut Arena, is_fixed: IsFixed) -> Limited<()> {
        self.drop_one_sided(arena, is_fixed)?;
        loop {
            if arena.has_connective(self.ty) || arena.has_anonymous_recursion(self.ty) {
                self.ty = arena.simplify(self.ty)?;
            }
            if !self.drop_one_sided(arena, is_fixed)? {
                return Ok(());
            }
        }
    }
}

/// A substitution, and a readable form of `ty` under it that is as general as `ty`.
pub(crate) fn reduce(arena: &mut Arena, ty: Ty, is_fixed: IsFixed) -> Limited<(Solution, Ty)> {
    let mut reduction = Reduction { total: Solution::new(), ty };
    let mut refused = FxHashSet::default();
    reduction.tidy(arena, is_fixed)?;
    for _ in 0..SEARCHES {
        let before = reduction.ty;
        arena.attempt(EFFORT, |arena| {
            while let Some(step) = idle_variable(arena, reduction.ty, is_fixed, &mut refused)? {
                reduction.apply(arena, &[step])?;
            }
            Ok(())
        })?;
        if reduction.ty == before {
            break;
        }
        reduction.tidy(arena, is_fixed)?;
    }
    Ok((reduction.total, reduction.ty))
}

/// A variable of one polarity is best at its extreme.
fn one_sided(arena: &mut Arena, ty: Ty, is_fixed: IsFixed) -> Limited<Solution> {
    let polarities = arena.polarities(ty)?;
    let extreme = |var| match polarities.get(&var) {
        Some(Polarity::Both) => None,
        Some(Polarity::Contravariant) => Some((var, Ty::ANY)),
        Some(Polarity::Covariant) | None => Some((var, Ty::EMPTY)),
    };
    Ok(arena.variables(ty).into_iter().filter(|&var| !is_fixed(var)).filter_map(extreme).collect())
}

/// A variable and what to put for it, such that some instance of the result is below `ty` again.
fn idle_variable(
    arena: &mut Arena,
    ty: Ty,
    is_fixed: IsFixed,
    refused: &mut FxHashSet<Solution>,
) -> Limited<Option<(Var, Ty)>> {
    let mut is_below = |arena: &mut Arena, instance: Solution| {
        if refused.contains(&instance) {
            return Ok(false);
        }
        let general = arena.substitute(ty, &instance)?;
        let holds = arena.is_subtype(general, ty)?;
        refused.insert(instance);
        Ok(holds)
    };
    for formula in formulas(arena, ty)? {
        let mut together = arena.exposed_variables(formula)?;
        together.retain(|&var| !is_fixed(var));
        together.sort_unstable();
        for &var in together.iter().rev() {
            // Its neighbours may say all that it does: `'a & Int -> 'a | Int`.
            for extreme in [Ty::EMPTY, Ty::ANY] {
                let neighbours = arena.substitute(formula, &[(var, extreme)])?;
                if is_below(arena, vec![(var, neighbours)])? {
                    return Ok(Some((var, neighbours)));
                }
            }
            // It may say all that a variable inside does: `'a & {size: 'b} -> 'a & {size: 'b}`.
            for inner in arena.variables(formula) {
                let is_inner = !is_fixed(inner) && !together.contains(&inner);
                if is_inner && is_below(arena, vec![(inner, Ty::ANY), (var, formula)])? {
                    return Ok(Some((inner, Ty::ANY)));
                }
            }
            // Another variable may stand for both: `'a -> 'b -> 'a | 'b`.
            for &other in together.iter().filter(|&&other| other != var) {
                let pair = [Ty::from(var), Ty::from(other)];
                for (both, neutral) in [(arena.union(pair), Ty::EMPTY), (arena.intersection(pair), Ty::ANY)] {
                    if is_below(arena, vec![(var, neutral), (other, both)])? {
                        return Ok(Some((var, neutral)));
                    }
                    if var > other && is_below(arena, vec![(var, both), (other, both)])? {
                        return Ok(Some((var, other.into())));
                    }
                }
            }
        }
    }
    Ok(None)
}

/// The unions and intersections with variables that are `ty` or a whole component in it.
pub(crate) fn formulas(arena: &mut Arena, ty: Ty) -> Limited<Vec<Ty>> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(ty, true)];
    while let Some((ty, is_whole)) = pending.pop() {
        if arena.is_closed(ty) || !seen.insert((ty, is_whole)) {
            continue;
        }
        arena.spend(2)?;
        match arena.view(ty)? {
            View::Any | View::Empty | View::Variable(_) | View::Constants => {}
            View::Not(inner) => pending.push((inner, false)),
            View::Union(parts) | View::Intersection(parts) => {
                found.extend(is_whole.then_some(ty));
                pending.extend(parts.into_iter().map(|ty| (ty, false)));
            }
            _ => {
                let node = arena.unfold(ty)?;
                pending.extend(arena.parts(node).into_iter().map(|(part, _)| (part, true)));
            }
        }
    }
    Ok(found)
}
