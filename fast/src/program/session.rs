//! The driver: one verdict for each item of a program.

use super::{Checked, Checker, Diagnostic, Limited, Rejection, Scheme, Stop, Typed, cduce, infer};
use crate::{Budget, eval, gradual};
use semsub_spec::derivation::Derivation;
use semsub_spec::term::{Annotated, Definition, Item, Program, System, Term};
use semsub_spec::{Declarations, Equation, Limit, Name, Span, Type};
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
    /// Whether to write out exact schemes.
    pub exact: bool,
    /// How to evaluate the accepted definitions, if at all.
    pub run: Option<eval::Options>,
}

impl Options {
    /// Checking alone, under the default budget.
    pub fn new(system: System) -> Self {
        Options { system, budget: Budget::default(), derive: false, annotate: false, exact: false, run: None }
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
    /// If asked for: the constraints that its uses are checked against, where those say more than its type.
    pub exact: Option<String>,
    /// In the order of their places.
    pub warnings: Vec<Diagnostic>,
    /// If asked for: the derivation of a definition, or the partial tree of an ill-typed one.
    pub derivation: Option<Derivation>,
    /// If asked for: the annotated maximal-sharing form of a definition.
    pub annotated: Option<Annotated>,
    /// The limit that an accepted definition's derivation or annotated form ran into, so that it is missing.
    pub unfinished: Option<Limit>,
    /// The term of an accepted definition with its casts written out, if it has any.
    pub with_casts: Option<Term>,
    /// If it was run: its value, as a program would write it.
    pub value: Option<Result<String, eval::Failure>>,
}

impl Verdict {
    fn new(name: &Name, span: Span, outcome: Result<Type, Rejection>) -> Self {
        let (exact, warnings, derivation, annotated, unfinished, with_casts, value) = Default::default();
        Verdict {
            name: name.clone(),
            span,
            outcome,
            exact,
            warnings,
            derivation,
            annotated,
            unfinished,
            with_casts,
            value,
        }
    }
}

/// Checks items in order. Each is in scope in the later ones; a rejected definition keeps the type of its
/// annotation, so that one error causes no others.
pub struct Session {
    options: Options,
    /// The size of the arena past which it is renewed.
    crowded: usize,
    checker: Checker,
    /// The declared types that no item has come after yet, with their places; the next is last.
    ahead: Vec<(u32, Name)>,
    runtime: Option<eval::Runtime>,
}

impl Session {
    /// A session in which nothing is defined.
    pub fn new(options: Options) -> Self {
        let crowded = usize::try_from(options.budget.memory.saturating_mul(1 << 19)).unwrap_or(usize::MAX);
        Session {
            options,
            crowded,
            ahead: Vec::new(),
            checker: Checker::new(&options),
            runtime: options.run.map(eval::Runtime::new),
        }
    }

    /// Declares the types of `program`, and gives a verdict for each of its items.
    pub fn check(&mut self, program: &Program) -> Result<Vec<Verdict>, Limit> {
        self.declare(&program.declarations)?;
        Ok(program.items.iter().map(|item| self.item(item)).collect())
    }

    /// Makes the names of `declarations` usable. They must include all that were declared before.
    pub fn declare(&mut self, declarations: &Declarations) -> Result<(), Limit> {
        gradual::declare(&mut self.checker.arena, declarations)?;
        self.reach(u32::MAX);
        let is_new = |equation: &&Equation| self.checker.declarations.get(&equation.name).is_none();
        self.ahead = declarations
            .equations()
            .iter()
            .filter(is_new)
            .map(|new| (new.span.start, new.name.clone()))
            .collect();
        self.ahead.sort_by_key(|entry| entry.0);
        self.ahead.reverse();
        self.ahead.iter().for_each(|(_, name)| self.checker.arena.withhold_name(name));
        self.checker.declarations = Arc::new(declarations.clone());
        Ok(())
    }

    /// Lets the types shown use the names that are declared up to `offset`.
    fn reach(&mut self, offset: u32) {
        while let Some((_, name)) = self.ahead.pop_if(|entry| entry.0 <= offset) {
            self.checker.arena.offer_name(&name);
        }
    }

    /// Checks one item, runs it if that was asked for, and brings its name into scope.
    pub fn item(&mut self, item: &Item) -> Verdict {
        if self.checker.arena.bytes_used() > self.crowded {
            self.renew();
        }
        let (Item::Let(Definition { span, .. }) | Item::Val { span, .. }) = item;
        self.reach(span.start);
        let checker = &mut self.checker;
        let mut verdict = match item {
            Item::Let(definition) => checker.definition(definition),
            Item::Val { name, span, ty } => {
                let outcome = checker.assume(name, Some(ty)).map(|()| ty.clone());
                Verdict::new(name, *span, outcome.map_err(|stop| checker.rejection(stop)))
            }
        };
        match (&mut self.runtime, item) {
            (Some(runtime), Item::Let(definition)) if verdict.outcome.is_ok() => {
                verdict.value = Some(runtime.define(checker, definition));
            }
            (Some(runtime), _) => runtime.undefine(&verdict.name),
            (None, _) => {}
        }
        checker.forget_definition(self.options.derive);
        verdict
    }

    fn renew(&mut self) {
        let Ok(new) = self.checker.renewed(&self.options) else { return };
        let (mut old, new) = (std::mem::replace(&mut self.checker, new).arena, &mut self.checker.arena);
        if let Some(runtime) = &mut self.runtime
            && runtime.move_types(|ty| super::renewal::moved(ty, &mut old, new).ok()).is_none()
        {
            self.runtime = self.options.run.map(eval::Runtime::new);
        }
        self.ahead.iter().for_each(|(_, name)| new.withhold_name(name));
        // If the names themselves take most of it, renewing at each item would gain nothing.
        self.crowded = self.crowded.max(new.bytes_used() / 2 * 3);
    }
}

impl Checker {
    /// `core` builds its derivations as it goes, from the same budget. If that runs out, the
    /// definition may still have a type.
    fn definition(&mut self, definition: &Definition) -> Verdict {
        let mut outcome = self.attempt(definition);
        if let (Err(Stop::Limit(limit)), System::Core, true) = (&outcome, self.system, self.proofs.wanted) {
            let unfinished = Some(*limit);
            self.forget_definition(false);
            outcome = self.attempt(definition).map(|verdict| Verdict { unfinished, ..verdict });
        }
        outcome.unwrap_or_else(|stop| self.reject(definition, stop))
    }

    /// Drops what was recorded about a definition, and says whether the next gets a derivation.
    fn forget_definition(&mut self, derive: bool) {
        self.proofs = super::proofs::Proofs::new(derive);
        self.typings = super::typings::Typings::new(self.typings.wanted);
        self.casts.forget_definition();
    }

    fn attempt(&mut self, definition: &Definition) -> Checked<Verdict> {
        let own = definition.term.own_type_variables();
        let own: Vec<_> = own.iter().map(|name| self.arena.variable(name)).collect();
        self.fixed.clone_from(&own);
        (self.exact, self.cut_short) = (None, None);
        let typed = self.metered(|checker| checker.infer_definition(definition));
        self.restore(0);
        self.renaming.clear();
        self.fixed = own;
        _ = self.metered(Checker::warn_of_conditions);
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.patterns.take_dead_branches());
        // The other functions of a `let rec … and` stand in this one too, but have their own warnings.
        let Span { start, end } = definition.term.span();
        warnings.retain(|warning| (start..=end).contains(&warning.span.start));
        warnings.sort_by_key(|warning| warning.span);
        warnings.dedup();
        let accepted = typed.and_then(|typed| Ok(self.accept(definition, typed)?));
        let (annotated, unfinished) = (self.annotated.take(), self.unfinished.take());
        accepted.map(|verdict: Verdict| Verdict { warnings, annotated, unfinished, ..verdict })
    }

    fn reject(&mut self, definition: &Definition, mut stop: Stop) -> Verdict {
        let partial = if let Stop::Error(fault) = &stop { fault.proof } else { None };
        let derivation = partial.and_then(|root| self.derivation(root, None, self.naming()).ok());
        if let Stop::Error(fault) = &mut stop {
            _ = self.metered(|checker| checker.pinpoint(fault, &definition.term));
            _ = self.metered(|checker| checker.advise(fault, definition));
        }
        let rejection = self.rejection(stop);
        // If the annotation is at fault too, that has been reported.
        _ = self.assume(&definition.name, definition.annotation().map(|scheme| &scheme.ty));
        if let (&Rejection::Limit(limit), Some(item)) = (&rejection, self.scope.items.last_mut()) {
            item.undecided = Some(limit);
        }
        Verdict { derivation, ..Verdict::new(&definition.name, definition.span, Err(rejection)) }
    }

    fn infer_definition(&mut self, definition: &Definition) -> Checked<Typed> {
        match self.system {
            System::Core => cduce::definition(self, definition),
            System::Implicit | System::Occurrence | System::Unified => infer::definition(self, definition),
        }
    }

    fn accept(&mut self, definition: &Definition, typed: Typed) -> Limited<Verdict> {
        let mut naming = self.naming();
        let (ty, written) = match definition.annotation().filter(|scheme| scheme.quantified.is_empty()) {
            Some(scheme) => (self.named(typed.ty, &mut naming)?, scheme.ty.clone()),
            None => self.shown(typed.ty, &mut naming)?,
        };
        let with_casts = self.metered(|checker| checker.with_casts(definition))?;
        let mut derivation = None;
        if self.proofs.wanted && self.unfinished.is_none() {
            let exported = self.derivation(typed.proof, Some(written.clone()), naming);
            derivation = exported.map_err(|limit| self.unfinished = Some(limit)).ok();
        }
        let code = self.exact.take();
        let exact = code.as_ref().filter(|_| self.writes_schemes).map(|code| code.constraints());
        self.define(&definition.name, ty, written.clone(), code);
        self.scope.items.last_mut().into_iter().for_each(|item| item.cut_short = self.cut_short);
        Ok(Verdict {
            derivation,
            with_casts,
            exact,
            ..Verdict::new(&definition.name, definition.span, Ok(written))
        })
    }

    fn assume(&mut self, name: &Name, written: Option<&Type>) -> Checked<()> {
        self.casts.lax.remove(name);
        let typed =
            written.map(|written| Ok((self.metered(|checker| checker.annotation(written))?, written)));
        match typed {
            Some(Ok((ty, written))) => self.define(name, ty, written.clone(), None),
            _ => self.scope.add(name, None, None, None),
        }
        typed.transpose().map(drop)
    }

    fn define(&mut self, name: &Name, ty: crate::Ty, written: Type, exact: Option<Arc<infer::Code>>) {
        self.fixed.clear();
        let scheme: Scheme = self.generalize(ty);
        self.scope.add(name, Some((scheme, written)), exact, None);
    }

    fn rejection(&mut self, stop: Stop) -> Rejection {
        match stop {
            Stop::Error(fault) => Rejection::Error(Box::new(self.diagnose(*fault))),
            Stop::Limit(limit) => Rejection::Limit(limit),
        }
    }
}
