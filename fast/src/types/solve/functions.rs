//! `dom` and `∘`.

use super::projections::Projection;
use crate::types::kinds::frame::{Clause, Columns, Frame};
use crate::types::repr::slot::{Slot, Slots};
use crate::types::{Arena, Limited, Ty, Tys};

impl Arena {
    /// The largest `u` such that `function` is a subtype of `u -> Any`; `None` if there is none.
    pub fn dom(&mut self, function: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let mut domains = Tys::new();
            let functions = arena.functions();
            if !arena.below(function, functions)? {
                return Ok(None);
            }
            arena.each_clause(function, &mut domains, Arena::add_domain, |arena, domains| {
                let domain = arena.meet_all(domains);
                arena.arrow(domain, Ty::ANY)
            })?;
            Ok(Some(arena.meet_all(&domains)))
        })
    }

    /// The smallest `u` such that `function` is a subtype of `argument -> u`; `None` if there is none.
    pub fn apply(&mut self, function: Ty, argument: Ty) -> Limited<Option<Ty>> {
        self.metered(|arena| {
            let Some(domain) = arena.dom(function)? else { return Ok(None) };
            if !arena.below(argument, domain)? {
                return Ok(None);
            }
            let mut results = Projection::default();
            let add = |arena: &mut Arena, clause: &Clause, results: &mut Projection| {
                let slots = Slots::from_slice(&[Slot::required(argument), Slot::required(Ty::ANY)]);
                let mut pairs = Frame { slots, columns: Columns::default(), covers: &clause.positives };
                results.add(arena, &mut pairs, 1)
            };
            if !arena.empty(argument)? {
                arena.each_clause(function, &mut results, add, |arena, results| {
                    let known = results.union(arena);
                    arena.arrow(argument, known)
                })?;
            }
            Ok(Some(results.union(arena)))
        })
    }

    /// The positive arrows of each inhabited clause; `None` unless `function` holds only functions.
    pub(crate) fn function_clauses(&mut self, function: Ty) -> Limited<Option<Vec<Tys>>> {
        let functions = self.functions();
        if !self.below(function, functions)? {
            return Ok(None);
        }
        Ok(Some(self.built_clauses(function)?.into_iter().map(|clause| clause.positives).collect()))
    }

    fn add_domain(&mut self, clause: &Clause, domains: &mut Tys) -> Limited<()> {
        let accepted: Tys = clause.positives.iter().map(|&arrow| self.children(arrow)[0]).collect();
        domains.push(self.union(accepted));
        Ok(())
    }
}
