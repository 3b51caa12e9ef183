//! Forgetting the exact shape of the data that a recursive function takes apart.
//!
//! Tallying keeps a variable at each position of a list or tree, for whatever else its caller may know of
//! that position. If the function returns a part of its argument, those variables stay in its type, and
//! make it unreadable. Where the parts have variables of their own, these say little, and become `Any`.

use super::{Inference, Limited, schemes};
use crate::{Solution, Ty, Var};
use std::collections::BTreeMap;

impl Inference<'_> {
    pub(super) fn forget_spines(&mut self, domains: &[Ty]) -> Limited<()> {
        loop {
            let whole = self.cx.arena.tuple(domains);
            let whole = self.resolve(whole)?;
            let generic = self.unknowns.generic_in(&mut self.cx.arena, whole);
            let mut are_spines = BTreeMap::<Var, bool>::new();
            for formula in schemes::formulas(&mut self.cx.arena, whole)? {
                for var in
                    self.cx.arena.exposed_variables(formula)?.into_iter().filter(|var| generic.contains(var))
                {
                    let is_spine = are_spines.entry(var).or_insert(true);
                    *is_spine = *is_spine && self.is_spine(var, formula, &generic)?;
                }
            }
            let spines = are_spines.into_iter().filter(|&(_, is_spine)| is_spine);
            let choices: Solution = spines.map(|(var, _)| (var, Ty::ANY)).collect();
            if choices.is_empty() {
                return Ok(());
            }
            self.unknowns.choose(&mut self.cx.arena, &choices)?;
        }
    }

    /// Whether each value that `var` admits to `formula` is an atom, or has a part that a variable tells.
    fn is_spine(&mut self, var: Var, formula: Ty, generic: &[Var]) -> Limited<bool> {
        let arena = &mut self.cx.arena;
        let (with, without) =
            (arena.substitute(formula, &[(var, Ty::ANY)])?, arena.substitute(formula, &[(var, Ty::EMPTY)])?);
        let (admitted, beside, atoms) =
            (arena.difference(with, without), arena.exposed_variables(formula)?, arena.atoms());
        for extreme in [Ty::ANY, Ty::EMPTY] {
            let image = |&other: &Var| (other, if beside.contains(&other) { extreme } else { Ty::EMPTY });
            let untold = arena.substitute(admitted, &generic.iter().map(image).collect::<Solution>())?;
            if !arena.is_subtype(untold, atoms)? {
                return Ok(false);
            }
        }
        Ok(!arena.is_subtype(admitted, atoms)?)
    }
}
