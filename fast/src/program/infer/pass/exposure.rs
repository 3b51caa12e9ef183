//! Calling a definition on arguments that are not given, to learn what it asks of them.

use super::{Halt, Label, Outcome, Pass};
use crate::Ty;
use crate::program::infer::code::Place;
use crate::program::infer::forms::Slot;
use crate::program::infer::graph::{Binding, Chain, Function, TreeId};
use crate::program::infer::values::{Object, ObjectId, Value};
use crate::program::{Diagnostic, Limited};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::term::{Pattern, PatternKind, TermKind};
use semsub_spec::with_stack;

/// A test whose outcome depends on a parameter of the definition.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::program::infer) struct Choice {
    pub parameter: usize,
    pub tests: Vec<Ty>,
    /// If it is about the head of the parameter: the tests of that head.
    pub items: Vec<Ty>,
    pub kind: Test,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::program::infer) enum Test {
    /// The definition tests types. A match on constructors or a comparison is not that: it is read as ML would read it.
    Own,
    /// The whole body is the call of an overloaded function.
    Forwarded,
    Other,
}

#[derive(Default)]
pub(in crate::program::infer) struct Sketch {
    bounds: Vec<(usize, Ty)>,
    /// The argument and the result of each set of functions that the outside can call.
    pub exposed: FxHashMap<Value, (Value, Value)>,
    /// The arguments of the definition itself, in order.
    pub parameters: Vec<Value>,
    pub choices: Vec<Choice>,
    /// The faults in the branches that the arguments had to be kept out of.
    pub excluded: Vec<Diagnostic>,
    unknowns: FxHashMap<(Place, Chain, usize), ObjectId>,
    pending: Vec<Value>,
}

impl Sketch {
    pub(super) fn within(bounds: &[(usize, Ty)]) -> Self {
        Sketch { bounds: bounds.to_vec(), ..Sketch::default() }
    }
}

impl Pass<'_> {
    fn sketch(&mut self) -> &mut Sketch {
        self.sketch.get_or_insert_default()
    }

    pub(super) fn expose_root(&mut self, root: TreeId) -> Outcome<()> {
        let (mut value, mut called, mut opened) =
            (self.value(root), FxHashSet::default(), FxHashSet::default());
        self.sketch().parameters.clear();
        while !value.is_empty() && self.graph.heap.functions(&value) == value && called.insert(value.clone())
        {
            value = self.expose(value, true)?;
        }
        self.sketch().pending.push(value);
        while let Some(value) = self.sketch().pending.pop() {
            let functions = self.graph.heap.functions(&value);
            if !functions.is_empty() && called.insert(functions.clone()) {
                let result = self.expose(functions, false)?;
                self.sketch().pending.push(result);
            }
            for (object, _) in value.objects {
                if matches!(self.graph.heap.objects[object], Object::Built(_)) && opened.insert(object) {
                    let (_, parts) = self.values().open(object);
                    self.sketch().pending.extend(parts.iter().cloned());
                }
            }
        }
        Ok(())
    }

    /// Calls some functions on one argument: the annotation of their parameter, or else an unknown.
    fn expose(&mut self, functions: Value, is_root: bool) -> Outcome<Value> {
        let (object, position) = (functions.objects[0].0, self.sketch().parameters.len());
        let (Function { site, head, copy, .. }, index) =
            (self.graph.functions[&object].clone(), self.given(object)?.0.len());
        let bounds = self.sketch().bounds.clone().into_iter().filter(|bound| is_root && bound.0 == position);
        let bound = self.cx.arena.intersection(bounds.map(|bound| bound.1));
        let argument = match self.graph.closure(head).and_then(|closure| closure.domains[index]) {
            Some(domain) if functions.objects.len() == 1 => self.values().filter(&domain.into(), bound)?,
            _ => {
                let key = (self.graph.functions[&head].site.place, copy, index);
                if !self.sketch().unknowns.contains_key(&key) {
                    let unknown = self.graph.heap.add_unknown(site.place, None);
                    self.values().set_bound(unknown, bound);
                    self.sketch().unknowns.insert(key, unknown);
                }
                Value::object(self.sketch().unknowns[&key], bound)
            }
        };
        self.sketch().parameters.extend(is_root.then(|| argument.clone()));
        let call = |pass: &mut Self| pass.apply(&functions, Binding::new(argument.clone(), None), site.place);
        let result = self.as_if_at(site, |pass| pass.within(Label::Aside(0), call))?;
        self.sketch().exposed.insert(functions, (argument, result.clone()));
        Ok(result)
    }

    pub(super) fn apply_unknown(
        &mut self,
        object: ObjectId,
        argument: &Value,
        place: Place,
    ) -> Outcome<Value> {
        let consumer = (place, self.copy(), self.arrows_around() as u64);
        let (cell, result) = self.values().unknown_call(object, consumer);
        self.values().store(cell, argument.clone())?;
        self.sketch().pending.push(argument.clone());
        Ok(Value::object(result, Ty::ANY))
    }

    /// The innermost arrow that is being fitted, which tells apart the calls that one place makes.
    fn arrows_around(&self) -> Chain {
        let chains = &self.made.chains;
        let mut around = std::iter::successors(Some(self.local.within), |&chain| {
            chain.checked_sub(1).map(|at| chains[at].0)
        });
        around.find(|&chain| chain == 0 || matches!(chains[chain - 1].1, Label::Arrow(..))).unwrap_or(0)
    }

    /// Runs `typing`, for the part of `value` that is in `region`. If that fails, and the unknowns can be kept out
    /// of the region, they are.
    pub(super) fn unless_excluded<T>(
        &mut self,
        value: &Value,
        region: Ty,
        typing: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        if self.sketch.is_none() {
            return typing(self).map(Some);
        }
        match self.attempt(typing)? {
            Ok(typed) => Ok(Some(typed)),
            Err(mismatch) if self.values().demand(value, !region)? => {
                let span = mismatch
                    .blamed
                    .filter(|_| mismatch.blamed != mismatch.cause)
                    .map_or(mismatch.fault.span, |_| Default::default());
                let message = format!(
                    "{}; the type shown leaves out the arguments that lead here",
                    mismatch.fault.message
                );
                self.sketch().excluded.push(Diagnostic::new(span, message));
                Ok(None)
            }
            Err(mismatch) => Err(Halt::Mismatch(mismatch)),
        }
    }

    pub(super) fn kind_of_call(&self, (position, node): Place) -> Test {
        let (code, callee) =
            (&self.local.code, self.local.code.nodes.get(node + 1).and_then(|callee| callee.variable));
        let is_declared = callee
            .and_then(|callee| code.variables[callee].item)
            .is_none_or(|item| self.cx.exact_scheme(item).is_none());
        let is_body =
            code.nodes.iter().take(node).all(|outer| matches!(outer.term.kind(), TermKind::Function(..)));
        if position == self.position && code.position == position && is_body && is_declared {
            Test::Forwarded
        } else {
            Test::Other
        }
    }

    pub(super) fn kind_of_test(&self, node: usize) -> Test {
        let takes_apart = |pattern: &Pattern| {
            let mut pending = vec![pattern];
            while let Some(pattern) = pending.pop() {
                if matches!(pattern.kind(), PatternKind::Tuple(_) | PatternKind::Record { .. })
                    || pattern.kind().form().is_some()
                {
                    return true;
                }
                pattern.kind().for_each_child(|child| pending.push(child));
            }
            false
        };
        let (code, compares) =
            (&self.local.code, |inner| self.local.code.kind(inner).as_comparison().is_some());
        let is_own = self.sketch.is_some()
            && !code.extent(node + 1).any(compares)
            && self.local.code.position == self.position
            && !matches!(self.local.code.kind(node), TermKind::Match(_, arms) if arms.iter().any(|arm| takes_apart(&arm.0)));
        if is_own { Test::Own } else { Test::Other }
    }

    /// Notes what telling `regions` apart in `value` asks of the parameters of the definition.
    pub(super) fn note_choice(&mut self, value: &Value, regions: &[Ty], kind: Test) -> Limited<()> {
        if self.sketch.is_none()
            || !self.graph.heap.holds(value, |object| matches!(object, Object::Unknown(_)))
        {
            return Ok(());
        }
        for piece in value.pieces() {
            let mut tests = Vec::new();
            for &region in regions {
                tests.extend(self.values().straddles(&piece, region)?.then_some(region));
            }
            let Some(&(mut object, _)) = piece.objects.first().filter(|_| tests.len() > 1) else { continue };
            if matches!(self.graph.heap.objects[object], Object::Built(_)) && !self.local.is_in_loop {
                let (form, parts) = self.values().open(object);
                let products =
                    tests.iter().map(|&test| self.cx.caches.forms.products(&mut self.cx.arena, &form, test));
                let products = products.collect::<Limited<Vec<_>>>()?;
                for (index, part) in parts
                    .iter()
                    .enumerate()
                    .filter(|(_, part)| part.objects.iter().all(|entry| entry.0 < object))
                {
                    let tests: Vec<Ty> =
                        products.iter().flat_map(|each| each.iter().map(|product| product[index])).collect();
                    with_stack(|| self.note_choice(part, &tests, kind))?;
                }
            }
            let mut items = Vec::new();
            while let Some((whole, slot)) =
                self.graph.heap.unknown(object).and_then(|unknown| unknown.whole.clone())
            {
                items =
                    if slot == (Slot::Component { index: 0, arity: 2 }) { tests.clone() } else { Vec::new() };
                tests.iter_mut().for_each(|test| *test = slot.holding(&mut self.cx.arena, *test));
                object = whole;
            }
            let sketch = self.sketch();
            let parameter = sketch
                .parameters
                .iter()
                .position(|parameter| parameter.objects.iter().any(|entry| entry.0 == object));
            let choice = parameter.map(|parameter| Choice { parameter, tests, items, kind });
            sketch.choices.extend(
                choice.filter(|choice| !sketch.choices.contains(choice)).into_iter().collect::<Vec<_>>(),
            );
        }
        Ok(())
    }
}
