//! The driver: one verdict for each item of a program.

use super::scope::Global;
use super::{Checked, Checker, Diagnostic, Fault, Limited, Rejection, Scheme, Stop, Typed, cduce};
use crate::{Budget, gradual};
use semsub_spec::derivation::Derivation;
use semsub_spec::term::{Annotated, Definition, Item, Program, System};
use semsub_spec::{Declarations, Limit, Name, Span, Type};
use std::sync::Arc;

/// What a [`Session`] does with each definition.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The type system.
    pub system: System,
    /// What checking one definition may use.
    pub budget: Budget,
    /// Whether to build derivations.
    pub derive: bool,
    /// Whether to build annotated forms, under `occurrence`.
    pub annotate: bool,
}

impl Options {
    /// Checking alone, under the default budget.
    pub fn new(system: System) -> Self {
        Options { system, budget: Budget::default(), derive: false, annotate: false }
    }
}

/// What became of one item.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The name that it defines or declares.
    pub name: Name,
    /// Where that name stands.
    pub span: Span,
    /// Its type, all of whose variables are quantified.
    pub outcome: Result<Type, Rejection>,
    /// In the order of their places.
    pub warnings: Vec<Diagnostic>,
    /// If asked for: the derivation of a definition, or the partial tree of an ill-typed one.
    pub derivation: Option<Derivation>,
    /// If asked for: the annotated maximal-sharing form of a definition.
    pub annotated: Option<Annotated>,
    /// The limit that an accepted definition's derivation or annotated form ran into, so that it is missing.
    pub unfinished: Option<Limit>,
}

/// Checks items in order. Each is in scope in the later ones; a rejected definition keeps the type of its
/// annotation, so that one error causes no others.
pub struct Session {
    checker: Checker,
}

impl Session {
    /// A session in which nothing is defined.
    pub fn new(options: Options) -> Self {
        Session { checker: Checker::new(&options) }
    }

    /// Declares the types of `program`, and gives a verdict for each of its items.
    pub fn check(&mut self, program: &Program) -> Result<Vec<Verdict>, Limit> {
        self.declare(&program.declarations)?;
        Ok(program.items.iter().map(|item| self.item(item)).collect())
    }

    /// Makes the names of `declarations` usable. They must include all that were declared before.
    pub fn declare(&mut self, declarations: &Declarations) -> Result<(), Limit> {
        gradual::declare(&mut self.checker.arena, declarations)?;
        self.checker.declarations = Arc::new(declarations.clone());
        Ok(())
    }

    /// Checks one item, and brings its name into scope.
    pub fn item(&mut self, item: &Item) -> Verdict {
        let checker = &mut self.checker;
        match item {
            Item::Let(definition) => checker.definition(definition),
            Item::Val { name, span, ty } => {
                let outcome = checker.assume(name, Some(ty)).map(|()| ty.clone());
                let outcome = outcome.map_err(|stop| checker.rejection(stop));
                let (warnings, derivation, annotated, unfinished) = Default::default();
                Verdict {
                    name: name.clone(),
                    span: *span,
                    outcome,
                    warnings,
                    derivation,
                    annotated,
                    unfinished,
                }
            }
        }
    }
}

impl Checker {
    fn definition(&mut self, definition: &Definition) -> Verdict {
        let Definition { name, span, term } = definition;
        let own: Vec<_> = term.own_type_variables().iter().map(|name| self.arena.variable(name)).collect();
        self.fixed.clone_from(&own);
        let typed = self.metered(|checker| checker.infer_definition(definition));
        self.restore(0);
        self.renaming.clear();
        self.fixed = own;
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.patterns.take_dead_branches());
        warnings.sort_by_key(|warning| warning.span);
        warnings.dedup();
        let (outcome, derivation) =
            match typed.and_then(|typed| Ok(self.metered(|checker| checker.accept(definition, typed))?)) {
                Ok((ty, derivation)) => (Ok(ty), derivation),
                Err(stop) => {
                    warnings.clear();
                    let partial = if let Stop::Error(fault) = &stop { fault.proof } else { None };
                    let partial = partial.and_then(|root| self.derivation(root, None, self.naming()).ok());
                    let rejection = self.rejection(stop);
                    // If the annotation is at fault too, that has been reported.
                    _ = self.assume(name, definition.annotation().map(|scheme| &scheme.ty));
                    (Err(rejection), partial)
                }
            };
        self.proofs = super::proofs::Proofs::new(self.proofs.wanted);
        let (annotated, unfinished) = (self.annotated.take(), self.unfinished.take());
        Verdict { name: name.clone(), span: *span, outcome, warnings, derivation, annotated, unfinished }
    }

    fn infer_definition(&mut self, definition: &Definition) -> Checked<Typed> {
        match self.system {
            System::Core => cduce::definition(self, definition),
            System::Occurrence | System::Unified => super::unified::definition(self, definition),
            system => {
                Err(Fault::message(definition.span, format!("system `{system}` is not available")).into())
            }
        }
    }

    fn accept(&mut self, definition: &Definition, typed: Typed) -> Limited<(Type, Option<Derivation>)> {
        let mut naming = self.naming();
        let (ty, written) = match definition.annotation().filter(|scheme| scheme.quantified.is_empty()) {
            Some(scheme) => (self.named(typed.ty, &mut naming)?, scheme.ty.clone()),
            None => self.shown(typed.ty, &mut naming)?,
        };
        let derivation = (self.proofs.wanted && self.unfinished.is_none())
            .then(|| self.derivation(typed.proof, Some(written.clone()), naming));
        let derivation = derivation.transpose()?;
        self.define(&definition.name, ty, written.clone());
        Ok((written, derivation))
    }

    fn assume(&mut self, name: &Name, written: Option<&Type>) -> Checked<()> {
        self.scope.globals.insert(name.clone(), None);
        if let Some(written) = written {
            let ty = self.metered(|checker| checker.annotation(written))?;
            self.define(name, ty, written.clone());
        }
        Ok(())
    }

    fn define(&mut self, name: &Name, ty: crate::Ty, written: Type) {
        self.fixed.clear();
        let scheme: Scheme = self.generalize(ty);
        self.scope.globals.insert(name.clone(), Some(Global { scheme, written }));
    }

    fn rejection(&mut self, stop: Stop) -> Rejection {
        match stop {
            Stop::Error(fault) => Rejection::Error(Box::new(self.diagnose(*fault))),
            Stop::Limit(limit) => Rejection::Limit(limit),
        }
    }
}
