use crate::Name;
use num_bigint::{BigInt, ParseBigIntError, Sign};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// A constant of the language. `true`, `false` and `[]` are the atoms `true`, `false` and `nil`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constant {
    /// An integer.
    Int(Integer),
    /// A string, without quotes or escapes.
    String(Name),
    /// An atom.
    Atom(Name),
}

impl Constant {
    /// `true` or `false`.
    pub fn bool(value: bool) -> Self {
        Constant::Atom(if value { "true" } else { "false" }.into())
    }

    /// The empty list.
    pub fn nil() -> Self {
        Constant::Atom("nil".into())
    }
}

/// An integer of any size. Those that fit 64 bits do not allocate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer(Size);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Size {
    Small(i64),
    /// Never fits `Small`, so that derived equality is right.
    Big(Arc<BigInt>),
}

impl Integer {
    /// The value, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Size::Small(value) => Some(value),
            Size::Big(_) => None,
        }
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Size::Small(value) => *value < 0,
            Size::Big(value) => value.sign() == Sign::Minus,
        }
    }

    /// How many bits its magnitude takes.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Size::Small(value) => u64::from(u64::BITS - value.unsigned_abs().leading_zeros()),
            Size::Big(value) => value.bits(),
        }
    }

    /// The quotient, rounded towards zero; `None` for a zero divisor.
    pub fn checked_div(&self, divisor: &Integer) -> Option<Integer> {
        (divisor.to_i64() != Some(0)).then(|| self.combine(divisor, i64::checked_div, |a, b| a / b))
    }

    /// The remainder, with the sign of `self`; `None` for a zero divisor.
    pub fn checked_rem(&self, divisor: &Integer) -> Option<Integer> {
        (divisor.to_i64() != Some(0)).then(|| self.combine(divisor, i64::checked_rem, |a, b| a % b))
    }

    fn widen(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Size::Small(value) => Cow::Owned(BigInt::from(*value)),
            Size::Big(value) => Cow::Borrowed(value),
        }
    }

    fn narrow(value: BigInt) -> Integer {
        Integer(i64::try_from(&value).map_or_else(|_| Size::Big(Arc::new(value)), Size::Small))
    }

    #[inline]
    fn combine(
        &self,
        other: &Integer,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: impl FnOnce(&BigInt, &BigInt) -> BigInt,
    ) -> Integer {
        match self.to_i64().zip(other.to_i64()).and_then(|(a, b)| small(a, b)) {
            Some(value) => value.into(),
            None => Integer::narrow(big(&self.widen(), &other.widen())),
        }
    }
}

impl From<i64> for Integer {
    fn from(value: i64) -> Self {
        Integer(Size::Small(value))
    }
}

impl FromStr for Integer {
    type Err = ParseBigIntError;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse::<i64>().map(Integer::from).or_else(|_| text.parse().map(Integer::narrow))
    }
}

impl std::ops::Add for &Integer {
    type Output = Integer;
    fn add(self, other: Self) -> Integer {
        self.combine(other, i64::checked_add, |a, b| a + b)
    }
}

impl std::ops::Sub for &Integer {
    type Output = Integer;
    fn sub(self, other: Self) -> Integer {
        self.combine(other, i64::checked_sub, |a, b| a - b)
    }
}

impl std::ops::Mul for &Integer {
    type Output = Integer;
    fn mul(self, other: Self) -> Integer {
        self.combine(other, i64::checked_mul, |a, b| a * b)
    }
}

impl Ord for Integer {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Size::Small(a), Size::Small(b)) => a.cmp(b),
            _ => self.widen().cmp(&other.widen()),
        }
    }
}

impl PartialOrd for Integer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Size::Small(value) => value.fmt(f),
            Size::Big(value) => value.fmt(f),
        }
    }
}
