//! The built-in functions.

use super::heap::{FALSE, Kind, NIL, TRUE, Value};
use super::machine::Machine;
use super::{Cause, Halt, Ran};
use semsub_spec::term::BuiltIn;
use semsub_spec::term::Operator::{self, *};
use semsub_spec::{Integer, Span};

impl Machine<'_> {
    /// An operator on its first argument.
    pub(super) fn prefix(&mut self, operator: Operator, argument: Value) -> Ran<Value> {
        match (operator, argument) {
            (Not, TRUE | FALSE) => Ok((argument == FALSE).into()),
            (Not, _) => Err(Halt::Stuck),
            (Length, _) => {
                let length = self.runtime.heap.as_string(argument).ok_or(Halt::Stuck)?.chars().count();
                self.spend(length / 16)?;
                Ok(Value::Int(length as i64))
            }
            _ => Ok(self.runtime.heap.allocate(Kind::Partial(operator), &[argument])),
        }
    }

    pub(super) fn built_in(&mut self, function: BuiltIn, argument: Value, span: Span) -> Ran<Value> {
        let heap = &self.runtime.heap;
        match (function, heap.as_string(argument), heap.as_integer(argument)) {
            (BuiltIn::Fail, Some(message), _) => Err(Halt::at(span, Cause::Raised(message.clone()))),
            (BuiltIn::Digits, _, Some(integer)) => {
                // Writing an integer in decimal takes more than linear time.
                let words = integer.bits() as usize / 64 + 1;
                self.spend(16 + words.saturating_mul(8 * words.isqrt()))?;
                self.reserve(40 * words)?;
                Ok(self.runtime.heap.string(integer.to_string().into()))
            }
            _ => Err(Halt::Stuck),
        }
    }

    #[inline]
    pub(super) fn infix(&mut self, operator: Operator, left: Value, right: Value, span: Span) -> Ran<Value> {
        if let (Value::Int(a), Value::Int(b)) = (left, right) {
            let small = match operator {
                Add => a.checked_add(b).map(Value::Int),
                Subtract => a.checked_sub(b).map(Value::Int),
                Multiply => a.checked_mul(b).map(Value::Int),
                Divide => a.checked_div(b).map(Value::Int),
                Modulo => a.checked_rem(b).map(Value::Int),
                _ => compare(operator, a, b),
            };
            if let Some(result) = small {
                return Ok(result);
            }
        }
        match operator {
            Equal => self.equal(left, right).map(Value::from),
            Concatenate => self.concatenate(left, right),
            Append => self.append(left, right),
            _ => {
                let heap = &self.runtime.heap;
                let (a, b) = heap.as_integer(left).zip(heap.as_integer(right)).ok_or(Halt::Stuck)?;
                self.arithmetic(operator, &a, &b, span)
            }
        }
    }

    fn arithmetic(&mut self, operator: Operator, a: &Integer, b: &Integer, span: Span) -> Ran<Value> {
        let [m, n] = [a, b].map(|integer| integer.bits() as usize / 64 + 1);
        // Multiplication and division take less than quadratic time, but far more than linear.
        let passes = if matches!(operator, Multiply | Divide | Modulo) { m.min(n).isqrt() * 2 } else { 1 };
        self.spend(16 + (m + n).saturating_mul(passes))?;
        self.reserve(8 * (m + n))?;
        let result = match operator {
            Add => Some(a + b),
            Subtract => Some(a - b),
            Multiply => Some(a * b),
            Divide => a.checked_div(b),
            Modulo => a.checked_rem(b),
            _ => return compare(operator, a, b).ok_or(Halt::Stuck),
        };
        Ok(self.runtime.heap.integer(result.ok_or_else(|| Halt::at(span, Cause::DivisionByZero))?))
    }

    fn concatenate(&mut self, left: Value, right: Value) -> Ran<Value> {
        let heap = &self.runtime.heap;
        let (left, right) =
            heap.as_string(left).cloned().zip(heap.as_string(right).cloned()).ok_or(Halt::Stuck)?;
        let length = left.len() + right.len();
        self.spend(16 + length / 16)?;
        // The text is copied once more when it becomes a name.
        self.reserve(2 * length)?;
        Ok(self.runtime.heap.string([left.as_str(), &right].concat().into()))
    }

    fn append(&mut self, mut front: Value, mut back: Value) -> Ran<Value> {
        let start = self.stack.len();
        while front != NIL {
            let Some(&[head, tail]) = self.runtime.heap.components(front) else { return Err(Halt::Stuck) };
            self.stack.push(head);
            self.spend(1)?;
            front = tail;
        }
        while self.stack.len() > start {
            let head = self.pop()?;
            back = self.runtime.heap.tuple(&[head, back]);
            self.spend(1)?;
        }
        Ok(back)
    }

    /// Structural equality, under which no function equals anything.
    fn equal(&mut self, left: Value, right: Value) -> Ran<bool> {
        let start = self.stack.len();
        self.stack.extend([left, right]);
        while self.stack.len() > start {
            let (right, left) = (self.pop()?, self.pop()?);
            let (runtime, mut steps) = (&*self.runtime, 2);
            let is_equal = match (runtime.heap.open(left), runtime.heap.open(right)) {
                (Some((Kind::Constant, _)), _) => {
                    steps += runtime.heap.as_string(left).map_or(0, |text| text.len() / 64);
                    runtime.heap.constant(left) == runtime.heap.constant(right)
                }
                (Some((Kind::Cons | Kind::Tuple, these)), Some((Kind::Cons | Kind::Tuple, those))) => {
                    self.stack.extend(these.iter().zip(those).rev().flat_map(|(&this, &that)| [this, that]));
                    these.len() == those.len()
                }
                (Some((Kind::Tagged(one), &[this])), Some((Kind::Tagged(other), &[that]))) => {
                    self.stack.extend([this, that]);
                    one == other
                }
                (Some((Kind::Record(layout), these)), Some((Kind::Record(_), those))) => {
                    steps += these.len() * those.len() / 8;
                    let mut fields = runtime.code.layouts.get(layout).iter().zip(these);
                    these.len() == those.len()
                        && fields.all(|(&label, &this)| {
                            runtime.field(right, label).map(|that| self.stack.extend([this, that])).is_some()
                        })
                }
                _ => matches!(left, Value::Int(_) | Value::Atom(_)) && left == right,
            };
            self.spend(steps)?;
            if !is_equal {
                self.stack.truncate(start);
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[inline]
fn compare<T: Ord>(operator: Operator, a: T, b: T) -> Option<Value> {
    Some(Value::from(match operator {
        Less => a < b,
        Greater => a > b,
        LessOrEqual => a <= b,
        GreaterOrEqual => a >= b,
        Equal => a == b,
        _ => return None,
    }))
}
