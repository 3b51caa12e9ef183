//! The type of each value: a tuple or record has the types of its parts, and a function an arrow for each call.

use super::Caches;
use super::equations::Equations;
use super::graph::{Body, Filling, GenericId, Graph, InstanceId, Live};
use super::values::{CellId, Object, ObjectId, Value, Values};
use crate::program::Limited;
use crate::{Arena, Ty};
use semsub_spec::with_stack;

pub(super) struct Typing<'a> {
    pub arena: &'a mut Arena,
    pub caches: &'a mut Caches,
    pub graph: &'a mut Graph,
    pub live: &'a Live,
    pub equations: &'a mut Equations<ObjectId>,
}

impl Typing<'_> {
    pub fn of(&mut self, value: &Value) -> Limited<Ty> {
        let ty = self.value(value)?;
        self.equations.solve(self.arena, ty)
    }

    pub fn peek(&mut self, cell: CellId) -> Value {
        Values { arena: self.arena, forms: &mut self.caches.forms, heap: &mut self.graph.heap }.peek(cell)
    }

    /// What is in the holes, at each instance of `generic`.
    pub fn fillings(&mut self, generic: GenericId) -> Limited<Vec<Vec<Value>>> {
        let instances = self.live.instances.get(&generic).cloned().unwrap_or_default();
        let mut fillings: Vec<_> = instances.into_iter().map(|instance| self.filling(instance)).collect();
        // Outside its functions, a polymorphic value is read at the instance in which every hole is empty.
        let (template, holes) =
            (self.graph.generics[generic].template, self.graph.generics[generic].scheme.quantified.len());
        if fillings.is_empty() || self.caches.templates.arity(self.arena, template)? == 0 {
            fillings.push(vec![Value::default(); holes]);
        }
        Ok(fillings)
    }

    fn filling(&mut self, instance: InstanceId) -> Vec<Value> {
        self.graph.instances[instance].holes.clone().into_iter().map(|cell| self.peek(cell)).collect()
    }

    fn value(&mut self, value: &Value) -> Limited<Ty> {
        let mut cases = vec![value.known];
        for &(object, filter) in &value.objects {
            let ty = with_stack(|| self.object(object))?;
            cases.push(self.arena.meet(ty, filter));
        }
        Ok(self.arena.union(cases))
    }

    fn values(&mut self, values: &[Value]) -> Limited<Vec<Ty>> {
        values.iter().map(|value| self.value(value)).collect()
    }

    fn object(&mut self, object: ObjectId) -> Limited<Ty> {
        self.arena.spend(4)?;
        if let Some(parent) = self
            .graph
            .functions
            .get(&object)
            .and_then(|function| function.parent.filter(|_| function.is_copy))
        {
            return self.object(parent);
        } else if let Some(known) = self.equations.enter(self.arena, object) {
            return Ok(known);
        }
        let ty = match &self.graph.heap.objects[object] {
            Object::Unknown(unknown) => unknown.bound,
            Object::Built(built) => {
                let (form, parts) = (built.form.clone(), built.parts.clone());
                let parts = self.values(&parts)?;
                form.filled(self.arena, &parts)
            }
            Object::Function => {
                let arrows = self.arrows(object)?;
                if arrows.is_empty() { self.arena.functions() } else { self.arena.intersection(arrows) }
            }
        };
        Ok(self.equations.leave(object, ty))
    }

    fn arrows(&mut self, object: ObjectId) -> Limited<Vec<Ty>> {
        let (function, live, mut arrows) = (&self.graph.functions[&object], self.live, Vec::new());
        let given = function.arguments.len();
        match function.body {
            Some(Body::Closure(_)) => {
                for &frame in live.frames.get(&object).into_iter().flatten() {
                    let (cells, result) =
                        (self.graph.frames[frame].parameters.clone(), self.graph.frames[frame].result);
                    let (parameters, result) =
                        (Vec::from_iter(cells.into_iter().map(|cell| self.peek(cell))), self.peek(result));
                    arrows.push(self.curried(&parameters, &result)?);
                }
            }
            Some(Body::Typed(template, filling)) => {
                let fillings = match filling {
                    Filling::Generic(generic) => self.fillings(generic)?,
                    Filling::Instance(instance) => vec![self.filling(instance)],
                };
                for filling in fillings {
                    let types = self.values(&filling)?;
                    arrows.push(self.caches.templates.filled(self.arena, template, &types)?);
                }
            }
            None => {
                for call in live.calls.get(&object).into_iter().flatten() {
                    arrows.push(self.curried(&call.arguments[given..], &call.result)?);
                }
            }
        }
        Ok(arrows)
    }

    fn curried(&mut self, parameters: &[Value], result: &Value) -> Limited<Ty> {
        let (parameters, result) = (self.values(parameters)?, self.value(result)?);
        Ok(parameters.into_iter().rfold(result, |result, parameter| self.arena.arrow(parameter, result)))
    }
}
