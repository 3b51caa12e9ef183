//! Equivalent types that are easier to read.
//!
//! Each step offers an equivalent form, which is kept if it is shorter. Every step is optional, so when
//! the effort set aside runs out the result is still right, only longer.

mod context;
mod length;
mod merging;
mod naming;
mod normal_form;

pub(in crate::types) use naming::Catalogue;

use crate::types::repr::node::Kind;
use crate::types::{Arena, BuildError, Limited, Names, Ty, Tys};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::with_stack;

/// The steps that one type may take, if they are under half of what is left of the budget.
const EFFORT: u64 = 4_000_000;
/// The steps that one question about a part may take.
const EFFORT_PER_QUESTION: u64 = 100_000;
/// A recursion that one pass finds idle is written in place, which gives the next pass more to do.
const PASSES: usize = 3;

struct Simplifier<'a> {
    arena: &'a mut Arena,
    /// The reading of the meter past which no optional step is tried.
    deadline: u64,
    /// The result for each node, as a whole type or component.
    wholes: FxHashMap<Ty, Ty>,
    /// The result for each node, with its outermost connectives and constructors left as they are.
    insides: FxHashMap<Ty, Ty>,
    lengths: FxHashMap<Ty, usize>,
    /// The anonymous recursive types met so far, no two of them equivalent.
    recursions: Vec<Ty>,
    /// The new body of each, written in terms of the old types.
    bodies: FxHashMap<Ty, Ty>,
    /// How many normal forms are being tried, one inside the other.
    speculation: u32,
}

/// Where a formula stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Component,
    /// The right side of an equation, where a name outside constructors could make it circular.
    Body,
}

impl Arena {
    /// An equivalent type, as a person would write it: without empty or redundant parts, with tuples,
    /// records and arrows merged, and with `List` and the declared names where they fit.
    pub fn simplify(&mut self, mut ty: Ty) -> Limited<Ty> {
        self.metered(|arena| {
            let used = arena.meter.used();
            let deadline = used + EFFORT.min(arena.budget().work.saturating_sub(used) / 2);
            let mut shortest = usize::MAX;
            for _ in 0..PASSES {
                let mut pass = Simplifier::new(arena, deadline);
                let top = pass.whole(ty)?;
                pass.write_bodies(top)?;
                let length = pass.total_length(top);
                if length >= shortest {
                    break;
                }
                if pass.bodies.is_empty() {
                    return Ok(top);
                }
                let is_last = pass.is_spent();
                (ty, shortest) = (pass.retie(top)?.unwrap_or(ty), length);
                if is_last {
                    break;
                }
            }
            Ok(ty)
        })
    }
}

impl<'a> Simplifier<'a> {
    fn new(arena: &'a mut Arena, deadline: u64) -> Self {
        let (wholes, insides, lengths, recursions, bodies) = Default::default();
        Simplifier { arena, deadline, wholes, insides, lengths, recursions, bodies, speculation: 0 }
    }

    fn descend<R>(&mut self, level: impl FnOnce(&mut Self) -> Limited<R>) -> Limited<R> {
        self.arena.enter()?;
        let result = with_stack(|| level(self));
        self.arena.leave();
        result
    }

    fn is_spent(&self) -> bool {
        self.arena.meter.used() >= self.deadline
    }

    fn attempt<R>(&mut self, search: impl FnOnce(&mut Arena) -> Limited<R>) -> Limited<Option<R>> {
        if self.is_spent() { Ok(None) } else { self.arena.attempt(EFFORT_PER_QUESTION, search) }
    }

    /// `false` may also mean that finding out takes too long.
    fn is_surely_below(&mut self, sub: Ty, sup: Ty) -> Limited<bool> {
        if self.arena.apart(sub, !sup) {
            return Ok(true);
        }
        Ok(self.attempt(|arena| arena.below(sub, sup))? == Some(true))
    }

    /// `Empty` or `Any`, if `ty` agrees with one of them within `care`.
    fn trivial(&mut self, ty: Ty, care: Ty) -> Limited<Option<Ty>> {
        Ok(if self.is_surely_below(care, !ty)? {
            Some(Ty::EMPTY)
        } else {
            self.is_surely_below(care, ty)?.then_some(Ty::ANY)
        })
    }

    fn whole(&mut self, ty: Ty) -> Limited<Ty> {
        let node = ty.positive();
        if matches!(self.arena.kind(ty), Kind::Any | Kind::Variable) || self.is_spent() {
            return Ok(ty);
        }
        let simpler = match self.wholes.get(&node) {
            Some(&known) => known,
            None => {
                self.wholes.insert(node, node);
                let simpler = self.descend(|pass| pass.formula(node, Place::Component))?;
                self.wholes.insert(node, simpler);
                self.wholes.insert(simpler.positive(), simpler.positive());
                simpler
            }
        };
        Ok(simpler.negated_if(ty.is_negated()))
    }

    fn formula(&mut self, ty: Ty, place: Place) -> Limited<Ty> {
        if let Some(trivial) = self.trivial(ty, Ty::ANY)? {
            return Ok(trivial);
        }
        let mut best = self.tidy(ty, place)?;
        for negate in [false, true] {
            if let Some(normal) = self.normal_form(best.negated_if(negate))? {
                self.speculation += 1;
                let other = self.tidy(normal.negated_if(negate), place)?;
                self.speculation -= 1;
                best = self.shorter(best, other);
            }
        }
        Ok(best)
    }

    fn tidy(&mut self, ty: Ty, place: Place) -> Limited<Ty> {
        let ty = self.inside(ty)?;
        let ty = self.with_class_names(ty)?;
        let ty = self.restrict(ty, Ty::ANY)?;
        self.regroup(ty, place)
    }

    /// `ty` with the components of its outermost constructors simplified.
    fn inside(&mut self, ty: Ty) -> Limited<Ty> {
        let (node, kind) = (ty.positive(), self.arena.kind(ty));
        if self.arena.node(ty).arity() == 0 && kind != Kind::Instance {
            return Ok(ty);
        }
        let simpler = match self.insides.get(&node) {
            Some(&known) => known,
            None if self.arena.is_anonymous(node) => self.recursion(node)?,
            None => {
                let mut children = Tys::from_slice(self.arena.children(node));
                for child in &mut children {
                    *child = match kind {
                        Kind::And => self.descend(|pass| pass.inside(*child))?,
                        _ => self.whole(*child)?,
                    };
                }
                self.arena.with_parts(node, &children)
            }
        };
        self.insides.insert(node, simpler);
        Ok(simpler.negated_if(ty.is_negated()))
    }

    /// Simplifies the body of each anonymous recursive type that `top` reaches. The old types satisfy
    /// the new equations, and guarded equations have one solution.
    fn write_bodies(&mut self, top: Ty) -> Limited<()> {
        let mut seen = FxHashSet::default();
        let mut pending = if self.recursions.is_empty() { Vec::new() } else { vec![top.positive()] };
        while let Some(ty) = pending.pop() {
            self.arena.spend(1)?;
            if !seen.insert(ty) {
                continue;
            }
            if self.arena.is_anonymous(ty) {
                let unfolded = self.arena.unfold(ty)?;
                let body = self.formula(unfolded, Place::Body)?;
                self.bodies.insert(ty, body);
                pending.push(body.positive());
            } else {
                pending.extend(self.arena.children(ty).iter().map(|child| child.positive()));
            }
        }
        Ok(())
    }

    /// `top` as a type of its own, whose recursions have their new bodies.
    fn retie(self, top: Ty) -> Limited<Option<Ty>> {
        let tree = self.arena.syntax_with_bodies(top, Names::Declared, &self.bodies)?;
        match self.arena.build(&tree) {
            Err(BuildError::Limit(limit)) => Err(limit),
            built => Ok(built.ok()),
        }
    }
}
