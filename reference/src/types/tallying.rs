//! What it is to solve a tallying problem. The reference checks solutions and does not search for them.

use super::membership::all;
use super::substitution::fresh;
use super::{Limited, Model, free_variables, substitute};
use semsub_spec::{Name, Substitution, Type, TypeKind};
use std::collections::BTreeSet;

impl Model<'_> {
    /// Whether `σ` leaves the `fixed` variables as they are, and `sσ ≤ tσ` for each constraint `(s, t)`.
    pub fn solves(
        &self,
        constraints: &[(Type, Type)],
        fixed: &[Name],
        sigma: &Substitution,
    ) -> Limited<bool> {
        let moved = fixed.iter().filter_map(|name| Some((variable(name), sigma.get(name)?)));
        Ok(all(moved, |(variable, image)| self.equivalent(&variable, image))?
            && all(constraints, |(s, t)| self.subtype(&substitute(s, sigma), &substitute(t, sigma)))?)
    }

    /// A substitution `ρ` that leaves the `fixed` variables alone and makes `α general ρ ≃ α specific` for
    /// each `α` in `variables`: the proof that `specific` is an instance of `general`.
    ///
    /// It tries `specific` itself, then what `tally` proposes for some constraints and fixed variables.
    /// So a substitution that it returns has been checked, and `None` is as complete as `tally` is.
    pub fn instance(
        &self,
        specific: &Substitution,
        general: &Substitution,
        variables: &[Name],
        fixed: &[Name],
        tally: impl FnOnce(&[(Type, Type)], &[Name]) -> Limited<Vec<Substitution>>,
    ) -> Limited<Option<Substitution>> {
        let images = |sigma| variables.iter().map(|name| substitute(&variable(name), sigma)).collect();
        let (patterns, targets): (Vec<Type>, Vec<Type>) = (images(general), images(specific));
        let matches = |rho: &Substitution| {
            all(patterns.iter().zip(&targets), |(p, target)| self.equivalent(&substitute(p, rho), target))
        };
        if fixed.iter().all(|name| !specific.contains_key(name)) && matches(specific)? {
            return Ok(Some(specific.clone()));
        }

        // The variables that ρ may replace are renamed apart from those of the targets, which must stay.
        let rigid: BTreeSet<Name> = targets.iter().flat_map(free_variables).chain(fixed.to_vec()).collect();
        let own: BTreeSet<Name> = patterns.iter().flat_map(free_variables).collect();
        let mut taken = &rigid | &own;
        let apart = |name: Name| (name.clone(), variable(&fresh(&name, &mut taken)));
        let renaming: Substitution =
            own.into_iter().filter(|name| !fixed.contains(name)).map(apart).collect();
        let equations = patterns.iter().map(|pattern| substitute(pattern, &renaming)).zip(targets.clone());
        let constraints: Vec<_> = equations.flat_map(|(s, t)| [(s.clone(), t.clone()), (t, s)]).collect();
        for proposal in tally(&constraints, &Vec::from_iter(rigid))? {
            let rho =
                renaming.iter().map(|(name, apart)| (name.clone(), substitute(apart, &proposal))).collect();
            if matches(&rho)? {
                return Ok(Some(rho));
            }
        }
        Ok(None)
    }
}

fn variable(name: &Name) -> Type {
    TypeKind::Variable(name.clone()).into()
}
