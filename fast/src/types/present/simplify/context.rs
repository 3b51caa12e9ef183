//! Simplifying each part of a formula by what its neighbours already say.

use super::Simplifier;
use crate::types::repr::node::Kind;
use crate::types::{Limited, Ty};
use std::cmp::Reverse;

/// How many connectives are looked through for the constants of a type.
const DEPTH: u32 = 3;

impl Simplifier<'_> {
    /// A type that has the same elements as `ty` within `care`.
    pub(super) fn restrict(&mut self, ty: Ty, care: Ty) -> Limited<Ty> {
        if self.is_spent() {
            return Ok(ty);
        }
        if let Some(trivial) = self.trivial(ty, care)? {
            return Ok(trivial);
        }
        let restricted = match self.arena.kind(ty) {
            Kind::And => self.descend(|pass| pass.restrict_parts(ty.positive(), care))?,
            Kind::Constants if care != Ty::ANY => self.restrict_constants(ty.positive(), care)?,
            _ => return Ok(ty),
        };
        Ok(self.shorter(ty, restricted.negated_if(ty.is_negated())))
    }

    fn restrict_parts(&mut self, intersection: Ty, care: Ty) -> Limited<Ty> {
        let mut parts = self.arena.conjuncts(intersection);
        // Of two parts that imply each other, the one that goes first is dropped.
        parts.sort_by_cached_key(|&part| Reverse((self.length(part), part)));
        for (index, neighbours) in self.neighbours(&parts)?.into_iter().enumerate() {
            if self.is_spent() {
                break;
            }
            let within =
                self.arena.intersection(neighbours.into_iter().map(|other| parts[other]).chain([care]));
            parts[index] = self.restrict(parts[index], within)?;
        }
        Ok(self.arena.meet_all(&parts))
    }

    pub(super) fn neighbours(&mut self, parts: &[Ty]) -> Limited<Vec<Vec<usize>>> {
        Ok(self.attempt(|arena| arena.neighbours(parts))?.unwrap_or_default())
    }

    fn restrict_constants(&mut self, constants: Ty, care: Ty) -> Limited<Ty> {
        let care = self.arena.unfold(care)?;
        let possible = self.possible_constants(care, DEPTH);
        let narrowed = self.arena.meet(constants, possible);
        let kinds = self.arena.kinds_of_constants(narrowed);
        let free = self.arena.difference(kinds, possible);
        let widened = self.arena.join(narrowed, free);
        let best = self.shorter(constants, narrowed);
        Ok(self.shorter(best, widened))
    }

    /// A set, perhaps negated, that holds every constant of `ty`.
    fn possible_constants(&mut self, ty: Ty, depth: u32) -> Ty {
        match self.arena.kind(ty) {
            Kind::Any | Kind::Constants => ty,
            Kind::Built(_) if !ty.is_negated() => Ty::EMPTY,
            Kind::And if depth > 0 => {
                let flip = ty.is_negated();
                let mut parts = self.arena.conjuncts(ty.positive());
                self.arena.meter.charge(parts.len());
                for part in &mut parts {
                    *part = self.possible_constants(part.negated_if(flip), depth - 1).negated_if(flip);
                }
                self.arena.meet_all(&parts).negated_if(flip)
            }
            _ => Ty::ANY,
        }
    }
}
