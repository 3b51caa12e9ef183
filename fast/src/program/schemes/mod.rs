//! Shorter type schemes that are as general as the inferred ones.
//!
//! Each step is an instantiation followed by subsumption, so a derivation of the old scheme extends to
//! one of the new. The old scheme follows from the new in the same way, so nothing is lost, but in `data`.

mod arrows;
mod bounds;
mod data;
mod variables;

pub(crate) use arrows::{overloads, without_redundant_arrows};
pub(crate) use data::with_data_types;
pub(crate) use variables::{formulas, reduce};

use crate::{Arena, Solution, Ty, Var};
use semsub_spec::Limit;

type Limited<T> = Result<T, Limit>;
/// Tells the variables that a scheme does not quantify.
type IsFixed<'a> = &'a dyn Fn(Var) -> bool;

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
