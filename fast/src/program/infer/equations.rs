//! Turning a graph into recursive types.

use crate::program::Limited;
use crate::{Arena, Ty, Var};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// The types of the nodes of a graph, which a walk finds between `enter` and `leave`. Every cycle must pass
/// through a constructor.
pub(super) struct Equations<K> {
    known: FxHashMap<K, Ty>,
    /// The nodes being walked, with a variable for those that were met again.
    open: FxHashMap<K, Option<Var>>,
    unsolved: Vec<K>,
    equations: Vec<(Var, Ty)>,
}

impl<K> Default for Equations<K> {
    fn default() -> Self {
        let (known, open, unsolved, equations) = Default::default();
        Equations { known, open, unsolved, equations }
    }
}

impl<K: Copy + Eq + Hash> Equations<K> {
    /// The type of a node that needs no walk.
    pub fn enter(&mut self, arena: &mut Arena, node: K) -> Option<Ty> {
        if let Some(&ty) = self.known.get(&node) {
            return Some(ty);
        }
        if let Some(var) = self.open.get_mut(&node) {
            return Some((*var.get_or_insert_with(|| arena.fresh_variable())).into());
        }
        self.open.insert(node, None);
        None
    }

    pub fn leave(&mut self, node: K, mut ty: Ty) -> Ty {
        if let Some(Some(var)) = self.open.remove(&node) {
            self.equations.push((var, ty));
            ty = var.into();
        }
        self.known.insert(node, ty);
        self.unsolved.push(node);
        ty
    }

    /// `ty`, which a finished walk gave, without the variables of the walk.
    pub fn solve(&mut self, arena: &mut Arena, ty: Ty) -> Limited<Ty> {
        let (equations, unsolved) = (std::mem::take(&mut self.equations), std::mem::take(&mut self.unsolved));
        if equations.is_empty() {
            return Ok(ty);
        }
        let solution = arena.fixed_points(&equations)?;
        let mut images = equations.iter().map(|&(var, _)| Ty::from(var)).zip(solution).collect();
        for node in unsolved {
            let solved = arena.substitute_remembering(self.known[&node], &mut images)?;
            self.known.insert(node, solved);
        }
        arena.substitute_remembering(ty, &mut images)
    }
}
