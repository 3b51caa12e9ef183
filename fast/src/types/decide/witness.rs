//! Turning the recipes that emptiness leaves behind into elements of the domain.

use super::emptiness::END_OF_PARTS;
use crate::types::kinds::frame::Clause;
use crate::types::kinds::{tags, tuples};
use crate::types::repr::node::{Kind, Verdict};
use crate::types::{Arena, Limited, Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::{Element, ElementKind, Shape};

type Made = FxHashMap<Ty, Element>;

impl Arena {
    /// An element of `sub` that is not in `sup`; `None` exactly when `sub` is a subtype of `sup`.
    pub fn counterexample(&mut self, sub: Ty, sup: Ty) -> Limited<Option<Element>> {
        self.metered(|arena| {
            let outside = arena.difference(sub, sup);
            if arena.meet_is_empty(sub, !sup, outside)? {
                return Ok(None);
            }
            arena.element(outside, &mut Made::default()).map(Some)
        })
    }

    /// An element of a type that was found inhabited.
    fn element(&mut self, ty: Ty, made: &mut Made) -> Limited<Element> {
        let ty = self.inhabited_clause(ty);
        if let Some(element) = made.get(&ty) {
            return Ok(element.clone());
        }
        let literals = self.conjuncts(ty);
        let clause = self.clause(&literals);
        let shape = self.descend(|arena| match (&clause, arena.node(ty).verdicts[ty.side()]) {
            (Some(clause), Verdict::Inhabited(start)) => arena.built_shape(clause, start as usize, made),
            _ => Ok(arena.plain_shape(&literals)),
        })?;
        let mut kind = ElementKind { shape, labels: Default::default() };
        for literal in literals {
            if self.is_positive(literal, Kind::Variable) {
                kind.labels.insert(self.variable_name(Var(literal)));
            }
        }
        let element = Element::from(kind);
        if clause.is_some() {
            made.insert(ty, element.clone());
        }
        Ok(element)
    }

    fn plain_shape(&mut self, literals: &[Ty]) -> Shape {
        let stated = literals.iter().copied().find(|&literal| self.kind(literal) == Kind::Constants);
        let all = self.all_constants();
        let constants = self.meet(all, stated.unwrap_or(Ty::ANY));
        if constants != Ty::EMPTY {
            return Shape::Constant(self.sample_constant(constants));
        }
        tuples::unmentioned(self, literals).unwrap_or_else(|| tags::unmentioned(self))
    }

    fn built_shape(&mut self, clause: &Clause, start: usize, made: &mut Made) -> Limited<Shape> {
        let count = self.search.parts[start..].iter().take_while(|&&slot| slot != END_OF_PARTS).count();
        let mut parts = Vec::with_capacity(count);
        for place in start..start + count {
            let slot = self.search.parts[place];
            parts.push(if slot.absent { None } else { Some(self.element(slot.ty, made)?) });
        }
        clause.constructor.rules().shape(self, clause, parts)
    }
}
