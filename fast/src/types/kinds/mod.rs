//! The kinds of nodes, a module each, and the operations that walk over all of them.
//!
//! A constructor answers the questions of [`Rules`]. Deciding, tallying and printing ask those, and so work
//! for a new constructor as they are. Nothing here decides emptiness.

pub(super) mod arrows;
pub(super) mod classes;
pub(super) mod connectives;
pub(super) mod constants;
pub(super) mod frame;
pub(super) mod hierarchy;
pub(super) mod index;
pub(super) mod keys;
pub(super) mod maps;
pub(super) mod overlap;
pub(super) mod records;
pub(super) mod recursion;
pub(super) mod rows;
pub(super) mod substitution;
pub(super) mod tags;
pub(super) mod tuples;
pub(super) mod variables;
pub(super) mod variance;
pub(super) mod view;

use super::repr::node::Constructor;
use super::repr::slot::{Cells, Slot};
use super::{Arena, Limited, Ty, Tys};
use frame::{Clause, Columns, Frame, Frames};
use semsub_spec::{Element, Shape, Type};
use variance::Polarity;
use view::View;

impl Constructor {
    #[inline]
    pub(super) fn rules(self) -> &'static dyn Rules {
        match self {
            Constructor::Tuple => &tuples::Tuples,
            Constructor::Record => &maps::Maps,
            Constructor::Arrow => &arrows::Arrows,
            Constructor::Tag => &tags::Tags,
            Constructor::Class => &classes::Classes,
        }
    }
}

/// What a constructor says of its nodes. None of the nodes that it is given is negated.
///
/// The methods with a default only make searches quicker or types shorter.
pub(super) trait Rules {
    /// The node `ty`, on other children.
    fn rebuild(&self, arena: &mut Arena, ty: Ty, children: &[Ty]) -> Ty;

    fn variance(&self, arena: &Arena, ty: Ty, child: usize) -> Polarity;

    /// Replaces two or more different nodes by as few as have the same intersection, or by `Empty`. The
    /// children of a new node are intersections of those of the old ones, so that searches end.
    fn meet(&self, arena: &mut Arena, nodes: &mut Tys);

    /// How many frames `clause` comes down to.
    fn frames(&self, arena: &Arena, clause: &Clause) -> Frames;

    fn frame<'a>(&self, arena: &mut Arena, clause: &'a Clause, index: usize) -> Limited<Frame<'a>>;

    /// Writes the cells of one of a frame's covers; `false` if it misses the box whatever the slots hold.
    fn write_cells(&self, arena: &Arena, cover: Ty, columns: &Columns, cells: &mut Cells) -> bool;

    /// The element of `clause` that has `parts` in the columns of its frames, with `None` for an absent one.
    fn shape(&self, arena: &mut Arena, clause: &Clause, parts: Vec<Option<Element>>) -> Limited<Shape>;

    fn view(&self, arena: &Arena, ty: Ty) -> View;

    /// The tree of `ty`, given those of its children.
    fn syntax(&self, arena: &Arena, ty: Ty, children: Vec<Type>) -> Type;

    /// About how many characters a node takes to write, without its children.
    fn length(&self, arity: usize) -> usize;

    /// `true` only if `a` and `b` are disjoint. It may ask [`Arena::apart_within`] about their children.
    fn are_apart(&self, _arena: &Arena, _a: Ty, _b: Ty, _depth: u32) -> bool {
        false
    }

    /// A number such that nodes with different ones are disjoint.
    fn head(&self, _arena: &Arena, _ty: Ty) -> Option<u32> {
        None
    }

    /// The `data` of other nodes that may include `ty`, the nearest last.
    fn wider_data<'a>(&self, _arena: &'a Arena, _ty: Ty) -> &'a [u32] {
        &[]
    }

    /// Where a child stands in the elements of `ty`, if each of them has a part there.
    fn place(&self, _arena: &Arena, _ty: Ty, _child: usize) -> Option<u32> {
        None
    }

    /// The type of the part that each element of `ty` has at `place`.
    fn part_at(&self, _arena: &Arena, _ty: Ty, _place: u32) -> Option<Ty> {
        None
    }

    /// Whether `ty` less `others` has one frame, and [`Rules::of_box`] can write any part of its box.
    fn is_one_box(&self, _arena: &Arena, _ty: Ty, _others: &[Ty]) -> bool {
        false
    }

    /// The node for a part of the box of a frame of `positive`, if there is one.
    fn of_box(&self, _arena: &mut Arena, _positive: Ty, _slots: &[Slot], _columns: &Columns) -> Option<Ty> {
        None
    }

    /// One node for `a | b`.
    fn joined(&self, _arena: &mut Arena, _a: Ty, _b: Ty) -> Option<Ty> {
        None
    }

    /// One node for `a & b`, where [`Rules::meet`] has left the two.
    fn fused(&self, _arena: &mut Arena, _a: Ty, _b: Ty) -> Option<Ty> {
        None
    }
}

/// The only position at which two sequences differ.
fn only_difference<T: PartialEq>(a: &[T], b: &[T]) -> Option<usize> {
    let mut differing = (0..a.len()).filter(|&position| a[position] != b[position]);
    differing.next().filter(|_| differing.next().is_none())
}
