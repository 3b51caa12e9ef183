//! The elements that have a part at each of some places: tuples, maps, tagged elements and instances.
//!
//! One part is enough to leave a type. So where a type asks the same of any number of parts, as a rest or a
//! domain does, an element needs only one such part for each type that it is to leave.

use super::Limited;
use super::candidates::{Builder, Part, Test, open_if};
use super::outline::{Leaf, Standing, Truth};
use crate::types::keys::{Keys, atom, unmentioned};
use crate::types::places::Place;
use rustc_hash::FxHashSet;
use semsub_spec::syntax::KeyKind;
use semsub_spec::{Conduct, Instance, Name, Shape, Type, TypeView, with_stack};
use std::collections::{BTreeMap, BTreeSet};

impl Builder<'_, '_> {
    /// Those of each length that is mentioned, and of one that is not. With a rest, those of every length up to
    /// the longest, and of one more for each rest to leave.
    pub fn tuples(&mut self, start: &Standing) -> Limited<()> {
        let (mut lengths, mut has_rest, mut rests_to_leave) = (BTreeSet::new(), false, FxHashSet::default());
        for leaf in self.open(start) {
            if let TypeView::Tuple { items, rest } = leaf.ty.view() {
                lengths.insert(items.len());
                has_rest |= rest.is_some();
                rests_to_leave.extend(rest.filter(|_| !leaf.holds));
            }
        }
        match lengths.last() {
            Some(longest) if has_rest => lengths.extend(0..=longest + rests_to_leave.len().max(1)),
            _ => lengths.extend((0..).find(|other| *other != 1 && !lengths.contains(other))),
        }
        for own in lengths {
            let allows = |t: &Type| match t.view() {
                TypeView::Tuple { items, rest } => {
                    items.len() == own || (items.len() < own && rest.is_some())
                }
                _ => false,
            };
            if let Some(standing) = self.begin(start, |t| open_if(allows(t)))? {
                let places: Vec<_> = (0..own).map(Place::Component).collect();
                let shape = |parts: &[Part]| Shape::tuple(parts.iter().flatten().cloned().collect());
                self.fill(&standing, &places, &mut Vec::new(), &shape)?;
            }
        }
        Ok(())
    }

    /// Those with any of the labels that are mentioned, and any of enough other keys from each region.
    pub fn maps(&mut self, start: &Standing) -> Limited<()> {
        let is_map = |t: &Type| open_if(matches!(t.view(), TypeView::Map { .. } | TypeView::Row { .. }));
        let Some(standing) = self.begin(start, is_map)? else { return Ok(()) };
        let keys = Keys::of(
            self.enumeration.model,
            self.open(&standing).map(|leaf| leaf.ty),
            &self.enumeration.work,
        )?;
        if self.open(&standing).any(|leaf| matches!(leaf.ty.view(), TypeView::Row { .. })) {
            return self.marked_maps(&standing, &keys);
        }
        let mut places = Vec::new();
        for region in &keys.regions {
            let count = self.types_to_leave(&standing, &Place::Key(keys.sample(region, 0)))?;
            places.extend((0..count).map(|number| Place::Key(keys.sample(region, number))));
        }
        places.extend(keys.labels.iter().map(Place::field));
        self.fill(&standing, &places, &mut Vec::new(), &|parts| {
            let entries = places.iter().zip(parts).filter_map(|entry| match entry {
                (Place::Key(key), Some(value)) => Some([key.clone(), value.clone()]),
                _ => None,
            });
            Shape::map(BTreeMap::new(), entries.collect())
        })
    }

    /// The same maps, by their entries. The absent labels that nothing mentions have one entry between them.
    fn marked_maps(&mut self, standing: &Standing, keys: &Keys) -> Limited<()> {
        let mut places = vec![Place::Absent(keys.sample(&KeyKind::Atom, 0))];
        places.extend(keys.labels.iter().map(|label| Place::Entry(atom(label))));
        for region in &keys.regions {
            let count = self.types_to_leave(standing, &Place::Entry(keys.sample(region, 0)))?;
            places.extend((1..=count).map(|number| Place::Entry(keys.sample(region, number))));
        }
        self.fill(standing, &places, &mut Vec::new(), &|parts| {
            let entries = places.iter().zip(parts).filter_map(|entry| match entry {
                (Place::Entry(key), Some(entry)) => Some([key.clone(), entry.clone()]),
                _ => None,
            });
            Shape::of_entries(entries, &parts[0].clone().unwrap_or_else(|| Shape::default().into()))
        })
    }

    /// Those under each tag that is mentioned, and under one that is not.
    pub fn tagged(&mut self, start: &Standing) -> Limited<()> {
        let tag =
            |t: &Type| if let TypeView::Tag(name, _) = t.view() { Some(Name::from(name)) } else { None };
        let mentioned: BTreeSet<Name> = self.open(start).filter_map(|leaf| tag(leaf.ty)).collect();
        for own in mentioned.iter().chain([&unmentioned(0, |name| mentioned.contains(name))]) {
            if let Some(standing) = self.begin(start, |t| open_if(tag(t).as_ref() == Some(own)))? {
                let shape = |parts: &[Part]| {
                    Shape::tag(own, parts[0].clone().unwrap_or_else(|| Shape::default().into()))
                };
                self.fill(&standing, &[Place::Content], &mut Vec::new(), &shape)?;
            }
        }
        Ok(())
    }

    /// Those of any of the classes that it is of use to be in. One of no class fares as an unmentioned tag does.
    pub fn instances(&mut self, start: &Standing) -> Limited<()> {
        if self.open(start).all(|leaf| class_of(leaf.ty).is_none()) {
            return Ok(());
        }
        match self.begin(start, |t| open_if(class_of(t).is_some()))? {
            Some(standing) => self.inherit(&standing, &mut Vec::new()),
            None => Ok(()),
        }
    }

    /// Takes or leaves the next class that is not yet among `classes` or their ancestors.
    fn inherit(&mut self, standing: &Standing, classes: &mut Vec<Name>) -> Limited<()> {
        let Some(lineage) = self.enumeration.model.lineage(&*classes, &self.enumeration.work)? else {
            return Ok(());
        };
        let has = |t: &Type| class_of(t).is_some_and(|class| lineage.contains(class));
        let is_plain = |leaf: &Leaf| has(leaf.ty) && matches!(leaf.ty.view(), TypeView::Instance(_, []));
        let Some(standing) = self.decide(standing, |leaf| is_plain(leaf).then_some(leaf.holds))? else {
            return Ok(());
        };
        let next = self
            .open(&standing)
            .filter(|leaf| leaf.holds && !has(leaf.ty))
            .find_map(|leaf| class_of(leaf.ty));
        let Some(next) = next else {
            let Some(standing) = self.begin(&standing, |t| open_if(has(t)))? else { return Ok(()) };
            return self.conducts(&standing, classes);
        };
        classes.push(next.into());
        with_stack(|| self.inherit(&standing, classes))?;
        classes.pop();
        match self
            .decide(&standing, |leaf| (leaf.holds && class_of(leaf.ty) == Some(next)).then_some(false))?
        {
            Some(without) => with_stack(|| self.inherit(&without, classes)),
            None => Ok(()),
        }
    }

    /// Has an instance of `classes` give and refuse enough elements at each parameter.
    fn conducts(&mut self, standing: &Standing, classes: &[Name]) -> Limited<()> {
        let mut parameters = BTreeSet::new();
        for leaf in self.open(standing) {
            if let TypeView::Instance(class, bounds) = leaf.ty.view() {
                parameters.extend((0..bounds.len()).map(|index| (Name::from(class), index)));
            }
        }
        let mut places = Vec::new();
        for (class, index) in parameters {
            for place in [Place::Given(class.clone(), index), Place::Refused(class, index)] {
                places.extend(vec![place.clone(); self.types_to_leave(standing, &place)?]);
            }
        }
        self.fill(standing, &places, &mut Vec::new(), &|parts| {
            let mut instance =
                Instance::new(classes.iter().map(|class| (class.clone(), Vec::new())).collect(), 0);
            for (place, part) in places.iter().zip(parts) {
                let (Place::Given(class, index) | Place::Refused(class, index), Some(part)) = (place, part)
                else {
                    continue;
                };
                let conducts = instance.classes.entry(class.clone()).or_default();
                conducts.resize_with(conducts.len().max(index + 1), Conduct::default);
                let Conduct { gives, refuses, .. } = &mut conducts[*index];
                if matches!(place, Place::Given(..)) { gives } else { refuses }.push(part.clone());
            }
            Shape::instance(&instance)
        })
    }

    /// How many different types, but `Any`, are asked for at `place` by those that the element is to leave.
    fn types_to_leave(&self, standing: &Standing, place: &Place) -> Limited<usize> {
        let mut types = FxHashSet::default();
        for leaf in self.open(standing).filter(|leaf| !leaf.holds) {
            self.enumeration.spend(1)?;
            types.extend(self.enumeration.model.asked_at(leaf.ty, place)?.map(|(ty, _)| ty));
        }
        Ok(types.iter().filter(|ty| ty.view() != TypeView::Any).count())
    }

    /// Fills the next place. An element is in a type if it fits at every place, and
    /// outside it if it misfits at one.
    fn fill(
        &mut self,
        standing: &Standing,
        places: &[Place],
        parts: &mut Vec<Part>,
        shape: &dyn Fn(&[Part]) -> Shape,
    ) -> Limited<()> {
        let Some((place, later)) = places.split_first() else { return self.finish(standing, shape(parts)) };
        if !self.is_worth_trying(standing, parts.len())? {
            return Ok(());
        }
        let (mut tests, may_be_empty) = (Vec::new(), place.may_be_empty());
        for leaf in self.open(standing) {
            let Some((ty, optional)) = self.enumeration.model.asked_at(leaf.ty, place)? else { continue };
            self.enumeration.spend(if may_be_empty { places.len() / 4 } else { 1 })?;
            let fits = self.enumeration.claim(&ty)?;
            let (claim, passed, failed) = match leaf.holds {
                true => (fits, Truth::Open, Truth::No),
                false => (!fits, Truth::Yes, open_if(!later.is_empty())),
            };
            let required = standing.requires(&leaf) && failed == Truth::No;
            tests.push(Test {
                line: leaf.line,
                claim,
                none_passes: optional == leaf.holds,
                required,
                passed,
                failed,
            });
        }
        self.each_part(standing, &tests, &place.parts(), may_be_empty, |builder, next, part| {
            parts.push(part);
            builder.fill(next, later, parts, shape)?;
            parts.pop();
            Ok(())
        })
    }
}

fn class_of(t: &Type) -> Option<&str> {
    if let TypeView::Instance(class, _) = t.view() { Some(class) } else { None }
}
