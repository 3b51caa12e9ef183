//! About how many characters a type takes to write.

use super::Simplifier;
use crate::types::repr::node::Kind;
use crate::types::{Ty, Tys};
use semsub_spec::{Constant, Type, TypeKind, with_stack};

/// ` | `
const OPERATOR: usize = 3;
/// Any constant or name counts the same, so that the form of a type does not depend on its spelling.
const WORD: usize = 3;
/// A use of an anonymous recursive type, with its share of the equation that it brings along.
const RECURSION: usize = 12;
/// A negated variable in a part of a constructor: ``~(`some, ~'a)`` is short, but a riddle.
const BURIED_NEGATION: usize = 24;

fn length_of_constants(ty: &Type) -> usize {
    match ty.kind() {
        TypeKind::Singleton(Constant::Int(_)) => WORD - 1,
        TypeKind::Union(_) | TypeKind::Difference(..) => {
            let mut length = 0;
            ty.kind().for_each_child(|part| length += OPERATOR + length_of_constants(part));
            length - OPERATOR
        }
        _ => WORD,
    }
}

impl Simplifier<'_> {
    pub(super) fn shorter(&mut self, current: Ty, other: Ty) -> Ty {
        if other != current && self.length(other) < self.length(current) { other } else { current }
    }

    pub(super) fn total_length(&mut self, top: Ty) -> usize {
        let bodies: Tys = self.bodies.values().copied().collect();
        bodies.into_iter().fold(self.length(top), |length, body| length.saturating_add(self.length(body)))
    }

    fn negates_variable(&self, ty: Ty) -> bool {
        match self.arena.kind(ty) {
            Kind::Variable => ty.is_negated(),
            Kind::And => {
                let is_negated = |part: &Ty| {
                    self.arena.kind(*part) == Kind::Variable && part.is_negated() != ty.is_negated()
                };
                self.arena.children(ty).iter().any(is_negated)
            }
            _ => false,
        }
    }

    pub(super) fn length(&mut self, ty: Ty) -> usize {
        let node = ty.positive();
        if let Some(&known) = self.lengths.get(&node) {
            return known;
        }
        let arity = self.arena.node(node).arity();
        let own = match self.arena.kind(node) {
            Kind::Any | Kind::Variable => return WORD - 1,
            Kind::Instance if self.arena.is_anonymous(node) => return RECURSION,
            Kind::Constants => {
                let parts = self.arena.constants_syntax(node);
                self.arena.meter.charge(parts.len());
                parts.iter().map(|part| OPERATOR + length_of_constants(part)).sum::<usize>() - OPERATOR
            }
            Kind::Built(constructor) => {
                let buried =
                    self.arena.children(node).iter().filter(|&&part| self.negates_variable(part)).count();
                constructor.rules().length(arity) + BURIED_NEGATION * buried
            }
            Kind::And => OPERATOR * (arity - 1),
            Kind::Instance => WORD + 2 * arity,
        };
        let children = Tys::from_slice(self.arena.children(node)).into_iter();
        let length =
            with_stack(|| children.fold(own, |length, child| length.saturating_add(self.length(child))));
        self.lengths.insert(node, length);
        length
    }
}
