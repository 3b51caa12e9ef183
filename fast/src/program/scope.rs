//! The names in scope and their type schemes.

use super::infer::Code;
use super::{Checked, Checker, Fault, Limited, Typed};
use crate::{Solution, Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::derivation::Rule;
use semsub_spec::syntax::closest;
use semsub_spec::term::{Operator, Term};
use semsub_spec::{Limit, Name, Span, Type};
use std::sync::Arc;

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

/// A `let` or `val` of the program.
pub(super) struct Item {
    pub name: Name,
    /// Which of the items of that name it is, from 1.
    number: usize,
    /// Its type, and that as it was shown; `None` if it was rejected and has no annotation to go by.
    pub typed: Option<(Scheme, Type)>,
    /// What uses are checked against, if that says more than the type shown.
    pub exact: Option<Arc<Code>>,
    /// The limit that it met. What uses it gets no verdict either.
    pub undecided: Option<Limit>,
    /// The limit that ended the search for the type shown, which then cannot decide a verdict.
    pub cut_short: Option<Limit>,
}

/// How many locals there were at some point.
pub(super) type Mark = usize;

#[derive(Default)]
pub(super) struct Scope {
    pub locals: Vec<Local>,
    visible: FxHashMap<Name, usize>,
    pub items: Vec<Item>,
    /// The position of the item that each top-level name stands for.
    pub globals: FxHashMap<Name, usize>,
    operators: [Option<Scheme>; Operator::ALL.len()],
}

impl Scope {
    pub fn item(&self, name: &Name) -> Option<usize> {
        self.globals.get(name).copied()
    }

    pub fn add(
        &mut self,
        name: &Name,
        typed: Option<(Scheme, Type)>,
        exact: Option<Arc<Code>>,
        undecided: Option<Limit>,
    ) {
        let number =
            self.globals.insert(name.clone(), self.items.len()).map_or(0, |hidden| self.items[hidden].number)
                + 1;
        self.items.push(Item { name: name.clone(), number, typed, exact, undecided, cut_short: None });
    }

    /// What a derivation calls the item that `name` stood for, if any, even once that is hidden.
    pub fn unique_name(&self, name: &Name, item: Option<usize>) -> Name {
        if self.item(name) == item {
            return name.clone();
        }
        format!("{name}#{}", item.map_or(0, |item| self.items[item].number)).into()
    }

    /// The position of the visible local called `name`.
    pub fn position(&self, name: &Name) -> Option<usize> {
        self.visible.get(name).copied()
    }

    /// The name in scope that `name` is most likely a misspelling of.
    fn nearest(&self, name: &str) -> Option<&str> {
        let known = self.visible.keys().chain(self.globals.keys()).map(Name::as_str);
        closest(
            name,
            ["fst", "snd", "not", "strlen", "failwith", "string_of_int"]
                .into_iter()
                .chain(known)
                .filter(|known| !known.starts_with('$')),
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
        let item = self.scope.item(name);
        let scheme = self.item_scheme(item, name, span)?;
        self.proofs.globals.extend(item.filter(|_| self.proofs.wanted));
        Ok(scheme)
    }

    /// The type shown for the item at that position, which `name` stands for.
    pub(super) fn item_scheme(&self, item: Option<usize>, name: &Name, span: Span) -> Checked<Scheme> {
        match item.map(|item| &self.scope.items[item]) {
            Some(Item { typed: Some((scheme, _)), .. }) => Ok(scheme.clone()),
            Some(&Item { undecided: Some(limit), .. }) => Err(limit.into()),
            Some(_) => {
                let message = format!("`{name}` has no type, as its definition was not accepted");
                Err(Fault::message(span, message).into())
            }
            None => {
                let help = self.scope.nearest(name).map(|known| format!("did you mean `{known}`?"));
                Err(Fault { help, ..Fault::message(span, format!("`{name}` is not defined")) }.into())
            }
        }
    }

    /// The exact scheme of an item, unless its annotations could take the variables of this definition for their own.
    pub(super) fn exact_scheme(&self, item: usize) -> Option<Arc<Code>> {
        self.scope
            .items
            .get(item)?
            .exact
            .clone()
            .filter(|code| self.fixed.is_empty() || !code.binds_type_variables())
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
