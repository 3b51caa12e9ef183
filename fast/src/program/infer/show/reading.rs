//! The type of a sketch: an argument is what is asked of it, and a result is what flows there.

use super::classes::{ByGuard, Class, Classes, Part, tags};
use crate::program::infer::equations::Equations;
use crate::program::infer::forms::Slot;
use crate::program::infer::pass::{Sketch, Solved};
use crate::program::infer::values::{Object, ObjectId, Value, Values, constants};
use crate::program::{Checker, Limited};
use crate::types::View;
use crate::{Arena, FieldTy, Names, Solution, Ty, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{TypeKind, with_stack};

/// How many regions the tags of one argument may tell apart.
const MOST_REGIONS: usize = 32;

/// How far a type is made to look like ML's. The earlier ask more of the arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Style {
    /// What is matched within a tagged tuple of its own length is a tree.
    Trees,
    /// What is matched against `h :: t` is a list, and a field that is read somewhere is required.
    Lists,
    /// The unknowns of a class have one type.
    Uniform,
    Literal,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Object(ObjectId),
    /// The address of an entry of `Sketch::exposed`.
    Arrow(usize),
    /// A number in `Reader::states`.
    State(usize),
}

/// A class, and those of its unknowns that stand at one place.
type Together = (Class, Vec<ObjectId>);

struct Reader<'a> {
    values: Values<'a>,
    sketch: &'a Sketch,
    classes: Classes,
    style: Style,
    /// Each bound that they have there, with its number.
    states: FxHashMap<Together, Vec<(Ty, usize)>>,
    count: usize,
    equations: Equations<Node>,
    /// The variable of a class, or of a slot that nothing looks at in one region of it.
    variables: FxHashMap<(Class, Option<(Ty, Slot)>), Var>,
    /// All that the variable of a class may hold.
    ranges: FxHashMap<Class, Ty>,
}

pub(super) fn read(cx: &mut Checker, solved: &mut Solved, style: Style) -> Limited<Ty> {
    let root = solved.graph.trees[solved.root].value.clone();
    let mut values =
        Values { arena: &mut cx.arena, forms: &mut cx.caches.forms, heap: &mut solved.graph.heap };
    let (classes, (states, count, equations, variables, ranges)) =
        (Classes::new(&mut values, style)?, Default::default());
    let mut reader = Reader {
        values,
        sketch: &solved.sketch,
        classes,
        style,
        states,
        count,
        equations,
        variables,
        ranges,
    };
    // The first walk finds the ranges, which tell the second what goes without saying.
    reader.given(&root)?;
    reader.equations = Equations::default();
    let ty = reader.given(&root)?;
    let ty = reader.equations.solve(reader.values.arena, ty)?;
    let (arena, mut settled) = (reader.values.arena, Solution::new());
    let lists = arena.list(Ty::ANY);
    for (class, range) in reader.ranges.into_iter().filter(|_| style < Style::Literal) {
        let Some(&var) = reader.variables.get(&(class, None)) else { continue };
        // `pick x x` is as general as `x` only if each case of `pick` gives back what it took.
        let is_case = solved
            .sketch
            .parameters
            .iter()
            .flat_map(|value| &value.objects)
            .any(|&(unknown, bound)| bound != Ty::ANY && reader.classes.of(unknown) == class);
        if is_case && !matches!(arena.to_syntax(range, Names::Declared)?.kind(), TypeKind::Singleton(_)) {
            continue;
        } else if is_plain(arena, range)? {
            settled.push((var, range));
        } else if reader.classes.members[&class].parts.is_empty() && arena.is_equivalent(range, lists)? {
            settled.push((var, arena.list(var.into())));
        }
    }
    arena.substitute(ty, &settled)
}

/// The parts of `bound` that the guards tell apart.
fn regions(arena: &mut Arena, bound: Ty, by_guard: &ByGuard) -> Limited<Vec<Ty>> {
    let mut regions = Vec::new();
    if by_guard.are_disjoint {
        by_guard.guards.iter().try_for_each(|&guard| narrow(arena, guard, bound, &mut regions))?;
        return Ok(regions);
    }
    let (guarded, records) = (arena.union(by_guard.guards.iter().copied()), arena.record(&[], true));
    narrow(arena, guarded, bound, &mut regions)?;
    for &guard in &by_guard.guards {
        if regions.len() < MOST_REGIONS || arena.are_disjoint(guard, records)? {
            for region in std::mem::take(&mut regions) {
                [guard, !guard].into_iter().try_for_each(|side| narrow(arena, region, side, &mut regions))?;
            }
        }
    }
    Ok(regions)
}

/// Adds `region & side`, unless that is empty.
fn narrow(arena: &mut Arena, region: Ty, side: Ty, regions: &mut Vec<Ty>) -> Limited<()> {
    if arena.is_subtype(region, side)? {
        regions.push(region);
    } else if !arena.are_disjoint(region, side)? {
        regions.push(arena.meet(region, side));
    }
    Ok(())
}

/// Whether `ty` is data with nothing left open, so that a reader expects no variable for it.
fn is_plain(arena: &mut Arena, ty: Ty) -> Limited<bool> {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        match arena.view(ty)? {
            _ if !seen.insert(ty) => {}
            View::Constants | View::Empty => {}
            View::Union(parts) | View::Tuple(parts) => pending.extend(parts),
            View::Tag(_, content) => pending.push(content),
            View::Record { fields, open: false } => pending.extend(fields.iter().map(|field| field.ty)),
            _ => return Ok(false),
        }
    }
    Ok(true)
}

impl Reader<'_> {
    fn variable(&mut self, class: Class, slot: Option<(Ty, Slot)>) -> Ty {
        (*self.variables.entry((class, slot)).or_insert_with(|| self.values.arena.fresh_variable())).into()
    }

    /// The type of a value that the definition gives.
    fn given(&mut self, value: &Value) -> Limited<Ty> {
        let mut cases = vec![value.known];
        for &(object, filter) in &value.objects {
            self.values.arena.spend(4)?;
            cases.push(match self.values.heap.objects[object] {
                Object::Unknown(_) => self.returned(object, filter)?,
                Object::Built(_) => with_stack(|| self.object(object))?,
                Object::Function => Ty::EMPTY,
            });
        }
        let functions = self.values.heap.functions(value);
        if !functions.is_empty() {
            cases.push(with_stack(|| self.arrow(&functions))?);
        }
        Ok(self.values.arena.union(cases))
    }

    fn object(&mut self, object: ObjectId) -> Limited<Ty> {
        if let Some(known) = self.equations.enter(self.values.arena, Node::Object(object)) {
            return Ok(known);
        }
        let (form, parts) = self.values.open(object);
        let parts = parts.iter().map(|part| self.given(part)).collect::<Limited<Vec<_>>>()?;
        let ty = form.filled(self.values.arena, &parts);
        Ok(self.equations.leave(Node::Object(object), ty))
    }

    fn arrow(&mut self, functions: &Value) -> Limited<Ty> {
        let Some(exposure @ (argument, result)) = self.sketch.exposed.get(functions) else {
            return Ok(self.values.arena.functions());
        };
        let node = Node::Arrow(std::ptr::from_ref(exposure).addr());
        if let Some(known) = self.equations.enter(self.values.arena, node) {
            return Ok(known);
        }
        let domain = match argument.objects.first() {
            Some(&(unknown, _)) => self.asked(self.classes.of(unknown), vec![unknown], Ty::ANY)?,
            None => argument.known,
        };
        let result = self.given(result)?;
        Ok(self.equations.leave(node, self.values.arena.arrow(domain, result)))
    }

    /// Whether a class is written by its parts alone, with no variable for the whole.
    fn is_spelled_out(&mut self, class: Class) -> Limited<bool> {
        let members = &self.classes.members[&class];
        if members.parts.is_empty() || members.parts.iter().any(|part| matches!(part.slot, Slot::Field(_))) {
            return Ok(self.classes.is_cyclic(class));
        }
        let (bound, functions) =
            (self.bound(class, &members.unknowns.clone()), self.values.arena.functions());
        Ok(self.classes.is_cyclic(class) || self.values.arena.are_disjoint(bound, functions)?)
    }

    /// An unknown that comes out again, having passed `filter`.
    fn returned(&mut self, unknown: ObjectId, filter: Ty) -> Limited<Ty> {
        let class = self.classes.of(unknown);
        let guarded =
            self.values.arena.union(self.classes.members[&class].parts.iter().map(|part| part.guard));
        let is_rest = guarded != Ty::EMPTY && self.values.arena.are_disjoint(filter, guarded)?;
        let is_spelled_out = self.is_spelled_out(class)? && !is_rest;
        let whole = if is_spelled_out {
            self.asked(class, vec![unknown], Ty::ANY)?
        } else {
            self.variable(class, None)
        };
        let (range, arena) = (self.ranges.get(&class).copied().unwrap_or(Ty::ANY), &mut *self.values.arena);
        let (constants, functions) = (constants(arena), arena.functions());
        // `'a \ Int -> 'a \ Int` reads better than `'a \ Int -> 'a`.
        let is_telling = is_rest && !arena.is_subtype(range, filter)?
            || arena.is_subtype(!filter, constants)?
            || arena.is_subtype(filter, constants)?
            || !arena.is_subtype(range, filter)?
                && (is_spelled_out && !self.classes.is_cyclic(class)
                    || self.classes.members[&class].parts.is_empty())
            || self.style == Style::Literal && !arena.are_disjoint(filter, functions)?;
        Ok(if is_telling { arena.meet(whole, filter) } else { whole })
    }

    fn bound(&mut self, class: Class, unknowns: &[ObjectId]) -> Ty {
        let is_list = self.style <= Style::Lists && self.classes.members[&class].is_list;
        let lists = is_list.then(|| self.values.arena.list(Ty::ANY));
        let mut fields = Vec::new();
        for part in self.classes.members[&class]
            .parts
            .iter()
            .filter(|part| self.style <= Style::Lists && matches!(part.slot, Slot::Field(_)))
        {
            let having = part.slot.holding(self.values.arena, Ty::ANY);
            fields.push(self.values.arena.join(!part.guard, having));
        }
        let bounds = unknowns
            .iter()
            .filter_map(|&unknown| self.values.heap.unknown(unknown))
            .map(|unknown| unknown.bound);
        self.values.arena.intersection(bounds.chain(lists).chain(fields))
    }

    /// The type of the place where `unknowns` of `class` stand, within `context`.
    fn asked(&mut self, class: Class, mut unknowns: Vec<ObjectId>, context: Ty) -> Limited<Ty> {
        if self.style < Style::Literal {
            unknowns.clone_from(&self.classes.members[&class].unknowns);
        }
        unknowns.sort_unstable();
        unknowns.dedup();
        let bound = self.bound(class, &unknowns);
        let bound = self.values.arena.meet(bound, context);
        let (bounds, mut state) = (self.states.entry((class, unknowns.clone())).or_default(), self.count);
        for &(other, number) in bounds.iter() {
            if other == bound || self.values.arena.is_equivalent(other, bound)? {
                state = number;
                break;
            }
        }
        if state == self.count {
            bounds.push((bound, state));
            self.count += 1;
        }
        if let Some(known) = self.equations.enter(self.values.arena, Node::State(state)) {
            return Ok(known);
        }
        let ty = with_stack(|| self.spell(class, &unknowns, bound))?;
        Ok(self.equations.leave(Node::State(state), ty))
    }

    fn spell(&mut self, class: Class, unknowns: &[ObjectId], bound: Ty) -> Limited<Ty> {
        let (parts, variable) = (self.classes.members[&class].parts.clone(), self.variable(class, None));
        let (is_spelled_out, mut cases) = (self.is_spelled_out(class)?, Vec::new());
        let guarded = self.values.arena.union(parts.iter().map(|part| part.guard));
        let by_guard = ByGuard::new(self.values.arena, &parts)?;
        for region in regions(self.values.arena, bound, &by_guard)? {
            let used = by_guard.meeting(self.values.arena, region)?;
            cases.push(self.region(class, unknowns, region, &used)?);
        }
        let rest = self.values.arena.difference(bound, guarded);
        let range = if is_spelled_out { rest } else { bound };
        let earlier = self.ranges.get(&class).copied().unwrap_or(Ty::EMPTY);
        let range = self.values.arena.join(earlier, range);
        let range = self.values.arena.simplify(range)?;
        self.ranges.insert(class, range);
        cases.push(self.values.arena.meet(rest, if is_spelled_out { variable } else { Ty::ANY }));
        let mut all = vec![self.values.arena.union(cases), if is_spelled_out { Ty::ANY } else { variable }];
        let mut calls: Vec<(Class, Vec<ObjectId>, Vec<Value>)> = Vec::new();
        for (cell, result) in self.classes.members[&class].calls.clone() {
            let own = self.classes.of(result);
            let at = calls
                .iter()
                .position(|call| call.0 == own)
                .unwrap_or_else(|| (calls.len(), calls.push((own, Vec::new(), Vec::new()))).0);
            calls[at].1.push(result);
            calls[at].2.push(self.values.peek(cell));
        }
        let functions = self.values.arena.functions();
        for (class, results, arguments) in calls {
            let argument = self.values.union(arguments);
            let (argument, result) = (self.given(&argument)?, self.asked(class, results, Ty::ANY)?);
            let (arrow, is_function) =
                (self.values.arena.arrow(argument, result), self.values.arena.is_subtype(bound, functions)?);
            all.push(if is_function { arrow } else { self.values.arena.join(arrow, !functions) });
        }
        Ok(self.values.arena.intersection(all))
    }

    /// A tuple or record with the types of the parts that are used in `region`.
    fn region(&mut self, class: Class, unknowns: &[ObjectId], region: Ty, parts: &[&Part]) -> Limited<Ty> {
        let (mut slots, mut used) = (Vec::new(), FxHashMap::<Slot, Vec<&Part>>::default());
        let arity = parts
            .iter()
            .find_map(|part| if let Slot::Component { arity, .. } = part.slot { Some(arity) } else { None });
        for &part in parts {
            let slot = match (&part.slot, arity) {
                (&Slot::Index(index), Some(arity)) => Slot::Component { index, arity },
                (slot, _) => slot.clone(),
            };
            slots.extend((!used.contains_key(&slot)).then(|| slot.clone()));
            used.entry(slot).or_default().push(part);
        }
        let last = slots
            .iter()
            .filter_map(|slot| if let &Slot::Index(index) = slot { Some(index) } else { None })
            .max();
        match (arity, last) {
            (Some(arity), _) => slots = (0..arity).map(|index| Slot::Component { index, arity }).collect(),
            (_, Some(last)) => slots = (0..=last).map(Slot::Index).collect(),
            _ => {}
        }
        let (mut types, mut contexts, constants) = (Vec::new(), Vec::new(), constants(self.values.arena));
        for slot in &slots {
            let (context, mut all) = (slot.part(self.values.arena, region)?, Vec::new());
            let mut classes: Vec<Class> =
                used.get(slot).into_iter().flatten().map(|part| self.classes.of(part.child)).collect();
            classes.sort_unstable();
            classes.dedup();
            for child in classes {
                let here = used[slot].iter().filter(|part| {
                    unknowns.binary_search(&part.owner).is_ok() && self.classes.of(part.child) == child
                });
                all.push(self.asked(child, here.map(|part| part.child).collect(), context)?);
            }
            if all.is_empty() {
                let key = (tags(self.values.arena, region, slot)?, slot.clone());
                all.extend([
                    context,
                    if self.values.arena.is_subtype(context, constants)? {
                        Ty::ANY
                    } else {
                        self.variable(class, Some(key))
                    },
                ]);
            }
            types.push(self.values.arena.intersection(all));
            contexts.push(context);
        }
        let arena = &mut *self.values.arena;
        let mut product = |types: &[Ty]| -> Limited<Ty> {
            let mut fields = Vec::new();
            for (slot, &ty) in slots.iter().zip(types) {
                let label = match slot {
                    Slot::Field(label) => label,
                    Slot::Component { .. } => return Ok(arena.exact_tuple(types)),
                    Slot::Index(_) => return Ok(arena.rest_tuple(types, Ty::ANY)),
                    Slot::Content(tag) => return Ok(arena.tag(tag, ty)),
                };
                let having = slot.holding(arena, Ty::ANY);
                fields.push(FieldTy {
                    label: label.clone(),
                    optional: !arena.is_subtype(region, having)?,
                    ty,
                });
            }
            Ok(arena.record(&fields, true))
        };
        let (loose, spelled) = (product(&contexts)?, product(&types)?);
        Ok(if arena.is_subtype(loose, region)? { spelled } else { arena.meet(spelled, region) })
    }
}
