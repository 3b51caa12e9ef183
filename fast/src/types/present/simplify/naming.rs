//! Finding `List`, declared types and recursive types in what is spelt out.

use super::{Place, Simplifier};
use crate::types::repr::buckets::UNMENTIONED;
use crate::types::repr::node::{EXPOSES_VARIABLE, Kind};
use crate::types::{Arena, Limited, Ty, Tys, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{Constant, Name};
use smallvec::SmallVec;
use std::collections::VecDeque;

/// How many of the latest declarations, or recursive types, a part is compared with. An earlier
/// declaration is still found where its body is repeated as it was written.
const RECENT: usize = 48;
/// How far into a declaration its parameters are looked for.
const DEPTH: u32 = 6;
/// The most cases of a union that are matched against a declaration.
const WIDTH: usize = 32;

/// The named definitions whose parameters all stand under constructors.
#[derive(Clone, Default)]
pub(in crate::types) struct Catalogue {
    /// How many definitions were looked at.
    read: usize,
    /// Each on its own parameters, with its unfolding.
    entries: Vec<(Ty, Ty)>,
    by_body: FxHashMap<Ty, Ty>,
    /// The definitions that are not to be used yet, and those that were passed over and now are.
    withheld: FxHashSet<u32>,
    offered: VecDeque<u32>,
}

type Arguments = SmallVec<[(Var, Ty); 4]>;

impl Arena {
    /// Keeps a declared name out of simplified types, until it is offered.
    pub(crate) fn withhold_name(&mut self, name: &Name) {
        self.catalogue.withheld.extend(
            self.definitions.declared.get(name).filter(|&&number| number as usize >= self.catalogue.read),
        );
    }

    pub(crate) fn offer_name(&mut self, name: &Name) {
        let number = self
            .definitions
            .declared
            .get(name)
            .copied()
            .filter(|number| self.catalogue.withheld.remove(number));
        self.catalogue.offered.extend(number.filter(|&number| (number as usize) < self.catalogue.read));
    }

    fn update_catalogue(&mut self) -> Limited<()> {
        self.list_definition();
        while let Some(&number) = self.catalogue.offered.front() {
            self.add_to_catalogue(number)?;
            self.catalogue.offered.pop_front();
        }
        while self.catalogue.read < self.definitions.all.len() {
            self.add_to_catalogue(self.catalogue.read as u32)?;
            self.catalogue.read += 1;
        }
        Ok(())
    }

    fn add_to_catalogue(&mut self, number: u32) -> Limited<()> {
        let is_declared = |name| self.definitions.declared.get(name) == Some(&number);
        let is_declared = self.definitions.all[number as usize].name.as_ref().is_some_and(is_declared);
        let generic = self.generic_instance(number);
        if is_declared && !self.catalogue.withheld.contains(&number) || self.is_list(generic) {
            let body = self.unfold(generic)?;
            if self.node(body).flags & EXPOSES_VARIABLE == 0 {
                if self.children(generic).is_empty() {
                    self.catalogue.by_body.entry(body).or_insert(generic);
                }
                self.catalogue.entries.push((generic, body));
            }
        }
        Ok(())
    }

    /// Guesses what the parameters in `pattern` stand for, from the same places in `ty`.
    fn guess(&mut self, pattern: Ty, ty: Ty, depth: u32, arguments: &mut Arguments) {
        let (kind, Some(depth)) = (self.kind(pattern), depth.checked_sub(1)) else { return };
        self.meter.charge(1);
        if self.is_closed(pattern) || self.apart(pattern, ty) {
            return;
        }
        if kind == Kind::Variable {
            if let Some(argument) = arguments.iter_mut().find(|argument| argument.0.0 == pattern.positive()) {
                argument.1 = self.join(argument.1, ty.negated_if(pattern.is_negated()));
            }
        } else if kind == Kind::And {
            for part in self.conjuncts(pattern.positive()) {
                self.guess(part.negated_if(pattern.is_negated()), ty, depth, arguments);
            }
        } else if self.kind(ty) == Kind::And {
            for part in self.conjuncts(ty.positive()).into_iter().take(WIDTH) {
                self.guess(pattern, part.negated_if(ty.is_negated()), depth, arguments);
            }
        } else {
            let (left, right) = (self.node(pattern), self.node(ty));
            if (kind, left.data, pattern.is_negated()) == (right.kind, right.data, ty.is_negated()) {
                for (a, b) in left.positions().zip(right.positions()) {
                    self.guess(self.child(a), self.child(b), depth, arguments);
                }
            }
        }
    }

    /// Whether each case of `body` may meet one of `cases`.
    fn may_spell(&self, cases: &[Ty], body: Ty) -> bool {
        let may_meet = |case: &Ty| cases.iter().any(|&own| !self.apart(own, *case));
        cases.len() > WIDTH || self.disjuncts(body).iter().take(WIDTH).all(may_meet)
    }

    /// The named types that may be all of `ty`, or a part of it.
    fn likely_names(&mut self, ty: Ty) -> Limited<Tys> {
        self.update_catalogue()?;
        let catalogue = &self.catalogue;
        let mut found: Tys = catalogue.by_body.get(&ty).copied().into_iter().collect();
        let recent = catalogue.entries.len().saturating_sub(RECENT)..catalogue.entries.len();
        let list = recent.start > 0;
        let list = list.then(|| self.list_entry()).transpose()?;
        let entries = &self.catalogue.entries[recent];
        // A negation or a variable includes many declared types, but spells none of them.
        let mut cases = self.disjuncts(ty);
        cases.retain(|case| self.buckets(*case) & UNMENTIONED == 0);
        let buckets = cases.iter().fold(0, |buckets, &case| buckets | self.buckets(case));
        let fits = |&(_, body): &(Ty, Ty)| self.buckets(body) & !buckets == 0 && self.may_spell(&cases, body);
        let mut fitting: SmallVec<[(Ty, Ty); 8]> = entries.iter().copied().chain(list).filter(fits).collect();
        // Of two names for one type, the first is kept.
        fitting.sort_by_key(|&(generic, _)| !self.is_list(generic));
        for (generic, body) in fitting {
            let mut arguments: Arguments =
                self.definition(generic).parameters.iter().map(|&var| (var, Ty::EMPTY)).collect();
            self.guess(body, ty, DEPTH, &mut arguments);
            if arguments.iter().all(|argument| argument.1 != Ty::EMPTY) {
                let arguments: Tys = arguments.iter().map(|argument| argument.1).collect();
                found.push(self.with_parts(generic, &arguments));
            }
        }
        Ok(found)
    }

    /// What `ty` is if it only constrains the items of lists, as the types that `h :: t` gives rise to do.
    fn list_readings(&mut self, ty: Ty) -> Limited<Tys> {
        let (lists, pairs) = (self.list(Ty::ANY), self.tuple(&[Ty::ANY; 2]));
        let mut found = Tys::new();
        for side in [ty, !ty] {
            let filled = self.intersection([side, lists, pairs]);
            if let Some(item) = self.project(filled, 0, 2)?.filter(|&item| item != Ty::EMPTY) {
                let list = self.list(item);
                found.extend([list, self.join(list, !lists)].map(|reading| reading.negated_if(side != ty)));
            }
        }
        Ok(found)
    }

    fn list_entry(&mut self) -> Limited<(Ty, Ty)> {
        let list = self.list_definition();
        let generic = self.generic_instance(list);
        Ok((generic, self.unfold(generic)?))
    }

    /// The list of all that the pairs of `ty` start with, if `ty` has `[]` and some pair.
    fn list_of_heads(&mut self, ty: Ty) -> Limited<Option<Ty>> {
        let (nil, pairs) = (self.singleton(&Constant::nil()), self.tuple(&[Ty::ANY, Ty::ANY]));
        if self.apart(pairs, ty) || !self.below(nil, ty)? {
            return Ok(None);
        }
        let pairs = self.meet(pairs, ty);
        let heads = self.project(pairs, 0, 2)?.filter(|&heads| heads != Ty::EMPTY);
        Ok(heads.map(|heads| self.list(heads)))
    }

    /// The instances that are components of the cases of `ty`.
    fn instances_under(&self, ty: Ty) -> Tys {
        let mut found = Tys::new();
        for case in self.disjuncts(ty).into_iter().take(WIDTH) {
            let components = self.children(case).iter().map(|component| component.positive());
            found.extend(components.filter(|&component| self.kind(component) == Kind::Instance));
        }
        found
    }
}

impl Simplifier<'_> {
    fn is_surely_equivalent(&mut self, a: Ty, b: Ty) -> Limited<bool> {
        Ok(!self.arena.apart(a, b) && self.is_surely_below(a, b)? && self.is_surely_below(b, a)?)
    }

    /// A name for an anonymous recursive type, or else the first one met that is equivalent.
    pub(super) fn recursion(&mut self, instance: Ty) -> Limited<Ty> {
        self.insides.insert(instance, instance);
        if let Some(trivial) = self.trivial(instance, Ty::ANY)? {
            return Ok(trivial);
        }
        for index in self.recursions.len().saturating_sub(RECENT)..self.recursions.len() {
            for known in [self.recursions[index], !self.recursions[index]] {
                if self.is_surely_equivalent(known, instance)? {
                    return Ok(known);
                }
            }
        }
        let body = self.arena.unfold(instance)?;
        let mut candidates = self.arena.likely_names(body)?;
        candidates.extend(self.attempt(|arena| arena.list_readings(instance))?.into_iter().flatten());
        for named in candidates {
            // `X = List(X)` needs its equation whatever is done.
            if !self.mentions_recursion(named, instance)? && self.is_surely_equivalent(named, instance)? {
                return self.descend(|pass| pass.inside(named));
            }
        }
        self.recursions.push(instance);
        Ok(instance)
    }

    /// `true` may also mean that finding out takes too long.
    fn mentions_recursion(&mut self, ty: Ty, instance: Ty) -> Limited<bool> {
        let search = |arena: &mut Arena| {
            let mut seen = FxHashSet::default();
            let mut pending = vec![ty];
            while let Some(ty) = pending.pop().map(Ty::positive) {
                arena.spend(1)?;
                if ty == instance {
                    return Ok(true);
                } else if !seen.insert(ty) {
                    continue;
                } else if arena.is_anonymous(ty) {
                    pending.push(arena.unfold(ty)?);
                } else {
                    pending.extend_from_slice(arena.children(ty));
                }
            }
            Ok(false)
        };
        Ok(self.attempt(search)? != Some(false))
    }

    /// `ty`, with the name of a class in each case that says all that the name does. What the case says of the
    /// parents is then redundant.
    pub(super) fn with_class_names(&mut self, ty: Ty) -> Limited<Ty> {
        if self.arena.hierarchy.names.get(0).is_none() {
            return Ok(ty);
        }
        let mut cases = self.arena.disjuncts(ty);
        for case in &mut cases {
            let mut parts = self.arena.conjuncts(*case);
            for part in &mut parts {
                if self.arena.is_partial_class(*part)
                    && let Some(named) = self.arena.class_by_name(*part)
                    && self.is_surely_below(named, *part)?
                    && self.is_surely_below(*case, named)?
                {
                    *part = named;
                }
            }
            *case = self.arena.meet_all(&parts);
        }
        Ok(self.arena.union(cases))
    }

    /// `ty`, with names for all of it or for some of its cases where that is shorter.
    pub(super) fn with_names(&mut self, ty: Ty, place: Place) -> Limited<Ty> {
        let readings: &[Ty] = match self.arena.kind(ty) {
            Kind::Any | Kind::Variable | Kind::Instance => return Ok(ty),
            Kind::And => &[ty, !ty],
            _ => &[ty.positive()],
        };
        let mut best = ty;
        for &reading in readings {
            let named = self.with_named_cases(reading, place)?;
            best = self.shorter(best, named.negated_if(reading != ty));
        }
        Ok(best)
    }

    fn with_named_cases(&mut self, mut ty: Ty, place: Place) -> Limited<Ty> {
        let mut candidates = self.arena.likely_names(ty)?;
        for instance in self.arena.instances_under(ty) {
            let is_guarded = place == Place::Component || self.bodies.contains_key(&instance);
            if is_guarded && !candidates.contains(&instance) {
                candidates.push(instance);
            }
        }
        // A recursion can spell a list in ways that no pattern follows.
        if place == Place::Component && !self.recursions.is_empty() {
            candidates.extend(self.attempt(|arena| arena.list_of_heads(ty))?.flatten());
        }
        for candidate in candidates {
            if self.arena.apart(candidate, ty) || !self.is_surely_below(candidate, ty)? {
                continue;
            }
            let rest = self.restrict(ty, !candidate)?;
            if rest != ty {
                let name =
                    if self.arena.is_anonymous(candidate) { candidate } else { self.inside(candidate)? };
                let named = self.arena.join(rest, name);
                ty = self.shorter(ty, named);
            }
        }
        Ok(ty)
    }
}
