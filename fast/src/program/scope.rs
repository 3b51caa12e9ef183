//! The names in scope and their type schemes.

use super::{Checked, Checker, Fault, Limited, Typed};
use crate::{Solution, Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::derivation::Rule;
use semsub_spec::syntax::closest;
use semsub_spec::term::{Operator, Term};
use semsub_spec::{Limit, Name, Span, Type};

/// `∀ quantified. ty`
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Scheme {
    pub quantified: Vec<Var>,
    pub ty: Ty,
}

impl From<Ty> for Scheme {
    fn from(ty: Ty) -> Self {
        Scheme { quantified: Vec::new(), ty }
    }
}

pub(super) struct Local {
    pub name: Name,
    pub scheme: Scheme,
    /// The position of the local that this one hides.
    hidden: Option<usize>,
}

/// A top-level name.
pub(super) struct Global {
    pub scheme: Scheme,
    /// Its type as it was shown.
    pub written: Type,
    /// How many names were defined before it.
    pub position: usize,
    /// Its term, if that may have types beyond the one shown.
    pub text: Option<Term>,
}

/// How many locals there were at some point.
pub(super) type Mark = usize;

#[derive(Default)]
pub(super) struct Scope {
    pub locals: Vec<Local>,
    visible: FxHashMap<Name, usize>,
    /// `None` for a definition that was rejected and has no annotation to go by.
    pub globals: FxHashMap<Name, Option<Global>>,
    /// Those of them that met a limit. What uses one gets no verdict either.
    pub undecided: FxHashMap<Name, Limit>,
    /// How many top-level names were defined.
    pub defined: usize,
    operators: [Option<Scheme>; Operator::ALL.len()],
}

impl Scope {
    /// The position of the visible local called `name`.
    pub fn position(&self, name: &Name) -> Option<usize> {
        self.visible.get(name).copied()
    }

    /// The name in scope that `name` is most likely a misspelling of.
    fn nearest(&self, name: &str) -> Option<&str> {
        let known = self.visible.keys().chain(self.globals.keys()).map(Name::as_str);
        closest(
            name,
            ["fst", "snd", "not", "strlen"].into_iter().chain(known).filter(|known| !known.starts_with('$')),
        )
    }
}

impl Checker {
    pub(super) fn mark(&self) -> Mark {
        self.scope.locals.len()
    }

    pub(super) fn bind(&mut self, name: &Name, scheme: impl Into<Scheme>) {
        let hidden = self.scope.visible.insert(name.clone(), self.scope.locals.len());
        self.scope.locals.push(Local { name: name.clone(), scheme: scheme.into(), hidden });
    }

    /// Forgets the locals bound since `mark`.
    pub(super) fn restore(&mut self, mark: Mark) {
        for local in self.scope.locals.drain(mark..).rev() {
            match local.hidden {
                Some(position) => self.scope.visible.insert(local.name, position),
                None => self.scope.visible.remove(&local.name),
            };
        }
    }

    pub(super) fn lookup(&mut self, name: &Name, span: Span) -> Checked<Scheme> {
        if let Some(position) = self.scope.position(name) {
            self.typings.uses.extend(self.typings.wanted.then_some(position));
            return Ok(self.scope.locals[position].scheme.clone());
        }
        match self.scope.globals.get(name) {
            Some(Some(global)) => {
                self.proofs.note_global(name);
                Ok(global.scheme.clone())
            }
            Some(None) if let Some(&limit) = self.scope.undecided.get(name) => Err(limit.into()),
            Some(None) => {
                let message = format!("`{name}` has no type, as its definition was not accepted");
                Err(Fault::message(span, message).into())
            }
            None => {
                let help = self.scope.nearest(name).map(|known| format!("did you mean `{known}`?"));
                Err(Fault { help, ..Fault::message(span, format!("`{name}` is not defined")) }.into())
            }
        }
    }

    pub(super) fn operator_scheme(&mut self, operator: Operator) -> Checked<Scheme> {
        if let Some(scheme) = &self.scope.operators[operator as usize] {
            return Ok(scheme.clone());
        }
        let ty = self.arena.build(&operator.ty())?;
        let scheme = Scheme { quantified: self.arena.variables(ty), ty };
        Ok(self.scope.operators[operator as usize].insert(scheme).clone())
    }

    /// A fresh variable for each of `variables`.
    pub(super) fn fresh_renaming(&mut self, variables: &[Var]) -> Solution {
        variables.iter().map(|&var| (var, self.arena.fresh_variable().into())).collect()
    }

    /// `[Var]` or `[Op]`, with fresh variables for the quantified ones.
    pub(super) fn instantiate(&mut self, rule: Rule, term: &Term, scheme: &Scheme) -> Limited<Typed> {
        if scheme.quantified.is_empty() {
            return Ok(self.step(rule, term, scheme.ty, &[]));
        }
        let renaming = self.fresh_renaming(&scheme.quantified);
        let ty = self.arena.substitute(scheme.ty, &renaming)?;
        let typed = self.step(rule, term, ty, &[]);
        self.amend(typed, |step| step.substitutions = vec![renaming]);
        Ok(typed)
    }

    /// The variables of `ty` that may be instantiated, oldest first.
    pub(super) fn polymorphic_variables(&mut self, ty: Ty) -> Vec<Var> {
        if self.arena.is_closed(ty) {
            return Vec::new();
        }
        let mut variables = self.arena.variables(ty);
        variables.retain(|var| !self.is_fixed(*var));
        variables
    }

    pub(super) fn is_fixed(&self, var: Var) -> bool {
        self.unknown == Some(var) || self.fixed.contains(&var)
    }

    /// `ty` with its polymorphic variables quantified.
    pub(super) fn generalize(&mut self, ty: Ty) -> Scheme {
        Scheme { quantified: self.polymorphic_variables(ty), ty }
    }
}
