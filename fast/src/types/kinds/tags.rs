//! Tagged values. The `data` of a node is the number of its tag, and its child is the content.

use super::Rules;
use super::frame::{Clause, Columns, Frame, Frames};
use crate::types::repr::buckets;
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, Limited, Polarity, Ty, Tys, View};
use semsub_spec::{Element, Name, Shape, Type, TypeKind};

impl Arena {
    /// `` `name(content) ``
    pub fn tag(&mut self, name: &Name, content: Ty) -> Ty {
        let number = self.tags.intern(name);
        tagged(self, number, content)
    }
}

fn tagged(arena: &mut Arena, number: u32, content: Ty) -> Ty {
    if content == Ty::EMPTY {
        return Ty::EMPTY;
    }
    let bucket = buckets::TAGS.between(number.into(), i64::from(number) + 1);
    arena.intern(Kind::TAG, number, &[content], buckets::within(bucket, false))
}

fn number(arena: &Arena, ty: Ty) -> u32 {
    arena.node(ty).data
}

fn content(arena: &Arena, ty: Ty) -> Ty {
    arena.children(ty)[0]
}

/// A value under a tag that no type mentions.
pub(in crate::types) fn unmentioned(arena: &Arena) -> Shape {
    Shape::tag(&arena.tags.unused("other"), Shape::default().into())
}

pub(super) struct Tags;

impl Rules for Tags {
    fn rebuild(&self, arena: &mut Arena, ty: Ty, children: &[Ty]) -> Ty {
        tagged(arena, number(arena, ty), children[0])
    }

    fn variance(&self, _: &Arena, _: Ty, _: usize) -> Polarity {
        Polarity::Covariant
    }

    fn meet(&self, arena: &mut Arena, nodes: &mut Tys) {
        let own = number(arena, nodes[0]);
        let under = |&ty: &Ty| self.part_at(arena, ty, own).unwrap_or(Ty::EMPTY);
        let contents: Tys = nodes.iter().map(under).collect();
        let content = arena.meet_all(&contents);
        *nodes = Tys::from_slice(&[tagged(arena, own, content)]);
    }

    fn frames(&self, _: &Arena, _: &Clause) -> Frames {
        Frames::Any(1)
    }

    fn frame<'a>(&self, arena: &mut Arena, clause: &'a Clause, _: usize) -> Limited<Frame<'a>> {
        let positive = clause.positives[0];
        let slots = Slots::from_slice(&[Slot::required(content(arena, positive))]);
        let columns =
            Columns { width: 1, labels: [number(arena, positive)][..].into(), ..Columns::default() };
        Ok(Frame { slots, columns, covers: &clause.negatives })
    }

    fn write_cells(&self, arena: &Arena, cover: Ty, columns: &Columns, cells: &mut Cells) -> bool {
        cells.push(Cell { column: 0, slot: Slot::required(content(arena, cover)) });
        columns.labels[0] == number(arena, cover)
    }

    fn shape(&self, arena: &mut Arena, clause: &Clause, mut parts: Vec<Option<Element>>) -> Limited<Shape> {
        let content = parts.pop().flatten().expect("the only slot is never absent");
        Ok(Shape::tag(arena.tags.name(number(arena, clause.positives[0])), content))
    }

    fn view(&self, arena: &Arena, ty: Ty) -> View {
        View::Tag(arena.tags.name(number(arena, ty)).clone(), content(arena, ty))
    }

    fn syntax(&self, arena: &Arena, ty: Ty, mut children: Vec<Type>) -> Type {
        TypeKind::tag(arena.tags.name(number(arena, ty)), children.remove(0)).into()
    }

    fn length(&self, _: usize) -> usize {
        5
    }

    fn are_apart(&self, arena: &Arena, a: Ty, b: Ty, depth: u32) -> bool {
        number(arena, a) != number(arena, b)
            || arena.apart_within(content(arena, a), content(arena, b), depth)
    }

    fn head(&self, arena: &Arena, ty: Ty) -> Option<u32> {
        Some(number(arena, ty))
    }

    fn place(&self, arena: &Arena, ty: Ty, _: usize) -> Option<u32> {
        Some(number(arena, ty))
    }

    fn part_at(&self, arena: &Arena, ty: Ty, place: u32) -> Option<Ty> {
        (number(arena, ty) == place).then(|| content(arena, ty))
    }

    fn is_one_box(&self, _: &Arena, _: Ty, _: &[Ty]) -> bool {
        true
    }

    fn of_box(&self, arena: &mut Arena, positive: Ty, slots: &[Slot], _: &Columns) -> Option<Ty> {
        Some(self.rebuild(arena, positive, &[slots[0].ty]))
    }

    fn joined(&self, arena: &mut Arena, a: Ty, b: Ty) -> Option<Ty> {
        let other = self.part_at(arena, b, number(arena, a))?;
        let both = arena.join(content(arena, a), other);
        Some(self.rebuild(arena, a, &[both]))
    }
}
