//! Making functions and applying them. A curried function waits for all its arguments.

use super::{Halt, Label, Outcome, Pass, Purpose};
use crate::Ty;
use crate::program::infer::code::{NodeId, Place, Subject};
use crate::program::infer::graph::{
    Binding, Body, Call, Closure, Clue, Event, Function, How, Live, Site, TreeId,
};
use crate::program::infer::plan::Step;
use crate::program::infer::values::{Object, ObjectId, Value};
use crate::program::{Fault, Scheme};
use rustc_hash::FxBuildHasher;
use semsub_spec::term::{Signature, TermKind};
use semsub_spec::with_stack;
use std::hash::BuildHasher;
use std::sync::Arc;

impl Pass<'_> {
    /// A `fun`, or a `rec` whose name has the `assumed` scheme.
    pub(super) fn function(&mut self, node: NodeId, assumed: Option<Scheme>) -> Outcome<TreeId> {
        let code = self.local.code.clone();
        let first = node + usize::from(matches!(code.kind(node), TermKind::Recursive(..)));
        let TermKind::Function(_, Signature::Interface(written), _) = code.kind(first) else {
            return self.closure(node, first, assumed);
        };
        let names = self.cx.new_variables(written);
        self.annotated(node, &names, written, |pass, ty, own| {
            if pass.cx.arrows(ty)?.is_none() {
                return Err(Fault::message(
                    written.span(),
                    "the type in `fun[…]` must be an intersection of arrows",
                )
                .into());
            }
            let tree = pass.closure(node, first, Some(Scheme { quantified: own.to_vec(), ty }))?;
            pass.fit_tree(tree, ty).map(|()| tree)
        })
    }

    fn closure(&mut self, node: NodeId, first: NodeId, assumed: Option<Scheme>) -> Outcome<TreeId> {
        let code = self.local.code.clone();
        let (mut functions, mut domains) = (Vec::new(), Vec::new());
        while let TermKind::Function(_, signature, _) = code.kind(first + functions.len()) {
            let own = first + functions.len();
            // The cases of an annotated parameter must add up to its annotation, so it is taken alone.
            let is_alone = matches!(signature, Signature::Domain(_))
                && self.plan.has(Step::Parameter(self.place(code.nodes[own + 1].binds.start)));
            if own != first
                && (is_alone || matches!(signature, Signature::Interface(_)) || self.named(own).is_some())
            {
                break;
            }
            functions.push(own);
            domains.push(if let Signature::Domain(written) = signature {
                Some(self.annotation(written)?)
            } else {
                None
            });
            if is_alone {
                break;
            }
        }
        let captured = self.used_by(node);
        self.cx.arena.spend(captured.len() + functions.len())?;
        let itself = (first != node).then(|| (code.nodes[first].binds.start, assumed.map(Arc::new)));
        let (renaming, is_in_loop, named) =
            (self.cx.renaming.clone(), self.local.is_in_loop, self.local.named.clone());
        let closure = Closure { code, functions, domains, itself, captured, named, renaming, is_in_loop };
        let object =
            self.head((self.site(self.place(node)), Purpose::Term), Body::Closure(Arc::new(closure)));
        self.local.events.push(Event::Made(object));
        Ok(self.add(node, Value::object(object, Ty::ANY), How::Function(object)))
    }

    /// The bindings that the term at `node` may read.
    pub(super) fn used_by(&self, node: NodeId) -> Vec<(Subject, Binding)> {
        let code = &self.local.code;
        let mut subjects = code.free_variables(node).to_vec();
        for &variable in self.local.lets.iter().rev() {
            if let Some(definition) = self.plan.alias(code, variable).filter(|_| subjects.contains(&variable))
            {
                subjects.extend(code.free_variables(definition));
            }
        }
        subjects.extend(self.local.named.iter().map(|&(subject, _)| subject));
        subjects.sort_unstable();
        subjects.dedup();
        subjects
            .into_iter()
            .filter_map(|subject| Some((subject, self.local.bindings.get(&subject)?.clone())))
            .collect()
    }

    pub(super) fn head(&mut self, key: (Site, Purpose), body: Body) -> ObjectId {
        let (parent, is_copy, arguments, recursion, reads) = Default::default();
        let copy = self.copy();
        self.function_object(key, |head| Function {
            site: key.0,
            parent,
            is_copy,
            head,
            arguments,
            copy,
            recursion,
            body: Some(body),
            reads,
        })
    }

    /// Makes a function, or brings it up to date.
    fn function_object(&mut self, key: (Site, Purpose), make: impl FnOnce(ObjectId) -> Function) -> ObjectId {
        let heap = &mut self.graph.heap;
        let object = *self.made.objects.entry(key).or_insert_with(|| heap.add(key.0.place, Object::Function));
        let mut new = make(object);
        if let Some(old) = self.graph.functions.get_mut(&object) {
            fn held(function: &Function) -> impl Iterator<Item = &Value> {
                let captured = if let Some(Body::Closure(closure)) = &function.body {
                    &closure.captured[..]
                } else {
                    &[]
                };
                function
                    .arguments
                    .iter()
                    .chain(captured.iter().map(|entry| &entry.1))
                    .map(|binding| &binding.value)
            }
            if !held(old).eq(held(&new)) {
                heap.readers.outdate(&mut old.reads);
            }
            new.reads = std::mem::take(&mut old.reads);
        }
        self.graph.functions.insert(object, new);
        object
    }

    pub(super) fn original(&self, object: ObjectId) -> ObjectId {
        self.graph
            .functions
            .get(&object)
            .and_then(|function| function.parent.filter(|_| function.is_copy))
            .unwrap_or(object)
    }

    /// A copy of the function `object`, which has its type but makes its own frames.
    pub(super) fn copy_of(
        &mut self,
        object: ObjectId,
        site: Site,
        copy: usize,
        recursion: Option<usize>,
    ) -> ObjectId {
        let parent = self.original(object);
        let head = self.graph.functions[&parent].head;
        let (arguments, body, reads) = Default::default();
        let function = Function {
            site,
            parent: Some(parent),
            is_copy: true,
            head,
            arguments,
            copy,
            recursion,
            body,
            reads,
        };
        self.function_object((site, Purpose::Copy(parent, recursion)), |_| function)
    }

    /// `value` as the use of a `let` variable at `node` has it.
    pub(super) fn copied(&mut self, mut value: Value, node: NodeId) -> Value {
        for (object, _) in &mut value.objects {
            if let Some(recursion) = self.graph.functions.get(object).map(|function| function.recursion) {
                let copy = self.extended(self.copy(), Label::Use(self.place(node)));
                *object = self.copy_of(*object, self.site(self.place(node)), copy, recursion);
            }
        }
        value.objects.sort_unstable();
        value.objects.dedup();
        value
    }

    pub(super) fn application(&mut self, node: NodeId) -> Outcome<TreeId> {
        let (function, argument) = (self.term(node + 1)?, self.term(self.local.code.child(node, 1))?);
        let (callee, functions) = (self.value(function), self.cx.arena.functions());
        if !self.values().demand(&callee, functions)? {
            let halt = self.blame(Self::mismatch(&callee, functions), function);
            return Err(halt.amended(|mismatch| {
                (mismatch.fault.message, mismatch.fault.expected) =
                    ("this is applied, but may not be a function".into(), None);
            }));
        }
        let outer = std::mem::take(&mut self.clues);
        let outcome =
            self.apply(&callee, Binding::new(self.value(argument), Some(argument)), self.place(node));
        let clues = std::mem::replace(&mut self.clues, outer);
        // Which argument is right may depend on which function this is.
        let has_cases = outcome.is_err() && self.values().cases(&callee, &[])?.len() > 1;
        let mut steps = Vec::new();
        for clue in clues.iter().filter(|_| outcome.is_err()) {
            let &Clue::Instance(function, index, argument) = clue else { continue };
            let argument = self.value(argument);
            steps.extend(
                (self.values().cases(&argument, &[])?.len() > 1).then_some(Step::Argument(function, index)),
            );
        }
        let value = outcome.map_err(|halt| {
            halt.amended(|mismatch| {
                mismatch.evidence.extend([argument, function].map(|tree| (tree, Vec::new())));
                mismatch.hopeless.take_if(|_| has_cases);
                mismatch.steps.extend(steps);
            })
        })?;
        let compared = self.comparison(node, [function, argument])?.filter(|_| !value.is_empty());
        let (value, clues) = compared.map_or((value, clues), |(value, clue)| (value, vec![clue]));
        Ok(self.add(node, value, How::Apply([function, argument], clues)))
    }

    /// `callee` holds only functions. A function is not entered until its argument has a value.
    pub(super) fn apply(&mut self, callee: &Value, argument: Binding, place: Place) -> Outcome<Value> {
        if argument.value.is_empty() {
            return Ok(Value::default());
        }
        let mut results = Vec::new();
        if callee.known != Ty::EMPTY {
            results.push(self.apply_type(callee.known, &argument, place)?);
        }
        for &(object, _) in &callee.objects {
            match self.graph.heap.objects[object] {
                Object::Function => results.push(self.apply_object(object, argument.clone(), place)?),
                Object::Unknown(_) => results.push(self.apply_unknown(object, &argument.value, place)?),
                Object::Built(_) => {}
            }
        }
        Ok(self.values().union(results))
    }

    pub(super) fn read_function(&mut self, object: ObjectId) {
        self.graph
            .functions
            .entry(object)
            .and_modify(|function| self.graph.heap.readers.note(&mut function.reads));
    }

    /// The arguments that a function has been given, and how many it takes.
    pub(super) fn given(&mut self, object: ObjectId) -> Outcome<(Vec<Binding>, usize)> {
        let original = self.original(object);
        let head = self.graph.functions[&original].head;
        self.read_function(original);
        let arity = match self.graph.functions[&head].body {
            Some(Body::Closure(ref closure)) => closure.functions.len(),
            Some(Body::Typed(template, _)) => self.cx.caches.templates.arity(&mut self.cx.arena, template)?,
            None => 1,
        };
        Ok((self.graph.functions[&original].arguments.clone(), arity))
    }

    pub(super) fn apply_object(
        &mut self,
        object: ObjectId,
        argument: Binding,
        place: Place,
    ) -> Outcome<Value> {
        let (mut arguments, arity) = self.given(object)?;
        self.cx.arena.spend(arguments.len())?;
        arguments.push(argument);
        if arguments.len() >= arity {
            return with_stack(|| self.call(object, arguments, place));
        }
        let (site, &Function { head, copy, recursion, .. }) =
            (self.site(place), &self.graph.functions[&object]);
        let partial = Function {
            site,
            parent: Some(object),
            is_copy: false,
            head,
            arguments,
            copy,
            recursion,
            body: None,
            reads: Default::default(),
        };
        let partial = self.function_object((site, Purpose::Partial(object)), |_| partial);
        self.local.events.push(Event::Made(partial));
        Ok(Value::object(partial, Ty::ANY))
    }

    pub(super) fn call(&mut self, object: ObjectId, arguments: Vec<Binding>, place: Place) -> Outcome<Value> {
        let head = &self.graph.functions[&self.graph.functions[&object].head];
        let Some(body) = head.body.clone() else { return Ok(Value::default()) };
        let mut combinations = vec![(0, Vec::new())];
        for (index, argument) in arguments.iter().enumerate() {
            let cases = self.parameter_cases(&body, index, argument, place)?;
            if let [(_, only)] = &cases[..] {
                combinations
                    .iter_mut()
                    .for_each(|(_, earlier)| earlier.push(Binding::new(only.clone(), argument.origin)));
                continue;
            }
            for (name, earlier) in std::mem::take(&mut combinations) {
                self.cx.arena.spend(cases.len() * (earlier.len() + 8))?;
                for (own, case) in &cases {
                    let all = [&earlier[..], &[Binding::new(case.clone(), argument.origin)]].concat();
                    combinations.push((FxBuildHasher.hash_one((name, own)), all));
                }
            }
        }
        let mut results = Vec::new();
        for (name, arguments) in combinations {
            results.push(match body {
                Body::Closure(ref closure) => self.enter(object, closure, name, arguments, place)?,
                Body::Typed(template, filling) => self.within(Label::Case(name), |pass| {
                    pass.call_template(template, filling, &arguments, place)
                })?,
            });
        }
        let result = self.values().union(results);
        let arguments = arguments.into_iter().map(|argument| argument.value).collect();
        self.local.events.push(Event::Called(Arc::new(Call {
            function: object,
            arguments,
            result: result.clone(),
        })));
        Ok(result)
    }

    /// What a parameter stands for in each frame or instance that one call makes.
    fn parameter_cases(
        &mut self,
        body: &Body,
        index: usize,
        argument: &Binding,
        place: Place,
    ) -> Outcome<Vec<(u64, Value)>> {
        let (step, tests, domain) = match *body {
            Body::Closure(ref closure) => {
                let parameter = (closure.code.position, closure.parameter(index));
                (Step::Parameter(parameter), Some(parameter), closure.domains[index])
            }
            Body::Typed(_, filling) => {
                let origin = self.graph.generics[self.generic_of(filling)].place;
                self.clues.extend(argument.origin.map(|tree| Clue::Instance(origin, index, tree)));
                (Step::Argument(origin, index), None, None)
            }
        };
        if let Some(domain) = domain {
            self.within(Label::Arrow(domain, None), |pass| pass.fit_argument(argument, domain, None, place))?;
        }
        if !self.plan.has(step) || argument.value.is_empty() {
            return Ok(vec![(0, domain.map_or_else(|| argument.value.clone(), Value::from))]);
        }
        let tests = tests.map(|parameter| self.plan.tests(parameter)).unwrap_or_default();
        Ok(self.values().cases(&argument.value, &tests)?)
    }

    /// The rules type every function, called or not. Its missing arguments have no value, or their annotations.
    pub(super) fn call_if_idle(&mut self, object: ObjectId, live: &Live) -> Outcome<()> {
        let Function { site, head, .. } = self.graph.functions[&object];
        let closure = self.graph.closure(head).cloned();
        let is_split = |closure: &Arc<Closure>| {
            closure.domains[0].is_some()
                && self.plan.has(Step::Parameter((closure.code.position, closure.parameter(0))))
        };
        if !closure.as_ref().is_some_and(is_split)
            && (live.frames.contains_key(&object) || live.calls.contains_key(&object))
        {
            return Ok(());
        }
        let (mut arguments, _) = self.given(object)?;
        for domain in closure.iter().flat_map(|closure| &closure.domains).skip(arguments.len()) {
            let domain = domain.map_or(Ok(Ty::EMPTY), |ty| {
                self.cx.arena.is_empty(ty).map(|is_empty| if is_empty { Ty::EMPTY } else { ty })
            })?;
            arguments.push(Binding::new(domain.into(), None));
        }
        self.as_if_at(site, |pass| pass.call(object, arguments, site.place)).map(drop)
    }

    /// Runs `work` for a call that the program does not make, as if it stood at `site`.
    pub(super) fn as_if_at<T>(
        &mut self,
        site: Site,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let outer = (self.local.frame, self.local.within);
        (self.local.frame, self.local.within) =
            (site.frame, self.extended(site.within, Label::Aside(usize::MAX)));
        let outcome = work(self);
        (self.local.frame, self.local.within) = outer;
        outcome.map_err(|halt: Halt| {
            halt.amended(|mismatch| {
                mismatch.cause.get_or_insert(site.place);
                mismatch.blamed =
                    mismatch.blamed.or(Some(site.place).filter(|place| place.0 == self.position));
            })
        })
    }
}
