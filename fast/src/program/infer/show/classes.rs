//! Which unknowns a reader takes to have one type: those that one place takes apart, and their parts, as in ML.

use super::reading::Style;
use crate::program::Limited;
use crate::program::infer::arms::Arms;
use crate::program::infer::forms::Slot;
use crate::program::infer::values::{CellId, Heap, ObjectId, Values, constants};
use crate::types::View;
use crate::{Arena, Ty};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::Constant;
use std::collections::hash_map::Entry;

/// A class goes by one of its members.
pub(super) type Class = ObjectId;

/// When an unknown has the tags of `guard`, its part at `slot` is used as `child`.
#[derive(Clone)]
pub(super) struct Part {
    pub owner: ObjectId,
    pub guard: Ty,
    pub slot: Slot,
    pub child: ObjectId,
}

#[derive(Default)]
pub(super) struct Members {
    pub unknowns: Vec<ObjectId>,
    pub parts: Vec<Part>,
    pub calls: Vec<(CellId, ObjectId)>,
    /// Whether one is matched against `h :: t`.
    pub is_list: bool,
}

/// Some parts, so that those which bear on a type are quick to find.
pub(super) struct ByGuard<'a> {
    pub guards: Vec<Ty>,
    parts: FxHashMap<Ty, Vec<&'a Part>>,
    arms: Arms,
    pub are_disjoint: bool,
}

impl<'a> ByGuard<'a> {
    pub fn new(arena: &mut Arena, all: &'a [Part]) -> Limited<Self> {
        let (mut guards, mut parts) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for part in all {
            guards.extend((!parts.contains_key(&part.guard)).then_some(part.guard));
            parts.entry(part.guard).or_default().push(part);
        }
        let arms = Arms::new(arena, &guards)?;
        Ok(ByGuard { are_disjoint: arms.regions == guards, arms, guards, parts })
    }

    pub fn meeting(&self, arena: &mut Arena, ty: Ty) -> Limited<Vec<&'a Part>> {
        if let Some(own) = self.parts.get(&ty).filter(|_| self.are_disjoint) {
            return Ok(own.clone());
        }
        let mut found = Vec::new();
        for guard in self.arms.candidates(arena, ty)?.into_iter().map(|index| self.guards[index]) {
            if !arena.are_disjoint(guard, ty)? {
                arena.spend(self.parts[&guard].len())?;
                found.extend(&self.parts[&guard]);
            }
        }
        Ok(found)
    }
}

pub(super) struct Classes {
    leaders: Vec<ObjectId>,
    pub members: FxHashMap<Class, Members>,
    /// Those that are parts of themselves.
    cyclic: FxHashSet<Class>,
}

impl Classes {
    /// Unless the style is literal, an unknown function has one result, unless all its arguments are types.
    pub fn new(values: &mut Values, style: Style) -> Limited<Self> {
        let (leaders, (members, cyclic)) = ((0..values.heap.objects.len()).collect(), Default::default());
        let mut classes = Classes { leaders, members, cyclic };
        let (mut owners, mut pending, mut guards) = (FxHashMap::default(), Vec::new(), Guards::default());
        for object in 0..values.heap.objects.len() {
            let Some(members) = self::members(values.arena, values.heap, &mut guards, object, style)? else {
                continue;
            };
            let children =
                members.parts.iter().map(|part| part.child).chain(members.calls.iter().map(|call| call.1));
            pending.extend(children.map(|child| (*owners.entry(child).or_insert(object), object)));
            classes.members.insert(object, members);
        }
        let mut seeks_trees = style == Style::Trees;
        loop {
            pending.drain(..).for_each(|(one, other)| _ = classes.merge(one, other));
            classes.drop_repeated_parts(style);
            let mut sorted: Vec<_> = classes.members.iter().collect();
            sorted.sort_unstable_by_key(|entry| entry.0);
            for (&class, members) in sorted {
                let by_guard = ByGuard::new(values.arena, &members.parts)?;
                for part in &members.parts {
                    let is_tail = style <= Style::Lists
                        && members.is_list
                        && part.slot == Slot::Component { index: 1, arity: 2 };
                    pending.extend(is_tail.then_some((class, part.child)));
                }
                for &guard in &by_guard.guards {
                    let (meeting, mut own) = (by_guard.meeting(values.arena, guard)?, FxHashMap::default());
                    own.extend(
                        meeting
                            .iter()
                            .filter(|part| part.guard == guard)
                            .map(|part| (&part.slot, part.child)),
                    );
                    pending
                        .extend(meeting.iter().filter_map(|part| Some((*own.get(&part.slot)?, part.child))));
                }
                if style < Style::Literal
                    && members.calls.iter().any(|call| values.peek(call.0).as_type().is_none())
                {
                    pending.extend(members.calls.windows(2).map(|pair| (pair[0].1, pair[1].1)));
                }
            }
            if !pending.drain(..).fold(false, |merged, (one, other)| classes.merge(one, other) | merged) {
                classes.find_cycles(values.arena)?;
                if !std::mem::take(&mut seeks_trees) {
                    return Ok(classes);
                }
                pending = classes.nested_nodes();
            }
        }
    }

    /// Each tagged tuple that is taken apart within one of its own length, with that one. Recursions are left alone.
    fn nested_nodes(&self) -> Vec<(Class, ObjectId)> {
        let arity = |part: &Part| {
            if let Slot::Component { arity: arity @ 3.., .. } = part.slot { Some(arity) } else { None }
        };
        let is_node = |part: &&Part| {
            let child = self.of(part.child);
            arity(part).is_some()
                && self.members[&child].parts.iter().any(|inner| arity(inner) == arity(part))
                && !self.is_cyclic(child)
        };
        let nested = self.members.iter().flat_map(|(&class, members)| {
            members.parts.iter().filter(is_node).map(move |part| (class, part.child))
        });
        let mut nested: Vec<_> = nested.chain(self.nested_tags()).collect();
        nested.sort_unstable();
        nested
    }

    /// Each value that is taken apart in a tuple under its own tag, with the value of that tuple.
    fn nested_tags(&self) -> Vec<(Class, ObjectId)> {
        let parts = |unknown| &self.members[&self.of(unknown)].parts;
        let mut nested = Vec::new();
        for (&class, members) in &self.members {
            for tagged in members.parts.iter().filter(|part| matches!(part.slot, Slot::Content(_))) {
                let components =
                    parts(tagged.child).iter().filter(|part| matches!(part.slot, Slot::Component { .. }));
                let nodes = components.map(|part| part.child).filter(|&child| {
                    parts(child).iter().any(|part| part.slot == tagged.slot)
                        && !self.is_cyclic(self.of(child))
                });
                nested.extend(nodes.map(|child| (class, child)));
            }
        }
        nested
    }

    pub fn of(&self, mut unknown: ObjectId) -> Class {
        while self.leaders[unknown] != unknown {
            unknown = self.leaders[unknown];
        }
        unknown
    }

    fn merge(&mut self, one: ObjectId, other: ObjectId) -> bool {
        let (one, other) = (self.of(one), self.of(other));
        let (kept, gone) = (one.min(other), one.max(other));
        let Some(moved) = (kept != gone).then(|| self.members.remove(&gone)).flatten() else { return false };
        self.leaders[gone] = kept;
        let members = self.members.entry(kept).or_default();
        members.unknowns.extend(moved.unknowns);
        members.parts.extend(moved.parts);
        members.calls.extend(moved.calls);
        members.is_list |= moved.is_list;
        true
    }

    /// Only the literal style asks which member a part is of.
    fn drop_repeated_parts(&mut self, style: Style) {
        for members in
            self.members.values_mut().filter(|members| style < Style::Literal && members.unknowns.len() > 1)
        {
            let mut seen = FxHashSet::default();
            members.parts.retain(|part| seen.insert((part.guard, part.slot.clone(), part.child)));
        }
    }

    fn find_cycles(&mut self, arena: &mut Arena) -> Limited<()> {
        let inside =
            |members: &Members| FxHashSet::from_iter(members.parts.iter().map(|part| self.of(part.child)));
        let edges: FxHashMap<_, _> =
            self.members.iter().map(|(&class, members)| (class, inside(members))).collect();
        self.cyclic.clear();
        for &class in edges.keys() {
            let (mut pending, mut seen) = (vec![class], FxHashSet::default());
            while let Some(next) = pending.pop() {
                pending.extend(edges[&next].iter().filter(|&&child| seen.insert(child)));
            }
            arena.spend(seen.len())?;
            self.cyclic.extend(seen.contains(&class).then_some(class));
        }
        Ok(())
    }

    pub fn is_cyclic(&self, class: Class) -> bool {
        self.cyclic.contains(&class)
    }
}

/// What [`tags`] gave. Each unknown of a recursion is taken apart in the same ways.
type Guards = FxHashMap<(Ty, Slot), Ty>;

fn members(
    arena: &mut Arena,
    heap: &Heap,
    guards: &mut Guards,
    object: ObjectId,
    style: Style,
) -> Limited<Option<Members>> {
    let Some(unknown) = heap.unknown(object) else { return Ok(None) };
    let mut members = Members { unknowns: vec![object], calls: unknown.calls.clone(), ..Members::default() };
    let lists = arena.list(Ty::ANY);
    for &(filter, ref slot, child) in &unknown.parts {
        let is_pair = matches!(slot, Slot::Component { arity: 2, .. });
        let is_list = is_pair && arena.is_subtype(filter, lists)?;
        let guard = match guards.entry((filter, slot.clone())) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(tags(arena, filter, slot)?),
        };
        members.is_list |= is_list;
        let guard = if is_list && style > Style::Lists && !arena.is_subtype(unknown.bound, lists)? {
            arena.meet(guard, lists)
        } else {
            guard
        };
        members.parts.push(Part { owner: object, guard, slot: slot.clone(), child });
    }
    Ok(Some(members))
}

/// The values of the form of `slot` that have the tags of `ty`: its parts that are sets of constants, or all but one.
pub(super) fn tags(arena: &mut Arena, ty: Ty, slot: &Slot) -> Limited<Ty> {
    let (mut slots, mut tests) = (Vec::new(), Vec::new());
    match *slot {
        Slot::Component { arity, .. } => {
            slots.extend((0..arity).map(|index| Slot::Component { index, arity }));
            tests.push(slot.holding(arena, Ty::ANY));
        }
        Slot::Index(_) | Slot::Content(_) => tests.push(slot.holding(arena, Ty::ANY)),
        Slot::Field(_) => {
            let mut pending = vec![ty];
            while let Some(ty) = pending.pop() {
                match arena.view(ty)? {
                    View::Union(parts) | View::Intersection(parts) => pending.extend(parts),
                    View::Not(inner) => pending.push(inner),
                    View::Record { fields, .. } => slots.extend(
                        fields
                            .into_iter()
                            .filter(|field| field.ty != Ty::ANY)
                            .map(|field| Slot::Field(field.label)),
                    ),
                    _ => {}
                }
            }
            tests.push(arena.record(&[], true));
        }
    }
    let (constants, nil) = (constants(arena), arena.singleton(&Constant::nil()));
    for slot in slots.iter().filter(|_| ty != Ty::ANY) {
        let (part, having, form) =
            (slot.part(arena, ty)?, slot.holding(arena, Ty::ANY), arena.meet(ty, tests[0]));
        let is_tag = arena.is_subtype(part, constants)? || arena.is_subtype(!part, constants)?;
        if is_tag && part != nil && part != !nil && part != Ty::EMPTY && arena.is_subtype(form, having)? {
            tests.push(slot.holding(arena, part));
        }
    }
    Ok(arena.intersection(tests))
}
