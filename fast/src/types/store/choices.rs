//! Searching the constraints that can be met in several ways.

use super::super::{Arena, Limited, Polarity, Ty};
use super::causes::Reason;
use super::{Bound, Cause, Change, Clash, Level, Mark, Outcome, Side, Store};
use semsub_spec::with_stack;
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeSet;
use std::sync::Arc;

/// With more solutions than this, only a few telling ones are kept.
const MOST_SOLUTIONS: usize = 16;
/// The most choices that each get a solution of their own then.
const MOST_SINGLED_OUT: usize = 32;
/// After refusing this many solutions that leave a type empty, the search takes what there is.
const MOST_REFUSED: usize = 64;

/// Constraints that together meet a choice.
#[derive(Clone, Default)]
pub(crate) struct Way {
    /// Types to make empty, each with its cause if that is not just the choice's.
    pub goals: SmallVec<[(Ty, Option<Cause>); 1]>,
    pub choices: Vec<Choice>,
    /// Whether it is tried only when the earlier ways give no solution.
    pub is_last_resort: bool,
    /// A number by which [`Path::has`] knows that it was taken.
    pub label: Option<u32>,
}

impl Way {
    pub fn to(goal: Ty) -> Self {
        Way { goals: smallvec![(goal, None)], ..Way::default() }
    }
}

/// Ways of which one must be taken, the preferred one first.
#[derive(Clone)]
pub(crate) struct Choice {
    ways: Arc<[Way]>,
    cause: Cause,
}

impl Choice {
    pub fn new(ways: Vec<Way>, cause: Cause) -> Self {
        Choice { ways: ways.into(), cause }
    }
}

/// The way taken at each choice, in one solution.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Path {
    ways: Vec<usize>,
    labels: BTreeSet<u32>,
}

impl Path {
    pub fn has(&self, label: u32) -> bool {
        self.labels.contains(&label)
    }
}

/// Why a part of the search has no solution: the earlier choices that played a part, and a clash.
struct Conflict {
    choices: BTreeSet<usize>,
    clash: Clash,
}

#[derive(Default)]
struct Search {
    /// The index of the first choice.
    start: usize,
    /// With an index, the last way is preferred at every other choice.
    singled_out: Option<usize>,
    wanted: usize,
    /// Whether a way may leave a variable no value.
    may_empty: bool,
    /// How many ways were refused for that.
    refused: usize,
    /// The types that should keep a value, and the level outside which they are not known yet.
    wanted_inhabited: (Vec<Ty>, Level),
    taken: Vec<usize>,
    found: Vec<Path>,
}

impl Store {
    pub fn add_choice(&mut self, choice: Choice) {
        self.choices.push(choice);
    }

    /// The ways through the choices made since `mark`, the preferred one first; just that one unless
    /// `all` are wanted. Those that leave no value to a variable, or to one of the types in `all` by the
    /// bounds deeper than its level, count only if there is no other. The store is left as it was.
    pub fn paths(
        &mut self,
        arena: &mut Arena,
        mark: Mark,
        all: Option<(Vec<Ty>, Level)>,
    ) -> Outcome<Vec<Path>> {
        let (wanted, may_empty) = if all.is_some() { (MOST_SOLUTIONS + 1, false) } else { (1, true) };
        let wanted_inhabited = all.unwrap_or_default();
        let mut search =
            Search { start: mark.choices, wanted, may_empty, wanted_inhabited, ..Search::default() };
        while let Some(conflict) = self.explore(arena, &mut search)? {
            if search.may_empty || search.refused == 0 {
                return Ok(Err(conflict.clash));
            }
            search.may_empty = true;
        }
        if search.found.len() > MOST_SOLUTIONS {
            search.found.truncate(1);
            let count = search.found[0].ways.len();
            let singled_out = if count <= MOST_SINGLED_OUT { 0..count } else { 0..0 };
            for index in singled_out.chain([count]) {
                (search.singled_out, search.wanted) = (Some(mark.choices + index), search.found.len() + 1);
                self.explore(arena, &mut search)?;
                if search.found.split_last().is_some_and(|(last, earlier)| earlier.contains(last)) {
                    search.found.pop();
                }
            }
        }
        Ok(Ok(search.found))
    }

    /// Takes the ways of a path that [`Store::paths`] found from this state.
    pub fn follow(&mut self, arena: &mut Arena, mark: Mark, path: &Path) -> Outcome {
        for (index, &way) in (mark.choices..).zip(&path.ways) {
            if let Err(clash) = self.take(arena, index, way)? {
                return Ok(Err(clash));
            }
        }
        Ok(Ok(()))
    }

    fn take(&mut self, arena: &mut Arena, index: usize, way: usize) -> Outcome {
        let Choice { ways, cause } = self.choices[index].clone();
        let chosen = self.causes.add(Reason::Chosen(index));
        let chosen = self.causes.both(cause, chosen);
        for &(ty, own) in ways[way].goals.iter().rev() {
            let cause = own.map_or(chosen, |own| self.causes.both(own, chosen));
            self.goals.push(Bound { ty, cause });
        }
        arena.spend(1 + ways[way].choices.len())?;
        for inner in &ways[way].choices {
            let cause = self.causes.both(inner.cause, chosen);
            self.choices.push(Choice { cause, ..inner.clone() });
        }
        self.propagate(arena)
    }

    /// A way that asks for nothing new, and so leaves the others no solution to add.
    fn settled(&mut self, arena: &mut Arena, index: usize) -> Limited<Option<usize>> {
        let ways = self.choices[index].ways.clone();
        if ways.iter().filter(|way| !way.is_last_resort).count() < 2 {
            return Ok(None);
        }
        for way in (0..ways.len()).filter(|&way| ways[way].label.is_none()) {
            let mark = self.mark();
            let holds = self.take(arena, index, way)?.is_ok()
                && self.choices.len() == mark.choices
                && self.trail[mark.trail..].iter().all(|change| matches!(change, Change::TookOn(_)));
            self.undo(mark);
            if holds {
                return Ok(Some(way));
            }
        }
        Ok(None)
    }

    /// Finds the solutions that extend `search.taken`; `None` if there is one.
    fn explore(&mut self, arena: &mut Arena, search: &mut Search) -> Limited<Option<Conflict>> {
        let index = search.start + search.taken.len();
        let Some(Choice { ways, .. }) = self.choices.get(index).cloned() else {
            arena.spend(search.taken.len())?;
            let (types, level) = &search.wanted_inhabited;
            if !search.may_empty
                && index > search.start
                && self.largest(arena, types, *level)?.contains(&Ty::EMPTY)
            {
                search.refused += 1;
                // Blaming no choice, and wanting no more, ends the search.
                let choices = (search.start..index).filter(|_| search.refused < MOST_REFUSED).collect();
                if search.refused >= MOST_REFUSED {
                    search.wanted = search.found.len().max(1);
                }
                return Ok(Some(Conflict { choices, clash: Clash(self.no_cause()) }));
            }
            let taken = self.choices[search.start..].iter().zip(&search.taken);
            let labels = taken.filter_map(|(choice, &way)| choice.ways[way].label).collect();
            search.found.push(Path { ways: search.taken.clone(), labels });
            return Ok(None);
        };
        let mut order: Vec<usize> = (0..ways.len()).collect();
        if search.singled_out.is_some_and(|singled_out| singled_out != index) {
            order.reverse();
        }
        order.sort_by_key(|&way| ways[way].is_last_resort);
        if let Some(way) = self.settled(arena, index)? {
            order = vec![way];
        }
        let before = search.found.len();
        let mut all: Option<Conflict> = None;
        for way in order {
            let is_solved = search.found.len() > before;
            if search.found.len() >= search.wanted || (is_solved && ways[way].is_last_resort) {
                break;
            }
            let Some(mut conflict) = self.explore_way(arena, search, index, way)? else { continue };
            if !conflict.choices.remove(&index) && !is_solved {
                return Ok(Some(conflict));
            }
            match &mut all {
                Some(all) => all.choices.append(&mut conflict.choices),
                None => all = Some(conflict),
            }
        }
        Ok(all.filter(|_| search.found.len() == before))
    }

    fn explore_way(
        &mut self,
        arena: &mut Arena,
        search: &mut Search,
        index: usize,
        way: usize,
    ) -> Limited<Option<Conflict>> {
        let mark = self.mark();
        search.taken.push(way);
        let mut outcome = self.take(arena, index, way)?;
        if outcome.is_ok() && !search.may_empty {
            outcome = self.leaves_values(arena, mark)?;
            search.refused += usize::from(outcome.is_err());
        }
        let conflict = match outcome {
            Ok(()) => with_stack(|| self.explore(arena, search))?,
            Err(clash) => {
                let (roots, steps) = self.causes.roots(clash.0);
                arena.spend(steps)?;
                let chosen = |root| if let Reason::Chosen(index) = root { Some(index) } else { None };
                Some(Conflict { choices: roots.into_iter().filter_map(chosen).collect(), clash })
            }
        };
        search.taken.pop();
        self.undo(mark);
        Ok(conflict)
    }

    /// Fails if the upper bounds added since `mark` leave some variable no value.
    fn leaves_values(&mut self, arena: &mut Arena, mark: Mark) -> Outcome {
        for change in &self.trail[mark.trail..] {
            let &Change::Bounded(var, Side::Upper) = change else { continue };
            let upper = self.bound(arena, var, Side::Upper);
            if arena.empty(upper)? {
                let causes: Vec<Cause> =
                    self.bounds(var, Side::Upper).iter().map(|bound| bound.cause).collect();
                let all = causes.into_iter().reduce(|all, cause| self.causes.both(all, cause));
                return Ok(all.map_or(Ok(()), |cause| Err(Clash(cause))));
            }
        }
        Ok(Ok(()))
    }

    /// Whether a variable at `level` or outside it has gained a bound since `mark`.
    pub fn has_bounded(&self, mark: Mark, level: Level) -> bool {
        let is_outer =
            |change: &Change| matches!(change, Change::Bounded(var, _) if self.level(*var) <= level);
        self.trail[mark.trail..].iter().any(is_outer)
    }

    /// Restates the choices made since `mark` on variables at `level`, to be made when those are solved.
    /// Their ways must be single goals, as those that the store makes are.
    pub fn postpone(&mut self, arena: &mut Arena, mark: Mark, level: Level) -> Outcome {
        let mut index = mark.choices;
        while let Some(Choice { ways, cause }) = self.choices.get(index).cloned() {
            let mut outer = Vec::new();
            for &(goal, _) in ways.iter().flat_map(|way| &way.goals) {
                outer.extend(self.extrude(arena, goal, Polarity::Covariant, level, cause)?.map(Way::to));
            }
            if outer.is_empty() {
                return Ok(Err(Clash(cause)));
            }
            self.choices[index] = Choice::new(outer, cause);
            if let Err(clash) = self.propagate(arena)? {
                return Ok(Err(clash));
            }
            index += 1;
        }
        Ok(Ok(()))
    }

    /// Drops the choices made since `mark`, once they are decided.
    pub fn drop_choices(&mut self, mark: Mark) {
        self.choices.truncate(mark.choices);
    }
}
