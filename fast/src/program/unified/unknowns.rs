//! The type variables that inference may still choose, and what it has chosen.
//!
//! Each belongs to a level of scopes. One of the current level or an outer one is *shared*: the
//! environment may mention it, so there is one choice for it. One of a level that has been left is
//! *generic*, and can be instantiated any number of times. A variable that is not listed is rigid.

use crate::types::View;
use crate::{Arena, Solution, Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::{Limit, with_stack};

pub(super) type Level = u32;
pub(super) const GENERIC: Level = Level::MAX;

/// The steps that shortening one value may take.
const EFFORT: u64 = 5_000;

#[derive(Clone, Copy)]
struct Unknown {
    level: Level,
    value: Option<Ty>,
}

#[derive(Default)]
pub(super) struct Unknowns {
    table: FxHashMap<Var, Unknown>,
    /// What each change replaced.
    trail: Vec<(Var, Unknown)>,
    /// Results of [`Self::resolve`] since the last choice.
    resolved: FxHashMap<Ty, Ty>,
    /// The current level.
    pub level: Level,
}

impl Unknowns {
    pub fn fresh(&mut self, arena: &mut Arena, level: Level) -> Var {
        let var = arena.fresh_variable();
        self.table.insert(var, Unknown { level, value: None });
        var
    }

    /// A new generic variable for each of `vars`.
    pub fn renaming(&mut self, arena: &mut Arena, vars: &[Var]) -> Solution {
        vars.iter().map(|&var| (var, self.fresh(arena, GENERIC).into())).collect()
    }

    /// `None` for a rigid variable.
    pub fn level_of(&self, var: Var) -> Option<Level> {
        self.table.get(&var).map(|unknown| unknown.level)
    }

    pub fn is_generic(&self, var: Var) -> bool {
        self.level_of(var).is_some_and(|level| level > self.level)
    }

    pub fn is_shared(&self, var: Var) -> bool {
        self.level_of(var).is_some_and(|level| level <= self.level)
    }

    pub fn generic_in(&self, arena: &mut Arena, ty: Ty) -> Vec<Var> {
        let mut vars = self.all_in(arena, ty);
        vars.retain(|&var| self.is_generic(var));
        vars
    }

    pub fn all_in(&self, arena: &mut Arena, ty: Ty) -> Vec<Var> {
        if arena.is_closed(ty) || self.table.is_empty() {
            return Vec::new();
        }
        let mut vars = arena.variables(ty);
        vars.retain(|var| self.table.contains_key(var));
        vars
    }

    fn change(&mut self, var: Var, change: impl FnOnce(&mut Unknown)) {
        if let Some(unknown) = self.table.get_mut(&var) {
            self.trail.push((var, *unknown));
            change(unknown);
        }
    }

    /// Moves the unknowns of a resolved type to `level`, unless they are further out already.
    pub fn share(&mut self, arena: &mut Arena, ty: Ty, level: Level) {
        for var in self.all_in(arena, ty) {
            if self.level_of(var) > Some(level) {
                self.change(var, |unknown| unknown.level = level);
            }
        }
    }

    /// Makes the unknowns of a resolved type generic, at the end of a definition.
    pub fn release(&mut self, arena: &mut Arena, ty: Ty) {
        for var in self.all_in(arena, ty) {
            self.change(var, |unknown| unknown.level = GENERIC);
        }
    }

    /// The unknowns that have no value yet.
    pub fn unchosen(&self) -> impl Iterator<Item = Var> {
        self.table.iter().filter(|(_, unknown)| unknown.value.is_none()).map(|(&var, _)| var)
    }

    /// Makes the choices of `solution`. A variable that occurs in its own type stands there for a further
    /// choice, and gets a new name: the result is that renaming.
    pub fn choose(&mut self, arena: &mut Arena, solution: &[(Var, Ty)]) -> Result<Solution, Limit> {
        if solution.is_empty() {
            return Ok(Solution::new());
        }
        let vars: Vec<Var> = solution.iter().map(|&(var, _)| var).collect();
        let renaming = self.renaming(arena, &vars);
        for &(var, ty) in solution {
            let ty = arena.substitute(ty, &renaming)?;
            self.share(arena, ty, self.level_of(var).unwrap_or(GENERIC));
            self.change(var, |unknown| unknown.value = Some(ty));
        }
        self.forget_resolved();
        Ok(renaming)
    }

    /// `ty` with every choice made so far.
    pub fn resolve(&mut self, arena: &mut Arena, ty: Ty) -> Result<Ty, Limit> {
        if arena.is_closed(ty) || self.trail.is_empty() {
            return Ok(ty);
        }
        if let Some(&known) = self.resolved.get(&ty) {
            return Ok(known);
        }
        let mut chosen = Solution::new();
        for var in arena.variables(ty) {
            if let Some(value) = self.table.get(&var).and_then(|unknown| unknown.value) {
                let mut resolved = with_stack(|| self.resolve(arena, value))?;
                if resolved != value {
                    resolved = arena.attempt(EFFORT, |arena| absorbed(arena, resolved))?.unwrap_or(resolved);
                    self.change(var, |unknown| unknown.value = Some(resolved));
                }
                chosen.push((var, resolved));
            }
        }
        let resolved = if chosen.is_empty() { ty } else { arena.substitute(ty, &chosen)? };
        self.resolved.insert(ty, resolved);
        Ok(resolved)
    }

    fn forget_resolved(&mut self) {
        // Clearing takes time in the capacity of the table.
        if self.resolved.capacity() > 256 {
            self.resolved = FxHashMap::default();
        }
        self.resolved.clear();
    }

    /// A point that [`Self::undo`] can go back to.
    pub fn height(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, height: usize) {
        if self.trail.len() > height {
            self.table.extend(self.trail.drain(height..).rev());
            self.forget_resolved();
        }
    }

    /// Whether a variable that was shared at `height` has been given a value since.
    pub fn has_chosen_since(&self, height: usize) -> bool {
        let is_chosen = |var| self.table[var].value.is_some();
        self.trail[height..]
            .iter()
            .any(|(var, old)| old.level <= self.level && old.value.is_none() && is_chosen(var))
    }

    /// The shared variables that were changed after `height`.
    pub fn changed_since(&self, height: usize) -> Vec<Var> {
        self.trail[height..].iter().map(|&(var, _)| var).filter(|&var| self.is_shared(var)).collect()
    }
}

/// `s & t` for `s & (~s | t)`. Tallying adds each bound of a variable in that form, and they would pile up.
fn absorbed(arena: &mut Arena, ty: Ty) -> Result<Ty, Limit> {
    if !arena.is_intersection(ty) {
        return Ok(ty);
    }
    let View::Intersection(mut parts) = arena.view(ty)? else { return Ok(ty) };
    for index in 0..parts.len() {
        let part = std::mem::replace(&mut parts[index], Ty::ANY);
        parts[index] = match arena.is_intersection(!part).then(|| arena.view(part)).transpose()? {
            Some(View::Union(cases)) => {
                let (others, mut kept) = (arena.intersection(parts.iter().copied()), Vec::new());
                for &case in &cases {
                    kept.extend((!arena.is_subtype(others, !case)?).then_some(case));
                }
                if kept.len() < cases.len() { arena.union(kept) } else { part }
            }
            _ => part,
        };
    }
    Ok(arena.intersection(parts))
}
