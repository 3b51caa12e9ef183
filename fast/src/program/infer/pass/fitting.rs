//! Showing that a value is within a type. A function is called on each domain, and a hole takes what reaches it.

use super::{Halt, Label, Outcome, Pass};
use crate::program::Fault;
use crate::program::infer::code::Place;
use crate::program::infer::graph::{Binding, Clue, Filling, How, InstanceId, TreeId};
use crate::program::infer::templates::Case;
use crate::program::infer::values::Value;
use crate::types::View;
use crate::{Ty, Var};
use rustc_hash::{FxBuildHasher, FxHashSet};
use semsub_spec::{Span, with_stack};
use std::hash::BuildHasher;

/// One inclusion, and the parts of it that are done or under way.
pub(super) struct Fit {
    instance: Option<InstanceId>,
    place: Place,
    seen: FxHashSet<(Value, Ty)>,
}

impl Fit {
    pub fn new(instance: Option<InstanceId>, place: Place) -> Self {
        Fit { instance, place, seen: FxHashSet::default() }
    }
}

impl Pass<'_> {
    /// It has no place until it is blamed on a tree.
    pub(super) fn mismatch(found: &Value, expected: Ty) -> Halt {
        Halt::from(Fault::mismatch(Span::default(), Ty::EMPTY, expected))
            .amended(|mismatch| mismatch.found = Some(found.clone()))
    }

    /// Lays a mismatch that has no place on `tree`, or on the branch of it that is at fault.
    pub(super) fn blame(&mut self, halt: Halt, mut tree: TreeId) -> Halt {
        let Halt::Mismatch(mut mismatch) = halt else { return halt };
        let expected = mismatch.fault.expected.filter(|_| mismatch.cause.is_none());
        let outline = expected.and_then(|expected| self.outline(expected).ok());
        let whole = tree;
        while let Some(outline) =
            outline.filter(|_| mismatch.found.as_ref() == Some(&self.graph.trees[tree].value))
        {
            let ends = match *self.graph.trees[tree].how {
                How::Let(_) | How::Branches(..) | How::Split(..) => self.graph.children(tree).split_off(1),
                _ => break,
            };
            let mut values =
                ends.into_iter().map(|end| (end, self.value(end))).collect::<Vec<_>>().into_iter();
            let Some((end, value)) =
                values.find(|(_, value)| self.values().meets(value, !outline) == Ok(true))
            else {
                break;
            };
            (tree, mismatch.found) = (end, Some(value));
        }
        mismatch.evidence.extend([tree, whole].map(|tree| (tree, Vec::from_iter(outline))));
        if mismatch.cause.is_none() {
            let value = self.value(tree);
            mismatch.hopeless =
                outline.filter(|&outline| self.values().meets(&value, outline) == Ok(false)).map(|_| tree);
            let place = self.graph.place(tree);
            mismatch.fault.span = self.graph.trees[tree].code.nodes[place.1].term.span();
            (mismatch.cause, mismatch.blamed) =
                (Some(place), Some(place).filter(|place| place.0 == self.position));
            self.note_scope(&mut mismatch);
        }
        Halt::Mismatch(mismatch)
    }

    pub(super) fn fit_tree(&mut self, tree: TreeId, ty: Ty) -> Outcome<()> {
        let (value, place) = (self.value(tree), self.graph.place(tree));
        match self.attempt(|pass| pass.fit(&value, ty, &mut Fit::new(None, place)))? {
            Err(mismatch) if !self.fits_by_tallying(tree, ty, place)? => {
                Err(self.blame(Halt::Mismatch(mismatch), tree))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn fit_argument(
        &mut self,
        argument: &Binding,
        ty: Ty,
        instance: Option<InstanceId>,
        place: Place,
    ) -> Outcome<()> {
        let Err(mismatch) =
            self.attempt(|pass| pass.fit(&argument.value, ty, &mut Fit::new(instance, place)))?
        else {
            return Ok(());
        };
        match argument.origin.filter(|&tree| self.graph.trees[tree].value == argument.value) {
            Some(tree) if self.fits_by_tallying(tree, ty, place)? => Ok(()),
            _ => Err(self.refuse_argument(Halt::Mismatch(mismatch), argument)),
        }
    }

    pub(super) fn refuse_argument(&mut self, halt: Halt, argument: &Binding) -> Halt {
        let Some(tree) = argument.origin else { return halt };
        let halt = halt.amended(|mismatch| {
            if mismatch.cause.is_none() && mismatch.fault.arrow.is_none() {
                mismatch.fault.message = "the function does not accept this argument".into();
            }
        });
        self.blame(halt, tree)
    }

    pub(super) fn fit(&mut self, value: &Value, ty: Ty, fit: &mut Fit) -> Outcome<()> {
        let outline = self.outline(ty)?;
        if !self.values().demand(value, outline)? {
            return Err(Self::mismatch(value, ty));
        }
        self.distribute(value, ty, fit)
    }

    /// As [`Self::fit`], for a value that is within the outline of `ty`.
    pub(super) fn distribute(&mut self, value: &Value, ty: Ty, fit: &mut Fit) -> Outcome<()> {
        self.cx.arena.spend(4)?;
        if value.is_empty() || self.outline(ty)? == ty {
            return Ok(());
        }
        let (mut rest, (templates, arena)) = (value.clone(), self.templates());
        if !templates.has_holes(arena, ty) {
            if !arena.is_subtype(std::mem::replace(&mut rest.known, Ty::EMPTY), ty)? {
                return Err(Self::mismatch(value, ty));
            }
        } else if let View::Variable(hole) = arena.view(ty)? {
            let hole = templates.number(hole);
            return hole.into_iter().try_for_each(|hole| self.fill(hole, &rest, fit));
        }
        if rest.is_empty() || !fit.seen.insert((rest.clone(), ty)) {
            return Ok(());
        }
        let (mut refusal, (templates, arena)) = (None, self.templates());
        for case in templates.cases(arena, ty)?.iter() {
            let inside = self.values().filter(&rest, case.outline)?;
            let mut left = vec![self.values().filter(&rest, !case.outline)?];
            if !case.is_contested {
                with_stack(|| self.fit_case(&inside, case, fit))
                    .map_err(|halt| refusal.take().map_or(halt, Halt::Mismatch))?;
            }
            for piece in inside.pieces().filter(|_| case.is_contested) {
                let seen = fit.seen.clone();
                if let Err(mismatch) = self.attempt(|pass| with_stack(|| pass.fit_case(&piece, case, fit)))? {
                    (refusal, fit.seen) = (refusal.or(Some(mismatch)), seen);
                    left.push(piece);
                }
            }
            rest = self.values().union(left);
        }
        if rest.is_empty() {
            Ok(())
        } else {
            Err(refusal.map_or_else(|| Self::mismatch(value, ty), Halt::Mismatch))
        }
    }

    fn fill(&mut self, hole: usize, value: &Value, fit: &Fit) -> Outcome<()> {
        let cell = fit.instance.map(|instance| self.graph.instances[instance].holes[hole]);
        Ok(cell.into_iter().try_for_each(|cell| self.values().store(cell, value.clone()))?)
    }

    /// The row of `record` takes the other entries of `value`, or every entry where that is more than a type.
    fn fill_row(&mut self, hole: Var, record: Ty, value: &Value, fit: &Fit) -> Outcome<()> {
        let (templates, arena) = self.templates();
        let solutions = match value.as_type() {
            Some(known) => arena.tally(&[(known, record)], &[hole])?,
            None => Vec::new(),
        };
        let mut entries = Ty::ANY;
        if let Some(solution) = solutions.first() {
            let image = arena.substitute(hole.into(), solution)?;
            entries = arena.substitute(image, &[(hole, Ty::EMPTY)])?;
        }
        templates.number(hole).into_iter().try_for_each(|hole| self.fill(hole, &entries.into(), fit))
    }

    fn fit_case(&mut self, value: &Value, case: &Case, fit: &mut Fit) -> Outcome<()> {
        if value.is_empty() {
            return Ok(());
        } else if case.is_opaque
            && !(value.objects.is_empty() && self.cx.arena.is_subtype(value.known, case.ty)?)
        {
            return Err(Self::mismatch(value, case.ty));
        }
        case.holes.iter().try_for_each(|&hole| self.fill(hole, value, fit))?;
        case.row.into_iter().try_for_each(|(hole, record)| self.fill_row(hole, record, value, fit))?;
        let consumer = (fit.place, self.copy(), FxBuildHasher.hash_one((case.ty, self.local.within)));
        for (slot, ty) in case.product.iter().flat_map(|(_, parts)| parts) {
            if self.outline(*ty)? != *ty {
                let having = slot.holding(&mut self.cx.arena, Ty::ANY);
                let having = self.values().filter(value, having)?;
                let part = self.values().part(&having, slot, consumer)?;
                self.distribute(&part, *ty, fit)?;
            }
        }
        let generic =
            fit.instance.map(|instance| self.graph.generics[self.graph.instances[instance].generic].place);
        for &(domain, codomain) in &case.arrows {
            let arrow = self.cx.arena.arrow(domain, codomain);
            let outcome = self
                .within(Label::Arrow(arrow, generic), |pass| pass.fit_arrow(value, (domain, codomain), fit));
            outcome.map_err(|halt| {
                halt.amended(|mismatch| {
                    if case.arrows.len() > 1 && fit.instance.is_none() {
                        mismatch.fault.arrow = Some((domain, codomain));
                    }
                })
            })?;
        }
        Ok(())
    }

    fn fit_arrow(&mut self, function: &Value, (domain, codomain): (Ty, Ty), fit: &mut Fit) -> Outcome<()> {
        let argument = self.instantiated(domain, fit.instance.map(Filling::Instance))?;
        let outer = std::mem::take(&mut self.clues);
        let result = self.apply(function, Binding::new(argument.clone(), None), fit.place);
        let clues = std::mem::replace(&mut self.clues, outer);
        let given = result.as_ref().ok().cloned();
        let outcome = result.and_then(|result| self.fit(&result, codomain, fit));
        let Err(mut halt) = outcome else { return Ok(()) };
        for clue in clues {
            let Clue::Frame(frame) = clue else { continue };
            let Some(tree) = self.graph.frames[frame].tree else { continue };
            if self.graph.place(tree).0 == self.position {
                halt = self.blame(halt, tree);
            } else {
                halt = halt.amended(|mismatch| mismatch.evidence.push((tree, Vec::new())));
            }
        }
        let arrow = self.cx.arena.arrow(domain, codomain);
        let steps = self.steps_for_call(function, &argument)?;
        Err(halt.amended(|mismatch| {
            mismatch.steps.extend(steps);
            if mismatch.cause.is_none() {
                let inner = mismatch.call.take().filter(|_| mismatch.found == given);
                let (mut arguments, result) = inner.unwrap_or((Vec::new(), codomain));
                arguments.insert(0, argument);
                mismatch.call = fit.instance.map(|_| (arguments, result));
                (mismatch.found, mismatch.fault.expected) = (Some(function.clone()), Some(arrow));
                mismatch.fault.evidence = None;
            }
        }))
    }
}
