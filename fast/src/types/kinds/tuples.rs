//! Tuple types. The children of a node are its components.

use super::frame::{Clause, Columns, Frame, Frames};
use super::{Rules, only_difference};
use crate::types::repr::buckets;
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Cell, Cells, Slot};
use crate::types::{Arena, Limited, Polarity, Ty, Tys, View};
use semsub_spec::{Element, Shape, Type, TypeKind};

impl Arena {
    /// `(a, b, ...)`. As in the syntax, one component alone is that component.
    pub fn tuple(&mut self, components: &[Ty]) -> Ty {
        if let [only] = components {
            return *only;
        }
        if components.contains(&Ty::EMPTY) {
            return Ty::EMPTY;
        }
        let whole = components.len() < buckets::LONG_TUPLE && components.iter().all(|&ty| ty == Ty::ANY);
        self.intern(Kind::TUPLE, 0, components, buckets::within(buckets::tuples(components.len()), whole))
    }
}

/// A tuple of a length that none of `literals` mentions.
pub(in crate::types) fn unmentioned(arena: &Arena, literals: &[Ty]) -> Shape {
    let tuples = literals.iter().filter(|&&literal| arena.kind(literal) == Kind::TUPLE);
    let mut mentioned: Vec<usize> = tuples.map(|&tuple| arena.node(tuple).arity()).chain([1]).collect();
    mentioned.sort_unstable();
    let arity = mentioned.into_iter().fold(0, |arity, taken| arity + usize::from(arity == taken));
    Shape::Tuple(vec![Shape::default().into(); arity])
}

pub(super) struct Tuples;

impl Rules for Tuples {
    fn rebuild(&self, arena: &mut Arena, _: Ty, children: &[Ty]) -> Ty {
        arena.tuple(children)
    }

    fn variance(&self, _: &Arena, _: Ty, _: usize) -> Polarity {
        Polarity::Covariant
    }

    fn meet(&self, arena: &mut Arena, nodes: &mut Tys) {
        nodes[0] = meet(arena, nodes);
        nodes.truncate(1);
    }

    fn frames(&self, _: &Arena, _: &Clause) -> Frames {
        Frames::Any(1)
    }

    fn frame<'a>(&self, arena: &mut Arena, clause: &'a Clause, _: usize) -> Limited<Frame<'a>> {
        let components = arena.children(clause.positives[0]);
        let slots = components.iter().map(|&ty| Slot::required(ty)).collect();
        let columns = Columns { width: components.len(), ..Columns::default() };
        Ok(Frame { slots, columns, covers: &clause.negatives })
    }

    fn write_cells(&self, arena: &Arena, cover: Ty, columns: &Columns, cells: &mut Cells) -> bool {
        let components = arena.children(cover);
        if components.len() != columns.width {
            return false;
        }
        for (column, &ty) in (0..).zip(components).filter(|&(_, &ty)| ty != Ty::ANY) {
            cells.push(Cell { column, slot: Slot::required(ty) });
        }
        true
    }

    fn shape(&self, _: &mut Arena, _: &Clause, parts: Vec<Option<Element>>) -> Limited<Shape> {
        Ok(Shape::Tuple(parts.into_iter().flatten().collect()))
    }

    fn view(&self, arena: &Arena, ty: Ty) -> View {
        View::Tuple(arena.children(ty).to_vec())
    }

    fn syntax(&self, _: &Arena, _: Ty, children: Vec<Type>) -> Type {
        TypeKind::Tuple(children).into()
    }

    fn length(&self, arity: usize) -> usize {
        2 * arity.max(1)
    }

    fn are_apart(&self, arena: &Arena, a: Ty, b: Ty, depth: u32) -> bool {
        let (left, right) = (arena.children(a), arena.children(b));
        left.len() != right.len() || left.iter().zip(right).any(|(&a, &b)| arena.apart_within(a, b, depth))
    }

    fn place(&self, _: &Arena, _: Ty, child: usize) -> Option<u32> {
        Some(child as u32)
    }

    fn part_at(&self, arena: &Arena, ty: Ty, place: u32) -> Option<Ty> {
        arena.children(ty).get(place as usize).copied()
    }

    fn is_one_box(&self, _: &Arena, _: Ty, _: &[Ty]) -> bool {
        true
    }

    fn of_box(&self, arena: &mut Arena, _: Ty, slots: &[Slot], _: &Columns) -> Option<Ty> {
        let components: Tys = slots.iter().map(|slot| slot.ty).collect();
        Some(arena.tuple(&components))
    }

    /// Two tuples that differ in one component.
    fn joined(&self, arena: &mut Arena, a: Ty, b: Ty) -> Option<Ty> {
        let (left, right) = (arena.children(a), arena.children(b));
        let place = (left.len() == right.len()).then(|| only_difference(left, right))??;
        let (mut components, other) = (Tys::from_slice(left), right[place]);
        components[place] = arena.join(components[place], other);
        Some(arena.tuple(&components))
    }
}

fn meet(arena: &mut Arena, tuples: &[Ty]) -> Ty {
    let arity = arena.node(tuples[0]).arity();
    if tuples.iter().any(|&tuple| arena.node(tuple).arity() != arity) {
        return Ty::EMPTY;
    }
    let mut components = Tys::new();
    for index in 0..arity {
        let column: Tys = tuples.iter().map(|&tuple| arena.children(tuple)[index]).collect();
        match arena.meet_all(&column) {
            Ty::EMPTY => return Ty::EMPTY,
            component => components.push(component),
        }
    }
    arena.tuple(&components)
}
