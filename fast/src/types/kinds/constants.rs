//! Sets of integers, atoms and strings.
//!
//! All constants lie on one line: the integers in order, then the atoms and the strings by their
//! number. A set is the sorted list of the points at which membership flips, starting from "out".

use crate::types::repr::buckets::{self, Band, Buckets};
use crate::types::repr::interner::{Slices, Symbols};
use crate::types::repr::node::Kind;
use crate::types::{Arena, Limited, Ty, Tys};
use rustc_hash::FxHashMap;
use semsub_spec::{Constant, Integer, Name, Type, TypeKind};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::mem::take;

/// A small integer is its own point. A big one is `±(BIG + its number)`.
type Point = i64;
type Points = SmallVec<[Point; 16]>;

const BIG: Point = 1 << 61;
const INTEGERS: Point = -(1 << 62);
const ATOMS: Point = 1 << 62;
const STRINGS: Point = ATOMS + (1 << 32);
const END: Point = STRINGS + (1 << 32);
const ZONES: [(Point, Point, Band); 3] = [
    (INTEGERS, ATOMS, buckets::INTEGERS),
    (ATOMS, STRINGS, buckets::ATOMS),
    (STRINGS, END, buckets::STRINGS),
];

fn is_big(point: Point) -> bool {
    point.unsigned_abs() >> 61 == 1
}

/// The point of a set of one constant. Big integers are numbered in no order, so they never count.
fn only_point(set: &[Point]) -> Option<Point> {
    match *set {
        [start, stop] if start + 1 == stop && !is_big(start) && !is_big(stop) => Some(start),
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Common {
    Integers,
    Atoms,
    Strings,
    Booleans,
    All,
}

#[derive(Clone, Default)]
pub(in crate::types) struct ConstantSets {
    sets: Slices<Point>,
    /// The node of each set.
    nodes: Vec<Ty>,
    /// The singleton of each atom, once built.
    atom_nodes: Vec<Option<Ty>>,
    /// The sets that nearly every question mentions, once built.
    common: [Option<Ty>; 5],
    atoms: Symbols,
    strings: Symbols,
    bigs: Vec<Integer>,
    big_numbers: FxHashMap<Integer, Point>,
}

impl ConstantSets {
    pub fn clear(&mut self) {
        self.sets.clear();
        self.nodes.clear();
        self.atom_nodes.clear();
        self.common = Default::default();
        self.atoms.clear();
        self.strings.clear();
        self.bigs.clear();
        self.big_numbers.clear();
    }

    /// Tables without a set, in which the points of these mean the same constants.
    pub fn take_names(&mut self) -> Self {
        ConstantSets {
            atom_nodes: vec![None; self.atom_nodes.len()],
            atoms: take(&mut self.atoms),
            strings: take(&mut self.strings),
            bigs: take(&mut self.bigs),
            big_numbers: take(&mut self.big_numbers),
            ..ConstantSets::default()
        }
    }

    pub fn bytes_used(&self) -> usize {
        self.sets.bytes_used() + self.atoms.bytes_used() + self.strings.bytes_used()
    }

    fn point(&mut self, integer: &Integer) -> Point {
        if let Some(small) = integer.to_i64().filter(|small| small.unsigned_abs() < BIG as u64) {
            return small;
        }
        *self.big_numbers.entry(integer.clone()).or_insert_with(|| {
            let magnitude = BIG + self.bigs.len() as Point;
            self.bigs.push(integer.clone());
            if integer.is_negative() { -magnitude } else { magnitude }
        })
    }

    fn integer(&self, point: Point) -> Integer {
        if is_big(point) { self.bigs[(point.abs() - BIG) as usize].clone() } else { point.into() }
    }

    /// The least and the greatest integer of a range.
    fn bounds(&self, (start, stop): (Point, Point)) -> [Option<Integer>; 2] {
        [
            (start != INTEGERS).then(|| self.integer(start)),
            (stop != ATOMS).then(|| &self.integer(stop) - &1.into()),
        ]
    }

    #[inline]
    fn compare(&self, a: Point, b: Point) -> Ordering {
        if !self.bigs.is_empty() && is_big(a) && is_big(b) { self.compare_bigs(a, b) } else { a.cmp(&b) }
    }

    #[cold]
    fn compare_bigs(&self, a: Point, b: Point) -> Ordering {
        self.integer(a).cmp(&self.integer(b))
    }

    /// The points that are in `a` and whose membership of `b` is `wanted`.
    fn filter(&self, a: &[Point], b: &[Point], wanted: bool) -> Points {
        let mut result = Points::new();
        let (mut i, mut j) = (0, 0);
        while i < a.len() {
            let order = b.get(j).map_or(Ordering::Less, |&point| self.compare(a[i], point));
            let point = if order.is_le() { a[i] } else { b[j] };
            i += usize::from(order.is_le());
            j += usize::from(order.is_ge());
            let inside = i % 2 == 1 && (j % 2 == 1) == wanted;
            if inside != (result.len() % 2 == 1) {
                result.push(point);
            }
        }
        result
    }

    /// Whether membership of `b` is `wanted` throughout `a`.
    fn is_uniform(&self, a: &[Point], b: &[Point], wanted: bool) -> bool {
        a.chunks_exact(2).all(|range| {
            let flips = b.partition_point(|&point| self.compare(point, range[0]).is_le());
            (flips % 2 == 1) == wanted
                && b.get(flips).is_none_or(|&next| self.compare(next, range[1]).is_ge())
        })
    }

    /// The ranges of `set` that lie in a zone, cut to it.
    fn ranges(set: &[Point], first: Point, end: Point) -> impl Iterator<Item = (Point, Point)> {
        let overlapping = set.chunks_exact(2).filter(move |range| range[0] < end && range[1] > first);
        overlapping.map(move |range| (range[0].max(first), range[1].min(end)))
    }
}

fn buckets_of(set: &[Point]) -> [Buckets; 2] {
    if let Some(point) = only_point(set)
        && let Some((_, _, band)) = ZONES.iter().find(|zone| point < zone.1)
    {
        return [band.between(point, point + 1), buckets::ALL];
    }
    let (mut inside, mut outside) = (0, buckets::ALL);
    for (first, end, band) in ZONES {
        for (start, stop) in ConstantSets::ranges(set, first, end) {
            inside |= if is_big(start) || is_big(stop) { band.all() } else { band.between(start, stop) };
            if (start, stop) == (first, end) {
                outside &= !band.all();
            }
        }
    }
    [inside, outside]
}

/// A set of constants, spelt out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constants {
    /// Intervals in rising order, each with its least and its greatest integer, if it has one.
    pub integers: Vec<[Option<Integer>; 2]>,
    /// Its atoms, or those that it lacks.
    pub atoms: Vec<Name>,
    /// Whether it has every atom but those listed.
    pub has_other_atoms: bool,
    /// Its strings, or those that it lacks.
    pub strings: Vec<Name>,
    /// Whether it has every string but those listed.
    pub has_other_strings: bool,
}

impl Arena {
    /// The constants of a type whose [view](Arena::view) is [`View::Constants`](crate::View::Constants).
    pub fn constants(&mut self, ty: Ty) -> Limited<Option<Constants>> {
        let ty = self.metered(|arena| arena.unfold(ty))?;
        if !self.is_positive(ty, Kind::Constants) {
            return Ok(None);
        }
        let (line, set) = (&self.constants, self.points(ty));
        let integers = ConstantSets::ranges(set, INTEGERS, ATOMS).map(|range| line.bounds(range)).collect();
        let (atoms, has_other_atoms) = listed(set, (ATOMS, STRINGS), &line.atoms);
        let (strings, has_other_strings) = listed(set, (STRINGS, END), &line.strings);
        Ok(Some(Constants { integers, atoms, has_other_atoms, strings, has_other_strings }))
    }

    /// The type of one constant.
    pub fn singleton(&mut self, constant: &Constant) -> Ty {
        match constant {
            Constant::Int(integer) => self.interval(Some(integer), Some(integer)),
            Constant::Atom(name) => self.atom(name),
            Constant::String(text) => {
                let point = STRINGS + Point::from(self.constants.strings.intern(text));
                self.constant_set(&[point, point + 1])
            }
        }
    }

    fn atom(&mut self, name: &Name) -> Ty {
        let number = self.constants.atoms.intern(name);
        if self.constants.atom_nodes.len() == number as usize {
            self.constants.atom_nodes.push(None);
        }
        self.constants.atom_nodes[number as usize].unwrap_or_else(|| {
            let point = ATOMS + Point::from(number);
            let ty = self.constant_set(&[point, point + 1]);
            *self.constants.atom_nodes[number as usize].insert(ty)
        })
    }

    /// The integers from `low` to `high`, both included. With neither bound it is `Int`.
    pub fn interval(&mut self, low: Option<&Integer>, high: Option<&Integer>) -> Ty {
        if low.is_none() && high.is_none() {
            return self.common(Common::Integers);
        }
        let start = low.map_or(INTEGERS, |low| self.constants.point(low));
        let stop = high.map_or(ATOMS, |high| self.constants.point(&(high + &1.into())));
        if self.constants.compare(start, stop).is_lt() {
            self.constant_set(&[start, stop])
        } else {
            Ty::EMPTY
        }
    }

    /// `Atom`.
    pub fn atoms(&mut self) -> Ty {
        self.common(Common::Atoms)
    }

    /// `String`.
    pub fn strings(&mut self) -> Ty {
        self.common(Common::Strings)
    }

    /// `Bool`.
    pub fn booleans(&mut self) -> Ty {
        self.common(Common::Booleans)
    }

    pub(in crate::types) fn all_constants(&mut self) -> Ty {
        self.common(Common::All)
    }

    #[inline]
    fn common(&mut self, set: Common) -> Ty {
        self.constants.common[set as usize].unwrap_or_else(|| self.build_common(set))
    }

    fn build_common(&mut self, set: Common) -> Ty {
        let ty = match set {
            Common::Integers => self.constant_set(&[INTEGERS, ATOMS]),
            Common::Atoms => self.constant_set(&[ATOMS, STRINGS]),
            Common::Strings => self.constant_set(&[STRINGS, END]),
            Common::All => self.constant_set(&[INTEGERS, END]),
            Common::Booleans => {
                let values = [true, false].map(|value| self.singleton(&Constant::bool(value)));
                self.join_constants(&values)
            }
        };
        self.constants.common[set as usize] = Some(ty);
        ty
    }

    pub(in crate::types) fn constant_set(&mut self, set: &[Point]) -> Ty {
        if set.is_empty() {
            return Ty::EMPTY;
        }
        self.meter.charge(set.len() / 4);
        let number = self.constants.sets.intern(set);
        self.constants.nodes.get(number as usize).copied().unwrap_or_else(|| {
            let ty = self.nodes.push(Kind::Constants, number, buckets_of(set));
            self.constants.nodes.push(ty);
            ty
        })
    }

    #[inline]
    pub(in crate::types) fn points(&self, ty: Ty) -> &[Point] {
        self.constants.sets.get(self.node(ty).data)
    }

    /// The intersection of two sets of constants, either of which may be negated.
    pub(in crate::types) fn meet_constants(&mut self, a: Ty, b: Ty) -> Ty {
        let (a, b) = if a.is_negated() { (b, a) } else { (a, b) };
        if a.is_negated() {
            return !self.join_constants(&[!a, !b]);
        }
        let set = self.constants.filter(self.points(a), self.points(b), !b.is_negated());
        self.constant_set(&set)
    }

    /// The union of sets of constants, none negated.
    pub(in crate::types) fn join_constants(&mut self, sets: &[Ty]) -> Ty {
        let mut ranges = SmallVec::<[(Point, Point); 8]>::new();
        for &set in sets {
            self.points(set).chunks_exact(2).for_each(|range| ranges.push((range[0], range[1])));
        }
        let line = &self.constants;
        ranges.sort_by(|a, b| line.compare(a.0, b.0));
        let mut set = Points::new();
        for &(start, stop) in &ranges {
            match set.last_mut() {
                Some(last) if line.compare(start, *last).is_le() => {
                    if line.compare(stop, *last).is_gt() {
                        *last = stop;
                    }
                }
                _ => set.extend_from_slice(&[start, stop]),
            }
        }
        self.constant_set(&set)
    }

    /// Whether two sets of constants, either of which may be negated, have nothing in common.
    pub(in crate::types) fn constants_are_disjoint(&self, a: Ty, b: Ty) -> bool {
        let (left, right) = (self.points(a), self.points(b));
        match (a.is_negated(), b.is_negated()) {
            (true, true) => false,
            (false, true) => self.constants.is_uniform(left, right, true),
            (true, false) => self.constants.is_uniform(right, left, true),
            _ if left.len() <= right.len() => self.constants.is_uniform(left, right, false),
            _ => self.constants.is_uniform(right, left, false),
        }
    }

    pub(in crate::types) fn is_singleton(&self, ty: Ty) -> bool {
        self.is_positive(ty, Kind::Constants) && only_point(self.points(ty)).is_some()
    }

    /// Whether `ty` is a set of fewer than `count` constants, counting big integers roughly.
    pub(in crate::types) fn has_few_constants(&self, ty: Ty, count: usize) -> bool {
        let size = |range: &[Point]| range[1].abs_diff(range[0]).min(count as u64) as usize;
        self.is_positive(ty, Kind::Constants)
            && self.points(ty).chunks_exact(2).take(count).map(size).sum::<usize>() < count
    }

    /// The constants that come before the start of the middle one of `sets`, none of which is negated.
    pub(in crate::types) fn below_the_middle(&mut self, sets: &mut [Ty]) -> Option<Ty> {
        let by_start = |a: &Ty, b: &Ty| self.constants.compare(self.points(*a)[0], self.points(*b)[0]);
        let middle = (!sets.is_empty()).then(|| *sets.select_nth_unstable_by(sets.len() / 2, by_start).1)?;
        let start = self.points(middle)[0];
        (start != INTEGERS).then(|| self.constant_set(&[INTEGERS, start]))
    }

    /// All the constants of each kind that the set has one of.
    pub(in crate::types) fn kinds_of_constants(&mut self, ty: Ty) -> Ty {
        let buckets = self.buckets(ty);
        let zones = ZONES.iter().filter(|zone| zone.2.all() & buckets != 0);
        let kinds: Tys = zones.map(|&(first, end, _)| self.constant_set(&[first, end])).collect();
        self.join_constants(&kinds)
    }

    /// A constant of the set, and a plain one where there is a choice.
    pub(in crate::types) fn sample_constant(&self, ty: Ty) -> Constant {
        let (line, set) = (&self.constants, self.points(ty));
        let mut integers = ConstantSets::ranges(set, INTEGERS, ATOMS);
        let non_negative = ConstantSets::ranges(set, INTEGERS, ATOMS).find(|&(_, stop)| stop > 0);
        match (non_negative, integers.by_ref().last(), set[0]) {
            (Some((start, _)), ..) => Constant::Int(line.integer(start.max(0))),
            (_, Some((_, stop)), _) => Constant::Int(&line.integer(stop) - &1.into()),
            (.., first) if first < STRINGS => Constant::Atom(named(&line.atoms, first - ATOMS, "a")),
            (.., first) => Constant::String(named(&line.strings, first - STRINGS, "")),
        }
    }

    /// The set as the parts of a union.
    pub(in crate::types) fn constants_syntax(&self, ty: Ty) -> Vec<Type> {
        let (line, set) = (&self.constants, self.points(ty));
        let mut parts = Vec::new();
        let integers: Vec<_> = ConstantSets::ranges(set, INTEGERS, ATOMS).collect();
        let interval = |start: Point, stop: Point| {
            let [low, high] = line.bounds((start, stop));
            Type::from(match low {
                Some(only) if high.as_ref() == Some(&only) => TypeKind::Singleton(Constant::Int(only)),
                _ => TypeKind::Interval(low, high),
            })
        };
        match integers[..] {
            [(INTEGERS, _), .., (_, ATOMS)] => {
                let gaps = integers.windows(2).map(|pair| interval(pair[0].1, pair[1].0)).collect();
                parts.push(all_but(TypeKind::Interval(None, None), gaps));
            }
            _ => parts.extend(integers.iter().map(|&(start, stop)| interval(start, stop))),
        }
        parts.extend(symbols_syntax(set, (STRINGS, END), &line.strings, TypeKind::String, Constant::String));
        parts.extend(symbols_syntax(set, (ATOMS, STRINGS), &line.atoms, TypeKind::Atom, Constant::Atom));
        parts
    }
}

/// Numbers past the table stand for the names that nobody has mentioned.
fn named(symbols: &Symbols, number: Point, stem: &str) -> Name {
    symbols.get(number as u32).cloned().unwrap_or_else(|| symbols.unused(stem))
}

fn all_but(all: TypeKind, mut exceptions: Vec<Type>) -> Type {
    match exceptions.len() {
        0 => all.into(),
        1 => TypeKind::Difference(all.into(), exceptions.remove(0)).into(),
        _ => TypeKind::Difference(all.into(), TypeKind::Union(exceptions).into()).into(),
    }
}

/// The names that `set` has in a zone, or else `true` and those that it lacks.
fn listed(set: &[Point], (first, end): (Point, Point), symbols: &Symbols) -> (Vec<Name>, bool) {
    let mut flips: Vec<Point> = ConstantSets::ranges(set, first, end).flat_map(|(a, b)| [a, b]).collect();
    let cofinite = flips.last() == Some(&end);
    if cofinite {
        flips.pop();
        flips.insert(0, first);
    }
    let numbers = flips.chunks_exact(2).flat_map(|range| range[0]..range[1]);
    (numbers.map(|point| symbols.name((point - first) as u32).clone()).collect(), cofinite)
}

fn symbols_syntax(
    set: &[Point],
    zone: (Point, Point),
    symbols: &Symbols,
    all: TypeKind,
    constant: fn(Name) -> Constant,
) -> Vec<Type> {
    let (names, cofinite) = listed(set, zone, symbols);
    let mut listed: Vec<_> = names.into_iter().map(constant).collect();
    let booleans = [true, false].map(Constant::bool);
    let mut parts = Vec::new();
    if booleans.iter().all(|value| listed.contains(value)) {
        listed.retain(|value| !booleans.contains(value));
        parts.push(TypeKind::Bool.into());
    }
    parts.extend(listed.into_iter().map(|value| Type::from(TypeKind::Singleton(value))));
    if cofinite { vec![all_but(all, parts)] } else { parts }
}
