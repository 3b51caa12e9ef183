//! Comparisons with a constant, which refine as type tests do.

use super::{Operator, Term, TermKind, sugar};
use crate::{Constant, Type, TypeKind};

/// `e == c` or `c == e` for a constant `c`, perhaps under `not`, as in `e <> c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison<'a> {
    /// `e`; of two constants, the left one.
    pub operand: &'a Term,
    /// `c`
    pub constant: &'a Constant,
    /// Whether it stands under `not`.
    pub is_negated: bool,
}

impl Comparison<'_> {
    /// The values of the operand for which it is true.
    pub fn test(&self) -> Type {
        let constant = TypeKind::Singleton(self.constant.clone()).into();
        if self.is_negated { TypeKind::Not(constant).into() } else { constant }
    }

    /// The type that `==` has beside its own, for the singleton type `c`:
    /// `(c -> c -> true) & (c -> ~c -> false) & (~c -> c -> false)`.
    pub fn operator_type(c: &Type) -> Type {
        let other = Type::from(TypeKind::Not(c.clone()));
        let arrows = [(c, c, true), (c, &other, false), (&other, c, false)].map(|(left, right, result)| {
            let rest = TypeKind::Arrow(right.clone(), TypeKind::Singleton(Constant::bool(result)).into());
            TypeKind::Arrow(left.clone(), rest.into()).into()
        });
        TypeKind::Intersection(arrows.into()).into()
    }
}

impl TermKind {
    /// The operator and the operands of `a + b`.
    pub fn as_infix(&self) -> Option<(&Term, Operator, &Term)> {
        let TermKind::Apply(partial, right) = self else { return None };
        let TermKind::Apply(function, left) = partial.kind() else { return None };
        let &TermKind::Operator(operator) = function.kind() else { return None };
        operator.is_infix().then_some((left, operator, right))
    }

    /// The `e` of `not e`.
    pub fn as_negation(&self) -> Option<&Term> {
        let TermKind::Apply(function, operand) = self else { return None };
        matches!(function.kind(), TermKind::Operator(Operator::Not)).then_some(operand)
    }

    /// The comparison with a constant that this node is.
    pub fn as_comparison(&self) -> Option<Comparison<'_>> {
        let negated = self.as_negation();
        let (left, Operator::Equal, right) = negated.map_or(self, Term::kind).as_infix()? else {
            return None;
        };
        let (operand, constant) = match (left.kind(), right.kind()) {
            (_, TermKind::Constant(constant)) => (left, constant),
            (TermKind::Constant(constant), _) => (right, constant),
            _ => return None,
        };
        Some(Comparison { operand, constant, is_negated: negated.is_some() })
    }

    /// The comparison that this node tests, if it is `if x == c then … else …` for a variable `x`.
    pub fn tested_comparison(&self) -> Option<Comparison<'_>> {
        let TermKind::Case { subject, test, binder: None, .. } = self else { return None };
        let comparison = subject.kind().as_comparison().filter(|_| *test == sugar::truthy())?;
        matches!(comparison.operand.kind(), TermKind::Variable(_)).then_some(comparison)
    }
}
