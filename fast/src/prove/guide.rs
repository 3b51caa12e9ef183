//! The engine's advice, for a search that is lost among recursive types.
//!
//! Most of such a search goes into goals that turn out to have an element, and the engine finds those far sooner.

use super::Prover;
use crate::{Arena, Ty};
use rustc_hash::FxHashMap;
use semsub_spec::proof::internal::Literal;

/// The work on one inclusion after which building its types once more is worth the cost.
const PATIENCE: u64 = 20_000;

pub(super) struct Guide {
    arena: Arena,
    /// By their numbers in the table. The engine builds no type with `?`.
    types: FxHashMap<usize, Option<Ty>>,
}

impl Guide {
    /// All the advice on one inclusion shares one budget.
    pub fn renew(&mut self) {
        self.arena.restart_metering();
    }
}

impl Prover<'_> {
    pub(super) fn is_known_to_have_an_element(&mut self, goal: &[Literal]) -> bool {
        if !self.has_met_a_cycle || self.work < PATIENCE {
            return false;
        }
        let Guide { arena, types } = &mut **self.guide.get_or_insert_with(|| {
            let mut arena = Arena::with_budget(self.budget);
            arena.restart_metering();
            // Without them it only has no advice on the types that use them.
            _ = arena.declare(self.table.declarations);
            Box::new(Guide { arena, types: FxHashMap::default() })
        });
        let built = goal.iter().map(|&literal| {
            let ty =
                *types.entry(literal.number()).or_insert_with(|| arena.build(self.table.tree(literal)).ok());
            ty.map(|ty| if literal.is_negated() { !ty } else { ty })
        });
        let Some(parts) = built.collect::<Option<Vec<_>>>() else { return false };
        let whole = arena.intersection(parts);
        arena.is_empty(whole) == Ok(false)
    }
}
