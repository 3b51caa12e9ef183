//! Rewritings that keep the meaning of a static type.

use super::Generator;
use super::tree::{
    and, any, arrow, children, empty, equation, intersection, map_children, minus, named, not, or, pair,
    record, subtrees, union, with_child, with_subtree, without,
};
use super::types::LABELS;
use semsub_reference::types::Model;
use semsub_spec::{Constant, Field, Integer, Type, TypeKind, TypeView};

impl Generator<'_> {
    /// A type equivalent to the static type `ty`, by a few laws applied anywhere in it.
    pub fn rewritten(&mut self, ty: &Type) -> Type {
        (0..1 + self.below(3)).fold(ty.clone(), |ty, _| self.somewhere(&ty, Self::law))
    }

    /// `ty` with `change` made to one of its subtrees; `ty` itself if none gives an allowed type.
    pub(super) fn somewhere(&mut self, ty: &Type, change: impl Fn(&mut Self, &Type) -> Option<Type>) -> Type {
        let all = subtrees(ty);
        let changed = self.attempt(|this| {
            // Most subtrees are leaves, where there is least to learn.
            let positions = [this.below(all.len()), this.below(all.len())];
            let position = positions[usize::from(children(all[positions[0]]).is_empty())];
            Some(with_subtree(ty, position, &change(this, all[position])?))
        });
        changed.unwrap_or_else(|| ty.clone())
    }

    fn law(&mut self, t: &Type) -> Option<Type> {
        let u = self.small();
        if self.chance(20) {
            return Some(self.law_of_any_type(t, &u));
        }
        match t.kind() {
            TypeKind::Named(..) if !matches!(t.view(), TypeView::Named(..)) => self.law_of_form(t, &u),
            TypeKind::Union(_) | TypeKind::Intersection(_) => self.law_of_connective(t),
            TypeKind::Difference(s, t) => {
                Some(if self.chance(50) { and(s, &not(t)) } else { not(&or(&not(s), t)) })
            }
            TypeKind::Not(inner) => match inner.kind() {
                TypeKind::Not(t) => Some(t.clone()),
                TypeKind::Union(types) => Some(intersection(types.iter().map(not).collect())),
                TypeKind::Intersection(types) => Some(union(types.iter().map(not).collect())),
                _ => Some(minus(&any(), inner)),
            },
            TypeKind::Tuple(items) => self.law_of_product(t, &u, items.len()),
            TypeKind::Record { fields, open } if self.chance(60) => self.law_of_record(fields, *open),
            TypeKind::Record { fields, .. } => self.law_of_product(t, &u, fields.len()),
            TypeKind::Arrow(s, t) => Some(self.law_of_arrow(s, t, &u)),
            TypeKind::Where(_, equations)
                if equations.iter().all(|e| e.parameters.is_empty()) && self.chance(50) =>
            {
                // A guarded system has one solution, so an equation may use a copy of it.
                let index = self.below(equations.len());
                let copy = TypeKind::Where(equations[index].body.clone(), equations.clone());
                Some(with_child(t, index + 1, &copy.into()))
            }
            TypeKind::Where(..) | TypeKind::Named(..) => Model::new(&self.declarations).unfold(t).ok(),
            basic => self.law_of_basic_type(basic),
        }
    }

    fn law_of_any_type(&mut self, t: &Type, u: &Type) -> Type {
        let defining = |body, own| TypeKind::Where(body, vec![equation("V", Vec::new(), own)]).into();
        match self.below(9) {
            0 => not(&not(t)),
            1 | 2 => or(&and(t, u), &minus(t, u)),
            3 => or(&and(u, t), t),
            4 => and(t, &or(u, t)),
            5 => minus(&or(t, u), &minus(u, t)),
            6 => or(t, &pair(u, &empty())),
            // No finite element is in `V`.
            7 => or(&defining(named("V"), pair(u, &named("V"))), t),
            _ => defining(named("V"), t.clone()),
        }
    }

    fn law_of_connective(&mut self, t: &Type) -> Option<Type> {
        let is_union = matches!(t.kind(), TypeKind::Union(_));
        let [own, dual] = if is_union { [union, intersection] } else { [intersection, union] };
        let operands = self.shuffled(&children(t));
        let [first, second, rest @ ..] = &operands[..] else { return None };
        let with_rest = |merged: Type| own([&[merged], rest].concat());
        Some(match (self.below(4), first.kind(), second.kind(), is_union) {
            (0, ..) => not(&dual(operands.iter().map(not).collect())),
            (_, TypeKind::Union(inner), _, false) | (_, TypeKind::Intersection(inner), _, true) => {
                with_rest(dual(inner.iter().map(|each| own(vec![each.clone(), second.clone()])).collect()))
            }
            (_, TypeKind::Tuple(left), TypeKind::Tuple(right), false) if left.len() == right.len() => {
                with_rest(map_children(first, |index, each| and(each, &right[index])))
            }
            (1, .., true) => with_rest(or(first, &minus(second, first))),
            _ => with_rest(own(vec![first.clone(), second.clone()])),
        })
    }

    /// At one of the first `places` children of `t`, each of which is the type of a single part.
    pub(super) fn law_of_product(&mut self, t: &Type, u: &Type, places: usize) -> Option<Type> {
        let parts = children(t);
        let index = self.below(places);
        let part = parts.get(index)?;
        let with = |part: &Type| with_child(t, index, part);
        Some(match (self.below(3), part.kind()) {
            (_, TypeKind::Union(cases)) => union(cases.iter().map(with).collect()),
            (0, _) => and(
                &with(&any()),
                &map_children(t, |at, part| if at == index { part.clone() } else { any() }),
            ),
            (1, _) if matches!(t.view(), TypeView::Tuple { .. } | TypeView::Tag(..)) => {
                minus(&with(&or(part, u)), &with(&minus(u, part)))
            }
            _ => or(&with(&and(part, u)), &with(&minus(part, u))),
        })
    }

    fn law_of_record(&mut self, fields: &[Field], open: bool) -> Option<Type> {
        let label = self.pick(&LABELS);
        let adding = |others: &[Field], optional, ty: &Type, open| {
            record([&[Field { label: label.into(), optional, ty: ty.clone() }], others].concat(), open)
        };
        let Some(index) = fields.iter().position(|field| *field.label == *label) else {
            return Some(adding(&self.shuffled(fields), true, &if open { any() } else { empty() }, open));
        };
        let (Field { optional, ty, .. }, others) = (&fields[index], &without(fields, index));
        Some(match (self.chance(30), optional) {
            (true, _) => and(&adding(&[], *optional, ty, true), &adding(others, true, &any(), open)),
            (_, true) if open => or(&adding(others, false, ty, true), &adding(others, true, &empty(), true)),
            (_, true) => or(&adding(others, false, ty, false), &record(others.clone(), false)),
            (_, false) => minus(&adding(others, true, ty, open), &adding(&[], true, &empty(), true)),
        })
    }

    fn law_of_arrow(&mut self, s: &Type, t: &Type, u: &Type) -> Type {
        match (self.below(5), s.kind(), t.kind()) {
            (_, TypeKind::Union(cases), _) => intersection(cases.iter().map(|s| arrow(s, t)).collect()),
            (_, _, TypeKind::Intersection(results)) => {
                intersection(results.iter().map(|t| arrow(s, t)).collect())
            }
            (0, ..) => and(&arrow(s, &or(t, u)), &arrow(s, &or(t, &not(u)))),
            (1, ..) => and(&arrow(&and(s, u), &or(t, &self.small())), &arrow(s, t)),
            (2, ..) => and(&arrow(s, t), &arrow(&empty(), u)),
            _ => and(&arrow(&and(s, u), t), &arrow(&minus(s, u), t)),
        }
    }

    fn law_of_basic_type(&mut self, basic: &TypeKind) -> Option<Type> {
        let interval = |low: Option<&Integer>, high: Option<&Integer>| {
            TypeKind::Interval(low.cloned(), high.cloned()).into()
        };
        let [yes, no] = [true, false].map(|value| Type::from(TypeKind::Singleton(Constant::bool(value))));
        Some(match basic {
            TypeKind::Bool => or(&yes, &no),
            TypeKind::Singleton(Constant::Int(n)) => and(&interval(Some(n), None), &interval(None, Some(n))),
            TypeKind::Interval(low, high) if low.is_none() || low != high => {
                let one = Integer::from(1);
                let cut = low.clone().or(high.as_ref().map(|high| high - &one)).unwrap_or(one.clone());
                or(&interval(low.as_ref(), Some(&cut)), &interval(Some(&(&cut + &one)), high.as_ref()))
            }
            _ => return None,
        })
    }
}
