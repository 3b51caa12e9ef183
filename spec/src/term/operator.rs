use crate::{Constant, Type, TypeKind};

/// A built-in function. `a + b` is the application of [`Operator::Add`] to `a`, and of that to `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which rounds towards zero.
    Divide,
    /// `mod`, whose result has the sign of the dividend.
    Modulo,
    /// `<`
    Less,
    /// `>`
    Greater,
    /// `<=`
    LessOrEqual,
    /// `>=`
    GreaterOrEqual,
    /// `==`: structural; functions are never equal.
    Equal,
    /// `^`, on strings.
    Concatenate,
    /// `@`, on lists.
    Append,
    /// `not`
    Not,
    /// `strlen`, which counts Unicode scalar values.
    Length,
}

use Operator::*;

impl Operator {
    /// Every operator, so that `ALL[operator as usize] == operator`.
    pub const ALL: [Operator; 14] = [
        Add,
        Subtract,
        Multiply,
        Divide,
        Modulo,
        Less,
        Greater,
        LessOrEqual,
        GreaterOrEqual,
        Equal,
        Concatenate,
        Append,
        Not,
        Length,
    ];

    /// How it is written.
    pub fn name(self) -> &'static str {
        ["+", "-", "*", "/", "mod", "<", ">", "<=", ">=", "==", "^", "@", "not", "strlen"][self as usize]
    }

    /// The operator written `name`.
    pub fn named(name: &str) -> Option<Operator> {
        Operator::ALL.into_iter().find(|operator| operator.name() == name)
    }

    /// Whether it takes two arguments and stands between them. The others take one.
    pub fn is_infix(self) -> bool {
        !matches!(self, Not | Length)
    }

    /// Its type. Only that of `@` has a variable, `'a`, which is quantified.
    pub fn ty(self) -> Type {
        let arrow = |from: TypeKind, to: TypeKind| TypeKind::Arrow(from.into(), to.into());
        let binary = |operand: TypeKind, result| arrow(operand.clone(), arrow(operand, result));
        let int = || TypeKind::Interval(None, None);
        let truth = |value| TypeKind::Singleton(Constant::bool(value));
        let list = || TypeKind::Named("List".into(), vec![TypeKind::Variable("a".into()).into()]);
        Type::from(match self {
            Add | Subtract | Multiply | Divide | Modulo => binary(int(), int()),
            Less | Greater | LessOrEqual | GreaterOrEqual => binary(int(), TypeKind::Bool),
            Equal => binary(TypeKind::Any, TypeKind::Bool),
            Concatenate => binary(TypeKind::String, TypeKind::String),
            Append => binary(list(), list()),
            Not => TypeKind::Intersection([true, false].map(|b| arrow(truth(b), truth(!b)).into()).into()),
            Length => arrow(TypeKind::String, int()),
        })
    }
}
