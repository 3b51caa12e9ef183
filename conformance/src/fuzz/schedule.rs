//! Which question has which number.

use super::mutate::Seeds;
use super::plan::Plan;
use crate::generate::Generator;
use crate::protocol::{Check, Feature, Features, Hello, Op, Question};
use crate::terms::{self, Fragment};
use quickcheck::Gen;
use semsub_spec::term::System;
use std::ops::Range;

/// Where a question comes from.
#[derive(Clone, Copy)]
enum Source {
    Fresh(Op),
    /// A subtyping question about pieces of the question before.
    FollowUp,
    /// A case of the suite, changed a little.
    Mutant,
}

/// The sources of the cases, in turn: each with how many of a round it gives.
const ROUND: &[(Source, usize)] = {
    use {Op::*, Source::*};
    &[
        (Fresh(Subtype), 1),
        (FollowUp, 1),
        (Fresh(Subtype), 1),
        (FollowUp, 1),
        (Fresh(Subtype), 1),
        (FollowUp, 1),
        (Fresh(Subtype), 5),
        (Mutant, 4),
        (Fresh(Precision), 1),
        (Fresh(Tally), 3),
        (Fresh(Dom), 1),
        (Fresh(Apply), 1),
        (Fresh(Project), 2),
        (Fresh(Lookup), 1),
        (Fresh(Put), 1),
        (Fresh(Remove), 1),
        (Fresh(Insert), 1),
        (Fresh(Merge), 1),
        (Fresh(Compatible), 1),
        (Fresh(Simplify), 1),
        (Fresh(Check), 1),
    ]
};

const SYSTEMS: [(System, Feature); 4] = [
    (System::Core, Feature::Core),
    (System::Implicit, Feature::Implicit),
    (System::Occurrence, Feature::Occurrence),
    (System::Unified, Feature::Unified),
];

/// The cases that one start of the implementation is asked, unless it takes larger batches.
const STRETCH: u64 = 250;
/// How often to try for a question that keeps to the features.
const TRIES: usize = 30;

pub(super) struct Schedule<'a> {
    plan: &'a Plan,
    features: Features,
    round: Vec<Source>,
    seeds: Seeds,
    systems: Vec<System>,
    stretch: u64,
}

impl<'a> Schedule<'a> {
    pub fn new(plan: &'a Plan, hello: &Hello) -> Self {
        let features: Features =
            plan.features.iter().filter(|&feature| hello.features.contains(feature)).collect();
        let systems: Vec<_> =
            SYSTEMS.iter().filter(|(_, needs)| features.contains(*needs)).map(|s| s.0).collect();
        let is_possible = |op: Op| match op {
            _ if !(plan.ops.contains(&op) && hello.ops.contains(&op)) => false,
            Op::Precision => features.contains(Feature::Gradual),
            Op::Tally => features.contains(Feature::Variables),
            Op::Check => !systems.is_empty(),
            _ => true,
        };
        let seeds = Seeds::new(&plan.policy, features, is_possible);
        // Few implementations have `denote`, so it is asked only of a plan that chooses its ops.
        let denote = (plan.ops.len() < Op::ALL.len()).then_some(Source::Fresh(Op::Denote));
        let sources = ROUND.iter().flat_map(|&(source, times)| std::iter::repeat_n(source, times));
        let can_give = |source: &Source| match *source {
            Source::Fresh(op) => is_possible(op),
            Source::FollowUp => is_possible(Op::Subtype),
            Source::Mutant => !seeds.is_empty(),
        };
        let round = sources.chain(denote).filter(can_give).collect();
        Schedule { plan, features, round, seeds, systems, stretch: STRETCH.max(hello.batch_size() as u64) }
    }

    fn total(&self) -> u64 {
        if self.round.is_empty() { 0 } else { self.plan.cases.div_ceil(self.stretch) }
    }

    /// The numbers of this shard's cases. Shards take stretches in turn.
    pub fn stretches(&self) -> impl Iterator<Item = Range<u64>> + Send {
        let (first, shards) = self.plan.shard;
        let own = (first..self.total()).step_by(usize::try_from(shards.get()).unwrap_or(usize::MAX));
        own.map(|index| index * self.stretch)
            .map(|start| start..start.saturating_add(self.stretch).min(self.plan.cases))
    }

    /// What part of this shard `done` stretches are.
    pub fn share(&self, done: usize) -> f64 {
        let (first, shards) = self.plan.shard;
        done as f64 / self.total().saturating_sub(first).div_ceil(shards.get()) as f64
    }

    /// The questions with these numbers, each with its id.
    pub fn questions(&self, numbers: Range<u64>) -> impl Iterator<Item = (String, Question)> {
        let mut previous: Option<Question> = None;
        numbers.filter_map(move |number| {
            // The multiplier keeps the cases of nearby seeds apart.
            let seed = self.plan.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(number);
            let (source, size) =
                (self.round[(number % self.round.len() as u64) as usize], self.plan.size.get().into());
            let mut random = Gen::from_size_and_seed(size, seed);
            previous = (0..TRIES).find_map(|tried| match (source, &previous) {
                (Source::Fresh(Op::Check), _) => {
                    let size = (size / 2 * (TRIES - tried)).div_ceil(TRIES).max(1);
                    self.program(&mut Gen::from_size_and_seed(size, seed.rotate_left(tried as u32)))
                }
                (Source::Fresh(Op::Denote), _) => terms::denotation(&mut Gen::from_size_and_seed(
                    size.div_ceil(3),
                    seed.rotate_left(tried as u32),
                ))
                .filter(|question| Features::of(question).without(self.features) == Features::default()),
                (Source::Fresh(op), _) => Generator::new(&mut random, self.features).question(op),
                (Source::Mutant, _) => self.seeds.mutant(&mut random),
                (Source::FollowUp, Some(earlier)) => {
                    Generator::new(&mut random, self.features).follow_up(earlier)
                }
                (Source::FollowUp, None) => Generator::new(&mut random, self.features).question(Op::Subtype),
            });
            Some((format!("fuzz/{}/{number}", self.plan.seed), previous.clone()?))
        })
    }

    /// A well-typed program, one with a small change, one of ML, or a term made with no regard to types.
    fn program(&self, random: &mut Gen) -> Option<Question> {
        let system = *random.choose(&self.systems)?;
        let mut fragment = Fragment::from(system);
        // Without variables the reference has a checker of its own for `core`, which also decides rejections.
        fragment.polymorphism &=
            self.features.contains(Feature::Variables) && *random.choose(&[true, false])?;
        fragment.later_forms = [Feature::Language2, Feature::Tags, Feature::OneTuples]
            .iter()
            .all(|&feature| self.features.contains(feature));
        let typed = terms::program(random, fragment);
        let program = match *random.choose(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9])? {
            0 => terms::alone(terms::plain(random, system), system),
            1..=5 => terms::near_miss(random, &typed),
            6 | 7 if system == System::Core && self.features.contains(Feature::Gradual) => {
                terms::blur(random, &typed)
            }
            6 | 7 if matches!(system, System::Implicit | System::Unified) => {
                terms::ml::erased(&terms::ml::program(random))
            }
            _ => typed,
        };
        let run = self.features.contains(Feature::Run);
        let question =
            Question::Check(Check { program: program.to_string(), system: Some(system), verify: false, run });
        (Features::of(&question).without(self.features) == Features::default()).then_some(question)
    }
}
