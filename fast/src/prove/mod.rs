//! Proofs of subtyping, written on request.
//!
//! The engine simplifies as it builds, which would be hard to account for step by step. So this is a second,
//! plainer search over the types as they are written. It is not trusted: the reference checks what it finds.
//!
//! Each step keeps only the literals that its proof used. A split whose case was not used is dropped, with
//! all its other cases, and that is what keeps both the search and the proofs small.

mod boxes;
mod clauses;
mod connectives;
mod constants;
mod export;
mod guide;
mod hints;
mod overlap;
mod rows;

use crate::Budget;
use rustc_hash::FxHashMap;
use semsub_spec::proof::Rule;
use semsub_spec::proof::internal::{Argument, Literal, Mention, Step, Table, Unfold};
use semsub_spec::{Declarations, Limit, Resource, Type, with_stack};
use smallvec::SmallVec;

type Limited<T> = Result<T, Limit>;
/// The step that proves a sequent, or `None` if some element refutes it.
type Found = Limited<Option<StepId>>;
type StepId = usize;
type Literals = SmallVec<[Literal; 6]>;

/// About what a step holds, with its share of the tables.
const BYTES_PER_STEP: u64 = 256;

#[derive(Clone, Copy)]
enum Verdict {
    Refuted,
    Proved(StepId),
    /// Taken as proved while it, or a goal that it rests on, is examined. It stands at this place in `assumed`.
    Assumed(StepId, usize),
}

/// Proves inclusions one after another. Each argument may use the steps of the earlier ones.
pub struct Prover<'a> {
    table: Table<'a>,
    steps: Vec<Step>,
    /// For the step that stood for a goal while it was examined, the step that proved it.
    forwarded: FxHashMap<StepId, StepId>,
    verdicts: FxHashMap<Literals, Verdict>,
    assumed: Vec<Literals>,
    /// The oldest place in `assumed` that the present goal has relied on.
    relied_on: usize,
    branch: connectives::Branch,
    hints: hints::Hints,
    exported: export::Exported,
    guide: Option<Box<guide::Guide>>,
    has_met_a_cycle: bool,
    budget: Budget,
    work: u64,
}

impl<'a> Prover<'a> {
    /// A prover that unfolds names as its checker will. Each inclusion gets the whole `budget` of work.
    pub fn new(declarations: &'a Declarations, unfold: Unfold<'a>, budget: Budget) -> Self {
        let (steps, forwarded, verdicts, assumed, branch, hints, exported) = Default::default();
        let table = Table::new(declarations, unfold);
        Prover {
            table,
            steps,
            forwarded,
            verdicts,
            assumed,
            relied_on: 0,
            branch,
            hints,
            exported,
            guide: None,
            has_met_a_cycle: false,
            budget,
            work: 0,
        }
    }

    /// The argument for `sub ≤ sup`, if that holds. `?` counts as a variable.
    pub fn prove(&mut self, sub: &Type, sup: &Type) -> Limited<Option<Argument>> {
        let (sub, sup) = (self.table.side(sub)?, self.table.side(sup)?);
        self.exported.add_sides([sub, sup]);
        (self.work, self.has_met_a_cycle) = (0, false);
        self.guide.iter_mut().for_each(|guide| guide.renew());
        let root = self.goal([sub, !sup])?;
        Ok(root.map(|root| self.export(root)))
    }

    /// Proves that no element is in all `literals`, where that element is smaller than any under examination.
    fn goal(&mut self, literals: impl IntoIterator<Item = Literal>) -> Found {
        let mut goal: Literals = literals.into_iter().filter(|&literal| literal != Literal::ANY).collect();
        goal.sort_unstable();
        goal.dedup();
        self.spend(1 + goal.len())?;
        match self.verdicts.get(&goal) {
            Some(Verdict::Refuted) => Ok(None),
            Some(&Verdict::Proved(step)) => Ok(Some(step)),
            Some(&Verdict::Assumed(step, place)) => {
                (self.relied_on, self.has_met_a_cycle) = (self.relied_on.min(place), true);
                Ok(Some(step))
            }
            None => {
                if self.is_known_to_have_an_element(&goal) {
                    self.verdicts.insert(goal, Verdict::Refuted);
                    return Ok(None);
                }
                with_stack(|| self.examine(goal))
            }
        }
    }

    /// Only "proved" may rest on an assumption, and it is forgotten if that fails. "Refuted" is final.
    fn examine(&mut self, goal: Literals) -> Found {
        let place = self.assumed.len();
        let stand_in = self.add(Step { rule: Rule::Open, sequent: goal.to_vec(), ..Step::default() });
        self.verdicts.insert(goal.clone(), Verdict::Assumed(stand_in, place));
        self.assumed.push(goal.clone());
        let outer = std::mem::replace(&mut self.relied_on, place);
        let found = self.search_afresh(&goal);
        let oldest = std::mem::replace(&mut self.relied_on, outer);
        let mut is_spoilt = Vec::new();
        match found {
            Ok(Some(step)) => {
                self.forwarded.insert(stand_in, step);
                self.verdicts.insert(goal, Verdict::Assumed(step, place));
            }
            Ok(None) if self.assumed.len() > place + 1 => {
                is_spoilt = self.resting_on(stand_in);
                self.verdicts.insert(goal, Verdict::Refuted);
            }
            Ok(None) => _ = self.verdicts.insert(goal, Verdict::Refuted),
            Err(_) => self.assumed.drain(place..).for_each(|open| _ = self.verdicts.remove(&open)),
        }
        if !matches!(found, Ok(Some(_))) || oldest >= place {
            self.settle(place, oldest, |step| {
                step.checked_sub(stand_in).and_then(|at| is_spoilt.get(at)) == Some(&true)
            });
        }
        if self.assumed.len() > place {
            self.relied_on = outer.min(oldest);
        }
        found
    }

    /// Ends the examination at `place`. What was proved under it is final, unless it rests on an `older` one.
    fn settle(&mut self, place: usize, older: usize, is_spoilt: impl Fn(StepId) -> bool) {
        for goal in self.assumed.split_off(place) {
            let Some(&Verdict::Assumed(step, _)) = self.verdicts.get(&goal) else { continue };
            self.work += 1;
            if is_spoilt(step) {
                self.verdicts.remove(&goal);
            } else if older < place {
                self.verdicts.insert(goal.clone(), Verdict::Assumed(step, older));
                self.assumed.push(goal);
            } else {
                self.verdicts.insert(goal, Verdict::Proved(step));
            }
        }
    }

    /// For each step from `stand_in` on, whether it rests on that one.
    fn resting_on(&mut self, stand_in: StepId) -> Vec<bool> {
        let mut rests = vec![false; self.steps.len() - stand_in];
        rests[0] = true;
        // Only a stand-in points to a later step, so few rounds are needed.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            self.work += rests.len() as u64 / 4;
            for (at, step) in self.steps[stand_in..].iter().enumerate() {
                let is_stand_in = step.rule == Rule::Open && step.on.is_none();
                let proving = is_stand_in.then(|| self.forwarded.get(&(stand_in + at))).flatten();
                let mut premises =
                    step.premises.iter().chain(proving).filter_map(|used| used.checked_sub(stand_in));
                if !rests[at] && premises.any(|used| rests[used]) {
                    (rests[at], has_grown) = (true, true);
                }
            }
        }
        rests
    }

    /// What `search` finds, and whether that holds whatever becomes of the assumptions.
    fn watching_assumptions(&mut self, search: impl FnOnce(&mut Self) -> Found) -> (Found, bool) {
        let outer = std::mem::replace(&mut self.relied_on, usize::MAX);
        let found = search(self);
        let relied_on = std::mem::replace(&mut self.relied_on, outer);
        self.relied_on = outer.min(relied_on);
        (found, relied_on == usize::MAX)
    }

    fn is_surely_empty(&mut self, literals: impl IntoIterator<Item = Literal>) -> Limited<bool> {
        let (found, is_final) = self.watching_assumptions(|prover| prover.goal(literals));
        Ok(found?.is_some() && is_final)
    }

    fn add(&mut self, mut step: Step) -> StepId {
        step.sequent.sort_unstable();
        step.sequent.dedup();
        self.work += 1 + step.sequent.len() as u64;
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn axiom(&mut self, rule: Rule, sequent: Vec<Literal>) -> Found {
        Ok(Some(self.add(Step { rule, sequent, ..Step::default() })))
    }

    fn uses(&self, step: StepId, literal: Literal) -> bool {
        self.steps[step].sequent.binary_search(&literal).is_ok()
    }

    /// What `step` uses, but for the literal that its conclusion adds.
    fn beside(&self, step: StepId, added: Literal) -> impl Iterator<Item = Literal> {
        self.steps[step].sequent.iter().copied().filter(move |&literal| literal != added)
    }

    fn made(&mut self, mention: Mention) -> Limited<Literal> {
        Ok(self.table.mentioned(mention)?.expect("the search splits only a column that its type has"))
    }

    fn spend(&mut self, steps: usize) -> Limited<()> {
        self.work += steps as u64;
        let Budget { work, memory } = self.budget;
        if self.work > work {
            Err(Limit { resource: Resource::Work, allowed: work })
        } else if (self.steps.len() as u64 * BYTES_PER_STEP) >> 20 >= memory {
            Err(Limit { resource: Resource::Memory, allowed: memory })
        } else {
            Ok(())
        }
    }
}
