//! Near misses: small changes to a type, among them the laws that look true and are not.

use super::Generator;
use super::tree::{
    and, arrow, children, intersection, map, map_children, minus, not, or, record, subtrees, union,
    with_child, with_key_domains, without,
};
use super::types::LABELS;
use semsub_spec::{Constant, Field, Integer, Type, TypeKind, TypeView};

impl Generator<'_> {
    /// A type that differs from `ty` in one place.
    pub fn near(&mut self, ty: &Type) -> Type {
        let all = subtrees(ty);
        self.somewhere(ty, |this, t| {
            let changed = match this.below(12) {
                0 => or(t, &this.small()),
                1 => and(t, &this.small()),
                2 => minus(t, &this.small()),
                3 => this.pick(&all).clone(),
                _ => this.miss_of_form(t).or_else(|| this.miss(t)).unwrap_or_else(|| this.leaf()),
            };
            (changed != *t).then_some(changed)
        })
    }

    fn miss(&mut self, t: &Type) -> Option<Type> {
        let parts = children(t);
        let index = self.below(parts.len());
        let step = Integer::from(self.pick(&[-1, 1]));
        Some(match (t.kind(), self.below(3)) {
            (TypeKind::Singleton(Constant::Int(n)), 1..) => {
                TypeKind::Singleton(Constant::Int(n + &step)).into()
            }
            (TypeKind::Interval(Some(low), high), 1) => {
                TypeKind::Interval(Some(low + &step), high.clone()).into()
            }
            (TypeKind::Interval(low, Some(high)), 1..) => {
                TypeKind::Interval(low.clone(), Some(high + &step)).into()
            }
            (TypeKind::Union(_), 0) => union(without(&parts, index)),
            (TypeKind::Intersection(_), 0) => intersection(without(&parts, index)),
            (TypeKind::Union(_) | TypeKind::Intersection(_), _) => {
                let parts = self.shuffled(&parts);
                let [first, second, rest @ ..] = &parts[..] else { return None };
                let [own, dual] = match t.kind() {
                    TypeKind::Union(_) => [union, intersection],
                    _ => [intersection, union],
                };
                match self.partwise(first, second) {
                    Some(merged) => own([&[merged], rest].concat()),
                    None => dual(parts),
                }
            }
            (TypeKind::Difference(s, _), 0) => s.clone(),
            (TypeKind::Difference(s, t), _) => self.partwise(s, &map_children(t, |_, part| not(part)))?,
            (TypeKind::Not(inner), _) => map_children(inner, |_, part| not(part)),
            (TypeKind::Record { fields, open }, _) => self.miss_of_record(fields, *open),
            (_, 0) if let Some((fields, domains)) = with_key_domains(t) => {
                match self.miss_of_record(fields, false).view() {
                    TypeView::Map { fields, .. } => map(fields.to_vec(), domains.to_vec()),
                    _ => return None,
                }
            }
            (TypeKind::Tuple(_), 0) if parts.len() != 2 => TypeKind::Tuple(without(&parts, index)).into(),
            (TypeKind::Tuple(_), 0) => TypeKind::Tuple([parts, vec![self.leaf()]].concat()).into(),
            (TypeKind::Arrow(s, t), 0) => arrow(t, s),
            // Of these, only a tag, a field and a single component distribute over a union.
            (TypeKind::Tuple(_) | TypeKind::Arrow(..) | TypeKind::Named(..), _) => {
                match parts.get(index)?.kind() {
                    TypeKind::Union(cases) => {
                        union(cases.iter().map(|case| with_child(t, index, case)).collect())
                    }
                    _ => with_child(t, index, &self.near_leaf(&parts)),
                }
            }
            (TypeKind::Where(_, equations), _) => {
                let chosen = self.random.choose(equations)?;
                let arguments = chosen.parameters.iter().map(|_| self.leaf()).collect();
                with_child(t, 0, &TypeKind::Named(chosen.name.clone(), arguments).into())
            }
            _ => return None,
        })
    }

    fn near_leaf(&mut self, siblings: &[Type]) -> Type {
        if self.chance(50) { self.leaf() } else { self.pick(siblings) }
    }

    /// Two types with the same constructor, combined part by part.
    fn partwise(&mut self, s: &Type, t: &Type) -> Option<Type> {
        let others = children(t);
        let alike = std::mem::discriminant(s.kind()) == std::mem::discriminant(t.kind());
        (alike && !others.is_empty() && others.len() == children(s).len())
            .then(|| map_children(s, |index, part| self.pick(&[or, or, and])(part, &others[index])))
    }

    fn miss_of_record(&mut self, fields: &[Field], open: bool) -> Type {
        let (label, mut fields) = (self.pick(&LABELS), fields.to_vec());
        match fields.iter().position(|field| *field.label == *label) {
            _ if self.chance(25) => return record(fields, !open),
            Some(index) if self.chance(60) => fields[index].optional ^= true,
            Some(index) => _ = fields.remove(index),
            None => fields.push(Field { label: label.into(), optional: self.chance(50), ty: self.leaf() }),
        }
        record(fields, open)
    }
}
