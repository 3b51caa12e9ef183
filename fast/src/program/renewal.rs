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
        new.casts.lax = std::mem::take(&mut self.casts.lax);
        new.scope.globals = std::mem::take(&mut self.scope.globals);
        new.scope.items = std::mem::take(&mut self.scope.items);
        for position in 0..new.scope.items.len() {
            new.scope.items[position].typed =
                new.scope.items[position].typed.take().and_then(|(_, written)| {
                    let ty = new.metered(|checker| checker.annotation(&written)).ok()?;
                    Some((new.generalize(ty), written))
                });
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
