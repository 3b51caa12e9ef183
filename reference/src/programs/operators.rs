//! The built-in functions, on values.

use super::reduction::{Failure, Machine, Stop};
use super::values::field;
use semsub_spec::term::{BuiltIn, Operator, Term, TermKind};
use semsub_spec::{Constant, Integer, Limit, Resource, with_stack};

/// The most bits of an integer, and bytes of a string, that an operator may be given.
const SIZE: u64 = 1 << 20;

impl Machine<'_> {
    /// `δ(op, v…)`: the result of an operator on all its operands.
    pub(super) fn delta(&self, op: Operator, operands: &[&Term]) -> Result<Term, Stop> {
        use Constant::{Int, String};
        let mut constants = Vec::new();
        for operand in operands {
            match operand.kind() {
                TermKind::Constant(Int(n)) if n.bits() > SIZE => return Err(too_large()),
                TermKind::Constant(String(s)) if s.len() as u64 > SIZE => return Err(too_large()),
                TermKind::Constant(c) => constants.push(c),
                _ => {}
            }
        }
        let divided =
            |quotient: Option<Integer>| quotient.map(Int).ok_or(Stop::Failure(Failure::DivisionByZero));
        let constant = match (op, constants.as_slice()) {
            (Operator::Equal, _) => Constant::bool(self.equal(operands[0], operands[1])?),
            (Operator::Append, _) => return self.append(operands[0], operands[1]),
            (Operator::Add, [Int(a), Int(b)]) => Int(a + b),
            (Operator::Subtract, [Int(a), Int(b)]) => Int(a - b),
            (Operator::Multiply, [Int(a), Int(b)]) => Int(a * b),
            (Operator::Divide, [Int(a), Int(b)]) => divided(a.checked_div(b))?,
            (Operator::Modulo, [Int(a), Int(b)]) => divided(a.checked_rem(b))?,
            (Operator::Less, [Int(a), Int(b)]) => Constant::bool(a < b),
            (Operator::Greater, [Int(a), Int(b)]) => Constant::bool(a > b),
            (Operator::LessOrEqual, [Int(a), Int(b)]) => Constant::bool(a <= b),
            (Operator::GreaterOrEqual, [Int(a), Int(b)]) => Constant::bool(a >= b),
            (Operator::Concatenate, [String(a), String(b)]) => String(format!("{a}{b}").into()),
            (Operator::Length, [String(s)]) => Int((s.chars().count() as i64).into()),
            (Operator::Not, [c]) if **c == Constant::bool(true) => Constant::bool(false),
            (Operator::Not, [c]) if **c == Constant::bool(false) => Constant::bool(true),
            _ => return Err(Stop::Stuck),
        };
        Ok(TermKind::Constant(constant).into())
    }

    /// `δ(f, v)`, for a built-in function that is no operator.
    pub(super) fn built_in(&self, function: BuiltIn, operand: &Term) -> Result<Term, Stop> {
        match (function, operand.kind()) {
            (BuiltIn::Fail, TermKind::Constant(Constant::String(s))) => {
                Err(Stop::Failure(Failure::Raised(s.clone())))
            }
            (BuiltIn::Digits, TermKind::Constant(Constant::Int(n))) if n.bits() > SIZE => Err(too_large()),
            (BuiltIn::Digits, TermKind::Constant(Constant::Int(n))) => {
                Ok(TermKind::Constant(Constant::String(n.to_string().into())).into())
            }
            _ => Err(Stop::Stuck),
        }
    }

    /// Structural equality, under which no function equals anything.
    fn equal(&self, v: &Term, w: &Term) -> Result<bool, Limit> {
        self.charge()?;
        let pairs: Vec<_> = match (v.kind(), w.kind()) {
            (TermKind::Constant(a), TermKind::Constant(b)) => return Ok(a == b),
            (TermKind::Tuple(a), TermKind::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(b.iter().map(Some)).collect()
            }
            (TermKind::Record(a), TermKind::Record(b)) if a.len() == b.len() => {
                a.iter().map(|(label, v)| (v, field(b, label))).collect()
            }
            (v, w) => match v.as_tagged().zip(w.as_tagged()) {
                Some(((a, v), (b, w))) if a == b => vec![(v, Some(w))],
                _ => return Ok(false),
            },
        };
        pairs.into_iter().try_fold(true, |so_far, (v, w)| match w {
            Some(w) if so_far => with_stack(|| self.equal(v, w)),
            _ => Ok(false),
        })
    }

    fn append(&self, front: &Term, back: &Term) -> Result<Term, Stop> {
        self.charge()?;
        match front.kind() {
            TermKind::Constant(c) if *c == Constant::nil() => Ok(back.clone()),
            TermKind::Tuple(pair) if pair.len() == 2 => {
                Ok(TermKind::Tuple(vec![pair[0].clone(), with_stack(|| self.append(&pair[1], back))?]).into())
            }
            _ => Err(Stop::Stuck),
        }
    }
}

fn too_large() -> Stop {
    Stop::Limit(Limit { resource: Resource::Memory, allowed: SIZE >> 20 })
}
