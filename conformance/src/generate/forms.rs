//! Tags, rests, key domains and classes: fresh types, laws and near misses.

use super::Generator;
use super::tree::{and, any, children, empty, map, minus, named, not, or, tuple, union, with_child, without};
use super::types::LABELS;
use crate::protocol::Feature;
use semsub_spec::syntax::KeyKind;
use semsub_spec::{Class, Constant, Field, Name, Type, TypeKind, TypeView};

/// One is also an atom of the vocabulary.
const TAGS: [&str; 3] = ["a", "s", "t"];

/// Makes one of so many parts of a type.
pub(super) type Part<'p, G> = &'p dyn Fn(&mut G, usize) -> Type;

impl Generator<'_> {
    pub(super) fn tagged(&mut self, part: Part<Self>) -> Type {
        let content = match self.palette.contains(Feature::Tuples) && self.chance(25) {
            true => tuple(vec![part(self, 2), part(self, 2)], None),
            false => part(self, 1),
        };
        TypeKind::tag(self.tag(), content).into()
    }

    fn tag(&mut self) -> &'static str {
        TAGS[self.pick(&[0, 0, 0, 1, 1, 2])]
    }

    /// A short tuple, which often has a rest.
    pub(super) fn sequence(&mut self, part: Part<Self>) -> Type {
        let mut length = self.pick(&[0, 0, 1, 1, 1, 2, 2, 3]);
        let rest = match self.below(10) {
            0..=4 if self.palette.contains(Feature::RestTuples) => Some(part(self, length + 1)),
            0..=6 if self.features.contains(Feature::OpenTuples) => Some(any()),
            _ => None,
        };
        length += usize::from(length == 1 && rest.is_none() && !self.features.contains(Feature::OneTuples));
        tuple((0..length).map(|_| part(self, length)).collect(), rest)
    }

    /// `record` with some key domains before its own.
    pub(super) fn with_domains(&mut self, record: &Type, part: Part<Self>) -> Type {
        let TypeView::Map { fields, domains: own } = record.view() else { return record.clone() };
        let mut domains: Vec<_> =
            (0..self.pick(&[0, 1, 1, 1, 2, 2, 3])).map(|_| [self.keys(), part(self, 2)]).collect();
        domains.extend(own.iter().filter(|_| self.chance(40)).cloned());
        map(fields[..fields.len().min(self.pick(&[0, 1, 1, 3]))].to_vec(), domains)
    }

    /// A key domain.
    pub(super) fn keys(&mut self) -> Type {
        let count = if self.features.contains(Feature::Unions) { self.pick(&[1, 1, 1, 2]) } else { 1 };
        union((0..count).map(|_| self.attempt(Self::key_kind).unwrap_or_else(any)).collect())
    }

    fn key_kind(&mut self) -> Option<Type> {
        use KeyKind::*;
        let plain = self.declarations.classes().filter(|class| class.parameters.is_empty());
        let plain: Vec<Name> = plain.map(|class| class.name.clone()).collect();
        let kind = match self.below(20) {
            0..=9 if !plain.is_empty() => {
                Instance((0..self.pick(&[1, 1, 1, 1, 2])).map(|_| self.pick(&plain)).collect())
            }
            10 => Tag(self.tag().into()),
            11 | 12 => self.pick(&[Tuple, Map, Function]),
            13 | 14 if self.declarations.get(super::declarations::KEYS).is_some() => {
                return Some(named(super::declarations::KEYS));
            }
            _ => self.pick(&[Int, Int, Int, Atom, Atom, String, Any]),
        };
        Some(kind.to_type()).filter(|keys| self.declarations.key_kinds(keys).is_ok())
    }

    /// A declared class, with its arguments.
    pub(super) fn instance(&mut self, part: Part<Self>) -> Type {
        let classes: Vec<&Class> = self.declarations.classes().collect();
        let Some(class) = self.random.choose(&classes) else { return self.leaf() };
        let (name, count) = (class.name.clone(), class.parameters.len());
        if self.palette.contains(Feature::InstanceBounds) && self.chance(8) {
            return TypeKind::instance(&name, (0..count).map(|_| [part(self, 2), part(self, 2)]).collect())
                .into();
        }
        TypeKind::Named(name, (0..count).map(|_| part(self, count)).collect()).into()
    }

    /// A type equivalent to `t`, if that has one of these forms.
    pub(super) fn law_of_form(&mut self, t: &Type, u: &Type) -> Option<Type> {
        let parts = children(t);
        let single = match t.view() {
            TypeView::Tuple { items, .. } => items.len(),
            TypeView::Map { fields, .. } | TypeView::Row { fields, .. } => fields.len(),
            TypeView::Tag(..) => return self.law_of_product(t, u, 1),
            TypeView::Instance(_, [_, ..]) => 0,
            _ => return None,
        };
        Some(match (t.view(), self.below(4)) {
            (_, 0) if single > 0 => return self.law_of_product(t, u, single),
            (TypeView::Tuple { items, rest: Some(rest) }, 1..=2) => {
                let longer = tuple([items, std::slice::from_ref(rest)].concat(), Some(rest.clone()));
                or(&tuple(items.to_vec(), None), &longer)
            }
            (TypeView::Map { fields, domains }, 1..=2) => self.law_of_domains(fields, domains, u),
            // What holds of any number of parts distributes over intersections alone.
            (view, _) => {
                let index = self.below(parts.len());
                let (part, is_lower) =
                    (&parts[index], matches!(view, TypeView::Instance(..)) && index.is_multiple_of(2));
                let widened = if is_lower { and } else { or };
                and(&with_child(t, index, &widened(part, u)), &with_child(t, index, &widened(part, &not(u))))
            }
        })
    }

    fn law_of_domains(&mut self, fields: &[Field], domains: &[[Type; 2]], u: &Type) -> Type {
        let (mut fields, mut domains) = (fields.to_vec(), domains.to_vec());
        let (index, label) = (self.below(domains.len()), self.pick(&LABELS));
        let [keys, values] = domains[index].clone();
        match (self.below(4), keys.view()) {
            (_, TypeView::Union(kinds)) => {
                _ = domains.splice(index..=index, kinds.iter().map(|kind| [kind.clone(), values.clone()]))
            }
            (0, TypeView::Any) => domains.insert(index, [self.keys(), values]),
            (1, _) => domains.insert(index + 1, [keys, u.clone()]),
            (2, _) => domains.push([self.keys(), empty()]),
            _ if fields.iter().all(|field| *field.label != *label) => {
                let holds_atoms = |keys: &Type| {
                    let kinds = self.declarations.key_kinds(keys).unwrap_or_default();
                    kinds.contains(&KeyKind::Atom) || kinds.contains(&KeyKind::Any)
                };
                let ty = domains
                    .iter()
                    .find(|[keys, _]| holds_atoms(keys))
                    .map_or_else(empty, |[_, values]| values.clone());
                fields.push(Field { label: label.into(), optional: true, ty });
            }
            _ => fields.reverse(),
        }
        map(fields, domains)
    }

    /// Now and then, a change to `t` that uses one of these forms.
    pub(super) fn miss_of_form(&mut self, t: &Type) -> Option<Type> {
        if self.palette.contains(Feature::Rows)
            && let Some(miss) = self.miss_of_row(t)
        {
            return Some(miss);
        }
        let has = |feature| self.palette.contains(feature);
        let is_concerned = match t.view() {
            TypeView::Tuple { rest, .. } => {
                rest.is_some() || has(Feature::RestTuples) || has(Feature::OneTuples)
            }
            TypeView::Map { .. } => has(Feature::KeyDomains),
            TypeView::Named(name, _) => self.declarations.class(name).is_some(),
            view => matches!(view, TypeView::Tag(..)),
        };
        if !is_concerned || self.chance(45) {
            return None;
        }
        Some(match (t.view(), self.below(4)) {
            (TypeView::Tuple { items: [only], rest: None }, 0) => only.clone(),
            (TypeView::Tuple { items: [first @ .., last], rest: None }, 1) => {
                tuple(first.to_vec(), Some(last.clone()))
            }
            (TypeView::Tuple { items: [first @ .., _], rest }, 2) => tuple(first.to_vec(), rest.cloned()),
            (TypeView::Tuple { items, rest: None }, _) => tuple(items.to_vec(), Some(self.leaf())),
            (TypeView::Tuple { items, .. }, 0) => tuple(items.to_vec(), None),
            (TypeView::Tuple { items, .. }, 1) => minus(t, &tuple(items.to_vec(), Some(self.leaf()))),
            (TypeView::Tuple { rest, .. }, _) => tuple(children(t), rest.cloned()),
            (TypeView::Map { fields, domains }, choice) => self.miss_of_domains(fields, domains, choice),
            (TypeView::Tag(name, content), 0) => {
                tuple(vec![TypeKind::Singleton(Constant::Atom(name.into())).into(), content.clone()], None)
            }
            (TypeView::Tag(_, content), 1) => content.clone(),
            (TypeView::Tag(_, content), _) => TypeKind::tag(self.tag(), content.clone()).into(),
            (TypeView::Named(_, [argument, ..]), _) => self.instance(&|_, _| argument.clone()),
            _ => self.instance(&|this, _| this.leaf()),
        })
    }

    fn miss_of_domains(&mut self, fields: &[Field], domains: &[[Type; 2]], choice: usize) -> Type {
        let (index, mut domains) = (self.below(domains.len()), domains.to_vec());
        match choice {
            0 if domains.len() > 1 => domains.reverse(),
            0 | 1 if !domains.is_empty() => domains = without(&domains, index),
            2 if !domains.is_empty() => domains[index][0] = self.keys(),
            _ => domains.insert(index, [self.keys(), self.leaf()]),
        }
        map(fields.to_vec(), domains)
    }
}
