//! Compares an implementation with the reference on generated questions.
//!
//! Each generated question becomes a case with the reference's answer, and is run and judged like those
//! of the suite.
//!
//! ```
//! use semsub_conformance::fuzz::{self, Plan};
//!
//! let mut plan = Plan::default();
//! plan.cases = 20;
//! let report = fuzz::run(&plan, &|| Ok(fuzz::fast()), |_done| ())?;
//! assert!(report.findings.is_empty());
//! # Ok::<(), semsub_conformance::conform::Breakdown>(())
//! ```

mod expect;
mod programs;
mod report;
mod schedule;
mod shrink;

pub use report::Report;

use crate::conform::{self, Breakdown, Implementation, Outcome};
use crate::protocol::{Checker, Engine, Features, Hello, Op, Question, Reply};
use crate::suite::Case;
use expect::{Expectation, Oracle};
use report::Counts;
use schedule::Schedule;
use std::collections::BTreeSet;
use std::num::NonZero;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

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
    /// The run ends at this many disagreements.
    pub most_findings: NonZero<usize>,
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
        }
    }
}

impl Plan {
    fn objects_to(&self, outcome: &Outcome) -> bool {
        match outcome {
            Outcome::Wrong(fault) => !(self.allow_incomplete && fault.kind == conform::FaultKind::Incomplete),
            Outcome::Error(_) => true,
            Outcome::Pass | Outcome::Unsupported(_) | Outcome::GaveUp(_) => false,
        }
    }
}

/// Starts a copy of the implementation under test.
pub type Start<'a> = dyn Fn() -> Result<Box<dyn Implementation>, Breakdown> + Sync + 'a;

/// Runs the plan, and tells `progress` what share of it is done, from 0 to 1.
///
/// # Errors
///
/// If the implementation does not start.
pub fn run(plan: &Plan, start: &Start, progress: impl Fn(f64) + Sync) -> Result<Report, Breakdown> {
    let mut implementation = start()?;
    let schedule = Schedule::new(plan, implementation.hello());
    let queue = Mutex::new(schedule.stretches().enumerate());
    let (sender, receiver) = std::sync::mpsc::channel();
    let enough = AtomicBool::new(false);
    let (mut counts, mut failures) = (Counts::default(), Vec::new());
    std::thread::scope(|scope| {
        for _ in schedule.stretches().take(plan.jobs.get()) {
            let (sender, schedule, queue, enough) = (sender.clone(), &schedule, &queue, &enough);
            scope.spawn(move || {
                let mut implementation = match start() {
                    Ok(implementation) => implementation,
                    Err(breakdown) => return drop(sender.send(Err(breakdown))),
                };
                let next = || queue.lock().ok()?.next().filter(|_| !enough.load(Ordering::Relaxed));
                while let Some((position, numbers)) = next() {
                    let result = stretch(plan, schedule, numbers, implementation.as_mut(), enough);
                    _ = sender.send(Ok((position, result)));
                }
            });
        }
        drop(sender);
        // Stretches count in their order, so that the report does not depend on which ended first.
        let (mut waiting, mut done) = (std::collections::BTreeMap::new(), 0);
        for result in receiver {
            waiting.extend([result.inspect_err(|_| enough.store(true, Ordering::Relaxed))?]);
            while !enough.load(Ordering::Relaxed)
                && let Some((own, found)) = waiting.remove(&done)
            {
                counts.add(own);
                failures.extend(found);
                enough.store(failures.len() >= plan.most_findings.get(), Ordering::Relaxed);
                done += 1;
                progress(schedule.share(done));
            }
        }
        Ok(())
    })?;
    let mut findings: Vec<Case> = Vec::new();
    for failure in failures.into_iter().take(plan.most_findings.get()) {
        let case = shrink::finding(failure, implementation.as_mut());
        if !findings.iter().any(|known| known.body() == case.body()) {
            findings.push(case);
        }
    }
    Ok(Report::new(plan, implementation.hello(), counts, findings))
}

/// A disagreement, as it was met.
struct Failure {
    /// With all that the implementation had been asked since it started.
    case: Case,
    outcome: Outcome,
    /// Whether it lies between semsub's own checkers, whichever implementation is under test.
    is_ours: bool,
}

/// Asks the cases with these numbers of a newly started implementation.
fn stretch(
    plan: &Plan,
    schedule: &Schedule,
    numbers: Range<u64>,
    implementation: &mut dyn Implementation,
    enough: &AtomicBool,
) -> (Counts, Vec<Failure>) {
    let (mut oracle, mut counts, mut failures) = (Oracle::new(), Counts::default(), Vec::new());
    let (mut asked, batch) = (Vec::new(), implementation.hello().batch_size());
    let mut questions = schedule.questions(numbers).peekable();
    implementation.restart();
    while questions.peek().is_some()
        && failures.len() < plan.most_findings.get()
        && !enough.load(Ordering::Relaxed)
    {
        let mut cases = Vec::new();
        for (id, question) in questions.by_ref().take(batch) {
            let expectation = oracle.expect(&id, &question, &mut counts);
            counts.generated(&question, &expectation);
            match expectation {
                Expectation::Known(case) => cases.push(case),
                Expectation::Unknown => {}
                Expectation::Refuted(case, outcome) => {
                    failures.push(Failure { case, outcome, is_ours: true })
                }
            }
        }
        for (case, outcome) in conform::run(implementation, &cases, |_| ()).outcomes {
            counts.judged(case.op(), &outcome);
            if plan.objects_to(&outcome) {
                failures.push(Failure {
                    case: Case { earlier: asked.clone(), ..case.clone() },
                    outcome,
                    is_ours: false,
                });
            }
            asked.extend(case.question());
        }
    }
    (counts, failures)
}

/// The fast checker in this process, under a budget that suits small questions. A panic is a crash.
pub fn fast() -> Box<dyn Implementation> {
    struct Fast(Checker);
    impl Implementation for Fast {
        fn hello(&self) -> &Hello {
            self.0.hello()
        }

        fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
            let reply = unless_it_panics(|| self.0.answer(question));
            reply.inspect_err(|_| self.0 = Checker::with_settings(Engine::Fast, expect::settings()))
        }
    }
    Box::new(Fast(Checker::with_settings(Engine::Fast, expect::settings())))
}

fn unless_it_panics<R>(work: impl FnOnce() -> R) -> Result<R, Breakdown> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| Breakdown::Crash("a panic".into()))
}
