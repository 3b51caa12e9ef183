//! What a run is to generate, and what it forgives.

use crate::conform::Policy;
use crate::protocol::{Features, Op};
use std::collections::BTreeSet;
use std::num::NonZero;
use std::time::Duration;

/// What to generate. The same plan asks the same questions of the same ops and features.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// Picks the questions.
    pub seed: u64,
    /// How many there are, over all shards.
    pub cases: u64,
    /// About the most nodes in a fresh type; terms get half as many.
    pub size: NonZero<u8>,
    /// The ops to ask, as far as the implementation has them.
    pub ops: BTreeSet<Op>,
    /// The features to use, likewise.
    pub features: Features,
    /// `(k, n)`: only the `k`th of `n` shares of the cases, counted from 0.
    pub shard: (u64, NonZero<u64>),
    /// How many copies of the implementation run at once. It does not change the report.
    pub jobs: NonZero<usize>,
    /// Whether an answer that is only incomplete is no disagreement.
    pub allow_incomplete: bool,
    /// The run ends when this many disagreements have been shrunk. One that repeats a law does not count.
    pub most_findings: NonZero<usize>,
    /// Whether the run goes on after that, and only counts further disagreements.
    pub keep_going: bool,
    /// The longest that one disagreement is shrunk.
    pub shrink_time: Duration,
    /// The laws that it waives are no disagreement, and the cases that it lists are not mutated.
    pub policy: Policy,
}

impl Default for Plan {
    fn default() -> Self {
        Plan {
            seed: 1,
            cases: 10_000,
            size: const { NonZero::new(24).unwrap() },
            ops: Op::ALL.iter().copied().collect(),
            features: Features::all(),
            shard: (0, NonZero::<u64>::MIN),
            jobs: std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
            allow_incomplete: false,
            most_findings: const { NonZero::new(10).unwrap() },
            keep_going: false,
            shrink_time: Duration::from_secs(300),
            policy: Policy::default(),
        }
    }
}
