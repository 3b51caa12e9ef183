//! `let`, and the uses of what it binds.

use super::super::scope::Mark;
use super::super::{Checked, Typed};
use super::instances::Use;
use super::{Inference, Purpose};
use crate::Ty;
use semsub_spec::Name;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Term, TermKind};

/// A term bound by a `let`, which the search types anew at each use.
pub(super) struct Retyped {
    term: Term,
    /// The locals, and the renamed type variables, that are in scope at the `let`.
    locals: Mark,
    renamed: usize,
    /// What stands for the intersection of its types until that is known.
    placeholder: Ty,
    uses: Vec<Use>,
}

impl Inference<'_> {
    pub(super) fn let_(
        &mut self,
        term: &Term,
        x: &Name,
        bound: &Term,
        body: &Term,
        expected: Option<Ty>,
    ) -> Checked<Typed> {
        if self.is_search() {
            return self.retyping_let(term, x, bound, body, expected);
        }
        let (value, scheme) = self.generalized(bound, None)?;
        let mark = self.cx.mark();
        self.cx.bind(x, scheme);
        let result = self.check(body, expected)?;
        let premise = self.cx.discharge(mark, result.proof);
        Ok(self.cx.step(Rule::Let, term, result.ty, &[value.proof, premise]))
    }

    /// The variable has the intersection of the types that its uses need: `[∧]`, then `[Let]`.
    fn retyping_let(
        &mut self,
        term: &Term,
        x: &Name,
        bound: &Term,
        body: &Term,
        expected: Option<Ty>,
    ) -> Checked<Typed> {
        let unfolded = std::mem::take(&mut self.state.unfolded);
        let purpose = if unfolded > 0 { Purpose::Earlier } else { self.state.purpose };
        let value = self.for_purpose(purpose, bound)?;
        self.state.unfolded = unfolded.saturating_sub(1);
        let (locals, renamed) = (self.cx.mark(), self.cx.renaming.len());
        let is_retyped = self.is_flexible(value.ty);
        let ty = if is_retyped { self.cx.arena.fresh_variable().into() } else { value.ty };
        if is_retyped {
            let retyped = Retyped { term: bound.clone(), locals, renamed, placeholder: ty, uses: Vec::new() };
            self.state.retyped.push(retyped);
        }
        self.cx.bind(x, ty);
        let result = self.check(body, expected)?;
        let premise = self.cx.discharge(locals, result.proof);
        let typed = self.cx.step(Rule::Let, term, result.ty, &[value.proof, premise]);
        if let Some(Retyped { uses, .. }) = self.state.retyped.pop_if(|_| is_retyped) {
            self.state.notes.retyped(typed.proof, ty, self.state.level, uses);
        }
        Ok(typed)
    }

    fn for_purpose(&mut self, purpose: Purpose, term: &Term) -> Checked<Typed> {
        let outer = std::mem::replace(&mut self.state.purpose, purpose);
        let typed = self.infer(term);
        self.state.purpose = outer;
        typed
    }

    fn retyped_index(&self, x: &Name) -> Option<usize> {
        let position = self.cx.scope.position(x)?;
        self.state.retyped.binary_search_by_key(&position, |retyped| retyped.locals).ok()
    }

    /// Whether `x` is bound to a function that is typed anew at each use.
    pub(super) fn is_retyped_function(&self, x: &Name) -> bool {
        let is_function = |term: &Term| {
            matches!(term.kind(), TermKind::Function(..) | TermKind::Recursive(..) | TermKind::Ascribe(..))
        };
        self.retyped_index(x).is_some_and(|index| is_function(&self.state.retyped[index].term))
    }

    pub(super) fn variable(&mut self, term: &Term, x: &Name) -> Checked<Typed> {
        let Some(index) = self.retyped_index(x) else {
            let scheme = self.cx.lookup(x, term.span())?;
            return Ok(self.instantiate(term, &scheme)?);
        };
        let Retyped { term: ref bound, locals, renamed, placeholder, .. } = self.state.retyped[index];
        let bound = bound.clone();
        let later = self.cx.scope.locals[locals..].iter();
        let later: Vec<_> = later.map(|local| (local.name.clone(), local.scheme.clone())).collect();
        self.cx.arena.spend(later.len())?;
        let (retyped, renaming) = (self.state.retyped.split_off(index), self.cx.renaming.split_off(renamed));
        self.cx.restore(locals);
        let purpose = if self.state.purpose == Purpose::Earlier { Purpose::Earlier } else { Purpose::Use };
        let outcome = self.for_purpose(purpose, &bound);
        later.into_iter().for_each(|(name, scheme)| self.cx.bind(&name, scheme));
        self.cx.renaming.extend(renaming);
        let typed = outcome?;
        self.state.retyped.extend(retyped);
        let label = self.state.guarded.last().and_then(|way| way.label);
        self.state.retyped[index].uses.push(Use { typed, label });
        let whole = self.cx.step(Rule::Variable, term, placeholder, &[]);
        Ok(self.cx.restate(Rule::Subsumption, whole, typed.ty))
    }
}
