//! Function types. The children of a node are its domain and its codomain.
//!
//! A relation is in `s -> t` unless it has a pair in the box (`s`, `~t` or Ω). So a pair that takes a
//! relation out of one arrow, and keeps it in others, is a point of one box outside theirs.

use super::Rules;
use super::frame::{Clause, Columns, Frame, Frames};
use crate::types::repr::buckets;
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, Limited, Polarity, Ty, Tys, View};
use semsub_spec::{Element, Shape, Type, TypeKind};

impl Arena {
    /// `domain -> codomain`.
    pub fn arrow(&mut self, domain: Ty, codomain: Ty) -> Ty {
        let whole = domain == Ty::EMPTY;
        let children = [domain, if whole { Ty::ANY } else { codomain }];
        self.intern(Kind::ARROW, 0, &children, buckets::within(buckets::FUNCTIONS, whole))
    }

    /// `Empty -> Any`.
    pub(crate) fn functions(&mut self) -> Ty {
        self.arrow(Ty::EMPTY, Ty::ANY)
    }

    /// Whether `ty` was built as one arrow, and not as a name for one.
    pub(crate) fn is_arrow(&self, ty: Ty) -> bool {
        self.is_positive(ty, Kind::ARROW)
    }

    /// The domain and the codomain of `ty`, if it was built as one arrow.
    pub(in crate::types) fn arrow_sides(&self, ty: Ty) -> Option<(Ty, Ty)> {
        let sides = self.children(ty);
        self.is_arrow(ty).then(|| (sides[0], sides[1]))
    }
}

fn forbidden_pairs(arena: &Arena, arrow: Ty) -> [Slot; 2] {
    let children = arena.children(arrow);
    [Slot::required(children[0]), !Slot::required(children[1])]
}

pub(super) struct Arrows;

impl Rules for Arrows {
    fn rebuild(&self, arena: &mut Arena, _: Ty, children: &[Ty]) -> Ty {
        arena.arrow(children[0], children[1])
    }

    fn variance(&self, _: &Arena, _: Ty, child: usize) -> Polarity {
        if child == 0 { Polarity::Contravariant } else { Polarity::Covariant }
    }

    fn meet(&self, _: &mut Arena, _: &mut Tys) {}

    fn frames(&self, _: &Arena, clause: &Clause) -> Frames {
        Frames::Each(clause.negatives.len())
    }

    fn frame<'a>(&self, arena: &mut Arena, clause: &'a Clause, index: usize) -> Limited<Frame<'a>> {
        let slots = Slots::from_slice(&forbidden_pairs(arena, clause.negatives[index]));
        Ok(Frame { slots, columns: Columns::default(), covers: &clause.positives })
    }

    fn write_cells(&self, arena: &Arena, cover: Ty, _: &Columns, cells: &mut Cells) -> bool {
        let [argument, result] = forbidden_pairs(arena, cover);
        cells.push(Cell { column: 0, slot: argument });
        cells.push(Cell { column: 1, slot: result });
        true
    }

    fn shape(&self, _: &mut Arena, _: &Clause, parts: Vec<Option<Element>>) -> Limited<Shape> {
        let mut parts = parts.into_iter();
        let mut relation: Vec<_> = std::iter::from_fn(|| Some((parts.next()??, parts.next()?))).collect();
        relation.dedup();
        Ok(Shape::Relation(relation))
    }

    fn view(&self, arena: &Arena, ty: Ty) -> View {
        View::Arrow(arena.children(ty)[0], arena.children(ty)[1])
    }

    fn syntax(&self, _: &Arena, _: Ty, children: Vec<Type>) -> Type {
        TypeKind::Arrow(children[0].clone(), children[1].clone()).into()
    }

    fn length(&self, _: usize) -> usize {
        5
    }

    /// Two arrows that have a side in common.
    fn fused(&self, arena: &mut Arena, a: Ty, b: Ty) -> Option<Ty> {
        let ((s, t), (u, v)) = (arena.arrow_sides(a)?, arena.arrow_sides(b)?);
        let sides = match (s == u, t == v) {
            (true, _) => (s, arena.meet(t, v)),
            (_, true) => (arena.join(s, u), t),
            _ => return None,
        };
        Some(arena.arrow(sides.0, sides.1))
    }
}
