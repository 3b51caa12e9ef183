//! A recursion must pass through a constructor: a tuple, a map, a tag, an arrow or a class.

use super::{Binder, Id};
use crate::syntax::Error;
use crate::{Span, with_stack};

/// What a name refers to.
#[derive(Clone, Copy)]
pub(super) enum Callee<'a> {
    Local(Id),
    /// For each parameter, whether it is exposed.
    Declared(&'a [bool]),
}

/// A parameter or a name that stands under no constructor.
pub(super) enum Head<'a> {
    Parameter(Id),
    /// An argument's heads count if the callee exposes that parameter.
    Use {
        callee: Callee<'a>,
        arguments: Vec<Vec<Head<'a>>>,
        span: Span,
    },
}

impl Drop for Head<'_> {
    fn drop(&mut self) {
        if let Head::Use { arguments, .. } = self
            && !arguments.is_empty()
        {
            with_stack(|| arguments.clear());
        }
    }
}

#[derive(Clone)]
enum State {
    Unvisited,
    Unfolding,
    /// The parameters, its own or captured, that unfolding the equation leaves under no constructor.
    Exposes(Vec<Id>),
}

pub(super) struct Exposure(Vec<State>);

pub(super) fn check(binders: &[Binder]) -> Result<Exposure, Error> {
    if binders.iter().all(|binder| binder.heads.is_empty()) {
        return Ok(Exposure(Vec::new()));
    }
    let mut exposure = Exposure(vec![State::Unvisited; binders.len()]);
    (0..binders.len()).try_for_each(|id| exposure.unfold(binders, id, Span::default()))?;
    Ok(exposure)
}

impl Exposure {
    pub fn exposes(&self, equation: Id, parameter: Id) -> bool {
        self.exposed(equation).binary_search(&parameter).is_ok()
    }

    fn exposed(&self, equation: Id) -> &[Id] {
        match self.0.get(equation) {
            Some(State::Exposes(parameters)) => parameters,
            _ => &[],
        }
    }

    fn unfold(&mut self, binders: &[Binder], id: Id, used_at: Span) -> Result<(), Error> {
        match (&self.0[id], binders[id].equation) {
            (State::Unvisited, Some(_)) => {
                self.0[id] = State::Unfolding;
                let mut exposed = Vec::new();
                self.collect(binders, &binders[id].heads, &mut exposed)?;
                exposed.sort_unstable();
                exposed.dedup();
                self.0[id] = State::Exposes(exposed);
                Ok(())
            }
            (State::Unfolding, Some(equation)) => {
                let name = &equation.name;
                let message =
                    format!("the recursion of `{name}` does not pass through a tuple, record or arrow");
                Err(Error::invalid(used_at, message))
            }
            _ => Ok(()),
        }
    }

    fn collect(&mut self, binders: &[Binder], heads: &[Head], found: &mut Vec<Id>) -> Result<(), Error> {
        heads.iter().try_for_each(|head| match head {
            Head::Parameter(id) => {
                found.push(*id);
                Ok(())
            }
            Head::Use { callee, arguments, span } => with_stack(|| {
                if let Callee::Local(id) = *callee {
                    self.unfold(binders, id, *span)?;
                    // What it captures is bound outside it, and so numbered before it.
                    found.extend(self.exposed(id).iter().filter(|&&parameter| parameter < id));
                }
                arguments.iter().enumerate().try_for_each(|(index, argument)| {
                    let exposed = match *callee {
                        Callee::Local(id) => self.exposes(id, id + 1 + index),
                        Callee::Declared(exposed) => exposed[index],
                    };
                    if exposed { self.collect(binders, argument, found) } else { Ok(()) }
                })
            }),
        })
    }
}
