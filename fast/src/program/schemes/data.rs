//! Showing the recursions of a type as lists and trees. Unlike the other steps, this may lose generality.

use super::bounds::with_moved_bound;
use super::{IsFixed, Limited, compose, reduce};
use crate::{Arena, Solution, Ty};

/// A list of trees takes one round for the list and one for the tree.
const ROUNDS: usize = 4;
/// The steps that one round may take.
const EFFORT: u64 = 500_000;

/// An instance of `ty`, and a type above it that has lists and trees for its recursions.
pub(crate) fn with_data_types(
    arena: &mut Arena,
    mut ty: Ty,
    is_fixed: IsFixed,
    is_recursive: bool,
) -> Limited<(Solution, Ty)> {
    let mut total = Solution::new();
    for _ in 0..ROUNDS {
        let step = |arena: &mut Arena| match shorter_fit(arena, ty, is_fixed, is_recursive)? {
            None => with_moved_bound(arena, ty, is_fixed),
            fitted => Ok(fitted),
        };
        let Some((instance, better)) = arena.attempt(EFFORT, step)?.flatten() else { break };
        (total, ty) = (compose(arena, &total, &instance)?, better);
    }
    Ok((total, ty))
}

fn shorter_fit(
    arena: &mut Arena,
    ty: Ty,
    is_fixed: IsFixed,
    is_recursive: bool,
) -> Limited<Option<(Solution, Ty)>> {
    let mut quantified = arena.variables(ty);
    quantified.retain(|&var| !is_fixed(var));
    let Some((instance, fitted)) = arena.fitted(ty, &quantified, is_recursive)? else { return Ok(None) };
    let (further, fitted) = reduce(arena, fitted, is_fixed)?;
    if arena.written_length(fitted)? >= arena.written_length(ty)? {
        return Ok(None);
    }
    Ok(Some((compose(arena, &instance, &further)?, fitted)))
}
