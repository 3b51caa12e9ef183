//! The instances of a function whose type leaves a choice.

use super::{Label, Outcome, Pass};
use crate::program::Limited;
use crate::program::infer::code::Place;
use crate::program::infer::graph::{Binding, Filling, Generic, GenericId, How, Live, TreeId};
use crate::program::infer::templates::Row;
use crate::program::infer::values::{Object, Value, constants};
use crate::types::Polarity;
use crate::{Solution, Ty};

impl Pass<'_> {
    /// Unknowns have no types yet, and an exact scheme is a better second try than tallying its type shown. In a loop,
    /// each result could make the next arguments deeper.
    pub(super) fn may_tally(
        &mut self,
        generic: GenericId,
        arguments: &[Binding],
        place: Place,
    ) -> Limited<bool> {
        let values = Vec::from_iter(arguments.iter().map(|argument| argument.value.clone()));
        let is_unknown = |object: &Object| matches!(object, Object::Unknown(_));
        if self.tallying.contains(&generic)
            || self.made.stand_ins.contains(&self.graph.generics[generic].place)
            || values.iter().any(|value| self.graph.heap.holds(value, is_unknown))
        {
            return Ok(false);
        } else if !self.local.is_in_loop {
            return Ok(true);
        }
        let (site, constants, functions) =
            (self.site(place), constants(&mut self.cx.arena), self.cx.arena.functions());
        let (shallow, mut is_shallow) = (self.cx.arena.join(constants, functions), true);
        for value in &values {
            is_shallow = is_shallow && !self.values().meets(value, !shallow)?;
        }
        Ok(is_shallow || *self.made.tallied.entry(site).or_insert_with(|| values.clone()) == values)
    }

    /// Where flows cannot tell what is best for the holes, tallying proposes instances from the types of the arguments.
    pub(super) fn call_by_tallying(
        &mut self,
        template: Ty,
        generic: GenericId,
        rows: &[Row],
        arguments: &[Binding],
        place: Place,
    ) -> Outcome<Option<Value>> {
        // A partial application may be among its own arguments. Within them, flows serve.
        self.tallying.push(generic);
        let types = self.within(Label::Aside(usize::MAX - 1), |pass| {
            pass.argument_types(generic, rows, arguments, place)
        });
        self.tallying.pop();
        let types = types?;
        let holes =
            self.cx.caches.templates.holes(self.graph.generics[generic].scheme.quantified.len()).to_vec();
        let (arena, mut instances) = (&mut self.cx.arena, Vec::new());
        let result = arena.fresh_variable();
        let wanted = types.iter().rfold(result.into(), |result, &argument| arena.arrow(argument, result));
        let flexible = [&[result], &holes[..]].concat();
        for solution in arena.tally(&[(template, wanted)], &flexible)? {
            // What a solution leaves open is chosen for the least result.
            let image = arena.substitute(result.into(), &solution)?;
            let polarities = arena.polarities(image)?;
            let extreme = |var| {
                if polarities.get(&var).is_some_and(|&polarity| polarity != Polarity::Covariant) {
                    Ty::ANY
                } else {
                    Ty::EMPTY
                }
            };
            let least: Solution = flexible.iter().map(|&var| (var, extreme(var))).collect();
            let images = holes.iter().map(|&hole| {
                arena.substitute(hole.into(), &solution).and_then(|image| arena.substitute(image, &least))
            });
            instances.push(images.collect::<Limited<Vec<_>>>()?);
        }
        if instances.is_empty() {
            return Ok(None);
        }
        self.tallying.push(generic);
        let outcome = self.attempt(|pass| {
            let mut arrows = Vec::new();
            for (number, types) in instances.iter().enumerate() {
                let instance = pass.instance(generic, pass.site(place), number + 1);
                pass.graph.instances[instance]
                    .holes
                    .clone()
                    .into_iter()
                    .zip(types)
                    .for_each(|(cell, &ty)| pass.graph.heap.replace(cell, ty.into()));
                arrows.push(pass.cx.caches.templates.filled(&mut pass.cx.arena, template, types)?);
            }
            let mut function = pass.cx.arena.intersection(arrows);
            for (index, argument) in arguments.iter().enumerate() {
                function = pass
                    .within(Label::Aside(index), |pass| {
                        pass.apply(&function.into(), argument.clone(), place)
                    })?
                    .known;
            }
            Ok(function.into())
        });
        self.tallying.pop();
        Ok(outcome?.ok())
    }

    /// Whether `tree` is a polymorphic name with instances below `ty`, which it is then given. Flows miss them in a union
    /// of arrows: what a function is called on for one clause stays in its holes for the next.
    pub(super) fn fits_by_tallying(&mut self, tree: TreeId, ty: Ty, place: Place) -> Limited<bool> {
        let How::Instances(generic, _) = *self.graph.trees[tree].how else { return Ok(false) };
        let Generic { template, ref scheme, place: origin } = self.graph.generics[generic];
        let (templates, arena) = (&mut self.cx.caches.templates, &mut self.cx.arena);
        if self.sketch.is_some() || self.made.stand_ins.contains(&origin) || templates.has_holes(arena, ty) {
            return Ok(false);
        }
        let holes = templates.holes(scheme.quantified.len()).to_vec();
        let Some(solution) = arena.tally(&[(template, ty)], &holes)?.pop() else { return Ok(false) };
        let (least, instance) = (
            Solution::from_iter(holes.iter().map(|&hole| (hole, Ty::EMPTY))),
            self.instance(generic, self.site(place), usize::MAX),
        );
        for (hole, cell) in holes.into_iter().zip(self.graph.instances[instance].holes.clone()) {
            let image = self.cx.arena.substitute(hole.into(), &solution)?;
            self.graph.heap.replace(cell, self.cx.arena.substitute(image, &least)?.into());
        }
        Ok(true)
    }

    /// A function among the arguments gets an arrow for each case of what flows would give it.
    fn argument_types(
        &mut self,
        generic: GenericId,
        rows: &[Row],
        arguments: &[Binding],
        place: Place,
    ) -> Outcome<Vec<Ty>> {
        let (events, mut live) = (self.local.events.len(), Live::default());
        if arguments.iter().any(|argument| !argument.value.objects.is_empty()) {
            let instance = self.instance(generic, self.site(place), 0);
            _ = self.attempt(|pass| pass.fill_holes(rows, instance, arguments, place))?;
            for (argument, &ty) in rows.iter().flat_map(|row| arguments.iter().zip(&row.parameters)) {
                let cases = self.cx.caches.templates.cases(&mut self.cx.arena, ty)?;
                for &(domain, _) in cases.iter().flat_map(|case| &case.arrows) {
                    let given = self.instantiated(domain, Some(Filling::Instance(instance)))?;
                    let tests = self.tests_of_parameter(&argument.value);
                    for (name, case) in self.values().cases(&given, &tests)? {
                        let call = |pass: &mut Self| {
                            pass.apply(
                                &Value { known: Ty::EMPTY, ..argument.value.clone() },
                                Binding::new(case, None),
                                place,
                            )
                        };
                        _ = self.attempt(|pass| pass.within(Label::Case(name), call))?;
                    }
                }
            }
            live.add(&self.graph, &self.local.events[events..]);
            self.discard(events..self.local.events.len());
        }
        Ok(self.types_of(&Vec::from_iter(arguments.iter().map(|argument| argument.value.clone())), &live)?)
    }

    /// The types that the closures in `function` test anything against.
    fn tests_of_parameter(&self, function: &Value) -> Vec<Ty> {
        let heads = function
            .objects
            .iter()
            .filter_map(|(object, _)| self.graph.closure(self.graph.functions.get(object)?.head));
        let places = heads.flat_map(|closure| {
            closure.code.extent(closure.functions[0]).map(|node| (closure.code.position, node))
        });
        places
            .filter_map(|place| self.cx.caches.arms.get(&place))
            .flat_map(|arms| arms.regions.iter().copied())
            .collect()
    }
}
