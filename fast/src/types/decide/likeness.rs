//! Guessing which of many excluded types cover a case, where no mark tells them apart.
//!
//! A type that covers another tends to spell the same rare names. A wrong guess costs only time.

use crate::types::repr::node::{Constructor, Kind};
use crate::types::{Arena, Ty, Tys};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// How many nodes of a type are read.
const NODES: usize = 32;
/// How many ends of the ranges of a set of constants, or ancestors of a class, are read.
const NEAREST: usize = 8;
/// A word that more parts than this have tells nothing.
const RARE: usize = 4;

/// Something that a type spells.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Word {
    Node(Kind, u32),
    Place(Constructor, u32),
    Point(i64),
}

/// The parts of an intersection, by their words.
pub(super) struct Likeness(FxHashMap<Word, SmallVec<[Ty; RARE + 1]>>);

impl Likeness {
    pub fn of(arena: &mut Arena, parts: &[Ty]) -> Self {
        let mut all = Likeness(FxHashMap::default());
        for &part in parts {
            each_word(arena, part, |word| {
                let sharing = all.0.entry(word).or_default();
                if sharing.len() <= RARE && sharing.last() != Some(&part) {
                    sharing.push(part);
                }
            });
        }
        all
    }

    /// The parts that share a rare word with `case`.
    pub fn like(&self, arena: &mut Arena, case: Ty) -> Tys {
        let mut found = Tys::new();
        each_word(arena, case, |word| {
            found.extend(
                self.0.get(&word).filter(|sharing| sharing.len() <= RARE).into_iter().flatten().copied(),
            );
        });
        found
    }
}

fn each_word(arena: &mut Arena, ty: Ty, mut visit: impl FnMut(Word)) {
    let mut nodes = SmallVec::<[Ty; NODES]>::from_slice(&[ty.positive()]);
    let mut read = 0;
    while let Some(&node) = nodes.get(read) {
        read += 1;
        let (kind, children) = (arena.kind(node), arena.children(node));
        let children = &children[..children.len().min(NODES - nodes.len())];
        nodes.extend(children.iter().map(|child| child.positive()));
        visit(Word::Node(kind, arena.node(node).data));
        match kind {
            Kind::Constants => {
                arena.points(node).iter().take(NEAREST).for_each(|&point| visit(Word::Point(point)))
            }
            Kind::Built(constructor) => {
                let places =
                    (0..children.len()).filter_map(|child| constructor.rules().place(arena, node, child));
                places.for_each(|place| visit(Word::Place(constructor, place)));
                let wider = constructor.rules().wider_data(arena, node).iter().rev().take(NEAREST);
                wider.for_each(|&data| visit(Word::Node(kind, data)));
            }
            Kind::Any | Kind::Variable | Kind::And | Kind::Instance => {}
        }
    }
    arena.meter.charge(read);
}
