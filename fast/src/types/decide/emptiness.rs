//! Deciding emptiness, and with it subtyping.
//!
//! A type is assumed empty while it is examined, since elements are finite. "Inhabited" is final: it
//! comes with the recipe for an element. "Empty" is provisional until every assumption under it holds,
//! and is forgotten if one does not. So only "empty" may ever rest on an assumption.

use super::covering::{Covering, Escape};
use super::rows::Stacks;
use crate::types::kinds::frame::Frames;
use crate::types::repr::node::{EXPOSES_INSTANCE, Kind, Verdict};
use crate::types::repr::slot::{Slot, Slots};
use crate::types::{Arena, Limited, Ty};

/// Ends the parts of one element, as no element has such a part.
pub(super) const END_OF_PARTS: Slot = Slot::required(Ty::EMPTY);

#[derive(Clone, Default)]
pub(in crate::types) struct Search {
    /// The types that are assumed empty, oldest first.
    trail: Vec<Ty>,
    /// The oldest place on the trail that the current examination has relied on.
    relied_on: u32,
    /// The parts of elements, for [`Verdict::Inhabited`].
    pub parts: Vec<Slot>,
    pub stacks: Stacks,
}

impl Search {
    pub fn clear(&mut self) {
        self.parts.clear();
    }

    pub fn bytes_used(&self) -> usize {
        self.parts.len() * size_of::<Slot>() + self.stacks.bytes_used()
    }
}

impl Arena {
    /// Whether `ty` has no element.
    pub fn is_empty(&mut self, ty: Ty) -> Limited<bool> {
        self.metered(|arena| arena.empty(ty))
    }

    /// Whether every element of `sub` is in `sup`.
    pub fn is_subtype(&mut self, sub: Ty, sup: Ty) -> Limited<bool> {
        self.metered(|arena| arena.below(sub, sup))
    }

    /// Whether `a` and `b` have the same elements.
    pub fn is_equivalent(&mut self, a: Ty, b: Ty) -> Limited<bool> {
        self.metered(|arena| Ok(arena.below(a, b)? && arena.below(b, a)?))
    }

    /// Whether `a` and `b` have no element in common. It builds nothing where that is plain to see.
    pub(crate) fn are_disjoint(&mut self, a: Ty, b: Ty) -> Limited<bool> {
        if self.apart(a, b) {
            return Ok(true);
        } else if let Some(case) = self.sample_case(a)
            && !self.disjoint(case, b)?
        {
            return Ok(false);
        }
        self.disjoint(a, b)
    }

    #[inline]
    pub(in crate::types) fn below(&mut self, sub: Ty, sup: Ty) -> Limited<bool> {
        self.disjoint(sub, !sup)
    }

    pub(in crate::types) fn disjoint(&mut self, a: Ty, b: Ty) -> Limited<bool> {
        if self.kind(a) == Kind::Constants && self.kind(b) == Kind::Constants {
            return Ok(self.apart(a, b));
        }
        let both = self.meet(a, b);
        self.meet_is_empty(a, b, both)
    }

    /// Whether `both`, the meet of `a` and `b`, is empty. If not, its element is known: that of a later
    /// meet of the two may not be, as what was learnt on the way can simplify it.
    #[inline]
    pub(in crate::types) fn meet_is_empty(&mut self, a: Ty, b: Ty, both: Ty) -> Limited<bool> {
        if self.is_union(b)
            && self.is_positive(a, Kind::And)
            && self.node(both).verdicts[both.side()] == Verdict::Unknown
            && self.has_many_unions(self.children(a))
        {
            return self.misses_each_case(a, b, both);
        }
        self.empty(both)
    }

    #[inline]
    pub(in crate::types) fn empty(&mut self, ty: Ty) -> Limited<bool> {
        let node = self.node(ty);
        match node.verdicts[ty.side()] {
            Verdict::Empty => Ok(true),
            Verdict::Includes(_) | Verdict::Inhabited(_) => Ok(false),
            Verdict::Assumed(place) => {
                self.search.relied_on = self.search.relied_on.min(place);
                Ok(true)
            }
            Verdict::Unknown => match node.kind {
                Kind::Any => Ok(ty.is_negated()),
                Kind::Variable | Kind::Constants => Ok(false),
                Kind::Built(_) if ty.is_negated() => Ok(false),
                _ => self.examine(ty),
            },
        }
    }

    #[inline]
    pub(in crate::types) fn set_verdict(&mut self, ty: Ty, verdict: Verdict) {
        self.node_mut(ty).verdicts[ty.side()] = verdict;
    }

    fn examine(&mut self, ty: Ty) -> Limited<bool> {
        let place = self.search.trail.len() as u32;
        self.search.trail.push(ty);
        self.set_verdict(ty, Verdict::Assumed(place));
        let outer = std::mem::replace(&mut self.search.relied_on, place);
        let outcome = self.descend(|arena| arena.decide(ty));
        let holds = outcome == Ok(Verdict::Empty);
        if holds && self.search.relied_on < place {
            self.search.relied_on = self.search.relied_on.min(outer);
            return Ok(true);
        }
        self.search.relied_on = outer;
        while self.search.trail.len() > place as usize
            && let Some(assumed) = self.search.trail.pop()
        {
            self.set_verdict(assumed, if holds { Verdict::Empty } else { Verdict::Unknown });
        }
        self.set_verdict(ty, outcome?);
        Ok(holds)
    }

    fn decide(&mut self, ty: Ty) -> Limited<Verdict> {
        let node = self.node(ty);
        if node.flags & EXPOSES_INSTANCE != 0 {
            let unfolded = self.unfold(ty)?;
            return self.first_inhabited([unfolded]);
        }
        if self.is_union(ty) {
            let cases = self.disjuncts(ty);
            let plain = cases.iter().copied().find(|&case| self.kind(case) == Kind::Constants);
            return self.first_inhabited(plain.into_iter().chain(cases));
        }
        if self.is_worth_a_diagram(ty)
            && let Some(verdict) = self.decide_by_diagram(ty)?
        {
            return Ok(verdict);
        }
        let mut parts = self.conjuncts(ty);
        if self.has_many_unions(&parts) {
            return self.decide_many_unions(&parts);
        }
        match self.take_union(&mut parts) {
            Some(union) => self.decide_by_cases(union, &parts),
            None => self.decide_clause(&parts),
        }
    }

    fn first_inhabited(&mut self, types: impl IntoIterator<Item = Ty>) -> Limited<Verdict> {
        for ty in types {
            if !self.empty(ty)? {
                return Ok(Verdict::Includes(ty));
            }
        }
        Ok(Verdict::Empty)
    }

    /// The clause that the element of an inhabited type was found in.
    pub(in crate::types) fn inhabited_clause(&self, mut ty: Ty) -> Ty {
        while let Verdict::Includes(smaller) = self.node(ty).verdicts[ty.side()] {
            ty = smaller;
        }
        ty
    }

    fn decide_clause(&mut self, literals: &[Ty]) -> Limited<Verdict> {
        let Some(clause) = self.clause(literals) else { return Ok(self.inhabited_by(&[])) };
        match self.frames(&clause) {
            Frames::Any(count) => {
                for index in 0..count {
                    let mut frame = self.frame(&clause, index)?;
                    if Escape(self).cover_frame(&mut frame)? {
                        return Ok(self.inhabited_by(&frame.slots));
                    }
                }
                Ok(Verdict::Empty)
            }
            Frames::Each(count) => {
                let mut parts = Slots::new();
                for index in 0..count {
                    let mut frame = self.frame(&clause, index)?;
                    if !Escape(self).cover_frame(&mut frame)? {
                        return Ok(Verdict::Empty);
                    }
                    parts.extend_from_slice(&frame.slots);
                }
                Ok(self.inhabited_by(&parts))
            }
        }
    }

    fn inhabited_by(&mut self, parts: &[Slot]) -> Verdict {
        let start = self.search.parts.len() as u32;
        self.search.parts.extend_from_slice(parts);
        self.search.parts.push(END_OF_PARTS);
        Verdict::Inhabited(start)
    }
}
