//! A type as a union of clauses, in which nothing is taken away from a box.

use super::Simplifier;
use crate::types::decide::covering::{Covering, Left};
use crate::types::decide::rows::{Pruning, Rows};
use crate::types::kinds::frame::{Clause, Frames};
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Slot, Slots};
use crate::types::{Arena, Limited, Ty, Tys};

/// A normal form with more cases than this is hardly ever the shortest form.
const MOST_CASES: usize = 24;
/// Unfolding makes new components, whose normal forms would unfold again without end.
const MOST_SPECULATION: u32 = 2;

impl Simplifier<'_> {
    /// `None` unless it is new, and short enough to be worth tidying.
    pub(super) fn normal_form(&mut self, ty: Ty) -> Limited<Option<Ty>> {
        let is_named = self.arena.kind(ty) == Kind::Instance && !self.arena.is_anonymous(ty);
        let is_idle_list = is_named && self.arena.is_list(ty) && self.arena.children(ty) == [Ty::EMPTY];
        if (self.arena.kind(ty) != Kind::And && !is_idle_list) || self.speculation >= MOST_SPECULATION {
            return Ok(None);
        }
        let normal = self.attempt(|arena| arena.union_of_clauses(ty))?.flatten();
        let longest = self.length(ty).saturating_mul(3);
        Ok(normal.filter(|&normal| normal != ty && self.length(normal) <= longest))
    }
}

impl Arena {
    fn union_of_clauses(&mut self, ty: Ty) -> Limited<Option<Ty>> {
        let Some(clauses) = self.some_clauses(ty, MOST_CASES)? else { return Ok(None) };
        let mut cases = Tys::new();
        for clause in clauses {
            let mut literals = self.conjuncts(clause);
            match self.clause(&literals) {
                Some(parts) if !parts.negatives.is_empty() => {
                    let Some(products) = self.products_of(&parts)? else {
                        cases.push(clause);
                        continue;
                    };
                    literals.retain(|literal| self.kind(*literal) == Kind::Variable);
                    literals.push(products);
                    cases.push(self.meet_all(&literals));
                }
                _ => cases.push(clause),
            }
        }
        Ok(Some(self.union(cases)))
    }

    /// `clause` as a union of nodes of its constructor.
    fn products_of(&mut self, clause: &Clause) -> Limited<Option<Ty>> {
        let (Frames::Any(count), &[positive]) = (self.frames(clause), &clause.positives[..]) else {
            return Ok(None);
        };
        let mut products = Tys::new();
        for index in 0..count {
            let mut frame = self.frame(clause, index)?;
            let mut search = Boxes { room: MOST_CASES - products.len(), arena: self, found: Vec::new() };
            if search.cover_frame(&mut frame)? {
                return Ok(None);
            }
            for slots in search.found {
                match clause.constructor.rules().of_box(self, positive, &slots, &frame.columns) {
                    Some(product) => products.push(product),
                    None => return Ok(None),
                }
            }
        }
        Ok(Some(self.union(products)))
    }
}

/// The search for all the uncovered parts. It ends if they are more than it has room for.
struct Boxes<'a> {
    arena: &'a mut Arena,
    found: Vec<Slots>,
    room: usize,
}

impl Covering for Boxes<'_> {
    const PRUNING: Pruning = Pruning::Exact;

    fn arena(&mut self) -> &mut Arena {
        self.arena
    }

    fn uncovered(&mut self, slots: &[Slot]) -> bool {
        self.found.push(Slots::from_slice(slots));
        self.found.len() > self.room
    }

    /// Parts that overlap have plainer slots.
    fn left(&mut self, _: Slot, _: Slot, _: &Rows) -> Limited<Left> {
        Ok(Left::Whole)
    }
}
