//! Removing the variables that add nothing to a scheme.

use super::{IsFixed, Limited, compose};
use crate::types::{Polarity, View};
use crate::{Arena, Solution, Ty, Var};
use rustc_hash::FxHashSet;

/// The steps that the search for one idle variable may take.
const EFFORT: u64 = 200_000;

/// A substitution, and a readable form of `ty` under it that is as general as `ty`.
pub(crate) fn reduce(arena: &mut Arena, mut ty: Ty, is_fixed: IsFixed) -> Limited<(Solution, Ty)> {
    let mut total = Solution::new();
    let mut refused = FxHashSet::default();
    let mut is_tidy = false;
    loop {
        let mut step = one_sided(arena, ty, is_fixed)?;
        if step.is_empty() && !is_tidy {
            (ty, is_tidy) = (arena.simplify(ty)?, true);
            continue;
        }
        if step.is_empty() {
            let found = arena.attempt(EFFORT, |arena| idle_variable(arena, ty, is_fixed, &mut refused))?;
            step.extend(found.flatten());
        }
        if step.is_empty() {
            return Ok((total, ty));
        }
        total = compose(arena, &total, &step)?;
        (ty, is_tidy) = (arena.substitute(ty, &step)?, false);
    }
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
pub(super) fn formulas(arena: &mut Arena, ty: Ty) -> Limited<Vec<Ty>> {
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
            View::Tuple(components) => pending.extend(components.into_iter().map(|ty| (ty, true))),
            View::Record { fields, .. } => pending.extend(fields.iter().map(|field| (field.ty, true))),
            View::Arrow(domain, codomain) => pending.extend([(domain, true), (codomain, true)]),
            View::Not(inner) => pending.push((inner, false)),
            View::Union(parts) | View::Intersection(parts) => {
                found.extend(is_whole.then_some(ty));
                pending.extend(parts.into_iter().map(|ty| (ty, false)));
            }
        }
    }
    Ok(found)
}
