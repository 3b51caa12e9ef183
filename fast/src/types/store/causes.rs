//! Why a constraint is there: for error messages, and to jump back over the choices that played no part.

use super::Store;
use rustc_hash::FxHashSet;

/// The number that the store's user gave to a constraint.
pub(crate) type Origin = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cause(u32);

#[derive(Clone, Copy)]
pub(super) enum Reason {
    Given(Option<Origin>),
    /// The way taken at the choice with this index.
    Chosen(usize),
    Both(Cause, Cause),
}

#[derive(Default)]
pub(super) struct Causes(Vec<Reason>);

impl Causes {
    pub fn add(&mut self, reason: Reason) -> Cause {
        self.0.push(reason);
        Cause(self.0.len() as u32 - 1)
    }

    pub fn both(&mut self, a: Cause, b: Cause) -> Cause {
        if a == b { a } else { self.add(Reason::Both(a, b)) }
    }

    /// The constraints and choices that `cause` comes from, and the steps that it took to find them.
    pub fn roots(&self, cause: Cause) -> (Vec<Reason>, usize) {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![cause];
        while let Some(cause) = pending.pop() {
            match self.0[cause.0 as usize] {
                _ if !seen.insert(cause) => {}
                Reason::Both(a, b) => pending.extend([a, b]),
                root => found.push(root),
            }
        }
        (found, seen.len())
    }
}

impl Store {
    pub fn cause(&mut self, origin: Origin) -> Cause {
        self.causes.add(Reason::Given(Some(origin)))
    }

    /// The cause of what no constraint is to blame for.
    pub fn no_cause(&mut self) -> Cause {
        self.causes.add(Reason::Given(None))
    }

    /// The constraints that `cause` comes from, in ascending order.
    pub fn origins(&self, cause: Cause) -> Vec<Origin> {
        let given = |reason| if let Reason::Given(origin) = reason { origin } else { None };
        let mut origins: Vec<Origin> = self.causes.roots(cause).0.into_iter().filter_map(given).collect();
        origins.sort_unstable();
        origins
    }
}
