//! A derivation is drafted with flexible variables, and gets its types from a solution.

use super::super::proofs::Step;
use super::super::{Checker, Limited, Proof, Scheme, Typed};
use super::Inference;
use crate::types::store::{Level, Path, Store};
use crate::{Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::derivation::Rule;
use semsub_spec::with_stack;

/// One typing of a term that a `let` binds.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub typed: Typed,
    /// The innermost branch around the use that may be ruled out.
    pub label: Option<u32>,
}

/// A branch that may be ruled out: its number, that of its premise, and its label.
type Guard = (usize, usize, u32);

/// What the search leaves open in the steps of a draft, by their numbers.
#[derive(Default)]
pub(super) struct Notes {
    guards: FxHashMap<u32, Vec<Guard>>,
    /// The placeholder for the type of the variable, the level of the `let`, and the uses.
    retyped: FxHashMap<u32, (Ty, Level, Vec<Use>)>,
}

impl Notes {
    pub fn guarded(&mut self, branching: Proof, guards: Vec<Guard>) {
        if !guards.is_empty() {
            self.guards.insert(branching.step, guards);
        }
    }

    pub fn retyped(&mut self, binding: Proof, placeholder: Ty, level: Level, uses: Vec<Use>) {
        self.retyped.insert(binding.step, (placeholder, level, uses));
    }
}

impl Inference<'_> {
    /// `typed` with a new flexible variable for each of `quantified`.
    pub(super) fn instance_of(&mut self, typed: Typed, quantified: &[Var]) -> Limited<Typed> {
        if quantified.is_empty() {
            return Ok(typed);
        }
        let instance = self.state.store.instance(&mut self.cx.arena, quantified, self.state.level);
        self.substituted(typed, &instance, None)
    }

    /// `typed` with `substitution` applied throughout, and without the branches that `path` rules out.
    pub(super) fn substituted(
        &mut self,
        typed: Typed,
        substitution: &[(Var, Ty)],
        path: Option<&Path>,
    ) -> Limited<Typed> {
        if !self.cx.proofs.wanted {
            return Ok(Typed { ty: self.cx.arena.substitute(typed.ty, substitution)?, ..typed });
        }
        let (store, notes) = (&self.state.store, &self.state.notes);
        let images = substitution.iter().map(|&(var, ty)| (var.into(), ty)).collect();
        let mut copy = Copy { cx: self.cx, store, notes, path, images };
        let proof = copy.proof(typed.proof)?;
        Ok(Typed { ty: self.cx.proofs.get(proof).ty, proof })
    }
}

struct Copy<'a> {
    cx: &'a mut Checker,
    store: &'a Store,
    notes: &'a Notes,
    path: Option<&'a Path>,
    images: FxHashMap<Ty, Ty>,
}

impl Copy<'_> {
    fn ty(&mut self, ty: Ty) -> Limited<Ty> {
        self.cx.arena.substitute_remembering(ty, &mut self.images)
    }

    fn is_taken(&self, label: u32) -> bool {
        self.path.is_none_or(|path| path.has(label))
    }

    fn proof(&mut self, proof: Proof) -> Limited<Proof> {
        self.cx.arena.spend(32)?;
        let mut step = self.cx.proofs.get(proof).clone();
        for &(branch, premise, label) in self.notes.guards.get(&proof.step).into_iter().flatten().rev() {
            if !self.is_taken(label) {
                step.premises.remove(premise);
                step.skipped.push(branch);
            }
        }
        step.skipped.sort_unstable();
        match self.notes.retyped.get(&proof.step) {
            Some((placeholder, level, uses)) => self.retyped(&mut step, *placeholder, *level, uses)?,
            None => step.premises.iter_mut().try_for_each(|premise| self.premise(premise, &[]))?,
        }
        step.ty = self.ty(step.ty)?;
        for (_, image) in step.substitutions.iter_mut().flatten() {
            *image = self.ty(*image)?;
        }
        Ok(self.cx.proofs.add(step))
    }

    fn premise(&mut self, premise: &mut Proof, general: &[Var]) -> Limited<()> {
        let copied = with_stack(|| self.proof(*premise))?;
        let Some(position) = (premise.assumes as usize).checked_sub(1) else {
            *premise = copied;
            return Ok(());
        };
        let mut assumptions = self.cx.proofs.assumptions[position].clone();
        for (_, Scheme { quantified, ty }) in &mut assumptions {
            quantified.extend_from_slice(general);
            *ty = self.ty(*ty)?;
        }
        *premise = self.cx.under(assumptions, copied);
        Ok(())
    }

    /// Gives the bound term of a `let` the types of all its uses.
    fn retyped(&mut self, step: &mut Step, placeholder: Ty, level: Level, uses: &[Use]) -> Limited<()> {
        let taken = uses.iter().filter(|each| each.label.is_none_or(|label| self.is_taken(label)));
        let mut typings: Vec<Proof> = taken.map(|each| each.typed.proof).collect();
        if typings.is_empty() {
            typings.push(step.premises[0]);
        }
        typings.iter_mut().try_for_each(|typing| self.premise(typing, &[]))?;
        let proofs = &self.cx.proofs;
        let (term, ty) =
            (proofs.get(typings[0]).term.clone(), typings.iter().map(|&typing| proofs.get(typing).ty));
        let ty = self.cx.arena.intersection(ty);
        step.premises[0] = match typings[..] {
            [only] => only,
            _ => self.cx.step(Rule::Intersection, &term, ty, &typings).proof,
        };
        // A use may stand under a `forall` that the `let` does not.
        let mut general = self.cx.arena.variables(ty);
        general.retain(|&var| self.store.level(var) > level);
        self.images.insert(placeholder, ty);
        self.premise(&mut step.premises[1], &general)
    }
}
