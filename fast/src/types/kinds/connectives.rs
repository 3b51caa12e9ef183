//! Intersection, and union as its dual.
//!
//! An intersection is flat, sorted, and holds at most one set of constants. Its constructors are merged as far
//! as their rules allow. No simplification here unfolds a recursive type or deepens a formula, so finitely many
//! nodes can be built from given ones: that is why the searches end.

use crate::types::repr::buckets::{self, Buckets};
use crate::types::repr::node::Kind;
use crate::types::{Arena, Ty, Tys};
use semsub_spec::with_stack;

/// The parts of an intersection, by what is done with them.
#[derive(Default)]
struct Gathered {
    /// Intersected as they come.
    constants: Option<Ty>,
    /// Sets of constants to take away, joined at once.
    excluded: Tys,
    /// The buckets have ruled out two different constructors.
    built: Tys,
    others: Tys,
}

/// What the other parts of an intersection say of one union in it.
struct Context<'a> {
    parts: &'a [Ty],
    /// The part with the fewest buckets.
    anchor: Ty,
    buckets: Buckets,
    constants: Option<Ty>,
}

impl Arena {
    /// `a | b | ...`. Give all the parts at once: a fold takes quadratic time.
    pub fn union(&mut self, parts: impl IntoIterator<Item = Ty>) -> Ty {
        let mut negated = Tys::new();
        parts.into_iter().for_each(|part| negated.push(!part));
        !self.meet_all(&negated)
    }

    /// `a & b & ...`. Give all the parts at once: a fold takes quadratic time.
    pub fn intersection(&mut self, parts: impl IntoIterator<Item = Ty>) -> Ty {
        let mut all = Tys::new();
        parts.into_iter().for_each(|part| all.push(part));
        self.meet_all(&all)
    }

    /// `a \ b`.
    #[inline]
    pub fn difference(&mut self, a: Ty, b: Ty) -> Ty {
        self.meet(a, !b)
    }

    #[inline]
    pub(crate) fn join(&mut self, a: Ty, b: Ty) -> Ty {
        !self.meet(!a, !b)
    }

    pub(crate) fn meet(&mut self, a: Ty, b: Ty) -> Ty {
        let (left, right) = (self.node(a), self.node(b));
        let (inside_a, inside_b) = (left.buckets[a.side()], right.buckets[b.side()]);
        if inside_a & inside_b == 0 || a == !b {
            return Ty::EMPTY;
        }
        if a == b || inside_a & right.buckets[(!b).side()] == 0 {
            return a;
        }
        if inside_b & left.buckets[(!a).side()] == 0 {
            return b;
        }
        if left.kind == Kind::Constants && right.kind == Kind::Constants {
            return self.meet_constants(a, b);
        }
        let key = (a.min(b), a.max(b));
        if let Some(&known) = self.meets.get(&key) {
            return known;
        }
        let near = [self.near(b, a), self.near(a, b)];
        // Each may be narrowed only within the whole of the other.
        let meet = self.conjoin(&if near[0] == a { near } else { [near[0], b] });
        self.meets.insert(key, meet);
        meet
    }

    #[inline]
    pub(in crate::types) fn meet_all(&mut self, parts: &[Ty]) -> Ty {
        match *parts {
            [] => Ty::ANY,
            [only] => only,
            [a, b] => self.meet(a, b),
            _ => self.conjoin(parts),
        }
    }

    pub(super) fn conjoin(&mut self, parts: &[Ty]) -> Ty {
        let mut gathered = Gathered::default();
        let mut inside = buckets::ALL;
        for &part in parts {
            let node = self.node(part);
            inside &= node.buckets[part.side()];
            if inside == 0 {
                return Ty::EMPTY;
            }
            if node.kind == Kind::And && !part.is_negated() {
                for position in node.positions() {
                    self.gather(self.child(position), &mut gathered);
                }
            } else {
                self.gather(part, &mut gathered);
            }
        }
        self.meter.charge(3 + gathered.others.len() + gathered.built.len());
        let constants = self.merged_constants(&gathered);
        if constants == Some(Ty::EMPTY) || !self.merge_built(&mut gathered.built) {
            return Ty::EMPTY;
        }
        let parts = &mut gathered.others;
        if let Some(constants) = constants {
            parts.push(constants);
        }
        gathered.built.iter().for_each(|&part| parts.push(part));
        self.settle(parts, constants)
    }

    #[inline]
    fn gather(&mut self, part: Ty, gathered: &mut Gathered) {
        match (self.kind(part), part.is_negated()) {
            (Kind::Any, false) => {}
            (Kind::Constants, true) => gathered.excluded.push(!part),
            (Kind::Constants, false) => {
                gathered.constants = Some(gathered.constants.map_or(part, |known| self.meet(known, part)));
            }
            (Kind::Built(_), false) => gathered.built.push(part),
            _ => gathered.others.push(part),
        }
    }

    fn merged_constants(&mut self, gathered: &Gathered) -> Option<Ty> {
        let excluded = match gathered.excluded[..] {
            [] => return gathered.constants,
            [only] => only,
            _ => self.join_constants(&gathered.excluded),
        };
        Some(gathered.constants.map_or(!excluded, |constants| self.meet(constants, !excluded)))
    }

    /// `false` if they turn out to have nothing in common.
    #[inline]
    fn merge_built(&mut self, built: &mut Tys) -> bool {
        if built.len() > 1 {
            built.sort_unstable();
            built.dedup();
        }
        if let [first, _, ..] = built[..]
            && let Some(constructor) = self.constructor(first)
        {
            with_stack(|| constructor.rules().meet(self, built));
        }
        built.first() != Some(&Ty::EMPTY)
    }

    /// Drops the parts that others imply, and simplifies each union by its neighbours.
    fn settle(&mut self, parts: &mut Tys, constants: Option<Ty>) -> Ty {
        let (mut anchor, mut fewest, mut inside) = (Ty::ANY, u32::MAX, buckets::ALL);
        let mut has_union = false;
        for &part in parts.iter() {
            let node = self.node(part);
            has_union |= node.kind == Kind::And;
            let buckets = node.buckets[part.side()];
            inside &= buckets;
            let is_compound = matches!(node.kind, Kind::And | Kind::Instance);
            let count =
                2 * if buckets == buckets::ALL { 64 } else { buckets.count_ones() } + u32::from(is_compound);
            if count < fewest {
                (anchor, fewest) = (part, count);
            }
        }
        if inside == 0 {
            return Ty::EMPTY;
        }
        if self.buckets(anchor) != buckets::ALL {
            let (all, mut kept) = (&mut parts[..], 0);
            for index in 0..all.len() {
                all[kept] = all[index];
                kept += usize::from(all[kept] == anchor || !self.apart(anchor, !all[kept]));
            }
            parts.truncate(kept);
        }
        parts.sort_unstable();
        if parts.windows(2).any(|pair| pair[0].positive() == pair[1].positive()) {
            parts.dedup();
            if parts.windows(2).any(|pair| pair[0] == !pair[1]) {
                return Ty::EMPTY;
            }
        }
        if parts.len() < 2 {
            return anchor;
        }
        if has_union
            && let Some(reduced) = self.reduce_unions(&Context { parts, anchor, buckets: inside, constants })
        {
            return with_stack(|| self.meet_all(&reduced));
        }
        let outside = parts.iter().fold(0, |outside, &part| outside | self.buckets(!part));
        self.intern(Kind::And, 0, parts, [inside, outside])
    }

    /// The parts with their unions simplified, unless nothing changes.
    fn reduce_unions(&mut self, context: &Context) -> Option<Tys> {
        let mut reduced: Option<Tys> = None;
        for (index, &part) in context.parts.iter().enumerate() {
            if !self.is_union(part) {
                continue;
            }
            let simpler = self.reduce_union(part, context);
            if simpler != part {
                reduced.get_or_insert_with(|| Tys::from_slice(context.parts))[index] = simpler;
            }
        }
        reduced.or_else(|| self.without_idle_exclusion(context))
    }

    fn reduce_union(&mut self, union: Ty, context: &Context) -> Ty {
        let positions = self.node(union).positions();
        self.meter.charge(positions.len());
        let anchor = if context.anchor == union { Ty::ANY } else { context.anchor };
        let mut kept = Tys::new();
        let mut changed = false;
        for position in positions {
            let case = !self.child(position);
            let found = context.parts.binary_search_by_key(&case.positive(), |part| part.positive());
            let stated = found.ok().map(|index| context.parts[index] == case);
            if stated == Some(true) || self.buckets(anchor) & self.buckets(!case) == 0 {
                return Ty::ANY;
            }
            let is_ruled_out = stated.is_some()
                || context.buckets & self.buckets(case) == 0
                || (anchor != Ty::ANY && self.apart(anchor, case));
            let narrowed = match context.constants {
                _ if is_ruled_out => Ty::EMPTY,
                Some(constants) if self.kind(case) == Kind::Constants => {
                    if self.constants_are_disjoint(constants, !case) {
                        return Ty::ANY;
                    }
                    if case.is_negated() { case } else { self.meet(case, constants) }
                }
                _ => case,
            };
            changed |= narrowed != case;
            if narrowed != Ty::EMPTY {
                kept.push(!narrowed);
            }
        }
        if changed { !with_stack(|| self.meet_all(&kept)) } else { union }
    }

    /// Drops `~constants` once some union among the parts is known to avoid those constants.
    fn without_idle_exclusion(&self, context: &Context) -> Option<Tys> {
        let exclusion = context.constants.filter(|ty| ty.is_negated() && context.parts.contains(ty))?;
        let avoids = |&part: &Ty| {
            self.is_union(part) && self.children(part).iter().all(|&child| self.apart(!child, !exclusion))
        };
        let others = || context.parts.iter().copied().filter(|&part| part != exclusion).collect();
        context.parts.iter().any(avoids).then(others)
    }
}
