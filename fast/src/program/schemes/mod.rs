//! Shorter type schemes that are as general as the inferred ones.
//!
//! Each step is an instantiation followed by subsumption, so a derivation of the old scheme extends to
//! one of the new. The old scheme follows from the new in the same way, so nothing is lost.

mod arrows;
mod bounds;
mod variables;

pub(crate) use arrows::{overloads, without_redundant_arrows};
pub(crate) use bounds::with_moved_bound;
pub(crate) use variables::{formulas, reduce};

use crate::{Arena, Solution, Ty, Var};
use semsub_spec::Limit;

type Limited<T> = Result<T, Limit>;
/// Tells the variables that a scheme does not quantify.
type IsFixed<'a> = &'a dyn Fn(Var) -> bool;

/// A type, and the instances of an older one whose intersection is below it.
pub(crate) struct Simplified {
    pub ty: Ty,
    pub instances: Vec<Solution>,
}

/// `ty` without its idle variables and redundant arrows.
pub(crate) fn simplify(arena: &mut Arena, ty: Ty, is_fixed: IsFixed) -> Limited<Simplified> {
    let (common, ty) = reduce(arena, ty, is_fixed)?;
    let mut parts = arrows::conjuncts(arena, ty)?;
    let mut instances = Vec::new();
    if parts.len() > 1 && !arena.is_closed(ty) {
        // A variable may be idle in one arrow and needed in another.
        for part in &mut parts {
            let (own, reduced) = reduce(arena, *part, is_fixed)?;
            *part = reduced;
            let instance = compose(arena, &common, &own)?;
            if !instances.contains(&instance) {
                instances.push(instance);
            }
        }
    } else {
        instances.push(common);
    }
    let reduced = arena.intersection(parts);
    let needed = without_redundant_arrows(arena, reduced, is_fixed)?;
    Ok(Simplified { ty: if needed == ty { ty } else { arena.simplify(needed)? }, instances })
}

/// The substitution that does `first`, then `second`.
pub(crate) fn compose(arena: &mut Arena, first: &[(Var, Ty)], second: &[(Var, Ty)]) -> Limited<Solution> {
    let mut both = Solution::with_capacity(first.len() + second.len());
    for &(var, ty) in first {
        both.push((var, arena.substitute(ty, second)?));
    }
    both.extend(second.iter().filter(|(var, _)| first.iter().all(|(earlier, _)| earlier != var)));
    Ok(both)
}

#[cfg(test)]
mod tests;
