//! Tallying one constraint at a time, for type reconstruction.
//!
//! Each flexible variable has lower and upper bounds, and every lower bound has been checked against
//! every upper one. Outside constructors a bound mentions only variables that rank below its own, by
//! level and then by age; and nowhere does it mention a variable of a deeper level. So the variables
//! of the deepest levels can be solved and generalized while the others stay open.
//!
//! A constraint that can be met in several ways waits as a choice until solutions are asked for.

mod causes;
mod choices;
mod fitting;
mod polar;
mod shapes;
mod solutions;
mod steps;

pub(crate) use causes::Cause;
pub(crate) use choices::{Choice, Path, Way};

use super::{Arena, Limited, Polarity, Solution, Ty, Tys, Var};
use causes::Causes;
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::with_stack;
use smallvec::SmallVec;

/// How many `let`s and `forall`s a variable was made under. One that the store did not make is rigid,
/// at level 0.
pub(crate) type Level = u32;

/// A constraint cannot be met.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clash(pub Cause);

pub(crate) type Outcome<T = ()> = Limited<Result<T, Clash>>;

#[derive(Clone, Copy)]
struct Bound {
    ty: Ty,
    cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Lower,
    Upper,
}

struct Variable {
    level: Level,
    is_flexible: bool,
    /// By [`Side`].
    bounds: [SmallVec<[Bound; 2]>; 2],
}

/// What the variables of a type come to.
#[derive(Clone, Copy, Default)]
struct Summary {
    level: Level,
    is_flexible: bool,
}

enum Change {
    Bounded(Var, Side),
    TookOn(Ty),
    Extruded(Var, Level, Polarity),
}

/// A state of the store that it can be taken back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    trail: usize,
    choices: usize,
    made: usize,
}

#[derive(Default)]
pub(crate) struct Store {
    /// Whether a constraint may be met by leaving a function without arguments or a tuple without a
    /// component. Such solutions are needed for completeness, but seldom wanted.
    is_exhaustive: bool,
    variables: FxHashMap<Var, Variable>,
    /// The flexible variables that are not solved yet, oldest first.
    made: Vec<Var>,
    summaries: FxHashMap<Ty, Summary>,
    /// The types that are required to be empty.
    taken_on: FxHashSet<Ty>,
    /// What stands for a variable at an outer level.
    proxies: FxHashMap<(Var, Level, Polarity), Var>,
    variances: polar::Variances,
    /// The types still to be made empty.
    goals: Vec<Bound>,
    choices: Vec<Choice>,
    causes: Causes,
    trail: Vec<Change>,
}

impl Store {
    pub fn new(is_exhaustive: bool) -> Self {
        Store { is_exhaustive, ..Store::default() }
    }

    pub fn flexible(&mut self, arena: &mut Arena, level: Level) -> Var {
        let var = arena.fresh_variable();
        self.variables.insert(var, Variable { level, is_flexible: true, bounds: Default::default() });
        self.made.push(var);
        var
    }

    /// Keeps the new, rigid `var` out of the bounds of variables outside `level`.
    pub fn confine(&mut self, var: Var, level: Level) {
        self.variables.insert(var, Variable { level, is_flexible: false, bounds: Default::default() });
    }

    /// A new flexible variable for each of `quantified`.
    pub fn instance(&mut self, arena: &mut Arena, quantified: &[Var], level: Level) -> Solution {
        quantified.iter().map(|&var| (var, self.flexible(arena, level).into())).collect()
    }

    pub fn level(&self, var: Var) -> Level {
        self.variables.get(&var).map_or(0, |variable| variable.level)
    }

    /// The level of the deepest variable in `ty`.
    pub fn level_of(&mut self, arena: &Arena, ty: Ty) -> Level {
        self.summary(arena, ty).level
    }

    /// Whether `ty` is one of the store's variables.
    pub fn is_variable(&self, ty: Ty) -> bool {
        self.variables.contains_key(&Var(ty))
    }

    /// Whether `var` is flexible and deeper than `level`.
    pub fn is_inside(&self, var: Var, level: Level) -> bool {
        self.variables.get(&var).is_some_and(|variable| variable.is_flexible && variable.level > level)
    }

    /// Whether a flexible variable occurs in `ty`.
    pub fn is_flexible(&mut self, arena: &Arena, ty: Ty) -> bool {
        self.summary(arena, ty).is_flexible
    }

    /// Whether a flexible variable occurs in `ty` outside constructors.
    pub fn exposes_flexible(&mut self, arena: &mut Arena, ty: Ty) -> Limited<bool> {
        Ok(self.highest_exposed(arena, ty)?.is_some())
    }

    fn summary(&mut self, arena: &Arena, ty: Ty) -> Summary {
        let ty = ty.positive();
        if arena.is_closed(ty) {
            return Summary::default();
        }
        if let Some(&Variable { level, is_flexible, .. }) = self.variables.get(&Var(ty)) {
            return Summary { level, is_flexible };
        }
        if let Some(&known) = self.summaries.get(&ty) {
            return known;
        }
        let mut all = Summary::default();
        for &child in arena.children(ty) {
            let own = with_stack(|| self.summary(arena, child));
            all =
                Summary { level: all.level.max(own.level), is_flexible: all.is_flexible || own.is_flexible };
        }
        self.summaries.insert(ty, all);
        all
    }

    fn bounds(&self, var: Var, side: Side) -> &[Bound] {
        self.variables.get(&var).map_or(&[], |variable| &variable.bounds[side as usize])
    }

    /// The union of the lower bounds of `var`, or the intersection of the upper ones.
    fn bound(&self, arena: &mut Arena, var: Var, side: Side) -> Ty {
        let bounds = self.bounds(var, side).iter().map(|bound| bound.ty);
        match side {
            Side::Lower => arena.union(bounds),
            Side::Upper => arena.intersection(bounds),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), choices: self.choices.len(), made: self.made.len() }
    }

    /// Forgets the constraints since `mark`.
    pub fn undo(&mut self, mark: Mark) {
        self.choices.truncate(mark.choices);
        while self.trail.len() > mark.trail {
            match self.trail.pop() {
                Some(Change::Bounded(var, side)) => {
                    self.variables.get_mut(&var).and_then(|variable| variable.bounds[side as usize].pop());
                }
                Some(Change::TookOn(goal)) => drop(self.taken_on.remove(&goal)),
                Some(Change::Extruded(var, level, polarity)) => {
                    self.proxies.remove(&(var, level, polarity));
                }
                None => {}
            }
        }
    }

    /// Whether nothing was asked of flexible variables, and none was made, since `mark`.
    pub fn is_unchanged(&self, mark: Mark) -> bool {
        (self.made.len(), self.choices.len()) == (mark.made, mark.choices)
    }

    /// Requires `goal` to be empty. After a clash the store must be undone or dropped.
    pub fn require(&mut self, arena: &mut Arena, goal: Ty, cause: Cause) -> Outcome {
        self.goals.push(Bound { ty: goal, cause });
        self.propagate(arena)
    }

    fn propagate(&mut self, arena: &mut Arena) -> Outcome {
        while let Some(Bound { ty, cause }) = self.goals.pop() {
            arena.spend(4)?;
            if !self.step(arena, ty, cause)? {
                self.goals.clear();
                return Ok(Err(Clash(cause)));
            }
        }
        Ok(Ok(()))
    }

    /// Gives `var` one more bound; `false` if that would let a rigid variable out of its scope.
    fn add_bound(&mut self, arena: &mut Arena, var: Var, side: Side, ty: Ty, cause: Cause) -> Limited<bool> {
        let is_upper = side == Side::Upper;
        let polarity = if is_upper { Polarity::Contravariant } else { Polarity::Covariant };
        let Some(ty) = self.extrude(arena, ty, polarity, self.level(var), cause)? else { return Ok(false) };
        // Equivalent bounds can go on being written in new ways, but only by connectives and products.
        let may_recur = self.is_flexible(arena, ty) && !self.is_variable(ty) && !arena.is_arrow(ty);
        if may_recur {
            arena.spend(self.bounds(var, side).len())?;
            let known = self.bound(arena, var, side);
            if arena.below(ty.negated_if(is_upper), known.negated_if(is_upper))? {
                return Ok(true);
            }
        }
        let Some(variable) = self.variables.get_mut(&var) else { return Ok(false) };
        variable.bounds[side as usize].push(Bound { ty, cause });
        self.trail.push(Change::Bounded(var, side));
        for opposite in variable.bounds[usize::from(!is_upper)].iter().rev() {
            let (lower, upper) = if is_upper { (opposite.ty, ty) } else { (ty, opposite.ty) };
            let goal = arena.difference(lower, upper);
            if goal != Ty::EMPTY {
                self.goals.push(Bound { ty: goal, cause: self.causes.both(cause, opposite.cause) });
            }
        }
        Ok(true)
    }

    /// A type without variables deeper than `level`, above `ty` if `polarity` is covariant and below it
    /// if contravariant. A proxy at `level` stands for each flexible one; `None` if a rigid one stays.
    fn extrude(
        &mut self,
        arena: &mut Arena,
        ty: Ty,
        polarity: Polarity,
        level: Level,
        cause: Cause,
    ) -> Limited<Option<Ty>> {
        if self.summary(arena, ty).level <= level {
            return Ok(Some(ty));
        }
        let mut extrusion = Extrusion { store: self, level, cause, images: Default::default() };
        let extruded = polar::map(&mut extrusion, arena, ty, polarity)?;
        Ok((self.summary(arena, extruded).level <= level).then_some(extruded))
    }

    fn push_goals(&mut self, goals: Tys, cause: Cause) {
        self.goals.extend(goals.into_iter().rev().map(|ty| Bound { ty, cause }));
    }
}

struct Extrusion<'a> {
    store: &'a mut Store,
    level: Level,
    cause: Cause,
    images: polar::Images,
}

impl polar::Mapping for Extrusion<'_> {
    fn memory(&mut self) -> (&mut polar::Images, &mut polar::Variances) {
        (&mut self.images, &mut self.store.variances)
    }

    fn replace(&mut self, arena: &mut Arena, ty: Ty, polarity: Polarity) -> Limited<Option<Ty>> {
        let (store, var) = (&mut *self.store, Var(ty));
        if store.summary(arena, ty).level <= self.level {
            return Ok(Some(ty));
        }
        let Some(variable) = store.variables.get(&var) else { return Ok(None) };
        if !variable.is_flexible {
            return Ok(Some(polar::extreme(polarity).map_or(ty, |least| !least)));
        }
        if let Some(&proxy) = store.proxies.get(&(var, self.level, polarity)) {
            return Ok(Some(proxy.into()));
        }
        let proxy = store.flexible(arena, self.level);
        store.proxies.insert((var, self.level, polarity), proxy);
        store.trail.push(Change::Extruded(var, self.level, polarity));
        for (except, sub, sup) in [(Polarity::Contravariant, var, proxy), (Polarity::Covariant, proxy, var)] {
            if polarity != except {
                store.goals.push(Bound { ty: arena.difference(sub.into(), sup.into()), cause: self.cause });
            }
        }
        Ok(Some(proxy.into()))
    }
}
