//! What one branch of the search has learnt about the variables.

use crate::types::{Arena, Limited, Ty, Var};
use smallvec::SmallVec;

/// `lower <= variable <= upper`. Outside constructors, both mention only variables of a later rank.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Bound {
    pub rank: u32,
    pub var: Var,
    pub lower: Ty,
    pub upper: Ty,
}

impl Bound {
    /// `Empty` or `Any`, if the variable can be nothing else.
    pub fn extreme(&self) -> Option<Ty> {
        (self.upper == Ty::EMPTY).then_some(Ty::EMPTY).or((self.lower == Ty::ANY).then_some(Ty::ANY))
    }
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// In the order of their ranks.
    pub bounds: SmallVec<[Bound; 4]>,
    /// The bits of the variables that are bound to an extreme.
    pub pinned: u64,
    /// How many times a bound was tightened on the way here.
    pub changes: u32,
    /// The last goal that this branch took on, as an index from 1 into the solver's tree of them.
    pub last_goal: u32,
}

/// Alternatives, of which none implies another. There are none if the goals cannot be met.
pub(super) type States = SmallVec<[State; 1]>;

impl State {
    pub fn bound(&self, rank: u32, var: Var) -> Bound {
        match self.bounds.binary_search_by_key(&rank, |bound| bound.rank) {
            Ok(index) => self.bounds[index],
            Err(_) => Bound { rank, var, lower: Ty::EMPTY, upper: Ty::ANY },
        }
    }

    pub fn tighten(&mut self, bound: Bound) {
        self.changes += 1;
        match self.bounds.binary_search_by_key(&bound.rank, |bound| bound.rank) {
            Ok(index) => self.bounds[index] = bound,
            Err(index) => self.bounds.insert(index, bound),
        }
    }
}

impl Arena {
    /// Whether each bound of `weak` follows from the same bound of `strong`, once the variables that
    /// `strong` binds to an extreme are replaced.
    fn implies(&mut self, strong: &State, weak: &State) -> Limited<bool> {
        self.spend(2 + weak.bounds.len() / 2)?;
        if weak.bounds.len() > strong.bounds.len() && strong.pinned == 0 {
            return Ok(false);
        }
        let mut to_compare = SmallVec::<[[Ty; 2]; 8]>::new();
        let mut rest = strong.bounds.iter().peekable();
        let mut mentioned = 0;
        for loose in &weak.bounds {
            while rest.next_if(|bound| bound.rank < loose.rank).is_some() {}
            let tight = rest.next_if(|bound| bound.rank == loose.rank);
            let (lower, upper) = tight.map_or((Ty::EMPTY, Ty::ANY), |tight| (tight.lower, tight.upper));
            for [sub, sup] in [[loose.lower, lower], [upper, loose.upper]] {
                if sub != sup && sub != Ty::EMPTY && sup != Ty::ANY {
                    let pinned = (self.node(sub).variables | self.node(sup).variables) & strong.pinned;
                    if pinned == 0 && (sup == Ty::EMPTY || sub == Ty::ANY) {
                        return Ok(false);
                    }
                    mentioned |= pinned;
                    to_compare.push([sub, sup]);
                }
            }
        }
        let mut extremes = SmallVec::<[(Var, Ty); 4]>::new();
        if mentioned != 0 {
            extremes.extend(strong.bounds.iter().filter_map(|bound| Some((bound.var, bound.extreme()?))));
        }
        for mut pair in to_compare {
            if mentioned != 0 {
                self.replace_in_each(&mut pair, &extremes)?;
            }
            if !self.below(pair[0], pair[1])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds the alternatives `new` to `states`, keeping only those that imply no other.
    pub(super) fn add_alternatives(&mut self, states: &mut States, new: States) -> Limited<()> {
        if states.is_empty() {
            *states = new;
            return Ok(());
        }
        let mut old = states.len();
        'new: for state in new {
            for known in &states[..old] {
                if self.implies(&state, known)? {
                    continue 'new;
                }
            }
            for index in (0..old).rev() {
                if self.implies(&states[index], &state)? {
                    states.remove(index);
                    old -= 1;
                }
            }
            states.push(state);
        }
        Ok(())
    }
}
