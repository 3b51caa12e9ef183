//! What one branch of the search has learnt about the variables.

use super::super::{Arena, Limited, Ty};
use smallvec::SmallVec;

/// `lower <= variable <= upper`. Outside constructors, both mention only variables of a later rank.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Bound {
    pub rank: u32,
    pub lower: Ty,
    pub upper: Ty,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// In the order of their ranks.
    pub bounds: SmallVec<[Bound; 4]>,
    /// How many times a bound was tightened on the way here.
    pub changes: u32,
    /// The last goal that this branch took on, as an index from 1 into the solver's tree of them.
    pub last_goal: u32,
}

/// Alternatives, of which none implies another. There are none if the goals cannot be met.
pub(super) type States = SmallVec<[State; 1]>;

impl State {
    pub fn bound(&self, rank: u32) -> Bound {
        match self.bounds.binary_search_by_key(&rank, |bound| bound.rank) {
            Ok(index) => self.bounds[index],
            Err(_) => Bound { rank, lower: Ty::EMPTY, upper: Ty::ANY },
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
    /// Whether each bound of `weak` follows from the same bound of `strong`.
    fn implies(&mut self, strong: &State, weak: &State) -> Limited<bool> {
        self.spend(1 + weak.bounds.len() / 4)?;
        if weak.bounds.len() > strong.bounds.len() {
            return Ok(false);
        }
        let mut to_compare = SmallVec::<[(Ty, Ty); 8]>::new();
        let mut rest = strong.bounds.iter();
        for loose in &weak.bounds {
            let Some(tight) =
                rest.find(|bound| bound.rank >= loose.rank).filter(|bound| bound.rank == loose.rank)
            else {
                return Ok(false);
            };
            if tight != loose {
                to_compare.extend_from_slice(&[(loose.lower, tight.lower), (tight.upper, loose.upper)]);
            }
        }
        for (sub, sup) in to_compare {
            if sub != sup && !self.below(sub, sup)? {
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
