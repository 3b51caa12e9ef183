//! Tallying: the substitutions under which some subtyping constraints hold.
//!
//! `search` and `boxes` reduce the constraints to alternative sets of bounds on the variables,
//! `equations` turns each into a substitution, and this module first splits the problem into independent groups.

mod bounds;
mod boxes;
mod equations;
mod search;

use crate::types::{Arena, Limited, Ty, Tys, Var};
use rustc_hash::FxHashMap;
use search::Solver;

/// Types to put for variables, all at once. A variable that it leaves out stays as it is.
///
/// A variable may occur in its own type, where it stands for "any further choice": `'a ↦ 'a & Int`
/// covers every subtype of `Int`.
pub type Solution = Vec<(Var, Ty)>;

/// The position of each variable that may be replaced.
type Ranks = FxHashMap<Var, u32>;

impl Arena {
    /// A principal set of solutions to `sub <= sup` for all `constraints`: each is a solution, and every
    /// solution is an instance of one of them. It is empty if there is none. For a row variable, that is
    /// every solution that tells apart only labels that the constraints mention.
    ///
    /// Only the `flexible` variables are replaced. Where a constraint relates two of them, the one
    /// listed earlier is expressed by the later one.
    pub fn tally(&mut self, constraints: &[(Ty, Ty)], flexible: &[Var]) -> Limited<Vec<Solution>> {
        self.metered(|arena| {
            let held = arena.meter.held;
            let solutions = arena.solve(constraints, flexible);
            arena.meter.held = held;
            solutions
        })
    }

    /// As [`Arena::tally`], where every variable but those in `fixed` is flexible.
    pub fn tally_fixing(&mut self, constraints: &[(Ty, Ty)], fixed: &[Var]) -> Limited<Vec<Solution>> {
        let sides: Tys = constraints.iter().flat_map(|&(sub, sup)| [sub, sup]).collect();
        let mut flexible = Vec::new();
        self.collect_variables(&sides, &mut flexible);
        flexible.retain(|var| !fixed.contains(var));
        self.tally(constraints, &flexible)
    }

    fn solve(&mut self, constraints: &[(Ty, Ty)], flexible: &[Var]) -> Limited<Vec<Solution>> {
        let mask = flexible.iter().fold(0, |mask, var| mask | self.node(var.0).variables);
        let mut goals = Tys::new();
        for &(sub, sup) in constraints {
            let goal = self.difference(sub, sup);
            if self.node(goal).variables & mask != 0 {
                goals.push(goal);
            } else if !self.empty(goal)? {
                return Ok(Vec::new());
            }
        }
        let mut solutions = vec![Solution::new()];
        if goals.is_empty() {
            return Ok(solutions);
        }
        let ranks: Ranks = flexible.iter().copied().zip(0..).collect();
        let labels = self.labels_to_tally(&goals)?;
        let groups = self.independent_groups(goals, &ranks, flexible.len());
        let mut solver = Solver::new(self, &ranks, mask, labels);
        let mut alternatives = Vec::new();
        for group in &groups {
            let states = solver.solve(group)?;
            if states.is_empty() {
                return Ok(Vec::new());
            }
            alternatives.push(states);
        }
        for states in alternatives {
            let own = self.solve_alternatives(&states, mask)?;
            solutions = self.combine(solutions, &own)?;
        }
        Ok(solutions)
    }

    /// Groups of goals that have no flexible variable in common.
    fn independent_groups(&mut self, goals: Tys, ranks: &Ranks, count: usize) -> Vec<Tys> {
        if goals.len() == 1 {
            return vec![goals];
        }
        fn leader(leaders: &mut [usize], mut goal: usize) -> usize {
            while leaders[goal] != goal {
                leaders[goal] = leaders[leaders[goal]];
                goal = leaders[goal];
            }
            goal
        }
        let mut leaders: Vec<usize> = (0..goals.len()).collect();
        let mut first_goal = vec![None; count];
        let mut variables = Vec::new();
        for (index, &goal) in goals.iter().enumerate() {
            variables.clear();
            self.collect_variables(&[goal], &mut variables);
            for rank in variables.iter().filter_map(|var| ranks.get(var)) {
                let other = leader(&mut leaders, *first_goal[*rank as usize].get_or_insert(index));
                let own = leader(&mut leaders, index);
                leaders[own.max(other)] = own.min(other);
            }
        }
        let mut groups = vec![Tys::new(); goals.len()];
        goals.iter().enumerate().for_each(|(index, &goal)| groups[leader(&mut leaders, index)].push(goal));
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// Every solution of `left` joined with every solution of `right`.
    fn combine(&mut self, mut left: Vec<Solution>, right: &[Solution]) -> Limited<Vec<Solution>> {
        if let [only] = right {
            self.spend(left.len())?;
            left.iter_mut().for_each(|solution| solution.extend_from_slice(only));
            return Ok(left);
        }
        let mut both = Vec::new();
        for (first, second) in left.iter().flat_map(|first| right.iter().map(move |second| (first, second))) {
            let solution = [&first[..], second].concat();
            self.meter.held += size_of::<Solution>() + size_of_val(&solution[..]);
            self.spend(solution.len())?;
            both.push(solution);
        }
        Ok(both)
    }
}
