//! Instances of classes. A node is `#Class(lower <= upper, ...)`: its `data` is the class, and its children are
//! the two bounds of each parameter. The name of a class is a declared type, which adds what the parents say.
//!
//! The least instance of a clause has only the classes that it must, and gives and refuses nothing. It leaves a
//! negative of one of those classes by giving a value outside its upper bound, or refusing one of its lower bound.

use super::Rules;
use super::frame::{Clause, Columns, Frame, Frames};
use super::hierarchy::ClassId;
use crate::types::repr::buckets;
use crate::types::repr::node::Kind;
use crate::types::repr::slot::{Cell, Cells, Slot, Slots};
use crate::types::{Arena, Limited, Polarity, Ty, Tys, View};
use semsub_spec::{Conduct, Element, Instance, Shape, Type, TypeKind, Variance};
use std::collections::BTreeMap;

/// The bounds that say nothing.
const UNBOUNDED: [Ty; 2] = [Ty::EMPTY, Ty::ANY];

impl Arena {
    /// `#class(lower <= upper, ...)`; `None` unless such a class is declared, with that many parameters.
    pub(in crate::types) fn class(&mut self, name: &str, bounds: &[Ty]) -> Option<Ty> {
        let class = self.hierarchy.names.find(name)?;
        (bounds.len() == 2 * self.hierarchy.get(class).variances.len()).then(|| node(self, class, bounds))
    }

    /// The use of the name of its class that the node `ty` would come from.
    pub(in crate::types) fn class_by_name(&mut self, ty: Ty) -> Option<Ty> {
        let class = class_of(self, ty);
        let bounds = self.hierarchy.get(class).variances.iter().zip(self.children(ty).as_chunks().0);
        let argument = |(&variance, &[lower, upper]): (_, &[Ty; 2])| {
            if variance == Variance::Contravariant { lower } else { upper }
        };
        let (name, arguments) =
            (self.hierarchy.names.name(class).clone(), bounds.map(argument).collect::<Tys>());
        self.named(&name, &arguments)
    }

    /// Whether `ty` is a node of a class whose name says more than the node does.
    pub(in crate::types) fn is_partial_class(&self, ty: Ty) -> bool {
        self.is_positive(ty, Kind::CLASS) && self.hierarchy.get(class_of(self, ty)).inherits_parameters
    }
}

fn node(arena: &mut Arena, class: ClassId, bounds: &[Ty]) -> Ty {
    arena.intern(Kind::CLASS, class, bounds, buckets::within(buckets::INSTANCES, false))
}

fn class_of(arena: &Arena, ty: Ty) -> ClassId {
    arena.node(ty).data
}

/// Whether every element of `clause` has the class of `ty`.
fn has_class_of(arena: &Arena, clause: &Clause, ty: Ty) -> bool {
    clause.positives.iter().any(|&own| arena.hierarchy.descends(class_of(arena, own), class_of(arena, ty)))
}

/// For each parameter, what an instance may refuse and what it may give.
fn conduct(bounds: impl Iterator<Item = Ty>) -> impl Iterator<Item = Slot> {
    bounds.enumerate().map(|(index, bound)| Slot::optional(bound.negated_if(index % 2 == 0)))
}

pub(super) struct Classes;

impl Rules for Classes {
    fn rebuild(&self, arena: &mut Arena, ty: Ty, children: &[Ty]) -> Ty {
        node(arena, class_of(arena, ty), children)
    }

    fn variance(&self, _: &Arena, _: Ty, child: usize) -> Polarity {
        if child.is_multiple_of(2) { Polarity::Contravariant } else { Polarity::Covariant }
    }

    /// It leaves one node for each class, but for those that say nothing beyond being an ancestor of another.
    fn meet(&self, arena: &mut Arena, nodes: &mut Tys) {
        arena.meter.charge(nodes.len());
        nodes.sort_by_key(|&ty| std::cmp::Reverse(class_of(arena, ty)));
        let mut kept = Tys::new();
        // Only the latest class can be final, and all the disjoint ones must be ancestors of the deepest.
        let latest = class_of(arena, nodes[0]);
        let (mut later, mut deepest) = (&nodes[..], latest);
        while let [first, ..] = *later {
            let class = class_of(arena, first);
            let same;
            (same, later) = later.split_at(later.partition_point(|&ty| class_of(arena, ty) == class));
            let mut bounds = Tys::new();
            for index in 0..arena.node(first).arity() {
                let column: Tys = same.iter().map(|&ty| arena.children(ty)[index]).collect();
                bounds.push(if index % 2 == 0 { arena.union(column) } else { arena.meet_all(&column) });
            }
            let (hierarchy, mut others) = (&arena.hierarchy, kept.iter().map(|&ty| class_of(arena, ty)));
            if !hierarchy.go_together(class, latest) || !hierarchy.go_together(class, deepest) {
                kept = Tys::from_slice(&[Ty::EMPTY]);
                break;
            }
            deepest = std::cmp::max_by_key(deepest, class, |&class| hierarchy.get(class).disjoint);
            let says_nothing = bounds.chunks(2).all(|pair| pair == UNBOUNDED);
            if !(says_nothing && others.any(|other| hierarchy.descends(other, class))) {
                kept.push(node(arena, class, &bounds));
            }
        }
        *nodes = kept;
    }

    fn frames(&self, _: &Arena, clause: &Clause) -> Frames {
        Frames::Each(clause.negatives.len())
    }

    fn frame<'a>(&self, arena: &mut Arena, clause: &'a Clause, index: usize) -> Limited<Frame<'a>> {
        arena.spend(clause.positives.len())?;
        let negative = clause.negatives[index];
        if !has_class_of(arena, clause, negative) {
            return Ok(Frame { slots: Slots::new(), columns: Columns::default(), covers: &[] });
        }
        let own = clause.positives.iter().find(|&&own| class_of(arena, own) == class_of(arena, negative));
        let bound = |index: usize| own.map_or(UNBOUNDED[index % 2], |&own| arena.children(own)[index]);
        let slots = conduct((0..arena.node(negative).arity()).map(bound)).collect();
        Ok(Frame { slots, columns: Columns::default(), covers: &clause.negatives[index..=index] })
    }

    fn write_cells(&self, arena: &Arena, cover: Ty, _: &Columns, cells: &mut Cells) -> bool {
        let slots = conduct(arena.children(cover).iter().copied());
        cells.extend((0..).zip(slots).map(|(column, slot)| Cell { column, slot }));
        true
    }

    fn shape(&self, arena: &mut Arena, clause: &Clause, parts: Vec<Option<Element>>) -> Limited<Shape> {
        let name = |ty: Ty| arena.hierarchy.names.name(class_of(arena, ty)).clone();
        let mut classes: BTreeMap<_, _> =
            clause.positives.iter().map(|&own| (name(own), Vec::new())).collect();
        let mut parts = parts.into_iter();
        for &negative in clause.negatives.iter().filter(|&&negative| has_class_of(arena, clause, negative)) {
            let all = classes.entry(name(negative)).or_default();
            all.resize(arena.node(negative).arity() / 2, Conduct::default());
            for conduct in all {
                for values in [&mut conduct.refuses, &mut conduct.gives] {
                    let new = parts.next().flatten().filter(|value| !values.contains(value));
                    values.extend(new);
                }
            }
        }
        Ok(Shape::instance(&Instance::new(classes, 0)))
    }

    fn view(&self, arena: &Arena, ty: Ty) -> View {
        let name = arena.hierarchy.names.name(class_of(arena, ty)).clone();
        View::Class(name, arena.children(ty).as_chunks().0.to_vec())
    }

    /// The name of the class, where that says the same.
    fn syntax(&self, arena: &Arena, ty: Ty, children: Vec<Type>) -> Type {
        let (class, name) =
            (arena.hierarchy.get(class_of(arena, ty)), arena.hierarchy.names.name(class_of(arena, ty)));
        let trees: &[[Type; 2]] = children.as_chunks().0;
        let parameters = class.variances.iter().zip(arena.children(ty).as_chunks().0).zip(trees);
        let argument =
            |((&variance, &bounds), [lower, upper]): ((_, &[Ty; 2]), &[Type; 2])| match (variance, bounds) {
                (Variance::Covariant, [Ty::EMPTY, _]) => Some(upper.clone()),
                (Variance::Contravariant, [_, Ty::ANY]) => Some(lower.clone()),
                (Variance::Invariant, [least, greatest]) if least == greatest => Some(upper.clone()),
                _ => None,
            };
        match parameters.map(argument).collect() {
            Some(arguments) if !class.inherits_parameters => TypeKind::Named(name.clone(), arguments).into(),
            _ => TypeKind::instance(name, trees.to_vec()).into(),
        }
    }

    fn length(&self, arity: usize) -> usize {
        4 + 2 * arity
    }

    fn are_apart(&self, arena: &Arena, a: Ty, b: Ty, _: u32) -> bool {
        !arena.hierarchy.go_together(class_of(arena, a), class_of(arena, b))
    }

    fn wider_data<'a>(&self, arena: &'a Arena, ty: Ty) -> &'a [u32] {
        &arena.hierarchy.get(class_of(arena, ty)).lineage
    }

    fn head(&self, arena: &Arena, ty: Ty) -> Option<u32> {
        Some(class_of(arena, ty)).filter(|&class| arena.hierarchy.get(class).is_final)
    }
}
