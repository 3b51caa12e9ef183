//! From bounds to types.
//!
//! `lower <= 'a <= upper` has the general solution `lower | 'a & upper`. A type is read with
//! `lower | 'a` in its covariant places and `'a & upper` in its contravariant ones, which is above the
//! type under that solution and as general. A variable that is met in one polarity only is left out.

use super::super::{Arena, Limited, Polarity, Solution, Ty, Tys, Var};
use super::polar::{self, Images, Mapping, Variances};
use super::{Level, Mark, Side, Store};
use rustc_hash::{FxHashMap, FxHashSet};

/// A type with the variables deeper than a level replaced by their bounds.
pub(crate) struct Reading {
    pub ty: Ty,
    level: Level,
    polarities: FxHashMap<Var, Polarity>,
}

enum Progress {
    /// With the variable that stands for it within itself, if it was met there.
    Started(Option<Var>),
    Done(Ty),
}

struct Expansion<'a> {
    store: &'a mut Store,
    level: Level,
    /// What stands for the further choice in a variable that is met in a polarity.
    choice: &'a dyn Fn(Var, Polarity) -> Ty,
    progress: FxHashMap<(Var, Polarity), Progress>,
    /// The recursive types that are finished, by the variables that stood for them.
    knots: Solution,
    images: Images,
}

impl<'a> Expansion<'a> {
    fn new(store: &'a mut Store, level: Level, choice: &'a dyn Fn(Var, Polarity) -> Ty) -> Self {
        let (progress, knots, images) = Default::default();
        Expansion { store, level, choice, progress, knots, images }
    }

    fn expand(&mut self, arena: &mut Arena, ty: Ty, polarity: Polarity) -> Limited<Ty> {
        let expanded = arena.descend(|arena| polar::map(self, arena, ty, polarity))?;
        arena.spend(self.knots.len())?;
        if self.knots.is_empty() { Ok(expanded) } else { arena.replace(expanded, &self.knots) }
    }

    fn variable(&mut self, arena: &mut Arena, var: Var, polarity: Polarity) -> Limited<Ty> {
        let choice = (self.choice)(var, polarity);
        let (mut lower, mut upper) = (Ty::EMPTY, Ty::ANY);
        if polarity != Polarity::Contravariant && choice != Ty::ANY {
            lower = self.store.bound(arena, var, Side::Lower);
        }
        if polarity != Polarity::Covariant && choice != Ty::EMPTY {
            upper = self.store.bound(arena, var, Side::Upper);
        }
        let (lower, upper) = (self.expand(arena, lower, polarity)?, self.expand(arena, upper, polarity)?);
        let chosen = arena.meet(choice, upper);
        Ok(arena.join(lower, chosen))
    }

    fn tie(&mut self, arena: &mut Arena, itself: Var, body: Ty) -> Limited<Ty> {
        let recursive = arena.fixed_point(itself, body)?;
        let mut earlier: Tys = self.knots.iter().map(|knot| knot.1).collect();
        arena.replace_in_each(&mut earlier, &[(itself, recursive)])?;
        self.knots.iter_mut().zip(earlier).for_each(|(knot, ty)| knot.1 = ty);
        self.knots.push((itself, recursive));
        Ok(recursive)
    }
}

impl Mapping for Expansion<'_> {
    fn memory(&mut self) -> (&mut Images, &mut Variances) {
        (&mut self.images, &mut self.store.variances)
    }

    fn replace(&mut self, arena: &mut Arena, ty: Ty, polarity: Polarity) -> Limited<Option<Ty>> {
        let (var, summary) = (Var(ty), self.store.summary(arena, ty));
        if !summary.is_flexible || summary.level <= self.level {
            return Ok(Some(ty));
        }
        if !self.store.is_inside(var, self.level) {
            return Ok(None);
        }
        match self.progress.get_mut(&(var, polarity)) {
            Some(Progress::Done(known)) => return Ok(Some(*known)),
            Some(Progress::Started(itself)) => {
                return Ok(Some((*itself.get_or_insert_with(|| arena.fresh_variable())).into()));
            }
            None => self.progress.insert((var, polarity), Progress::Started(None)),
        };
        let mut body = self.variable(arena, var, polarity)?;
        if let Some(&Progress::Started(Some(itself))) = self.progress.get(&(var, polarity)) {
            body = self.tie(arena, itself, body)?;
        }
        self.progress.insert((var, polarity), Progress::Done(body));
        Ok(Some(body))
    }
}

impl Store {
    /// The least form of `ty` that the bounds of the variables deeper than `level` allow.
    pub fn read(&mut self, arena: &mut Arena, ty: Ty, level: Level) -> Limited<Reading> {
        let polarities = self.polarities(arena, ty, level)?;
        let choice = |var, _| polarities.get(&var).copied().and_then(polar::extreme).unwrap_or(var.into());
        let ty = Expansion::new(self, level, &choice).expand(arena, ty, Polarity::Covariant)?;
        Ok(Reading { ty, level, polarities })
    }

    /// The polarities in which the variables deeper than `level` are met, through their bounds.
    fn polarities(&mut self, arena: &mut Arena, ty: Ty, level: Level) -> Limited<FxHashMap<Var, Polarity>> {
        let mut found = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(ty, Polarity::Covariant)];
        while let Some((ty, polarity)) = pending.pop() {
            let (ty, polarity) =
                (ty.positive(), if ty.is_negated() { polar::flipped(polarity) } else { polarity });
            if self.summary(arena, ty).level <= level || !seen.insert((ty, polarity)) {
                continue;
            }
            arena.spend(2)?;
            if self.is_inside(Var(ty), level) {
                found.entry(Var(ty)).and_modify(|both| *both = Polarity::Both).or_insert(polarity);
            }
            for (side, except) in [(Side::Lower, Polarity::Contravariant), (Side::Upper, Polarity::Covariant)]
            {
                if polarity != except {
                    pending.extend(self.bounds(Var(ty), side).iter().map(|bound| (bound.ty, polarity)));
                }
            }
            for index in 0..arena.node(ty).arity() {
                let within = polar::child_polarity(arena, &mut self.variances, ty, index, polarity)?;
                pending.push((arena.children(ty)[index], within));
            }
        }
        Ok(found)
    }

    /// The most that each of `types` can hold, by the bounds of the variables deeper than `level`;
    /// `Ty::EMPTY` itself if that is nothing.
    pub fn largest(&mut self, arena: &mut Arena, types: &[Ty], level: Level) -> Limited<Vec<Ty>> {
        let choice = |var: Var, polarity| polar::extreme(polarity).unwrap_or(var.into());
        let mut expansion = Expansion::new(self, level, &choice);
        let mut largest = |&ty: &Ty| {
            let largest = expansion.expand(arena, ty, Polarity::Contravariant)?;
            Ok(if arena.empty(largest)? { Ty::EMPTY } else { largest })
        };
        types.iter().map(&mut largest).collect()
    }

    /// A solution for the variables made since `mark` that are deeper than the level of `reading`. Under
    /// it the type that was read is below `reading.ty` under `instance`.
    pub fn solution(
        &mut self,
        arena: &mut Arena,
        mark: Mark,
        reading: &Reading,
        instance: &[(Var, Ty)],
    ) -> Limited<Solution> {
        let instance: FxHashMap<Var, Ty> = instance.iter().copied().collect();
        let choice = |var, _| match reading.polarities.get(&var) {
            Some(Polarity::Both) => instance.get(&var).copied().unwrap_or(var.into()),
            Some(Polarity::Contravariant) => Ty::ANY,
            Some(Polarity::Covariant) | None => Ty::EMPTY,
        };
        let mut inner = self.made[mark.made..].to_vec();
        inner.retain(|&var| self.is_inside(var, reading.level));
        let mut expansion = Expansion::new(self, reading.level, &choice);
        inner.into_iter().map(|var| Ok((var, expansion.expand(arena, var.into(), Polarity::Both)?))).collect()
    }

    /// Notes that the variables made since `mark` that are deeper than `level` are solved.
    pub fn close(&mut self, mark: Mark, level: Level) {
        let mut recent = self.made.split_off(mark.made);
        recent.retain(|&var| !self.is_inside(var, level));
        self.made.append(&mut recent);
    }
}
