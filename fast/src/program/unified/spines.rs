//! Keeping the type of the data that a recursive function takes apart small.
//!
//! Tallying keeps a variable at each position of a list or tree, for whatever else its caller may know of
//! that position. If the function returns a part of its argument, those variables stay in its type, and
//! make it unreadable. Where the parts have variables of their own, these say little, and become `Any`.

use super::trace::TraceId;
use super::unknowns::Level;
use super::{Inference, Limited, Outcome, schemes};
use crate::types::View;
use crate::{Solution, Ty, Var};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// An argument of a recursive call, which is still to be made to fit the parameter.
#[derive(Clone, Copy)]
pub(super) struct Promise {
    level: Level,
    argument: TraceId,
    parameter: Ty,
}

impl Inference<'_> {
    /// Whether `argument` is an unknown part passed to a recursive call, and is left for the end of the
    /// function. One by one, such parts would each get a recursive type, within all the others.
    pub(super) fn puts_off(&mut self, argument: TraceId, domain: Ty) -> Limited<bool> {
        let (found, domain) = (self.type_of(argument)?, self.resolve(domain)?);
        let Some((var, _)) = self.as_unknown(found)? else { return Ok(false) };
        for (level, parameter) in self.recursive_parameters() {
            if self.unknowns.level_of(var) == Some(level)
                && self.resolve(parameter)? == domain
                && self.as_unknown(domain)?.is_none()
            {
                self.promises.push(Promise { level, argument, parameter });
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Makes the arguments put off at this level fit. Those that are alike get one type.
    pub(super) fn keep_promises(&mut self) -> Outcome<()> {
        let level = self.unknowns.level;
        let due: Vec<Promise> = self.promises.extract_if(.., |promise| promise.level == level).collect();
        let mut leaders = FxHashMap::default();
        for promise in &due {
            let found = self.type_of(promise.argument)?;
            if let Some((var, bound)) =
                self.as_unknown(found)?.filter(|&(var, _)| self.unknowns.level_of(var) == Some(level))
            {
                let leader = *leaders.entry((promise.parameter, bound)).or_insert(var);
                if leader != var && self.resolve(leader.into())? == leader.into() {
                    self.unknowns.choose(&mut self.cx.arena, &[(var, leader.into())])?;
                }
            }
        }
        due.into_iter().try_for_each(|promise| self.fit(promise.argument, promise.parameter).map(drop))
    }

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

    /// Whether `var` occurs in a tuple at the top of `ty`.
    fn recurs(&mut self, var: Var, ty: Ty) -> Limited<bool> {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            self.cx.arena.spend(2)?;
            match self.cx.arena.view(ty)? {
                View::Union(parts) | View::Intersection(parts) => pending.extend(parts),
                View::Not(inner) => pending.push(inner),
                View::Tuple(parts)
                    if parts.iter().any(|&part| self.cx.arena.variables(part).contains(&var)) =>
                {
                    return Ok(true);
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// Whether `var` recurs in `formula`, and each value that it admits is an atom or has a part that
    /// another variable tells.
    fn is_spine(&mut self, var: Var, formula: Ty, generic: &[Var]) -> Limited<bool> {
        if !self.recurs(var, formula)? {
            return Ok(false);
        }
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
