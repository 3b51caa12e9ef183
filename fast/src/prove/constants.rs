//! Clauses of basic types.

use semsub_spec::proof::internal::Literal;
use semsub_spec::{Constant, Integer, TypeKind};

/// A basic type, and its literal in the clause.
pub(super) type Basic<'t> = (&'t TypeKind, Literal);

fn holds(basic: &TypeKind, constant: &Constant) -> bool {
    match (basic, constant) {
        (TypeKind::Singleton(only), _) => only == constant,
        (TypeKind::Interval(low, high), Constant::Int(n)) => {
            low.as_ref() <= Some(n) && high.as_ref().is_none_or(|high| n <= high)
        }
        (TypeKind::Bool, _) => [true, false].map(Constant::bool).contains(constant),
        (TypeKind::Atom, Constant::Atom(_)) | (TypeKind::String, Constant::String(_)) => true,
        _ => false,
    }
}

fn bounds(basic: &TypeKind) -> Option<(Option<&Integer>, Option<&Integer>)> {
    match basic {
        TypeKind::Interval(low, high) => Some((low.as_ref(), high.as_ref())),
        TypeKind::Singleton(Constant::Int(n)) => Some((Some(n), Some(n))),
        _ => None,
    }
}

pub(super) fn are_disjoint(a: &TypeKind, b: &TypeKind) -> bool {
    let ends_before = |high: Option<&Integer>, low: Option<&Integer>| high.is_some() && high < low;
    match (a, b, bounds(a), bounds(b)) {
        (TypeKind::Singleton(constant), other, ..) | (other, TypeKind::Singleton(constant), ..) => {
            !holds(other, constant)
        }
        (.., Some(a), Some(b)) => ends_before(a.1, b.0) || ends_before(b.1, a.0),
        (TypeKind::Atom | TypeKind::Bool, TypeKind::Atom | TypeKind::Bool, ..) => false,
        _ => a != b,
    }
}

/// Few literals that already leave no constant in all types `inside` and in none `outside`, if there is none.
pub(super) fn contradiction(inside: &[Basic], outside: &[Basic]) -> Option<Vec<Literal>> {
    let ruling_out = |constant: &Constant| {
        let lacking = inside.iter().find(|(basic, _)| !holds(basic, constant));
        Some(lacking.or_else(|| outside.iter().find(|(basic, _)| holds(basic, constant)))?.1)
    };
    let size = |(basic, _): &&Basic| match basic {
        TypeKind::Singleton(_) => 0,
        TypeKind::Bool => 1,
        TypeKind::Atom | TypeKind::String => 2,
        _ => 3,
    };
    let &(smallest, literal) = inside.iter().min_by_key(size)?;
    match smallest {
        TypeKind::Singleton(constant) => Some(vec![literal, ruling_out(constant)?]),
        TypeKind::Bool => {
            Some(vec![literal, ruling_out(&Constant::bool(true))?, ruling_out(&Constant::bool(false))?])
        }
        TypeKind::Interval(..) => covering_intervals(inside, outside),
        _ => {
            let other = inside.iter().find(|(basic, _)| *basic != smallest);
            Some(vec![literal, other.or_else(|| outside.iter().find(|(basic, _)| *basic == smallest))?.1])
        }
    }
}

fn covering_intervals(inside: &[Basic], outside: &[Basic]) -> Option<Vec<Literal>> {
    let intervals = |types: &[Basic<'_>]| {
        let each = types.iter().filter_map(|&(basic, literal)| Some((bounds(basic)?, literal)));
        Vec::from_iter(each.map(|((low, high), literal)| (low.cloned(), high.cloned(), literal)))
    };
    let (inside, mut outside) = (intervals(inside), intervals(outside));
    let (mut next, _, lowest) = inside.iter().max_by_key(|(low, ..)| low)?.clone();
    let last = inside.iter().filter(|(_, high, _)| high.is_some()).min_by_key(|(_, high, _)| high);
    let mut used = vec![lowest];
    outside.sort();
    let mut outside = outside.into_iter().peekable();
    while last.is_none_or(|(_, last, _)| next <= *last) {
        let starting = std::iter::from_fn(|| outside.next_if(|(low, ..)| *low <= next));
        let (_, high, literal) =
            starting.max_by(|(_, a, _), (_, b, _)| (a.is_none(), a).cmp(&(b.is_none(), b)))?;
        used.push(literal);
        match high {
            None => return Some(used),
            Some(high) if Some(&high) < next.as_ref() => return None,
            Some(high) => next = Some(&high + &Integer::from(1)),
        }
    }
    used.extend(last.map(|&(.., literal)| literal));
    Some(used)
}
