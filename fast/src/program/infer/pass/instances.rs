//! Polymorphic functions that are known by their types. The holes of an instance are cells, which the arguments fill.

use super::fitting::Fit;
use super::{Halt, Label, Outcome, Pass, Purpose, Test};
use crate::Ty;
use crate::program::infer::code::{NodeId, Place};
use crate::program::infer::graph::{
    Binding, Body, Clue, Event, Filling, Generic, GenericId, How, Instance, InstanceId, Site, TreeId,
};
use crate::program::infer::plan::Step;
use crate::program::infer::templates::Row;
use crate::program::infer::values::{ObjectId, Value};
use crate::program::{Limited, Scheme};
use crate::types::View;
use rustc_hash::FxHashMap;
use semsub_spec::with_stack;
use std::collections::hash_map::Entry;
use std::sync::Arc;

impl Pass<'_> {
    /// The term at `node` has `scheme`, by the tree `inner` if it is no name.
    pub(super) fn at_scheme(
        &mut self,
        node: NodeId,
        scheme: &Scheme,
        inner: Option<TreeId>,
    ) -> Limited<TreeId> {
        if scheme.quantified.is_empty() {
            let value = self.known(scheme.ty)?;
            return Ok(self.add(node, value, How::Given));
        }
        let site = self.site(self.place(node));
        if !self.made.generics.contains_key(&site) {
            let template =
                self.cx.caches.templates.template(&mut self.cx.arena, &scheme.quantified, scheme.ty)?;
            self.made.generics.insert(site, self.graph.generics.len());
            self.graph.generics.push(Generic {
                place: site.place,
                scheme: Arc::new(scheme.clone()),
                template,
            });
        }
        let generic = self.made.generics[&site];
        let value =
            self.instantiated(self.graph.generics[generic].template, Some(Filling::Generic(generic)))?;
        Ok(self.add(node, value, How::Instances(generic, inner)))
    }

    pub(super) fn known(&mut self, ty: Ty) -> Limited<Value> {
        Ok(if self.cx.arena.is_empty(ty)? { Ty::EMPTY } else { ty }.into())
    }

    pub(super) fn generic_of(&self, filling: Filling) -> GenericId {
        match filling {
            Filling::Generic(generic) => generic,
            Filling::Instance(instance) => self.graph.instances[instance].generic,
        }
    }

    /// The instance of that number which the call at `site` has.
    pub(super) fn instance(&mut self, generic: GenericId, site: Site, number: usize) -> InstanceId {
        let (graph, holes) = (&mut self.graph, 0..);
        let instance = *self.made.instances.entry((generic, site, number)).or_insert_with(|| {
            let holes = holes
                .take(graph.generics[generic].scheme.quantified.len())
                .map(|_: usize| graph.heap.add_cell())
                .collect();
            graph.instances.push(Instance { generic, holes });
            graph.instances.len() - 1
        });
        self.local.events.push(Event::Instantiated(instance));
        instance
    }

    /// The values of `template`, with what is in its holes now.
    pub(super) fn instantiated(&mut self, template: Ty, filling: Option<Filling>) -> Limited<Value> {
        let has_holes = self.cx.caches.templates.has_holes(&mut self.cx.arena, template);
        let Some(filling) = filling.filter(|_| has_holes) else { return self.known(template) };
        if let Filling::Instance(instance) = filling
            && (!self.local.is_in_loop
                || !self.cx.caches.templates.is_directed(&mut self.cx.arena, template)?)
        {
            let holes: Vec<_> = self.graph.instances[instance]
                .holes
                .clone()
                .into_iter()
                .map(|cell| self.values().read(cell))
                .collect();
            if let Some(types) = holes.iter().map(Value::as_type).collect::<Option<Vec<_>>>()
                && !self.cx.caches.templates.has_arrows(&mut self.cx.arena, template)?
            {
                let ty = self.cx.caches.templates.filled(&mut self.cx.arena, template, &types)?;
                if *self
                    .made
                    .types
                    .entry((Site::default(), Purpose::Template(filling, template)))
                    .or_insert(ty)
                    == ty
                {
                    return self.known(ty);
                }
            }
        }
        self.unfolded(template, filling, &mut FxHashMap::default())
    }

    fn unfolded(
        &mut self,
        template: Ty,
        mut filling: Filling,
        made: &mut FxHashMap<(Ty, Filling), ObjectId>,
    ) -> Limited<Value> {
        self.cx.arena.spend(4)?;
        if !self.cx.caches.templates.has_holes(&mut self.cx.arena, template) {
            return self.known(template);
        }
        let cases = self.cx.caches.templates.cases(&mut self.cx.arena, template)?;
        // Instances of a union could fall in different cases, unless a test tells those apart.
        if let Filling::Generic(generic) = filling
            && cases.iter().any(|case| case.is_contested || case.is_opaque || case.row.is_some())
        {
            filling = Filling::Instance(self.instance(generic, Site::default(), 0));
        }
        let mut found = Vec::new();
        for case in cases.iter() {
            let key = (
                Site { place: self.graph.generics[self.generic_of(filling)].place, ..Site::default() },
                Purpose::Template(filling, case.ty),
            );
            found.push(match (case.holes.first(), filling, &case.product) {
                _ if !self.cx.caches.templates.has_holes(&mut self.cx.arena, case.ty) => case.ty.into(),
                (Some(_), Filling::Generic(_), _) => Value::default(),
                (Some(&hole), Filling::Instance(instance), _) => {
                    let cell = self.graph.instances[instance].holes[hole];
                    let held = self.values().read(cell);
                    self.values().filter(&held, case.outline)?
                }
                (None, _, Some((shape, parts))) => {
                    let is_whole = !matches!(self.cx.arena.view(case.ty)?, View::Intersection(_));
                    if let Entry::Vacant(unmade) = made.entry((case.ty, filling)) {
                        let head = if is_whole { case.outline } else { *shape };
                        let (form, heap) =
                            (self.cx.caches.forms.form(&mut self.cx.arena, *shape)?, &mut self.graph.heap);
                        let object = *self
                            .made
                            .objects
                            .entry(key)
                            .or_insert_with(|| heap.add_built(key.0.place, form.clone(), head, true));
                        unmade.insert(object);
                        let mut values = vec![Value::default(); form.slots.len()];
                        for (position, part) in
                            parts.iter().filter_map(|(slot, part)| Some((form.position(slot)?, *part)))
                        {
                            values[position] = with_stack(|| self.unfolded(part, filling, made))?;
                        }
                        self.values().set_parts(object, values);
                    }
                    Value::object(made[&(case.ty, filling)], if is_whole { Ty::ANY } else { case.outline })
                }
                _ if case.arrows.is_empty() => case.outline.into(),
                _ => Value::object(self.head(key, Body::Typed(case.ty, filling)), Ty::ANY),
            });
        }
        Ok(self.values().union(found))
    }

    /// Calls a function whose type has holes. With too few arguments, it checks them and gives some function.
    pub(super) fn call_template(
        &mut self,
        template: Ty,
        filling: Filling,
        arguments: &[Binding],
        place: Place,
    ) -> Outcome<Value> {
        let (templates, arena) = self.templates();
        let rows = templates.rows(arena, template, arguments.len())?;
        let (is_complete, is_directed) =
            (templates.arity(arena, template)? == arguments.len(), templates.is_directed(arena, template)?);
        if let Filling::Generic(generic) = filling
            && !is_directed
            && self.may_tally(generic, arguments, place)?
            && let Some(result) = self.call_by_tallying(template, generic, &rows, arguments, place)?
        {
            return Ok(if is_complete { result } else { self.cx.arena.functions().into() });
        }
        let instance = match filling {
            Filling::Generic(generic) => self.instance(generic, self.site(place), 0),
            Filling::Instance(instance) => instance,
        };
        let mut results = Vec::from_iter((!is_complete).then(|| self.cx.arena.functions().into()));
        for index in self.fill_holes(&rows, instance, arguments, place)?.into_iter().filter(|_| is_complete) {
            let Row { ref parameters, result } = rows[index];
            if let View::Variable(hole) = self.cx.arena.view(result)? {
                let trees = arguments
                    .iter()
                    .zip(parameters)
                    .filter_map(|(argument, &ty)| Some(Clue::Hole(argument.origin?, ty, hole)));
                self.clues.extend(trees);
            }
            results.push(self.instantiated(result, Some(Filling::Instance(instance)))?);
        }
        Ok(self.values().union(results))
    }

    /// Fits the arguments to the rows, and gives the numbers of those that took some.
    pub(super) fn fill_holes(
        &mut self,
        rows: &[Row],
        instance: InstanceId,
        arguments: &[Binding],
        place: Place,
    ) -> Outcome<Vec<usize>> {
        // A partial application may be among its own arguments.
        let entry = (instance, Vec::from_iter(arguments.iter().map(|argument| argument.value.clone())));
        if self.filling.contains(&entry) {
            return Ok((0..rows.len()).collect());
        }
        self.filling.push(entry);
        // Data comes first, so that a function is called on all of it at once.
        let (functions, mut order) = (self.cx.arena.functions(), Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            order.push((!self.values().meets(&argument.value, !functions)?, index));
        }
        order.sort_unstable();
        let outer = std::mem::replace(&mut self.local.is_in_loop, true);
        let outcome = self.settle(false, |pass| {
            let [row] = rows else { return pass.fit_rows(rows, instance, arguments, place) };
            for &(_, index) in &order {
                pass.within(Label::Aside(index), |pass| {
                    pass.fit_argument(&arguments[index], row.parameters[index], Some(instance), place)
                })?;
            }
            Ok(vec![0])
        });
        self.local.is_in_loop = outer;
        self.filling.pop();
        outcome
    }

    fn fit_rows(
        &mut self,
        rows: &[Row],
        instance: InstanceId,
        arguments: &[Binding],
        place: Place,
    ) -> Outcome<Vec<usize>> {
        for (index, argument) in arguments.iter().enumerate() {
            let domains =
                rows.iter().map(|row| self.outline(row.parameters[index])).collect::<Limited<Arc<[Ty]>>>()?;
            let domain = self.cx.arena.union(domains.iter().copied());
            self.fit_argument(argument, domain, None, place)
                .or_else(|halt| if self.outline(domain)? == domain { Err(halt) } else { Ok(()) })?;
            self.note_choice(&argument.value, &domains, Test::Other)?;
            self.clues.extend(argument.origin.map(|tree| Clue::Domains(tree, domains)));
        }
        let mut rest = arguments[0].value.clone();
        if arguments.len() > 1 {
            let shape = self.cx.arena.tuple(&vec![Ty::ANY; arguments.len()]);
            let parts = arguments.iter().map(|argument| (argument.value.clone(), false)).collect();
            self.local.is_in_loop = false;
            let built = self.built((self.site(place), Purpose::Arguments), shape, parts, false);
            (self.local.is_in_loop, rest) = (true, built?);
        }
        let domains: Vec<Ty> = rows.iter().map(|row| self.cx.arena.tuple(&row.parameters)).collect();
        let (whole, all) = (rest.clone(), self.cx.arena.union(domains.iter().copied()));
        let (outline, mut refusal, mut used) = (self.outline(all)?, None, Vec::new());
        let is_covered = self.values().demand(&rest, outline)?;
        for (index, &domain) in domains.iter().enumerate().filter(|_| is_covered) {
            let outline = self.outline(domain)?;
            let inside = self.values().filter(&rest, outline)?;
            match self.attempt(|pass| {
                pass.within(Label::Aside(index), |pass| {
                    pass.distribute(&inside, domain, &mut Fit::new(Some(instance), place))
                })
            })? {
                Ok(()) if inside.is_empty() => {}
                Ok(()) => {
                    used.push(index);
                    rest = self.values().filter(&rest, !outline)?;
                }
                Err(mismatch) => refusal = refusal.or(Some(mismatch)),
            }
        }
        if rest.is_empty() {
            return Ok(used);
        }
        let halt = refusal.map_or_else(|| Self::mismatch(&whole, all), Halt::Mismatch);
        Err(self.refuse_argument(halt, &arguments[arguments.len() - 1]))
    }

    /// The steps that would take a call of `function` by the cases of `argument`.
    pub(super) fn steps_for_call(&mut self, function: &Value, argument: &Value) -> Limited<Vec<Step>> {
        let (mut steps, has_cases) = (Vec::new(), self.values().cases(argument, &[])?.len() > 1);
        for &(object, _) in function.objects.iter().filter(|_| has_cases) {
            let Some(function) = self.graph.functions.get(&object) else { continue };
            let index = self.graph.functions[&function.parent.filter(|_| function.is_copy).unwrap_or(object)]
                .arguments
                .len();
            if let Some(Body::Typed(_, filling)) = self.graph.functions[&function.head].body {
                steps.push(Step::Argument(self.graph.generics[self.generic_of(filling)].place, index));
            }
        }
        Ok(steps)
    }
}
