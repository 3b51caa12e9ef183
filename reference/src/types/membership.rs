//! Membership, `d : t`: Definition 3 of the paper, with labels, tuples and records.

use super::{Limited, Model, Work};
use rustc_hash::FxHashMap;
use semsub_spec::{Constant, Element, Shape, Type, TypeKind, with_stack};

impl Model<'_> {
    /// `d : t`: whether the element belongs to the type.
    pub fn member(&self, d: &Element, t: &Type) -> Limited<bool> {
        Membership { model: self, work: Work::default(), known: FxHashMap::default() }.member(d, t)
    }
}

struct Membership<'a> {
    model: &'a Model<'a>,
    work: Work,
    known: FxHashMap<(Element, Type), bool>,
}

impl Membership<'_> {
    fn member(&mut self, d: &Element, t: &Type) -> Limited<bool> {
        let question = (d.clone(), t.clone());
        if let Some(&answer) = self.known.get(&question) {
            return Ok(answer);
        }
        self.work.spend(Work::ALLOCATION, self.model)?;
        let t = self.model.unfold_within(t, &self.work)?;
        let answer = with_stack(|| self.definition(d, &t))?;
        self.known.insert(question, answer);
        Ok(answer)
    }

    fn definition(&mut self, d: &Element, t: &Type) -> Limited<bool> {
        Ok(match (&d.kind().shape, t.kind()) {
            (_, TypeKind::Any) => true,
            (_, TypeKind::Union(types)) => !all(types, |t| Ok(!self.member(d, t)?))?,
            (_, TypeKind::Intersection(types)) => all(types, |t| self.member(d, t))?,
            (_, TypeKind::Difference(s, t)) => self.member(d, s)? && !self.member(d, t)?,
            (_, TypeKind::Not(t)) => !self.member(d, t)?,
            (_, t) if let Some(label) = label_of(t) => d.kind().labels.contains(label),
            (Shape::Constant(c), basic) => is_constant_of(c, basic),
            (Shape::Tuple(parts), TypeKind::Tuple(types)) => {
                parts.len() == types.len() && all(parts.iter().zip(types), |(d, t)| self.member(d, t))?
            }
            (Shape::Record(parts), TypeKind::Record { fields, open }) => {
                let listed = fields.iter().filter(|field| parts.contains_key(&field.label)).count();
                (*open || listed == parts.len())
                    && all(fields, |field| match parts.get(&field.label) {
                        Some(d) => self.member(d, &field.ty),
                        None => Ok(field.optional),
                    })?
            }
            (Shape::Relation(pairs), TypeKind::Arrow(s, t)) => all(pairs, |(argument, result)| {
                Ok(!self.member(argument, s)? || result.as_ref().map_or(Ok(false), |d| self.member(d, t))?)
            })?,
            _ => false,
        })
    }
}

/// The label that marks the elements of a type variable.
pub(super) fn label_of(t: &TypeKind) -> Option<&str> {
    match t {
        TypeKind::Variable(name) => Some(name),
        TypeKind::Unknown => Some("?"),
        _ => None,
    }
}

/// `c ∈ 𝔹(b)`: whether `basic` is a basic type that has the constant.
pub(super) fn is_constant_of(c: &Constant, basic: &TypeKind) -> bool {
    match (c, basic) {
        (_, TypeKind::Singleton(only)) => c == only,
        (Constant::Int(n), TypeKind::Interval(low, high)) => {
            low.as_ref().is_none_or(|low| low <= n) && high.as_ref().is_none_or(|high| n <= high)
        }
        (Constant::String(_), TypeKind::String) | (Constant::Atom(_), TypeKind::Atom) => true,
        (Constant::Atom(name), TypeKind::Bool) => matches!(name.as_str(), "true" | "false"),
        _ => false,
    }
}

/// [`Iterator::all`] for a test that may run out of budget.
pub(super) fn all<T>(
    items: impl IntoIterator<Item = T>,
    test: impl FnMut(T) -> Limited<bool>,
) -> Limited<bool> {
    items.into_iter().map(test).find(|answer| *answer != Ok(true)).unwrap_or(Ok(true))
}
