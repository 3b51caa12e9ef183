//! Small closed terms, values and patterns, made with no regard to types.

use super::build::*;
use quickcheck::Gen;
use semsub_spec::term::{
    Operator, Pattern, PatternForm, PatternKind, Side, Signature, System, Term, TermKind, sugar,
};
use semsub_spec::{Constant, Name, Span, Type, TypeKind};

/// A closed term of about the source's size, in the syntax of `system`. Most have no type.
pub fn plain(source: &mut Gen, system: System) -> Term {
    let size = source.size();
    let mut dice = Dice(source);
    if dice.one_in(3) { dice.term(system, &[], size) } else { dice.abstraction(system, &[], size) }
}

/// A closed value, whose functions have closed interfaces.
pub fn value(source: &mut Gen) -> Term {
    Dice(source).value(2)
}

/// A well-formed pattern that tests only what every system can.
pub fn pattern(source: &mut Gen) -> Pattern {
    let mut dice = Dice(source);
    let count = dice.below(3);
    dice.pattern(&["p".into(), "q".into()][..count], 2)
}

impl Dice<'_> {
    fn term(&mut self, system: System, bound: &[Name], size: usize) -> Term {
        let part = |dice: &mut Self, share: usize| dice.term(system, bound, (size - 1) / share);
        Term::from(match self.below(if size == 0 { 2 } else { 22 }) {
            19 => return tagged(self.pick(["a", "b"]), &part(self, 1)),
            20 => {
                return updated(
                    &part(self, 2),
                    &self.pick(["a", "b"]).into(),
                    Some(&part(self, 2)).filter(|_| !self.one_in(3)),
                );
            }
            21 => {
                let (pattern, [guard, body]) = (
                    PatternKind::Capture("x".into()).into(),
                    [2, 2]
                        .map(|share| self.term(system, &[bound, &["x".into()]].concat(), (size - 1) / share)),
                );
                let last = (sugar::wildcard(Span::default()), None, part(self, 2));
                return sugar::matching(
                    Span::default(),
                    variable_or_constant(bound),
                    vec![(pattern, Some(guard), body), last],
                );
            }
            0 | 1 => match self.among(bound).filter(|_| !self.one_in(4)) {
                Some(x) => TermKind::Variable(x),
                None => TermKind::Constant(self.constant()),
            },
            2 | 3 => return self.abstraction(system, bound, size),
            4 | 5 => TermKind::Apply(part(self, 2), part(self, 2)),
            6 | 7 => TermKind::Tuple(vec![part(self, 2), part(self, 2)]),
            8 => TermKind::Project(self.pick([Side::First, Side::Second]), part(self, 2)),
            9 => match self.pick([
                Operator::Add,
                Operator::Less,
                Operator::Equal,
                Operator::Not,
                Operator::Length,
            ]) {
                op if op.is_infix() => return infix(part(self, 4), op, part(self, 4)),
                op => TermKind::Apply(TermKind::Operator(op).into(), part(self, 2)),
            },
            10 if self.one_in(2) => TermKind::Record(vec![("a".into(), part(self, 1))]),
            10 => TermKind::Select(part(self, 2), "a".into()),
            11 | 12 => {
                let x = self.binder();
                TermKind::Let(x.clone(), part(self, 2), self.term(system, &[bound, &[x]].concat(), size / 2))
            }
            13 => {
                let arms = (0..2).map(|_| {
                    let pattern = pattern(self.0);
                    let body = self.term(system, &[bound, &pattern.variables()].concat(), size / 3);
                    (pattern, body)
                });
                TermKind::Match(variable_or_constant(bound), arms.collect())
            }
            14 if system == System::Core => TermKind::Choice(part(self, 2), part(self, 2)),
            _ => return case(part(self, 4), self.test(1), part(self, 2), part(self, 2)),
        })
    }

    fn abstraction(&mut self, system: System, bound: &[Name], size: usize) -> Term {
        let x = self.binder();
        let signature = match system {
            System::Core if self.one_in(2) => Signature::Domain(self.test(1)),
            System::Core => Signature::Interface(self.interface()),
            _ => Signature::None,
        };
        function(
            &x,
            signature,
            self.term(system, &[bound, std::slice::from_ref(&x)].concat(), size.saturating_sub(1)),
        )
    }

    fn binder(&mut self) -> Name {
        self.pick(["x", "y", "z"]).into()
    }

    fn interface(&mut self) -> Type {
        let one = |dice: &mut Self| arrow(&dice.test(0), &if dice.one_in(2) { any() } else { dice.test(0) });
        if self.one_in(3) { TypeKind::Intersection(vec![one(self), one(self)]).into() } else { one(self) }
    }

    /// A type that every system can test.
    pub(super) fn test(&mut self, depth: usize) -> Type {
        match self.below(if depth == 0 { 8 } else { 15 }) {
            14 => TypeKind::tag("a", self.test(depth - 1)).into(),
            0 | 1 => int(),
            2 => TypeKind::Bool.into(),
            3 => TypeKind::String.into(),
            4 => sugar::truthy(),
            5 => TypeKind::Singleton(self.constant()).into(),
            6 => any(),
            7 => functions(),
            8 | 9 => TypeKind::Tuple(vec![self.test(depth - 1), self.test(depth - 1)]).into(),
            10 => union(vec![self.test(depth - 1), self.test(depth - 1)]),
            11 => TypeKind::Not(self.test(depth - 1)).into(),
            12 => record([("a".into(), self.test(depth - 1))], self.one_in(2)),
            _ => list(&self.test(depth - 1)),
        }
    }

    fn value(&mut self, depth: usize) -> Term {
        Term::from(match self.below(if depth == 0 { 4 } else { 12 }) {
            10 | 11 => return tagged(self.pick(["a", "a", "b"]), &self.value(depth - 1)),
            0..3 => TermKind::Constant(self.constant()),
            3 => {
                let ty = self.test(0);
                return function(&"x".into(), Signature::Interface(arrow(&ty, &ty)), variable(&"x".into()));
            }
            4..8 => {
                TermKind::Tuple((0..self.pick([1, 2, 2, 2, 2, 3])).map(|_| self.value(depth - 1)).collect())
            }
            _ => {
                let labels = self.pick([&["a"][..], &["b", "a"]]);
                TermKind::Record(labels.iter().map(|&label| (label.into(), self.value(depth - 1))).collect())
            }
        })
    }

    /// A pattern that binds exactly `names`.
    fn pattern(&mut self, names: &[Name], depth: usize) -> Pattern {
        let (left, right) = names.split_at(self.below(names.len() + 1));
        let inner = depth.saturating_sub(1);
        Pattern::from(match (self.below(if depth == 0 { 1 } else { 9 }), names) {
            (7, [_, ..]) => return tag_pattern("a", &self.pattern(names, inner)),
            (8, [_, ..]) => return PatternForm::OpenTuple(&[self.pattern(names, inner)]).at(Span::default()),
            (0, []) => PatternKind::Type(self.test(1)),
            (0, [x]) => PatternKind::Capture(x.clone()),
            (0..3, _) => PatternKind::Tuple(vec![self.pattern(left, inner), self.pattern(right, inner)]),
            (3, _) => PatternKind::Record {
                fields: vec![("a".into(), self.pattern(names, inner))],
                open: self.one_in(2),
            },
            (4, _) => PatternKind::And(self.pattern(left, inner), self.pattern(right, inner)),
            _ => PatternKind::Or(self.pattern(names, inner), self.pattern(names, inner)),
        })
    }
}

fn variable_or_constant(bound: &[Name]) -> Term {
    bound.last().map_or_else(|| constant(Constant::nil()), variable)
}
