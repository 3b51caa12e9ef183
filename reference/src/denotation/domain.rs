//! Types as sets of approximations.

use super::samples::constants_of;
use super::{Answer, Error, Semantics, Set};
use semsub_spec::{Approximation, ApproximationKind as Kind, Shape, Type, TypeKind, TypeView, with_stack};
use std::collections::{BTreeMap, BTreeSet, HashSet};

impl Semantics<'_> {
    /// `d ∈ ⟦t⟧`. A relation is in `s → t` if it gives a result in `t` for each input that meets `s`.
    pub fn member(&self, d: &Approximation, t: &Type) -> Result<bool, Error> {
        self.charge(1)?;
        let member = |d: &Approximation, t: &Type| with_stack(|| self.member(d, t));
        Ok(match (d.kind(), self.unfold(t)?.kind()) {
            (_, TypeKind::Any) => true,
            (_, TypeKind::Not(t)) => !member(d, t)?,
            (_, TypeKind::Union(types)) => !all(types, |t| Ok(!member(d, t)?))?,
            (_, TypeKind::Intersection(types)) => all(types, |t| member(d, t))?,
            (_, TypeKind::Difference(s, t)) => member(d, s)? && !member(d, t)?,
            (Kind::Constant(c), _) => self.model.member(&Shape::Constant(c.clone()).into(), t)?,
            (Kind::Tuple(parts), TypeKind::Tuple(types)) => {
                parts.len() == types.len() && all(parts.iter().zip(types), |(d, t)| member(d, t))?
            }
            (Kind::Relation(pairs), TypeKind::Arrow(s, t)) => all(pairs, |(inputs, output)| {
                Ok(all(inputs, |d| Ok(!member(d, s)?))?
                    || output.as_ref().map_or(Ok(false), |d| member(d, t))?)
            })?,
            _ => false,
        })
    }

    /// An approximation in `⟦s⟧` and outside `⟦t⟧`; `None` if `⟦s⟧ ⊆ ⟦t⟧`.
    ///
    /// It keeps one approximation for each way of being in and out of the parts of `s` and `t`, and
    /// builds new ones from those kept until no new way appears.
    pub fn counterexample(&self, s: &Type, t: &Type) -> Result<Option<Approximation>, Error> {
        let parts = self.parts(&[s, t])?;
        let mut kept = BTreeMap::new();
        let mut candidates = constants_of(&parts);
        loop {
            let before = kept.len();
            for d in candidates {
                if self.member(&d, s)? && !self.member(&d, t)? {
                    return Ok(Some(d));
                }
                let row = parts.iter().map(|part| self.member(&d, part)).collect::<Answer<Vec<bool>>>()?;
                // Relations grow only from relations, so one is kept even if a constant has its row.
                kept.entry((row, matches!(d.kind(), Kind::Relation(_)))).or_insert(d);
            }
            if kept.len() == before {
                return Ok(None);
            }
            candidates = self.grown(&kept.values().cloned().collect(), &parts)?;
        }
    }

    /// The tuples of `kept`, and its relations with one more pair. Inputs of two elements are tried too,
    /// although `(S₁ ∪ S₂, ∂)` is in just the arrows that hold both `(S₁, ∂)` and `(S₂, ∂)`.
    fn grown(&self, kept: &Set, parts: &[Type]) -> Answer<Set> {
        let arity =
            |part: &Type| if let TypeKind::Tuple(types) = part.kind() { Some(types.len()) } else { None };
        let mut grown = Set::from([Kind::Relation(BTreeSet::new()).into()]);
        for arity in parts.iter().filter_map(arity).collect::<BTreeSet<_>>() {
            grown.extend(
                self.product(&vec![kept.clone(); arity])?.into_iter().map(|parts| Kind::Tuple(parts).into()),
            );
        }
        let arrows = Vec::from_iter(parts.iter().filter(|part| matches!(part.kind(), TypeKind::Arrow(..))));
        let mut pairs = BTreeMap::new();
        for inputs in self.product(&[kept.clone(), kept.clone()])? {
            for output in kept.iter().cloned().map(Some).chain([None]) {
                let pair = (Set::from_iter(inputs.clone()), output);
                let alone = Kind::Relation([pair.clone()].into()).into();
                let row =
                    arrows.iter().map(|arrow| self.member(&alone, arrow)).collect::<Answer<Vec<bool>>>()?;
                self.charge(1)?;
                pairs.entry(row).or_insert(pair);
            }
        }
        for d in kept {
            let Kind::Relation(relation) = d.kind() else { continue };
            let with = |pair| Kind::Relation(relation.iter().chain([pair]).cloned().collect()).into();
            grown.extend(pairs.values().map(with));
        }
        Ok(grown)
    }

    /// The types and all that their unfoldings are made of.
    pub(super) fn parts(&self, types: &[&Type]) -> Answer<Vec<Type>> {
        let (mut pending, mut seen, mut parts) =
            (Vec::from_iter(types.iter().copied().cloned()), HashSet::new(), Vec::new());
        while let Some(ty) = pending.pop() {
            self.charge(1)?;
            let ty = self.unfold(&ty)?;
            if seen.insert(ty.clone()) {
                ty.kind().for_each_child(|part| pending.push(part.clone()));
                parts.push(ty);
            }
        }
        Ok(parts)
    }

    pub(super) fn unfold(&self, t: &Type) -> Answer<Type> {
        let unfolded = self.model.unfold(t)?;
        match unfolded.view() {
            TypeView::Map { .. } | TypeView::Row { .. } => Err(Error::Outside(t.span(), "has no records")),
            TypeView::Tuple { rest: Some(_), .. } | TypeView::Tag(..) | TypeView::Instance(..) => {
                Err(Error::Outside(t.span(), "has no rests, tags or classes"))
            }
            TypeView::Variable(_) | TypeView::Unknown => {
                Err(Error::Outside(t.span(), "has no type variables and no `?`"))
            }
            _ => Ok(unfolded),
        }
    }
}

fn all<T>(items: impl IntoIterator<Item = T>, test: impl FnMut(T) -> Answer<bool>) -> Answer<bool> {
    items.into_iter().map(test).find(|answer| *answer != Ok(true)).unwrap_or(Ok(true))
}
