//! Where a gradual program is checked at run time.
//!
//! At run time a value of a gradual type is known only to be in its greatest materialization. Where that
//! is not enough, and the least one is, the type is materialized. The casts are read off the derivation.

use super::super::typings::{Address, address};
use super::super::{Checked, Checker, Diagnostic, Fault, Limited, Stop, Typed};
use crate::types::Polarity;
use crate::{BuildError, Solution, Ty, gradual};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Definition, Term, TermKind};
use semsub_spec::{Name, Type, with_stack};

#[derive(Default)]
pub(in crate::program) struct Casts {
    /// The top-level names whose instances must be checked, as they may let any value into a type variable.
    pub lax: FxHashSet<Name>,
    /// The rest is about the current definition. How many functions with several arrows enclose the term being typed.
    pub(super) overloads: usize,
    /// The branches that have been typed.
    pub(super) typed: Vec<Address>,
    /// The branches that a cast was to keep the subject out of, each with why it is ill typed.
    pub(super) ruled_out: Vec<(Address, Box<Fault>)>,
    /// Whether it has cast into a type variable, or used a lax name.
    pub(super) is_lax: bool,
    /// Whether such a definition takes no instance at `?`.
    pub(super) keeps_static: bool,
    /// Its conclusion, if it may need casts.
    pub(super) root: Option<Typed>,
    /// Its term with its casts, and for each function there the one that was typed.
    casted: Option<(Term, FxHashMap<Address, Term>)>,
}

impl Casts {
    pub fn forget_definition(&mut self) {
        *self = Casts { lax: std::mem::take(&mut self.lax), ..Casts::default() };
    }
}

impl Checker {
    fn switched(&mut self, ty: Ty, position: impl FnOnce(Ty) -> Ty) -> Limited<Ty> {
        match self.unknown {
            Some(unknown) => self.arena.substitute(ty, &[(unknown, position(unknown.into()))]),
            None => Ok(ty),
        }
    }

    /// The least materialization of `ty`.
    pub(in crate::program) fn lower(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |_| Ty::EMPTY)
    }

    /// The greatest materialization of `ty`.
    pub(in crate::program) fn upper(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |_| Ty::ANY)
    }

    /// `ty` as it stands in the domain of an arrow, and back.
    pub(super) fn flip(&mut self, ty: Ty) -> Limited<Ty> {
        self.switched(ty, |unknown| !unknown)
    }

    /// `[⊑]`
    pub(super) fn materialize(&mut self, typed: Typed, term: &Term, ty: Ty) -> Limited<Typed> {
        if self.arena.is_empty(ty)? {
            self.warnings
                .push(Diagnostic::new(term.span(), "the cast of this term fails whenever it is reached"));
        }
        let ty = self.arena.simplify(ty)?;
        self.casts.is_lax |= self.arena.variables(ty).iter().any(|&var| Some(var) != self.unknown);
        Ok(self.restate(Rule::Materialization, typed, ty))
    }

    /// In a lax definition, a variable that only stands for results becomes `?`. Tallying would make it
    /// `Empty`, and then the cast on that instance could only fail.
    pub(super) fn with_unknown_results(&mut self, typed: Typed) -> Checked<Typed> {
        if !self.casts.is_lax || self.casts.keeps_static || self.arena.is_closed(typed.ty) {
            return Ok(typed);
        }
        let (polarities, negated) =
            (self.arena.polarities(typed.ty)?, self.arena.negated_variables(typed.ty)?);
        let mut results = self.polymorphic_variables(typed.ty);
        results.retain(|var| polarities.get(var) == Some(&Polarity::Covariant) && !negated.contains(var));
        if results.is_empty() {
            return Ok(typed);
        }
        let unknown = self.unknown();
        let instance: Solution = results.into_iter().map(|var| (var, unknown)).collect();
        let ty = self.substitute_gradually(typed.ty, &instance)?;
        Ok(self.instance_step(typed, &[instance], ty)?)
    }

    fn unknown(&mut self) -> Ty {
        (*self.unknown.insert(gradual::switch(&mut self.arena))).into()
    }

    /// A branch that a cast rules out under one arrow must be well typed under another.
    pub(super) fn check_ruled_out(&mut self) -> Checked<()> {
        let typed: FxHashSet<_> = self.casts.typed.iter().copied().collect();
        let untyped = self.casts.ruled_out.drain(..).find(|(branch, _)| !typed.contains(branch));
        untyped.map_or(Ok(()), |(_, fault)| Err(Stop::Error(fault)))
    }

    /// The term of the accepted `definition` with its casts written out; `None` if it has none.
    pub(in crate::program) fn with_casts(&mut self, definition: &Definition) -> Limited<Option<Term>> {
        let mut casted = None;
        if let Some(root) = self.casts.root {
            // The variables must get the names that they have in the definition's type.
            let mut naming = self.naming();
            let (_, written) = self.shown(root.ty, &mut naming)?;
            let derivation = self.derivation(root.proof, Some(written), naming)?;
            casted = derivation.with_casts(|name| self.casts.lax.contains(name));
        }
        self.casts.lax.remove(&definition.name);
        let Some(casted) = casted else { return Ok(None) };
        self.casts.is_lax = casted.is_lax;
        self.casts.lax.extend(casted.is_lax.then(|| definition.name.clone()));
        let (mut now, mut before) = (Vec::new(), Vec::new());
        functions(&casted.term, &mut now);
        functions(&definition.term, &mut before);
        let typed = now.into_iter().map(address).zip(before.into_iter().cloned()).collect();
        self.casts.casted = Some((casted.term.clone(), typed));
        Ok(Some(casted.term))
    }

    /// The term that runs for the current definition, if it has casts.
    pub(crate) fn casted(&self) -> Option<Term> {
        self.casts.casted.as_ref().map(|(term, _)| term.clone())
    }

    /// The function that was typed for one of the term that runs, and whether it may be lax.
    pub(crate) fn as_typed(&self, function: &Term) -> (Term, bool) {
        let typed = self.casts.casted.as_ref().and_then(|(_, typed)| typed.get(&address(function)));
        (typed.unwrap_or(function).clone(), typed.is_some() && self.casts.is_lax)
    }

    /// The greatest materialization of a type in the term that runs.
    pub(crate) fn run_time_type(&mut self, written: &Type) -> Result<Ty, BuildError> {
        match self.arena.build(written) {
            Err(BuildError::Limit(limit)) => Err(limit.into()),
            Err(_) => {
                let ty = gradual::build_switched(&mut self.arena, &self.declarations, written)?;
                let switch = gradual::switch(&mut self.arena);
                Ok(self.arena.substitute(ty, &[(switch, Ty::ANY)])?)
            }
            built => built,
        }
    }

    /// The values that may be in the static type `ty`, whatever its variables stand for.
    pub(crate) fn loosened(&mut self, ty: Ty) -> Limited<Ty> {
        if self.arena.is_closed(ty) {
            return Ok(ty);
        }
        let unknown = self.unknown();
        let unknowns: Solution = self.arena.variables(ty).into_iter().map(|var| (var, unknown)).collect();
        match self.substitute_gradually(ty, &unknowns) {
            Ok(loose) => self.upper(loose),
            Err(Stop::Limit(limit)) => Err(limit),
            Err(Stop::Error(_)) => Ok(Ty::ANY),
        }
    }
}

fn functions<'t>(term: &'t Term, found: &mut Vec<&'t Term>) {
    found.extend(matches!(term.kind(), TermKind::Function(..)).then_some(term));
    term.kind().for_each_child(|part| with_stack(|| functions(part, found)));
}
