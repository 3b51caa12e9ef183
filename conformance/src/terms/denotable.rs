//! Well-typed terms in the fragment of the denotational semantics.

use super::build::*;
use super::typed::subtype;
use crate::protocol::Question;
use quickcheck::Gen;
use semsub_reference::denotation::Semantics;
use semsub_spec::term::{Operator, Side, Signature, Term, TermKind};
use semsub_spec::{Constant, Declarations, Equation, Name, Span, Type, TypeKind};

/// A closed term that the denotational semantics covers, and a type that `core` gives it. Some diverge.
pub fn denotable(source: &mut Gen) -> (Term, Type) {
    let size = source.size();
    let mut dice = Dice(source);
    let goal = dice.simple_type(2);
    (dice.denotable(&[], &goal, size), goal)
}

/// Whether such a term has an approximation: most often one of its own, or else of another term of its type.
pub(crate) fn denotation(source: &mut Gen) -> Option<Question> {
    let ((term, ty), size) = (denotable(source), source.size());
    let mut dice = Dice(source);
    let listed = if dice.one_in(2) { term.clone() } else { dice.denotable(&[], &ty, size) };
    let listing = Semantics::new(&Declarations::default()).with_budget(100_000).list(&listed).ok()?;
    Some(Question::Denote { approximation: dice.among(&Vec::from_iter(listing.approximations)), term })
}

impl Dice<'_> {
    fn simple_type(&mut self, depth: usize) -> Type {
        match self.below(if depth == 0 { 4 } else { 9 }) {
            0 | 1 => int(),
            2 => TypeKind::Bool.into(),
            3 => union(vec![int(), TypeKind::Singleton(self.constant()).into()]),
            4 | 5 => TypeKind::Tuple(vec![self.simple_type(depth - 1), self.simple_type(depth - 1)]).into(),
            _ => arrow(&self.simple_type(depth - 1), &self.simple_type(depth - 1)),
        }
    }

    fn denotable(&mut self, scope: &[(Name, Type)], goal: &Type, size: usize) -> Term {
        let (half, x) = (size / 2, Name::from(format!("x{}", scope.len())));
        let under = |ty: &Type| [scope, &[(x.clone(), ty.clone())]].concat();
        match (self.below(if size == 0 { 3 } else { 12 }), scope.get(self.below(scope.len()))) {
            (0 | 1 | 3 | 4, Some((y, ty))) if subtype(ty, goal) => return variable(y),
            (3..7, Some((f, ty)))
                if let TypeKind::Arrow(s, t) = ty.kind()
                    && subtype(t, goal) =>
            {
                return apply(variable(f), self.denotable(scope, s, half));
            }
            (5..8, _) => {
                let domain = self.simple_type(1);
                return apply(
                    self.denotable(scope, &arrow(&domain, goal), half),
                    self.denotable(scope, &domain, half),
                );
            }
            (8, _) => {
                let side = self.pick([Side::First, Side::Second]);
                let mut pair = vec![self.simple_type(0); 2];
                pair[side as usize] = goal.clone();
                return TermKind::Project(side, self.denotable(scope, &TypeKind::Tuple(pair).into(), half))
                    .into();
            }
            (9, _) if subtype(&int(), goal) => {
                let operator = self.pick([Operator::Add, Operator::Multiply]);
                return infix(
                    self.denotable(scope, &int(), half),
                    operator,
                    self.denotable(scope, &int(), half),
                );
            }
            (10, _) if self.one_in(4) => return diverging(),
            _ => {}
        }
        match goal.kind() {
            TypeKind::Arrow(s, t) => function(
                &x,
                Signature::Domain(s.clone()),
                self.denotable(&under(s), t, size.saturating_sub(1)),
            ),
            TypeKind::Tuple(types) => {
                TermKind::Tuple(types.iter().map(|t| self.denotable(scope, t, half)).collect()).into()
            }
            TypeKind::Union(types) => {
                let member = &types[self.below(types.len())];
                self.denotable(scope, member, half)
            }
            TypeKind::Singleton(c) => constant(c.clone()),
            TypeKind::Bool => constant(Constant::bool(self.one_in(2))),
            _ => constant(Constant::Int((self.below(4) as i64).into())),
        }
    }
}

/// `(fun (x : X) -> x x) (fun (x : X) -> x x)` where `X = X -> Empty`.
fn diverging() -> Term {
    let (name, x) = (Type::from(TypeKind::Named("X".into(), Vec::new())), Name::from("x"));
    let body = arrow(&name, &TypeKind::Empty.into());
    let ty = TypeKind::Where(
        name,
        vec![Equation { name: "X".into(), parameters: Vec::new(), body, span: Span::default() }],
    );
    let half = function(&x, Signature::Domain(ty.into()), apply(variable(&x), variable(&x)));
    apply(half.clone(), half)
}
