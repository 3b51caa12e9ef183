//! Tuple types. The children of a node are its components, and then the rest if its `data` says so.
//!
//! A tuple with a rest has a frame for each length that its covers tell apart. The last stands for all greater
//! lengths too.

use super::frame::{Clause, Columns, Frame, Frames};
use super::{Rules, only_difference};
use crate::types::repr::buckets;
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, Limited, Polarity, Ty, Tys, View};
use semsub_spec::{Element, Shape, Type, TypeKind};

const HAS_REST: u32 = 1;

/// A node, taken apart.
#[derive(Clone, Copy)]
pub(in crate::types) struct Components<'a> {
    pub items: &'a [Ty],
    pub rest: Option<Ty>,
}

impl Components<'_> {
    /// The type of component `index`, unless no element has one.
    #[inline]
    pub fn at(self, index: usize) -> Option<Ty> {
        self.items.get(index).copied().or(self.rest)
    }

    #[inline]
    pub fn may_have_length(self, length: usize) -> bool {
        self.items.len() == length || (self.rest.is_some() && self.items.len() < length)
    }

    /// The components that it lists, and as many of the rest as make `length`.
    pub fn padded(self, length: usize) -> Tys {
        let mut items = Tys::from_slice(self.items);
        self.rest.into_iter().for_each(|rest| items.resize(length.max(items.len()), rest));
        items
    }
}

impl Arena {
    /// `(a, b, ...)`. As in the syntax, one component alone is that component.
    pub fn tuple(&mut self, components: &[Ty]) -> Ty {
        if let [only] = components { *only } else { self.exact_tuple(components) }
    }

    /// The tuples of just these components, so that one alone gives `(a,)`.
    pub fn exact_tuple(&mut self, components: &[Ty]) -> Ty {
        if components.contains(&Ty::EMPTY) {
            return Ty::EMPTY;
        }
        let whole = components.len() < buckets::LONG_TUPLE && components.iter().all(|&ty| ty == Ty::ANY);
        self.intern(Kind::TUPLE, 0, components, buckets::within(buckets::tuples(components.len()), whole))
    }

    /// `(a, b, ...rest)`: the tuples of these components, then any number of `rest`.
    pub fn rest_tuple(&mut self, components: &[Ty], rest: Ty) -> Ty {
        if rest == Ty::EMPTY || components.contains(&Ty::EMPTY) {
            return self.exact_tuple(components);
        }
        let children: Tys = components.iter().copied().chain([rest]).collect();
        let whole = components.len() <= buckets::LONG_TUPLE && children.iter().all(|&ty| ty == Ty::ANY);
        let buckets = buckets::within(buckets::tuples_from(components.len()), whole);
        self.intern(Kind::TUPLE, HAS_REST, &children, buckets)
    }

    pub(in crate::types) fn tuple_of(&mut self, items: &[Ty], rest: Option<Ty>) -> Ty {
        match rest {
            Some(rest) => self.rest_tuple(items, rest),
            None => self.exact_tuple(items),
        }
    }

    #[inline]
    pub(in crate::types) fn components(&self, tuple: Ty) -> Components<'_> {
        match self.children(tuple) {
            [items @ .., rest] if self.node(tuple).data == HAS_REST => {
                Components { items, rest: Some(*rest) }
            }
            items => Components { items, rest: None },
        }
    }
}

/// A tuple of a length that none of `literals` may have.
pub(in crate::types) fn unmentioned(arena: &Arena, literals: &[Ty]) -> Option<Shape> {
    let tuples = literals.iter().filter(|&&literal| arena.kind(literal) == Kind::TUPLE);
    let tuples = tuples.map(|&tuple| arena.components(tuple));
    // Length one is passed over, as those who speak only the first release cannot read it.
    let mut mentioned: Vec<usize> = tuples.clone().map(|tuple| tuple.items.len()).chain([1]).collect();
    mentioned.sort_unstable();
    let length = mentioned.into_iter().fold(0, |length, taken| length + usize::from(length == taken));
    let is_free = tuples.clone().all(|tuple| !tuple.may_have_length(length));
    is_free.then(|| Shape::tuple(vec![Shape::default().into(); length]))
}

/// The length from which on nothing in `clause` tells lengths apart.
fn last_length(arena: &Arena, clause: &Clause) -> usize {
    let tuples = clause.literals().map(|tuple| arena.components(tuple));
    tuples.map(|tuple| tuple.items.len() + usize::from(tuple.rest.is_none())).max().unwrap_or(0)
}

pub(super) struct Tuples;

impl Rules for Tuples {
    fn rebuild(&self, arena: &mut Arena, ty: Ty, children: &[Ty]) -> Ty {
        let count = children.len() - usize::from(arena.node(ty).data == HAS_REST);
        arena.tuple_of(&children[..count], children.get(count).copied())
    }

    fn variance(&self, _: &Arena, _: Ty, _: usize) -> Polarity {
        Polarity::Covariant
    }

    fn meet(&self, arena: &mut Arena, nodes: &mut Tys) {
        nodes[0] = meet(arena, nodes);
        nodes.truncate(1);
    }

    fn frames(&self, arena: &Arena, clause: &Clause) -> Frames {
        let Components { items, rest } = arena.components(clause.positives[0]);
        Frames::Any(1 + rest.map_or(0, |_| last_length(arena, clause) - items.len()))
    }

    fn frame<'a>(&self, arena: &mut Arena, clause: &'a Clause, index: usize) -> Limited<Frame<'a>> {
        let Components { items, rest } = arena.components(clause.positives[0]);
        let columns = Columns { width: items.len() + index, ..Columns::default() };
        let mut slots = Slots::new();
        items.iter().for_each(|&ty| slots.push(Slot::required(ty)));
        let mut frame = Frame { slots, columns, covers: &clause.negatives };
        let Some(rest) = rest else { return Ok(frame) };
        frame.slots.resize(frame.columns.width, Slot::required(rest));
        if frame.columns.width == last_length(arena, clause) {
            let tails = clause.negatives.iter().filter_map(|&cover| arena.components(cover).rest);
            frame.allow_further(rest, tails.filter(|&tail| tail != Ty::ANY));
        }
        arena.spend(frame.slots.len() + clause.negatives.len())?;
        Ok(frame)
    }

    fn write_cells(&self, arena: &Arena, cover: Ty, columns: &Columns, cells: &mut Cells) -> bool {
        let cover = arena.components(cover);
        if !cover.may_have_length(columns.width) {
            return false;
        }
        let mut write =
            |column: usize, ty| cells.push(Cell { column: column as u32, slot: Slot::required(ty) });
        let constrained = cover.items.iter().enumerate().filter(|&(_, &ty)| ty != Ty::ANY);
        constrained.for_each(|(column, &ty)| write(column, ty));
        if let Some(rest) = cover.rest.filter(|&rest| rest != Ty::ANY) {
            (cover.items.len()..columns.width).for_each(|column| write(column, rest));
            cells.extend(columns.tail_cell(rest));
        }
        true
    }

    fn shape(&self, _: &mut Arena, _: &Clause, parts: Vec<Option<Element>>) -> Limited<Shape> {
        Ok(Shape::tuple(parts.into_iter().flatten().collect()))
    }

    fn view(&self, arena: &Arena, ty: Ty) -> View {
        match arena.components(ty) {
            Components { items, rest: Some(rest) } => View::RestTuple(items.to_vec(), rest),
            Components { items, rest: None } => View::Tuple(items.to_vec()),
        }
    }

    fn syntax(&self, arena: &Arena, ty: Ty, mut children: Vec<Type>) -> Type {
        let rest = arena.components(ty).rest.and_then(|_| children.pop());
        TypeKind::tuple(children, rest).into()
    }

    fn length(&self, arity: usize) -> usize {
        2 * arity.max(1)
    }

    fn are_apart(&self, arena: &Arena, a: Ty, b: Ty, depth: u32) -> bool {
        let (a, b) = (arena.components(a), arena.components(b));
        let (short, long) = if a.items.len() <= b.items.len() { (a, b) } else { (b, a) };
        if !short.may_have_length(long.items.len()) {
            return true;
        }
        let (common, further) = long.items.split_at(short.items.len());
        short.items.iter().zip(common).any(|(&a, &b)| arena.apart_within(a, b, depth))
            || short.rest.is_some_and(|rest| further.iter().any(|&ty| arena.apart_within(rest, ty, depth)))
    }

    fn place(&self, arena: &Arena, ty: Ty, child: usize) -> Option<u32> {
        (child < arena.components(ty).items.len()).then_some(child as u32)
    }

    fn part_at(&self, arena: &Arena, ty: Ty, place: u32) -> Option<Ty> {
        arena.components(ty).items.get(place as usize).copied()
    }

    fn is_one_box(&self, arena: &Arena, ty: Ty, _: &[Ty]) -> bool {
        arena.components(ty).rest.is_none()
    }

    fn of_box(&self, arena: &mut Arena, _: Ty, slots: &[Slot], columns: &Columns) -> Option<Ty> {
        let items: Tys = slots[..columns.width].iter().map(|slot| slot.ty).collect();
        (!columns.needs_further(slots)).then(|| arena.tuple_of(&items, columns.rest))
    }

    /// Two tuples that differ in one component, or `(s,) | (s, t, ...t)`.
    fn joined(&self, arena: &mut Arena, a: Ty, b: Ty) -> Option<Ty> {
        let (a, b) = (arena.components(a), arena.components(b));
        let (short, long) = if a.items.len() <= b.items.len() { (a, b) } else { (b, a) };
        let rest = long.rest;
        if short.rest.is_none()
            && rest.is_some()
            && long.items.split_last() == rest.as_ref().map(|rest| (rest, short.items))
        {
            let items = Tys::from_slice(short.items);
            return Some(arena.tuple_of(&items, rest));
        }
        let is_alike = short.items.len() == long.items.len() && short.rest == rest;
        let place = is_alike.then(|| only_difference(short.items, long.items))??;
        let (mut items, other) = (Tys::from_slice(short.items), long.items[place]);
        items[place] = arena.join(items[place], other);
        Some(arena.tuple_of(&items, rest))
    }
}

fn meet(arena: &mut Arena, tuples: &[Ty]) -> Ty {
    let (mut length, mut has_rest) = (0, true);
    for tuple in tuples.iter().map(|&tuple| arena.components(tuple)) {
        (length, has_rest) = (length.max(tuple.items.len()), has_rest && tuple.rest.is_some());
    }
    let (mut children, mut column) = (Tys::new(), Tys::from_slice(tuples));
    for index in 0..length + usize::from(has_rest) {
        for (component, &tuple) in column.iter_mut().zip(tuples) {
            *component = arena.components(tuple).at(index).unwrap_or(Ty::EMPTY);
        }
        match arena.meet_all(&column) {
            Ty::EMPTY if index < length => return Ty::EMPTY,
            child => children.push(child),
        }
    }
    arena.tuple_of(&children[..length], children.get(length).copied())
}
