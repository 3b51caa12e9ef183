//! Checking that an operator is defined on a type, and taking the type apart.

use crate::types::kinds::frame::Clause;
use crate::types::repr::node::Constructor;
use crate::types::{Arena, Limited, Ty, Tys};

impl Arena {
    /// `ty`, written so that each of its clauses has the node `required`; `None` unless it is a subtype of that.
    pub(super) fn within(&mut self, ty: Ty, required: Ty) -> Limited<Option<Ty>> {
        Ok(self.below(ty, required)?.then(|| self.meet(ty, required)))
    }

    /// As [`Arena::within`], for the tuples of `length` components and any number of `rest`.
    pub(super) fn within_tuples(&mut self, ty: Ty, length: usize, rest: Option<Ty>) -> Limited<Option<Ty>> {
        if self.empty(ty)? {
            return Ok(Some(Ty::EMPTY));
        }
        // A `length` too great to write down is refused by one element, which is no longer than its clause.
        let clause = self.clause(&self.conjuncts(self.inhabited_clause(ty)));
        let Some(clause) = clause.filter(|clause| clause.constructor == Constructor::Tuple) else {
            return Ok(None);
        };
        let size: usize = clause.literals().map(|tuple| 1 + self.node(tuple).arity()).sum();
        if length > size {
            return Ok(None);
        }
        let required = self.tuple_of(&Tys::from_elem(Ty::ANY, length), rest);
        self.within(ty, required)
    }

    /// The inhabited clauses of a type that lies within one constructor.
    pub(super) fn built_clauses(&mut self, ty: Ty) -> Limited<Vec<Clause>> {
        Ok(self.clauses(ty)?.into_iter().filter_map(|clause| self.clause(&self.conjuncts(clause))).collect())
    }

    /// Adds each of [`Arena::built_clauses`] to `found`. Many unions make too many clauses, so there it looks
    /// only for those outside the type that `found` is `enough_for`.
    pub(super) fn each_clause<T>(
        &mut self,
        ty: Ty,
        found: &mut T,
        add: impl Fn(&mut Arena, &Clause, &mut T) -> Limited<()>,
        enough_for: impl Fn(&mut Arena, &mut T) -> Ty,
    ) -> Limited<()> {
        let unfolded = self.unfold(ty)?;
        if !self.has_many_unions(&self.conjuncts(unfolded)) {
            return self.built_clauses(ty)?.iter().try_for_each(|clause| add(self, clause, found));
        }
        loop {
            let done = enough_for(self, found);
            let rest = self.difference(unfolded, done);
            self.spend(8)?;
            if self.empty(rest)? {
                return Ok(());
            }
            let clause = self.clause(&self.conjuncts(self.inhabited_clause(rest)));
            add(self, &clause.expect("the type lies within one constructor"), found)?;
        }
    }
}
