//! Typing the body of a function for a call. Each call has its own frame, unless it is part of a cycle.

use super::{Label, Local, Outcome, Pass};
use crate::Ty;
use crate::program::infer::code::{Code, NodeId, Place};
use crate::program::infer::graph::{
    Binding, Chain, Closure, Clue, Event, Frame, FrameId, Function, Live, Site,
};
use crate::program::infer::plan::Step;
use crate::program::infer::values::{ObjectId, Value, constants};
use crate::program::{Fault, Limited};
use semsub_spec::term::System;
use std::sync::Arc;

impl Pass<'_> {
    /// The context of a call, and whether its frame is out of reach of the loops around the call.
    fn context(
        &mut self,
        object: ObjectId,
        closure: &Closure,
        arguments: &[Binding],
        place: Place,
    ) -> Limited<(Chain, bool)> {
        let Function { head, copy, recursion, .. } = self.graph.functions[&object];
        let (made, callee) =
            (self.graph.functions[&head].site, self.graph.functions[&self.original(object)].site.place);
        let call = Label::Call((place, self.copy()), self.local.within, (callee, copy));
        let (own, home) =
            (self.graph.frames[self.local.frame].context, self.graph.frames[made.frame].context);
        if let Some(shared) = recursion {
            let is_unrolled = self.plan.has(Step::Unroll(made.place));
            return Ok((
                if is_unrolled {
                    self.extended(shared, Label::Call((place, 0), 0, Default::default()))
                } else {
                    shared
                },
                false,
            ));
        }
        let is_monomorphic = self.cx.system == System::Occurrence && copy != self.graph.functions[&head].copy;
        if is_monomorphic && closure.code.is_unconditional(closure.functions[0]) {
            return Ok((home, false));
        }
        let types: Option<Vec<Ty>> = arguments.iter().map(|argument| argument.value.as_type()).collect();
        if let Some(types) =
            types.filter(|_| made.place.1 == 0 && made.place.0 < place.0 && self.sketch.is_none())
        {
            let constants = constants(&mut self.cx.arena);
            let all = self.cx.arena.union(types.iter().copied());
            // In a loop, only constants cannot grow for ever.
            if !types.contains(&Ty::EMPTY)
                && (!self.local.is_in_loop || self.cx.arena.is_subtype(all, constants)?)
            {
                let all = self.cx.arena.tuple(&types);
                return Ok((self.extended(0, Label::Arguments(all)), true));
            }
        }
        // Closures that a loop makes may call each other in any order, and the orders are not told apart.
        Ok((self.extended(if closure.is_in_loop { home } else { own }, call), false))
    }

    /// The result of `closure` on `arguments`, which are the case named `case` of those of the call.
    pub(super) fn enter(
        &mut self,
        object: ObjectId,
        closure: &Closure,
        case: u64,
        arguments: Vec<Binding>,
        place: Place,
    ) -> Outcome<Value> {
        let Function { head, copy, recursion, .. } = self.graph.functions[&object];
        let (mut context, is_apart) = self.context(object, closure, &arguments, place)?;
        let is_recursive = matches!(closure.itself, Some((_, None)));
        let shared = recursion
            .unwrap_or_else(|| if is_recursive { self.extended(context, Label::Recursion) } else { 0 });
        // The first call of a recursion is kept apart from the rest, but not in a loop, or in a type that is to be read.
        let is_merged =
            is_recursive && (recursion.is_some() || self.local.is_in_loop || self.sketch.is_some());
        if is_merged && recursion.is_none() {
            context = shared;
        }
        if case != 0 {
            context = self.extended(context, Label::Case(case));
        }
        let caller = (self.site(place), object);
        let id = match self.made.frames.get(&(head, context)) {
            Some(&known) => known,
            None => self.add_frame(
                Frame { head: Some(head), context, copy, caller, is_shared: is_merged, ..Frame::default() },
                arguments.len(),
            ),
        };
        self.made.frames.insert((head, context), id);
        let frame = &self.graph.frames[id];
        // Only a recursion is put off: no probe looks into it, so its lateness cannot hide a split.
        if self.is_hasty && is_recursive && !frame.is_active && frame.tree.is_some() {
            let cell = frame.result;
            self.graph.heap.readers.spoil_current();
            return Ok(self.values().peek(cell));
        }
        self.pass_arguments(id, &arguments, (!is_apart).then_some(caller))?;
        self.clues.push(Clue::Frame(id));
        let is_in_loop = self.local.is_in_loop && !is_apart;
        let outer = std::mem::replace(&mut self.cx.renaming, closure.renaming.clone());
        let body = closure.functions[closure.functions.len() - 1] + 1;
        let outcome = self.evaluate(id, &closure.code, body, is_in_loop, |pass| {
            pass.read_function(head);
            pass.local.bindings.extend(closure.captured.iter().cloned());
            pass.local.named.clone_from(&closure.named);
            for (variable, binding) in
                closure.captured.iter().filter(|entry| entry.0 < closure.code.variables.len())
            {
                pass.note_let(*variable, &binding.value)?;
            }
            for (index, argument) in arguments.iter().enumerate() {
                let cell = pass.graph.frames[id].parameters[index];
                let binding = Binding::new(pass.values().read(cell), argument.origin);
                pass.local.bindings.insert(closure.parameter(index), binding);
            }
            if let Some((variable, scheme)) = closure.itself.clone() {
                let itself = pass.copy_of(
                    head,
                    pass.site(pass.place(closure.functions[0])),
                    pass.copy(),
                    Some(shared),
                );
                pass.local.bindings.insert(
                    variable,
                    Binding { value: Value::object(itself, Ty::ANY), origin: None, scheme },
                );
            }
            Ok(())
        });
        self.cx.renaming = outer;
        let unroll = is_recursive.then(|| Step::Unroll(self.graph.functions[&head].site.place));
        outcome.map_err(|halt| halt.amended(|mismatch| mismatch.steps.extend(unroll)))
    }

    fn add_frame(&mut self, frame: Frame, arity: usize) -> FrameId {
        let heap = &mut self.graph.heap;
        self.graph.frames.push(Frame {
            parameters: (0..arity).map(|_| heap.add_cell()).collect(),
            result: heap.add_cell(),
            ..frame
        });
        self.graph.frames.len() - 1
    }

    /// There is no `caller` if the frame is known by its arguments.
    fn pass_arguments(
        &mut self,
        id: FrameId,
        arguments: &[Binding],
        caller: Option<(Site, ObjectId)>,
    ) -> Limited<()> {
        let cells = self.graph.frames[id].parameters.clone();
        let are_new =
            cells.iter().zip(arguments).any(|(&cell, argument)| self.values().peek(cell) != argument.value);
        let frame = &mut self.graph.frames[id];
        if !frame.is_shared && (frame.is_active || caller.is_some_and(|caller| caller != frame.caller)) {
            frame.is_shared = true;
            // Its tree, if one is under way, did not count on being in a loop.
            let now = self.graph.heap.readers.now;
            self.graph.heap.readers.note_stale(now, now);
        }
        for (cell, argument) in cells.into_iter().zip(arguments).filter(|_| are_new) {
            if self.graph.frames[id].is_shared {
                self.values().store(cell, argument.value.clone())?;
            } else {
                self.graph.heap.replace(cell, argument.value.clone());
                self.graph.frames[id].tree = None;
            }
        }
        Ok(())
    }

    /// The result of a frame, whose tree is made again if something that it read has grown. `bind` sets its variables.
    fn evaluate(
        &mut self,
        id: FrameId,
        code: &Arc<Code>,
        body: NodeId,
        is_in_loop: bool,
        bind: impl Fn(&mut Self) -> Limited<()>,
    ) -> Outcome<Value> {
        let frame = &mut self.graph.frames[id];
        let result = frame.result;
        if !frame.is_active && (frame.tree.is_none() || self.graph.heap.readers.is_spoilt(id)) {
            (frame.is_active, frame.tree) = (true, None);
            let (is_loop, clues) = (frame.is_shared, std::mem::take(&mut self.clues));
            let round = |pass: &mut Self| {
                pass.graph.heap.readers.renew(id);
                let inner = Local::new(code.clone(), id, is_in_loop || pass.graph.frames[id].is_shared);
                let outer = std::mem::replace(&mut pass.local, inner);
                let tree = bind(pass).map_err(Into::into).and_then(|()| pass.term(body));
                pass.graph.frames[id].events = std::mem::replace(&mut pass.local, outer).events;
                let (value, tree) = tree.map(|tree| (pass.value(tree), tree))?;
                if pass.graph.frames[id].is_shared {
                    pass.values().store(result, value)?
                } else {
                    pass.graph.heap.replace(result, value)
                }
                Ok(tree)
            };
            let caller = self.graph.heap.read_as(id);
            let (was_hasty, mut is_first) = (self.is_hasty, true);
            self.is_hasty &= !is_loop;
            let outcome = self.settle(is_loop, |pass| {
                // A loop walks down its arguments before it pays for its calls again. That changes only the order of the flows.
                if !std::mem::take(&mut is_first)
                    && is_loop
                    && pass.graph.frames[id]
                        .events
                        .iter()
                        .any(|event| matches!(*event, Event::Entered(other) if other != id))
                {
                    pass.is_hasty = true;
                    let hasty = pass.settle(true, round);
                    pass.is_hasty = false;
                    hasty?;
                }
                round(pass)
            });
            self.is_hasty = was_hasty;
            self.graph.heap.read_as(caller);
            (self.graph.frames[id].is_active, self.clues) = (false, clues);
            self.graph.frames[id].tree = Some(outcome?);
        }
        if !self.graph.frames[id].is_active {
            self.graph.heap.readers.note_call(id);
        }
        self.local.events.push(Event::Entered(id));
        Ok(self.values().read(result))
    }

    /// The frame and the value of an earlier definition.
    pub(super) fn definition(&mut self, code: Arc<Code>) -> Outcome<(FrameId, Value)> {
        let id = match self.made.definitions.get(&code.position) {
            Some(&known) => known,
            None => {
                let (place, context) = ((code.position, 0), self.extended(0, Label::Use((code.position, 0))));
                self.add_frame(
                    Frame {
                        context,
                        copy: context,
                        caller: (Site { place, ..Site::default() }, 0),
                        ..Frame::default()
                    },
                    0,
                )
            }
        };
        self.made.definitions.insert(code.position, id);
        let outer = std::mem::take(&mut self.cx.renaming);
        let outcome = self.evaluate(id, &code, 0, false, |_| Ok(()));
        self.cx.renaming = outer;
        Ok((id, outcome?))
    }

    /// A parameter has one type, so it cannot depend on a variable that is quantified within its function.
    pub(super) fn refuse_escapes(&mut self, live: &Live) -> Outcome<()> {
        for (inner, variables) in &live.quantified {
            let (mut frame, mut parameters) = (*inner, Vec::new());
            while let Some(head) = self.graph.frames[frame].head {
                parameters.extend(
                    self.graph.frames[frame]
                        .parameters
                        .clone()
                        .into_iter()
                        .map(|cell| self.values().peek(cell)),
                );
                frame = self.graph.functions[&head].site.frame;
            }
            for ty in self.types_of(&parameters, live)? {
                if self.cx.arena.polarities(ty)?.keys().any(|var| variables.contains(var)) {
                    let message =
                        "the type variable of an annotation escapes to a parameter that is bound outside it";
                    return Err(
                        self.located(Fault::message(self.local.code.nodes[0].term.span(), message).into(), 0)
                    );
                }
            }
        }
        Ok(())
    }
}
