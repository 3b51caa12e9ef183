//! Starting afresh in a new arena. An arena never shrinks, so without this one definition that fills it
//! would leave no memory for the later ones.

use super::{Checker, Limited, Options};
use crate::{Arena, BuildError, Names, Ty, gradual};

impl Checker {
    /// A checker with the same declarations and top-level names, and nothing else in its arena.
    pub(super) fn renewed(&mut self, options: &Options) -> Limited<Checker> {
        let mut new = Checker::new(options);
        gradual::declare(&mut new.arena, &self.declarations)?;
        new.declarations = self.declarations.clone();
        new.scope.undecided = std::mem::take(&mut self.scope.undecided);
        new.casts.lax = std::mem::take(&mut self.casts.lax);
        new.scope.defined = self.scope.defined;
        for (name, global) in std::mem::take(&mut self.scope.globals) {
            let global = global.and_then(|mut global| {
                let ty = new.metered(|checker| checker.annotation(&global.written)).ok()?;
                global.scheme = new.generalize(ty);
                Some(global)
            });
            new.scope.globals.insert(name, global);
        }
        Ok(new)
    }
}

/// The static type `ty` of `old`, in `new`.
pub(super) fn moved(ty: Ty, old: &mut Arena, new: &mut Arena) -> Result<Ty, BuildError> {
    // Reading an arena that is full must not count as filling it.
    let mut budget = old.budget();
    budget.memory = u64::MAX;
    old.set_budget(budget);
    new.build(&old.to_syntax(ty, Names::Declared)?)
}
