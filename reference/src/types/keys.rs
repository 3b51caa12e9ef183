//! The keys that some map types tell apart: each of their labels, and each *region* of the other keys.
//!
//! The keys of a region lie in the same domains, and there are infinitely many.

use super::places::{Asked, Place};
use super::{Enumeration, Limited, Model, Work};
use semsub_spec::syntax::KeyKind;
use semsub_spec::{Constant, Element, Field, Instance, Name, Shape, Type, TypeKind, TypeView};
use std::collections::{BTreeMap, BTreeSet};

pub(super) struct Keys {
    pub labels: BTreeSet<Name>,
    /// A region has the keys of its kind that are in no earlier region and are no label. The last is `Any`.
    pub regions: Vec<KeyKind>,
}

impl Keys {
    /// Those of the maps among `types`.
    pub fn of<'t>(model: &Model, types: impl IntoIterator<Item = &'t Type>, work: &Work) -> Limited<Keys> {
        let (mut labels, mut kinds) = (BTreeSet::new(), BTreeSet::new());
        for ty in types {
            if let TypeView::Row { fields, row } = ty.view() {
                labels.extend(fields.iter().map(|field| field.label.clone()).chain(model.labels_in(row)?));
                kinds.insert(KeyKind::Atom);
            }
            if let TypeView::Map { fields, domains } = ty.view() {
                labels.extend(fields.iter().map(|field| field.label.clone()));
                for [keys, _] in domains.iter().filter(|[keys, _]| keys.view() != TypeView::Any) {
                    work.spend(Work::ALLOCATION, model)?;
                    kinds.extend(model.declarations.key_kinds(keys).unwrap_or_default());
                }
            }
        }
        // Classes overlap, so each combination is a region. Those with more ancestors come first.
        let (mut regions, mut combinations) = (Vec::new(), BTreeMap::new());
        for kind in kinds.into_iter().filter(|kind| *kind != KeyKind::Any) {
            let KeyKind::Instance(classes) = kind else {
                regions.push(kind);
                continue;
            };
            for earlier in Vec::from_iter([Vec::new()].into_iter().chain(combinations.values().cloned())) {
                let both = [earlier, classes.clone()].concat();
                if let Some(lineage) = model.lineage(&both, work)? {
                    combinations.entry((lineage.len(), lineage)).or_insert(both);
                }
            }
        }
        regions.extend(combinations.into_values().rev().map(KeyKind::Instance).chain([KeyKind::Any]));
        Ok(Keys { labels, regions })
    }

    /// Each label, then one key of each region.
    pub fn places(&self) -> Vec<Place> {
        let others = self.regions.iter().map(|region| Place::Key(self.sample(region, 0)));
        self.labels.iter().map(Place::field).chain(others).collect()
    }

    /// The map type that asks this of each label, then of each region.
    pub fn map(&self, mut asked: impl Iterator<Item = Asked>) -> Type {
        let fields = self.labels.iter().zip(asked.by_ref());
        let fields =
            fields.map(|(label, (ty, optional))| Field { label: label.clone(), optional, ty }).collect();
        let mut domains: Vec<_> =
            self.regions.iter().zip(asked).map(|(region, (ty, _))| [region.to_type(), ty]).collect();
        while domains.pop_if(|[_, values]| values.view() == TypeView::Empty).is_some() {}
        TypeKind::map(fields, domains).into()
    }

    /// A key of `region`, another for each `number`.
    pub fn sample(&self, region: &KeyKind, number: usize) -> Element {
        let integer = Element::from(Shape::Constant(Constant::Int((number as i64).into())));
        let has = |kind: KeyKind| self.regions.contains(&kind);
        Element::from(match region {
            KeyKind::Int => return integer,
            KeyKind::String => Shape::Constant(Constant::String(number.to_string().into())),
            KeyKind::Tuple => Shape::tuple(vec![integer]),
            KeyKind::Map => Shape::Record([("a".into(), integer)].into()),
            KeyKind::Function => Shape::Relation(vec![(integer, None)]),
            KeyKind::Tag(name) => Shape::tag(name, integer),
            KeyKind::Instance(classes) => {
                let classes = classes.iter().map(|class| (class.clone(), Vec::new()));
                Shape::instance(&Instance::new(classes.collect(), number as u32))
            }
            KeyKind::Any if has(KeyKind::Atom) => {
                Shape::tag(&unmentioned(0, |name| has(KeyKind::Tag(name.clone()))), integer)
            }
            _ => Shape::Constant(Constant::Atom(unmentioned(number, |name| self.labels.contains(name)))),
        })
    }
}

impl Model<'_> {
    /// The labels that a row tells from the others: the atoms mentioned in the first components of its entries.
    pub(crate) fn labels_in(&self, row: &Type) -> Limited<BTreeSet<Name>> {
        let mut labels = BTreeSet::new();
        for key in self.in_entries(row, 0)? {
            for operand in Enumeration::new(self).operands(&key)? {
                match operand.view() {
                    TypeView::Singleton(Constant::Atom(label)) => _ = labels.insert(label.clone()),
                    TypeView::Bool => labels.extend(["true".into(), "false".into()]),
                    _ => {}
                }
            }
        }
        Ok(labels)
    }

    /// What the tuples that `row` combines ask of the component `index`.
    pub(super) fn in_entries(&self, row: &Type, index: usize) -> Limited<Vec<Type>> {
        self.cuts(&Enumeration::new(self).operands(row)?, &[Place::Component(index)])
    }
}

pub(super) fn atom(label: &Name) -> Element {
    Shape::Constant(Constant::Atom(label.clone())).into()
}

/// Of `a`, ..., `z`, `x1`, `x2`, ..., the one with this number among those that are not mentioned.
pub(crate) fn unmentioned(number: usize, is_mentioned: impl Fn(&Name) -> bool) -> Name {
    let names = ('a'..='z').map(String::from).chain((1u64..).map(|number| format!("x{number}")));
    names.map(Name::from).filter(|name| !is_mentioned(name)).nth(number).unwrap_or_default()
}
