//! From "these types are empty" to alternative sets of bounds.
//!
//! The search threads one state through its goals. A new bound is checked against the opposite one at
//! once, so a branch that cannot succeed ends early, and a goal that the state already meets opens no
//! alternatives.

use super::Ranks;
use super::bounds::{Bound, State, States};
use crate::types::kinds::frame::Frames;
use crate::types::kinds::records::Label;
use crate::types::repr::node::{EXPOSES_INSTANCE, EXPOSES_VARIABLE, Kind};
use crate::types::{Arena, Limited, Ty, Tys, Var};
use rustc_hash::FxHashMap;
use semsub_spec::with_stack;
use smallvec::smallvec;

#[derive(Clone, Copy)]
enum History {
    /// No substitution makes it empty.
    Hopeless,
    /// Some branch took it on, first at this index of the tree.
    TakenOn(u32),
}

pub(super) struct Solver<'a> {
    pub arena: &'a mut Arena,
    ranks: &'a Ranks,
    /// The bits of the flexible variables.
    mask: u64,
    /// The labels that a row may come to tell apart.
    labels: Vec<Label>,
    /// The goals that branches took on, each with the index of the one before it on its branch.
    tree: Vec<(Ty, u32)>,
    history: FxHashMap<Ty, History>,
    first_exposed: FxHashMap<Ty, Option<(u32, Var)>>,
    /// Parts of the boxes that are being covered. Emptying one is an alternative to the whole covering, so within
    /// that it need not be tried. Otherwise each part of a nested tuple would multiply the ways of the others.
    pub inhabited: Vec<Ty>,
    /// How many branches ended because two bounds clashed, or were left to another alternative.
    clashes: u64,
}

/// The ways found so far to meet one of several goals from one state.
pub(super) struct Alternatives {
    pub found: States,
    changes_before: u32,
    /// Whether the state met one of the goals as it was, which leaves the others nothing to add.
    pub settled: bool,
}

impl Alternatives {
    pub fn from(state: &State) -> Self {
        Alternatives { found: States::new(), changes_before: state.changes, settled: false }
    }

    pub fn add(&mut self, arena: &mut Arena, new: States) -> Limited<bool> {
        self.settled = matches!(&new[..], [only] if only.changes == self.changes_before);
        if self.settled {
            self.found = new;
        } else {
            arena.add_alternatives(&mut self.found, new)?;
        }
        Ok(self.settled)
    }
}

impl<'a> Solver<'a> {
    pub fn new(arena: &'a mut Arena, ranks: &'a Ranks, mask: u64, labels: Vec<Label>) -> Self {
        let (history, first_exposed) = Default::default();
        Solver {
            arena,
            ranks,
            mask,
            labels,
            tree: Vec::new(),
            history,
            first_exposed,
            inhabited: Vec::new(),
            clashes: 0,
        }
    }

    pub fn solve(&mut self, goals: &[Ty]) -> Limited<States> {
        self.all_empty(State::default(), Tys::from_slice(goals))
    }

    pub(super) fn descend<R>(&mut self, level: impl FnOnce(&mut Self) -> Limited<R>) -> Limited<R> {
        self.arena.enter()?;
        let heights = self.arena.search.stacks.heights();
        let result = with_stack(|| level(self));
        self.arena.search.stacks.truncate(heights);
        self.arena.leave();
        result
    }

    pub(super) fn is_rigid(&self, ty: Ty) -> bool {
        self.arena.node(ty).variables & self.mask == 0
    }

    /// Continues each of `states` with `goal`.
    pub(super) fn then(
        &mut self,
        mut states: States,
        mut goal: impl FnMut(&mut Self, State) -> Limited<States>,
    ) -> Limited<States> {
        if states.len() == 1
            && let Some(only) = states.pop()
        {
            return goal(self, only);
        }
        let mut found = States::new();
        for state in states {
            let new = goal(self, state)?;
            self.arena.add_alternatives(&mut found, new)?;
        }
        Ok(found)
    }

    fn all_empty(&mut self, state: State, mut goals: Tys) -> Limited<States> {
        // Goals that cannot branch go first: they may fail, or settle those that can.
        goals
            .sort_by_key(|&goal| (!self.is_rigid(goal), self.arena.node(goal).flags & EXPOSES_VARIABLE == 0));
        let mut states: States = smallvec![state];
        for goal in goals {
            states = self.then(states, |solver, state| solver.empty(state, goal))?;
            if states.is_empty() {
                break;
            }
        }
        Ok(states)
    }

    /// The ways to extend `state` so that `goal` is empty.
    pub(super) fn empty(&mut self, state: State, goal: Ty) -> Limited<States> {
        if self.is_rigid(goal) {
            return Ok(if self.arena.empty(goal)? { smallvec![state] } else { States::new() });
        }
        self.descend(|solver| solver.flexible_empty(state, goal))
    }

    fn flexible_empty(&mut self, state: State, goal: Ty) -> Limited<States> {
        if self.arena.is_union(goal) {
            return self.all_empty(state, self.arena.disjuncts(goal));
        }
        let mut parts = self.arena.conjuncts(goal);
        let first = self.first_exposed_in(&parts)?;
        if let Some((rank, var)) = first
            && let Some(index) = parts.iter().position(|part| part.positive() == var.0)
        {
            let literal = parts.remove(index);
            if self.first_exposed_in(&parts)? != first {
                let rest = self.arena.meet_all(&parts);
                return if literal.is_negated() {
                    self.at_least(state, (rank, var), rest)
                } else {
                    self.at_most(state, (rank, var), !rest)
                };
            }
            parts.push(literal);
        }
        if self.arena.node(goal).flags & EXPOSES_INSTANCE != 0 {
            let unfolded = self.arena.unfold(goal)?;
            return self.empty(state, unfolded);
        }
        // Cases would be too many, so a variable is factored out instead.
        if let Some((rank, var)) = first
            && self.arena.has_many_unions(&parts)
        {
            let (without, with) =
                (self.arena.cofactor(goal, var, false)?, self.arena.cofactor(goal, var, true)?);
            let states = self.at_least(state, (rank, var), without)?;
            return self.then(states, |solver, state| solver.at_most(state, (rank, var), !with));
        }
        if self.arena.empty(goal)? || (self.arena.has_many_unions(&parts) && self.is_met(&state, goal)?) {
            return Ok(smallvec![state]);
        }
        match self.arena.take_union(&mut parts) {
            Some(union) => {
                let cases = self.arena.all_cases(union, &parts)?;
                self.all_empty(state, cases)
            }
            None => self.clause_empty(state, goal, &parts),
        }
    }

    /// Whether the bounds of `state` already make `goal` empty. Of the many clauses of an intersection of
    /// unions, few have anything to add.
    fn is_met(&mut self, state: &State, goal: Ty) -> Limited<bool> {
        let mut bounded = Vec::with_capacity(state.bounds.len());
        for bound in &state.bounds {
            let chosen = self.arena.meet(bound.var.0, bound.upper);
            bounded.push((bound.var, self.arena.join(bound.lower, chosen)));
        }
        let goal = self.arena.replace(goal, &bounded)?;
        self.arena.empty(goal)
    }

    /// The flexible variable of the earliest rank that `types` have outside constructors.
    fn first_exposed_in(&mut self, types: &[Ty]) -> Limited<Option<(u32, Var)>> {
        let mut first = None;
        for &ty in types {
            let (ty, node) = (ty.positive(), self.arena.node(ty));
            let own = if node.flags & EXPOSES_VARIABLE == 0 || self.is_rigid(ty) {
                None
            } else if node.kind == Kind::Variable {
                self.ranks.get(&Var(ty)).map(|&rank| (rank, Var(ty)))
            } else if let Some(&known) = self.first_exposed.get(&ty) {
                known
            } else {
                let parts = if node.kind == Kind::And {
                    self.arena.conjuncts(ty)
                } else {
                    smallvec![self.arena.unfold(ty)?]
                };
                let own = self.descend(|solver| solver.first_exposed_in(&parts))?;
                self.first_exposed.insert(ty, own);
                own
            };
            if own.is_some() && (first.is_none() || own < first) {
                first = own;
            }
        }
        Ok(first)
    }

    fn at_least(&mut self, state: State, (rank, var): (u32, Var), lower: Ty) -> Limited<States> {
        let known = state.bound(rank, var);
        if self.arena.below(lower, known.lower)? {
            return Ok(smallvec![state]);
        }
        let bound = Bound { lower: self.arena.join(known.lower, lower), ..known };
        self.tighten(state, bound, lower, known.upper)
    }

    fn at_most(&mut self, state: State, (rank, var): (u32, Var), upper: Ty) -> Limited<States> {
        let known = state.bound(rank, var);
        if self.arena.below(known.upper, upper)? {
            return Ok(smallvec![state]);
        }
        let bound = Bound { upper: self.arena.meet(known.upper, upper), ..known };
        self.tighten(state, bound, known.lower, upper)
    }

    /// Records `bound`, which newly needs `lower <= upper`.
    fn tighten(&mut self, mut state: State, bound: Bound, lower: Ty, upper: Ty) -> Limited<States> {
        state.tighten(bound);
        if bound.extreme().is_some() {
            state.pinned |= self.arena.node(bound.var.0).variables;
        }
        let goal = self.arena.difference(lower, upper);
        let states = self.empty(state, goal)?;
        self.clashes += u64::from(states.is_empty());
        Ok(states)
    }

    /// Whether the branch of `state` took `goal` on, which the search first did at index `first`.
    fn has_taken_on(&mut self, state: &State, goal: Ty, first: u32) -> bool {
        let mut index = state.last_goal;
        while index >= first {
            let (taken, before) = self.tree[index as usize - 1];
            if taken == goal {
                return true;
            }
            self.arena.meter.charge(1);
            index = before;
        }
        false
    }

    /// A goal that its branch meets again holds by induction on the size of its elements.
    fn clause_empty(&mut self, mut state: State, goal: Ty, literals: &[Ty]) -> Limited<States> {
        let next = self.tree.len() as u32 + 1;
        let history = *self.history.entry(goal).or_insert(History::TakenOn(next));
        match history {
            History::Hopeless => return Ok(States::new()),
            History::TakenOn(first) if self.has_taken_on(&state, goal, first) => return Ok(smallvec![state]),
            History::TakenOn(_) => {}
        }
        self.tree.push((goal, std::mem::replace(&mut state.last_goal, next)));
        self.arena.meter.held += size_of::<(Ty, u32)>();
        let clashes = self.clashes;
        let found = self.frames_empty(state, literals)?;
        if found.is_empty() && self.clashes == clashes {
            self.history.insert(goal, History::Hopeless);
        }
        Ok(found)
    }

    fn frames_empty(&mut self, state: State, literals: &[Ty]) -> Limited<States> {
        let Some(clause) = self.arena.clause(literals) else { return Ok(States::new()) };
        match self.arena.frames(&clause) {
            Frames::Any(count) => {
                let mut states: States = smallvec![state];
                self.arena.meter.charge(self.inhabited.len() / 16);
                let is_inhabited =
                    count == 1 && self.inhabited.iter().rev().any(|ty| clause.positives[..] == [*ty]);
                self.clashes += u64::from(is_inhabited);
                'frames: for index in 0..count {
                    let mut frame = match self.arena.has_rows(&clause) {
                        true => self.arena.row_frame(&clause, &self.labels)?,
                        false => self.arena.frame(&clause, index)?,
                    };
                    for &slot in frame.slots.iter().filter(|_| count > 1) {
                        // A clause is inhabited, but a frame of it may have a slot that never is.
                        if self.arena.slot_is_empty(slot)? {
                            continue 'frames;
                        }
                    }
                    states = self.then(states, |solver, state| {
                        let mut ways = Alternatives::from(&state);
                        solver.box_empty(&state, &mut frame, is_inhabited, &mut ways)?;
                        Ok(ways.found)
                    })?;
                }
                Ok(states)
            }
            Frames::Each(count) => {
                let mut ways = Alternatives::from(&state);
                for index in 0..count {
                    let mut frame = self.arena.frame(&clause, index)?;
                    self.box_empty(&state, &mut frame, false, &mut ways)?;
                    if ways.settled {
                        break;
                    }
                }
                Ok(ways.found)
            }
        }
    }
}
