//! Finding, among many excluded types, the few that one case can overlap.

use crate::types::repr::node::{Constructor, Kind};
use crate::types::{Arena, Limited, Ty, Tys};
use rustc_hash::FxHashMap;

/// Below this many parts or cases, looking at each pair is as quick.
pub(in crate::types) const WORTH_INDEXING: usize = 12;
/// A connective with this many parts keeps its index.
const WIDE: usize = 32;
/// Among no more parts than this, each is a neighbour of all the others.
const FEW_PARTS: usize = 8;
/// How deep in a product a mark is looked for.
const DEPTH: u32 = 3;
/// How many of the parts are sampled to choose the place of the mark.
const SAMPLES: usize = 16;
/// How many components of each are looked at.
const WIDTH: usize = 16;

/// A part of a value, such as a component by its position or a field by its label.
pub(in crate::types) type Step = (Constructor, u32);
pub(in crate::types) type Path = smallvec::SmallVec<[Step; 4]>;

/// What tells the cases of a union apart: types with different marks are disjoint.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::types) enum Mark {
    Singleton(Ty),
    Head(Constructor, u32),
}

/// The parts of an intersection, by the mark that each excluded type has in one place.
#[derive(Clone)]
pub(in crate::types) struct Index {
    path: Path,
    marked: FxHashMap<Mark, Tys>,
    unmarked: Tys,
}

/// The indexes of wide connectives.
#[derive(Clone, Default)]
pub(in crate::types) struct Indexes {
    all: FxHashMap<Ty, Option<Index>>,
    parts: usize,
}

impl Indexes {
    pub fn bytes_used(&self) -> usize {
        self.parts * 2 * size_of::<(Mark, Tys)>()
    }
}

impl Arena {
    /// A type that agrees with `wide` within `case`, and has only the parts that bear on it.
    #[inline]
    pub(super) fn near(&mut self, case: Ty, wide: Ty) -> Ty {
        let is_wide = self.kind(wide) == Kind::And && self.node(wide).arity() >= WIDE;
        if is_wide && self.enclosing(case).is_some() { self.narrowed_by_index(case, wide) } else { wide }
    }

    /// `ty`, less some of its cases that are outside `test`.
    pub(crate) fn cases_near(&mut self, test: Ty, ty: Ty) -> Limited<Ty> {
        let unfolded = self.unfold(ty)?;
        let near = if self.is_union(unfolded) { self.near(test, unfolded) } else { unfolded };
        Ok(if near == unfolded { ty } else { near })
    }

    /// One case of `ty`, if that is a wide union.
    pub(in crate::types) fn sample_case(&self, ty: Ty) -> Option<Ty> {
        (self.is_union(ty) && self.node(ty).arity() >= WIDE).then(|| !self.children(ty)[0])
    }

    fn narrowed_by_index(&mut self, case: Ty, wide: Ty) -> Ty {
        if !self.indexes.all.contains_key(&wide.positive()) {
            let parts = Tys::from_slice(self.children(wide));
            let index = self.index(&parts);
            self.indexes.parts += index.as_ref().map_or(1, |_| parts.len());
            self.indexes.all.insert(wide.positive(), index);
        }
        match self.indexes.all[&wide.positive()].as_ref().and_then(|index| self.parts_near(case, index)) {
            Some(near) => self.conjoin(&near.concat()).negated_if(wide.is_negated()),
            None => wide,
        }
    }

    /// `None` if no place tells the parts apart.
    pub(in crate::types) fn index(&mut self, parts: &[Ty]) -> Option<Index> {
        let path = self.place_of_mark(parts)?;
        let mut index = Index { path, marked: FxHashMap::default(), unmarked: Tys::new() };
        for &part in parts {
            match self.mark(!part, &index.path) {
                Some(mark) => index.marked.entry(mark).or_default().push(part),
                None => index.unmarked.push(part),
            }
        }
        (index.marked.len() > 1).then_some(index)
    }

    /// The parts with the mark of `case`, and those without one: the others hold all of it. `None` if it has no mark.
    pub(in crate::types) fn parts_near<'a>(&self, case: Ty, index: &'a Index) -> Option<[&'a [Ty]; 2]> {
        let alike = index.marked.get(&self.mark(case, &index.path)?);
        Some([alike.map_or(&[], |alike| alike), &index.unmarked])
    }

    /// For each part of an intersection, the positions of those that are likely to bear on it: they rule out
    /// some of the same values, or speak of some of the same arguments.
    pub(crate) fn neighbours(&mut self, parts: &[Ty]) -> Limited<Vec<Vec<usize>>> {
        if parts.len() <= FEW_PARTS {
            let others = |index| (0..parts.len()).filter(|&other| other != index).collect();
            return Ok((0..parts.len()).map(others).collect());
        }
        let concern = |&part: &Ty| self.arrow_sides(part).map_or(!part, |(domain, _)| domain);
        let concerns: Tys = parts.iter().map(concern).collect();
        self.overlaps(&concerns)
    }

    /// For each of `types`, the positions of the others that it may overlap.
    fn overlaps(&mut self, types: &[Ty]) -> Limited<Vec<Vec<usize>>> {
        let excluded: Tys = types.iter().map(|&ty| !ty).collect();
        let path = (types.len() >= WORTH_INDEXING).then(|| self.place_of_mark(&excluded)).flatten();
        let mark = |&ty: &Ty| self.mark(ty, path.as_ref()?);
        let marks: Vec<Option<Mark>> = types.iter().map(mark).collect();
        let mut by_mark = FxHashMap::<Option<Mark>, Vec<usize>>::default();
        let mut found = vec![Vec::new(); types.len()];
        for (index, &mark) in marks.iter().enumerate() {
            let earlier: Vec<usize> = match mark {
                Some(_) => {
                    [mark, None].iter().filter_map(|mark| by_mark.get(mark)).flatten().copied().collect()
                }
                None => (0..index).collect(),
            };
            self.spend(1 + earlier.len())?;
            for other in earlier.into_iter().filter(|&other| !self.apart(types[index], types[other])) {
                found[index].push(other);
                found[other].push(index);
            }
            by_mark.entry(mark).or_default().push(index);
        }
        Ok(found)
    }

    /// The place at which a sample of excluded types has the most different marks.
    pub(in crate::types) fn place_of_mark(&mut self, parts: &[Ty]) -> Option<Path> {
        let mut found = Vec::new();
        for &part in parts.iter().step_by(parts.len().div_ceil(SAMPLES)) {
            self.marks(!part, &mut Path::new(), &mut found);
        }
        self.meter.charge(parts.len() + found.len());
        found.sort_unstable();
        found.dedup();
        found.chunk_by(|a, b| a.0 == b.0).max_by_key(|marks| marks.len()).map(|marks| marks[0].0.clone())
    }

    /// A node of a constructor that all of `ty` lies in.
    fn enclosing(&self, ty: Ty) -> Option<(Constructor, Ty)> {
        let built = |&ty: &Ty| Some((self.constructor(ty)?, ty));
        if self.is_positive(ty, Kind::And) { self.children(ty).iter().find_map(built) } else { built(&ty) }
    }

    pub(in crate::types) fn mark(&self, ty: Ty, path: &[Step]) -> Option<Mark> {
        let part = path.iter().try_fold(ty, |ty, &(wanted, place)| {
            let (_, node) = self.enclosing(ty).filter(|&(constructor, _)| constructor == wanted)?;
            wanted.rules().part_at(self, node, place)
        })?;
        if self.is_singleton(part) {
            return Some(Mark::Singleton(part));
        }
        let (constructor, node) = self.enclosing(part)?;
        Some(Mark::Head(constructor, constructor.rules().head(self, node)?))
    }

    fn marks(&self, ty: Ty, path: &mut Path, found: &mut Vec<(Path, Mark)>) {
        found.extend(self.mark(ty, &[]).map(|mark| (path.clone(), mark)));
        let Some((constructor, node)) = self.enclosing(ty).filter(|_| path.len() < DEPTH as usize) else {
            return;
        };
        for (index, &child) in self.children(node).iter().enumerate().take(WIDTH) {
            if let Some(place) = constructor.rules().place(self, node, index) {
                path.push((constructor, place));
                self.marks(child, path, found);
                path.pop();
            }
        }
    }
}
