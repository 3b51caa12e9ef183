//! Questions about types.

use super::tree::{
    and, any, arrow, children, empty, intersection, minus, not, or, pair, record, replace, subtrees, union,
    variable, with_child, with_subtree,
};
use super::types::{Constructor, LABELS, VARIABLES};
use super::{Generator, is_well_formed};
use crate::protocol::{Feature, Features, Op, Question};
use semsub_reference::types::free_variables;
use semsub_spec::{Field, Name, Substitution, Type, TypeKind};
use std::collections::BTreeSet;

impl Generator<'_> {
    /// A question for `op`; `None` if it is not about types, or the features do not allow one.
    pub fn question(&mut self, op: Op) -> Option<Question> {
        let gradual = self.features.contains(Feature::Gradual);
        let (leaves, features, palette) = (self.leaves.len(), self.features, self.palette);
        (self.features, self.palette) = (features.answered_by(op), palette.answered_by(op));
        if self.palette.contains(Feature::Declarations) && self.chance(45) {
            self.declare();
        }
        self.gradual = gradual
            && match op {
                Op::Precision | Op::Compatible => true,
                Op::Subtype | Op::Lookup | Op::Put | Op::Remove | Op::Insert | Op::Merge => self.chance(8),
                _ => false,
            };
        let question = (0..8).find_map(|_| {
            let question = self.any_question(op)?;
            question.types().into_iter().all(|ty| self.allows(ty)).then_some(question)
        });
        (self.gradual, self.features, self.palette) = (false, features, palette);
        self.leaves.truncate(leaves);
        let declarations = std::mem::take(&mut self.declarations);
        Some(question?.under(declarations))
            .filter(|question| Features::of(question).without(self.features) == Features::default())
    }

    /// A subtyping question about pieces of an `earlier` one, on which a checker's memory of it bears.
    pub(crate) fn follow_up(&mut self, earlier: &Question) -> Option<Question> {
        let sides = earlier.types();
        // Sides that are near each other have matching pieces at the same position.
        let pieces = subtrees(sides.first()?);
        let names: Vec<_> =
            (0..pieces.len()).filter(|&at| matches!(pieces[at].kind(), TypeKind::Named(..))).collect();
        let position = match self.random.choose(&names) {
            Some(&position) if self.chance(70) => position,
            _ => self.below(pieces.len()),
        };
        let piece = |side: &Type| {
            let piece = *subtrees(side).get(position)?;
            let closed = match side.kind() {
                TypeKind::Where(..) if piece != side => with_child(side, 0, piece),
                _ => piece.clone(),
            };
            Some(closed).filter(|closed| {
                self.has_features_of(closed) && is_well_formed(closed, earlier.declarations())
            })
        };
        let (left, right) = (piece(sides.first()?)?, piece(sides.last()?));
        let right = right.filter(|right| *right != left && self.chance(70)).unwrap_or_else(empty);
        Some(Question::Subtype { left, right }.under(earlier.declarations().clone()))
    }

    fn any_question(&mut self, op: Op) -> Option<Question> {
        Some(match op {
            Op::Subtype => {
                let (left, right) = self.related();
                Question::Subtype { left, right }
            }
            Op::Precision if self.gradual => self.precision(),
            Op::Tally if self.features.contains(Feature::Variables) => self.tally(),
            Op::Dom => Question::Dom { function: self.operand(Constructor::Arrow, arrow(&empty(), &any())) },
            Op::Apply => {
                let function = self.operand(Constructor::Arrow, arrow(&empty(), &any()));
                Question::Apply { argument: self.argument(&function), function }
            }
            Op::Compatible => {
                let (left, right) = self.related();
                let unknown = TypeKind::Unknown.into();
                Question::Compatible {
                    left: self.pick(&[
                        and(&left, &unknown),
                        or(&left, &and(&right, &unknown)),
                        left.clone(),
                        left,
                    ]),
                    right,
                }
            }
            Op::Lookup | Op::Put | Op::Remove | Op::Insert | Op::Merge => {
                Question::Operate(self.operation(op)?)
            }
            Op::Project if self.palette.contains(Feature::AnyArity) && self.chance(45) => {
                Question::Operate(self.operation(op)?)
            }
            Op::Project if self.chance(50) => {
                let arity = self.pick(&[2, 2, 3]);
                let any_length = self.palette.contains(Feature::RestTuples) && self.chance(30);
                let constructor = if any_length { Constructor::Sequence } else { Constructor::Tuple(arity) };
                let tuple = self.operand(constructor, TypeKind::Tuple(vec![any(); arity]).into());
                Question::Project { tuple, index: self.below(arity), arity }
            }
            Op::Project => {
                let label = self.pick(&LABELS[..2]);
                let having = record(vec![Field { label: label.into(), optional: false, ty: any() }], true);
                let has_domains = self.palette.contains(Feature::KeyDomains) && self.chance(40);
                let constructor = if has_domains { Constructor::Map } else { Constructor::Record };
                Question::Field { record: self.operand(constructor, having), label: label.into() }
            }
            Op::Simplify => {
                let ty = self.ty();
                Question::Simplify { ty: if self.chance(50) { self.rewritten(&ty) } else { ty } }
            }
            _ => return None,
        })
    }

    /// Two types of which the first has a fair chance of being a subtype of the second.
    fn related(&mut self) -> (Type, Type) {
        let constructor = self.constructor();
        let s = match constructor {
            Some(constructor) if self.features.contains(Feature::Recursion) && self.chance(15) => {
                let s = self.grammar(constructor);
                let t = if self.chance(40) { empty() } else { self.near(&s) };
                return (s, t);
            }
            Some(constructor) if self.chance(35) => self.mostly(constructor),
            _ => self.ty(),
        };
        let (s, t) = match (self.below(20), constructor) {
            (0, _) => (s, self.ty()),
            (1 | 2, _) => return (s, empty()),
            (3..=6, Some(constructor)) => self.covering(constructor),
            (7..=9, _) => (self.rewritten(&s), s),
            (10..=12, _) => (self.near(&s), s),
            (13..=16, _) => {
                let same = self.rewritten(&s);
                (self.near(&same), s)
            }
            _ => {
                let other = self.near(&s);
                (self.rewritten(&s), self.rewritten(&other))
            }
        };
        match self.below(10) {
            0 if self.features.contains(Feature::Negations) => (minus(&s, &t), empty()),
            1..=5 => (t, s),
            _ => (s, t),
        }
    }

    /// One constructor against several, none of which may be enough alone.
    fn covering(&mut self, constructor: Constructor) -> (Type, Type) {
        let mut several: Vec<_> =
            (0..2 + self.below(5)).map(|_| self.constructed_leaf(constructor)).collect();
        let mut one = several[0].clone();
        for other in &several[1..] {
            let index = self.below(2);
            if let (Some(own), Some(added)) = (children(&one).get(index), children(other).get(index)) {
                one = with_child(&one, index, &or(own, added));
            }
        }
        several = self.shuffled(&several);
        (one, if matches!(constructor, Constructor::Arrow) { intersection(several) } else { union(several) })
    }

    fn precision(&mut self) -> Question {
        let unknown = Type::from(TypeKind::Unknown);
        let right = self.ty();
        let mut left = right.clone();
        for _ in 0..1 + self.below(2) {
            left = self.somewhere(&left, |this, t| {
                Some(this.pick(&[or, and, |_: &Type, u: &Type| u.clone()])(t, &unknown))
            });
        }
        match self.below(6) {
            0 => Question::Precision { left: right, right: left },
            1 | 2 => Question::Precision { left, right: self.near(&right) },
            3 => Question::Precision { left: self.rewritten(&left), right },
            _ => Question::Precision { left, right },
        }
    }

    /// What an operator is applied to: usually a subtype of `all`, though not always at first sight.
    pub(super) fn operand(&mut self, constructor: Constructor, all: Type) -> Type {
        let ty = if self.chance(15) { self.ty() } else { self.mostly(constructor) };
        let ty = if self.chance(30) { self.rewritten(&ty) } else { ty };
        if self.features.contains(Feature::Intersections) && self.chance(45) { and(&ty, &all) } else { ty }
    }

    /// An argument made of the domains that `function` mentions.
    fn argument(&mut self, function: &Type) -> Type {
        let domain =
            |t: &Type| if let TypeKind::Arrow(domain, _) = t.kind() { Some(domain.clone()) } else { None };
        let mut domains: Vec<_> = subtrees(function).into_iter().filter_map(domain).collect();
        domains.retain(|domain| self.allows(domain));
        domains.push(self.small());
        let [s, t] = [(); 2].map(|()| self.pick(&domains));
        self.pick(&[or(&s, &t), and(&s, &t), minus(&s, &t), s.clone(), s])
    }

    fn tally(&mut self) -> Question {
        let names = &VARIABLES[..self.pick(&[1, 2, 2, 3, 3, 4])];
        // Tallying is exponential in what subtyping takes in its stride.
        let (leaves, size) = (self.leaves.len(), self.size);
        self.size = size.div_ceil(3);
        self.leaves.extend(names.iter().map(|name| variable(name)));
        let constraints: Vec<_> =
            (0..self.pick(&[1, 1, 1, 2, 2, 3])).map(|_| self.constraint(names)).collect();
        self.leaves.truncate(leaves);
        self.size = size;
        let mut fixed = Vec::from_iter(variables(&constraints));
        fixed.retain(|_| self.chance(20));
        Question::Tally { constraints, fixed }
    }

    /// Substitutions that may solve a problem: they are made of its pieces, and leave no variable but the
    /// `fixed` ones.
    pub(crate) fn guesses(
        &mut self,
        constraints: &[(Type, Type)],
        fixed: &[Name],
        count: usize,
    ) -> Vec<Substitution> {
        let mut pieces: Vec<_> = constraints.iter().flat_map(|(s, t)| [s, t]).flat_map(subtrees).collect();
        pieces.retain(|piece| {
            free_variables(piece).iter().all(|name| fixed.contains(name))
                && is_well_formed(piece, &self.declarations)
        });
        let flexible = &variables(constraints) - &fixed.iter().cloned().collect();
        let mut guess = || match (self.below(6), self.random.choose(&pieces)) {
            (0, Some(piece)) => not(piece),
            (1..=3, Some(&piece)) => piece.clone(),
            (choice, _) if choice % 2 == 0 => any(),
            _ => empty(),
        };
        (0..count).map(|_| flexible.iter().map(|name| (name.clone(), guess())).collect()).collect()
    }

    fn constraint(&mut self, names: &[&str]) -> (Type, Type) {
        let unknown = variable(self.pick(names));
        match (self.below(10), self.constructor()) {
            (0, _) => (unknown, self.small()),
            (1, _) => (self.small(), unknown),
            (2, _) => (or(&self.leaf(), &pair(&self.leaf(), &unknown)), unknown),
            (3, _) => (self.mostly(Constructor::Arrow), arrow(&self.small(), &unknown)),
            (4 | 5, Some(constructor)) => {
                (self.constructed_leaf(constructor), self.constructed_leaf(constructor))
            }
            // A pair that may well hold, with variables in place of some of its pieces.
            _ => {
                let (s, t) = self.related();
                let all = subtrees(&s);
                let position = self.below(all.len());
                match self.below(3) {
                    0 => (replace(&s, all[position], &unknown), t),
                    1 => (s.clone(), replace(&t, all[position], &unknown)),
                    _ => {
                        let other = variable(self.pick(names));
                        (with_subtree(&s, position, &unknown), self.somewhere(&t, |_, _| Some(other.clone())))
                    }
                }
            }
        }
    }
}

fn variables(constraints: &[(Type, Type)]) -> BTreeSet<Name> {
    constraints.iter().flat_map(|(s, t)| [s, t]).flat_map(free_variables).collect()
}
