//! Finding, among many excluded tuples or records, the few that one case can overlap.

use super::node::Kind;
use super::{Arena, Limited, Ty, Tys};
use rustc_hash::FxHashMap;

/// Below this many parts or cases, looking at each pair is as quick.
pub(super) const WORTH_INDEXING: usize = 12;
/// Among no more parts than this, each is a neighbour of all the others.
const FEW_PARTS: usize = 8;
/// How deep in a product a tag is looked for.
const DEPTH: u32 = 3;
/// How many of the parts are sampled to choose the place of the tag.
const SAMPLES: usize = 16;
/// How many components of each are looked at.
const WIDTH: usize = 16;

/// A component of a tuple by its position, or a field by its label.
type Step = (Kind, u32);
type Path = smallvec::SmallVec<[Step; 4]>;

/// The parts of an intersection, by the single constant that each excluded product has in one place.
pub(super) struct Index {
    path: Path,
    tagged: FxHashMap<Ty, Tys>,
    untagged: Tys,
}

impl Arena {
    /// `None` if no place tells the parts apart.
    pub(super) fn index(&mut self, parts: &[Ty]) -> Option<Index> {
        let path = self.place_of_tag(parts)?;
        let mut index = Index { path, tagged: FxHashMap::default(), untagged: Tys::new() };
        for &part in parts {
            match self.tag(!part, &index.path) {
                Some(tag) => index.tagged.entry(tag).or_default().push(part),
                None => index.untagged.push(part),
            }
        }
        (index.tagged.len() > 1).then_some(index)
    }

    /// The intersection of `case` with the indexed parts; `None` if `case` has no tag.
    pub(super) fn meet_indexed(&mut self, case: Ty, index: &Index) -> Option<Ty> {
        let tag = self.tag(case, &index.path)?;
        let alike = index.tagged.get(&tag).into_iter().flatten();
        Some(self.intersection(alike.chain(&index.untagged).copied().chain([case])))
    }

    /// For each part of an intersection, the positions of those that are likely to bear on it: they rule out
    /// some of the same values, or speak of some of the same arguments.
    pub(crate) fn neighbours(&mut self, parts: &[Ty]) -> Limited<Vec<Vec<usize>>> {
        if parts.len() <= FEW_PARTS {
            let others = |index| (0..parts.len()).filter(|&other| other != index).collect();
            return Ok((0..parts.len()).map(others).collect());
        }
        let concern =
            |&part: &Ty| if self.is_positive(part, Kind::Arrow) { self.children(part)[0] } else { !part };
        let concerns: Tys = parts.iter().map(concern).collect();
        self.overlaps(&concerns)
    }

    /// For each of `types`, the positions of the others that it may overlap.
    fn overlaps(&mut self, types: &[Ty]) -> Limited<Vec<Vec<usize>>> {
        let excluded: Tys = types.iter().map(|&ty| !ty).collect();
        let path = (types.len() >= WORTH_INDEXING).then(|| self.place_of_tag(&excluded)).flatten();
        let tag = |&ty: &Ty| self.tag(ty, path.as_ref()?);
        let tags: Vec<Option<Ty>> = types.iter().map(tag).collect();
        let mut by_tag = FxHashMap::<Option<Ty>, Vec<usize>>::default();
        let mut found = vec![Vec::new(); types.len()];
        for (index, &tag) in tags.iter().enumerate() {
            let earlier: Vec<usize> = match tag {
                Some(_) => [tag, None].iter().filter_map(|tag| by_tag.get(tag)).flatten().copied().collect(),
                None => (0..index).collect(),
            };
            self.spend(1 + earlier.len())?;
            for other in earlier.into_iter().filter(|&other| !self.apart(types[index], types[other])) {
                found[index].push(other);
                found[other].push(index);
            }
            by_tag.entry(tag).or_default().push(index);
        }
        Ok(found)
    }

    /// The place at which a sample of excluded types has the most different tags.
    fn place_of_tag(&mut self, parts: &[Ty]) -> Option<Path> {
        let mut found = Vec::new();
        for &part in parts.iter().step_by(parts.len().div_ceil(SAMPLES)) {
            self.tags(!part, &mut Path::new(), &mut found);
        }
        self.meter.charge(parts.len() + found.len());
        found.sort_unstable();
        found.dedup();
        found.chunk_by(|a, b| a.0 == b.0).max_by_key(|tags| tags.len()).map(|tags| tags[0].0.clone())
    }

    /// The tuple or record that all of `ty` lies in.
    fn enclosing_product(&self, ty: Ty) -> Option<Ty> {
        let is_product = |&ty: &Ty| self.is_positive(ty, Kind::Tuple) || self.is_positive(ty, Kind::Record);
        if self.is_positive(ty, Kind::And) {
            self.children(ty).iter().copied().find(is_product)
        } else {
            Some(ty).filter(is_product)
        }
    }

    fn tag(&self, ty: Ty, path: &[Step]) -> Option<Ty> {
        let component = path.iter().try_fold(ty, |ty, &(kind, place)| {
            let product = self.enclosing_product(ty).filter(|&product| self.kind(product) == kind)?;
            match kind {
                Kind::Tuple => self.children(product).get(place as usize).copied(),
                _ => Some(self.field_slot(product, place)).filter(|slot| !slot.absent).map(|slot| slot.ty),
            }
        });
        component.filter(|&ty| self.is_singleton(ty))
    }

    fn tags(&self, ty: Ty, path: &mut Path, found: &mut Vec<(Path, Ty)>) {
        if self.is_singleton(ty) {
            return found.push((path.clone(), ty));
        }
        let Some(product) = self.enclosing_product(ty).filter(|_| path.len() < DEPTH as usize) else {
            return;
        };
        let kind = self.kind(product);
        let components: Vec<(u32, Ty)> = match kind {
            Kind::Tuple => (0..).zip(self.children(product).iter().copied()).take(WIDTH).collect(),
            _ => self.fields(product).map(|(label, slot)| (label, slot.ty)).take(WIDTH).collect(),
        };
        for (place, component) in components {
            path.push((kind, place));
            self.tags(component, path, found);
            path.pop();
        }
    }
}
