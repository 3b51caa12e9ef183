//! Moving the bound of a variable to where it reads best.

use super::variables::formulas;
use super::{IsFixed, Limited};
use crate::{Arena, Solution, Ty};

/// An instance of `ty` and a type above it that is as general and reads better, if there is one.
pub(super) fn with_moved_bound(
    arena: &mut Arena,
    ty: Ty,
    is_fixed: IsFixed,
) -> Limited<Option<(Solution, Ty)>> {
    let functions = arena.functions();
    for formula in formulas(arena, ty)? {
        let [var] = arena.variables(formula)[..] else { continue };
        if is_fixed(var) || arena.exposed_variables(formula)?.is_empty() {
            continue;
        }
        let lower = arena.substitute(formula, &[(var, Ty::EMPTY)])?;
        let bounded =
            if arena.is_subtype(functions, lower)? { arena.difference(var.into(), lower) } else { formula };
        let instance = arena.substitute(ty, &[(var, bounded)])?;
        let moved = if bounded == formula {
            // With `'a & Int` on both sides, two recursions may turn out to be one.
            if !arena.has_anonymous_recursion(ty) {
                continue;
            }
            let moved = arena.simplify(instance)?;
            if arena.written_length(moved)? >= arena.written_length(ty)? {
                continue;
            }
            moved
        } else {
            // `List('a | ~Int) -> List('a)` is `List('a) -> List('a & Int)`.
            let mut images = [(var.into(), bounded), (formula, var.into())].into_iter().collect();
            let moved = arena.substitute_remembering(ty, &mut images)?;
            arena.simplify(moved)?
        };
        let back = arena.substitute(moved, &[(var, formula)])?;
        if moved != ty && arena.is_subtype(instance, moved)? && arena.is_subtype(back, ty)? {
            return Ok(Some((vec![(var, bounded)], moved)));
        }
    }
    Ok(None)
}
