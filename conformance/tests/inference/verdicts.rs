//! What the fast checker says of a program.

use crate::faults::Fault;
use semsub_fast::program::{Options, Rejection, Session, Verdict};
use semsub_reference::programs::free_variables;
use semsub_spec::Name;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Definition, Item, Program};
use std::collections::BTreeSet;

pub fn parse(text: &str) -> Program {
    Reader::default().program(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

pub fn options(program: &Program) -> Options {
    Options::new(program.system.unwrap_or_default())
}

pub fn verdicts(program: &Program) -> Vec<Verdict> {
    Session::new(options(program)).check(program).expect("small declarations")
}

pub fn name(item: &Item) -> &Name {
    let (Item::Val { name, .. } | Item::Let(Definition { name, .. })) = item;
    name
}

pub fn uses(item: &Item) -> BTreeSet<Name> {
    if let Item::Let(definition) = item { free_variables(&definition.term) } else { BTreeSet::new() }
}

/// For each item, whether all that it depends on is accepted. A rejected name may be used at any type, so a
/// verdict that rests on one promises nothing.
pub fn founded(program: &Program, accepted: impl IntoIterator<Item = bool>) -> Vec<bool> {
    let mut doubtful = BTreeSet::new();
    let each = program.items.iter().zip(accepted).map(|(item, is_accepted)| {
        let is_founded = uses(item).is_disjoint(&doubtful);
        doubtful.remove(name(item));
        doubtful.extend((!is_founded || !is_accepted).then(|| name(item).clone()));
        is_founded
    });
    each.collect()
}

/// The positions of the definitions that are accepted with all that they depend on.
pub fn well_typed(program: &Program, accepted: impl IntoIterator<Item = bool>) -> Vec<usize> {
    let accepted: Vec<_> = accepted.into_iter().collect();
    let founded = founded(program, accepted.iter().copied());
    let is_definition = |&index: &usize| matches!(program.items[index], Item::Let(_));
    (0..accepted.len()).filter(is_definition).filter(|&index| accepted[index] && founded[index]).collect()
}

pub fn is_accepted(verdict: &Verdict) -> bool {
    verdict.outcome.is_ok()
}

/// `None` for a limit.
pub fn decision(verdict: &Verdict) -> Option<bool> {
    (!matches!(verdict.outcome, Err(Rejection::Limit(_)))).then_some(is_accepted(verdict))
}

pub fn describe(verdict: &Verdict) -> String {
    match &verdict.outcome {
        Ok(ty) => format!("`{}` : {ty:.300}", verdict.name),
        Err(rejection) => format!("`{}`: {:.300}", verdict.name, rejection.to_string()),
    }
}

/// Fails on a limit as on an error.
pub fn must_accept(verdict: &Verdict, what: &str) -> Result<(), Fault> {
    match decision(verdict) {
        Some(true) => Ok(()),
        Some(false) => Err(Fault::new(format!("{what} is rejected"), describe(verdict))),
        None => Err(Fault::new(format!("{what} reaches a limit"), describe(verdict))),
    }
}
