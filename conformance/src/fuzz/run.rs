//! Workers ask the questions; the caller's thread takes their disagreements in order, and shrinks the new ones.

use super::counts::Counts;
use super::expect::Expectation;
use super::keeper::{Event, Keeper};
use super::oracle::Oracle;
use super::plan::Plan;
use super::report::{Group, Report};
use super::schedule::Schedule;
use super::shrink::{Failure, Shrinker};
use crate::conform::blame::blame;
use crate::conform::policy::Standing;
use crate::conform::run::{examine, outcomes, stale_laws};
use crate::conform::{Breakdown, Finding, Implementation, Policy};
use crate::suite::Case;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, mpsc};

/// Starts a copy of the implementation under test.
pub type Start<'a> = dyn Fn() -> Result<Box<dyn Implementation>, Breakdown> + Sync + 'a;

/// Runs the plan, and tells `progress` what share of it is done, from 0 to 1.
///
/// # Errors
///
/// If the implementation does not start.
pub fn run(plan: &Plan, start: &Start, progress: impl Fn(f64) + Sync) -> Result<Report, Breakdown> {
    watch(plan, start, |event| {
        if let Event::Progress(share) = event {
            progress(share);
        }
    })
}

/// Runs the plan, and tells `observe` of each disagreement as soon as it is met.
///
/// # Errors
///
/// If the implementation does not start.
pub fn watch(plan: &Plan, start: &Start, observe: impl Fn(Event) + Sync) -> Result<Report, Breakdown> {
    let mut implementation = start()?;
    let mut policy = plan.policy.clone();
    policy.allow_incomplete |= plan.allow_incomplete;
    let shared = &Shared {
        schedule: Schedule::new(plan, implementation.hello()),
        keeper: Keeper::new(&observe, plan.most_findings.get()),
        policy: policy.clone(),
        is_over: AtomicBool::new(false),
    };
    let mut triage =
        Triage { plan, policy, keeper: &shared.keeper, groups: Vec::new(), shrunk: 0, skipped: 0 };
    let mut counts = Counts::default();
    let queue = &Mutex::new(shared.schedule.stretches().enumerate());
    std::thread::scope(|scope| {
        // While a disagreement is shrunk, the workers wait.
        let (sender, receiver) = mpsc::sync_channel(0);
        for _ in shared.schedule.stretches().take(plan.jobs.get()) {
            let sender = sender.clone();
            scope.spawn(move || {
                let mut implementation = match start() {
                    Ok(implementation) => implementation,
                    Err(breakdown) => return drop(sender.send(Err(breakdown))),
                };
                let next = || queue.lock().ok()?.next().filter(|_| !shared.is_over.load(Ordering::Relaxed));
                while let Some((position, numbers)) = next() {
                    shared.stretch(numbers, implementation.as_mut(), |part| {
                        _ = sender.send(Ok((position, part)))
                    });
                }
            });
        }
        drop(sender);
        // Stretches count in their order, so that the report does not depend on which ended first.
        let (mut waiting, mut done) = (BTreeMap::<usize, VecDeque<Part>>::new(), 0);
        let take_all = || {
            for message in receiver {
                let (position, part) = message?;
                waiting.entry(position).or_default().push_back(part);
                while let Some(part) = waiting.get_mut(&done).and_then(VecDeque::pop_front) {
                    counts.add(part.counts);
                    part.failures
                        .into_iter()
                        .for_each(|failure| triage.take(failure, implementation.as_mut()));
                    if triage.has_enough() && !plan.keep_going {
                        return Ok(());
                    } else if part.is_last {
                        waiting.remove(&done);
                        done += 1;
                        observe(Event::Progress(shared.schedule.share(done)));
                    }
                }
            }
            Ok(())
        };
        let result: Result<(), Breakdown> = take_all();
        shared.is_over.store(true, Ordering::Relaxed);
        result
    })?;
    let stale = stale_laws(implementation.as_mut(), &(&plan.policy.waived - &counts.waivers_used));
    Ok(Report::new(plan, implementation.hello(), counts, triage.groups, triage.skipped, stale))
}

/// What the workers share.
struct Shared<'a> {
    schedule: Schedule<'a>,
    keeper: Keeper<'a>,
    policy: Policy,
    is_over: AtomicBool,
}

/// The cases of a stretch up to a batch with a disagreement, or to its end.
#[derive(Default)]
struct Part {
    counts: Counts,
    failures: Vec<Failure>,
    is_last: bool,
}

impl Shared<'_> {
    /// Asks the cases with these numbers of a newly started implementation.
    fn stretch(&self, numbers: Range<u64>, implementation: &mut dyn Implementation, send: impl Fn(Part)) {
        let (mut oracle, mut part, mut asked) = (Oracle::new(), Part::default(), Vec::new());
        let hello = implementation.hello().clone();
        let mut questions = self.schedule.questions(numbers).peekable();
        implementation.restart();
        while questions.peek().is_some() && !self.is_over.load(Ordering::Relaxed) {
            let mut cases = Vec::new();
            for (id, question) in questions.by_ref().take(hello.batch_size()) {
                let expectation = oracle.expect(&id, &question, &mut part.counts);
                part.counts.generated(&question, &expectation);
                match expectation {
                    Expectation::Known(case) => cases.push(case),
                    Expectation::Unknown => {}
                    Expectation::Refuted(case, outcome) => {
                        part.failures.push(Failure { finding: Finding::new(case, outcome), is_ours: true });
                    }
                }
            }
            for (case, outcome) in cases.iter().zip(outcomes(implementation, &cases)) {
                let finding = examine(&hello, case, &outcome, &self.policy);
                let standing =
                    finding.as_ref().map(|found| self.policy.standing(&case.id, &outcome, &found.laws));
                part.counts.judged(case.op(), &outcome, standing.is_some_and(|standing| !standing.fails()));
                match finding {
                    Some(finding) if standing == Some(Standing::Failed) => {
                        let case = Case { earlier: asked.clone(), ..case.clone() };
                        part.failures.push(Failure { finding: Finding { case, ..finding }, is_ours: false });
                    }
                    allowed => part.counts.waivers_used.extend(allowed.iter().flat_map(Finding::laws)),
                }
                asked.extend(case.question());
            }
            if !part.failures.is_empty() {
                part.failures.iter().for_each(|failure| self.keeper.hold(&failure.finding));
                send(std::mem::take(&mut part));
            }
        }
        send(Part { is_last: true, ..part });
    }
}

/// Sorts disagreements into those that are new and those that repeat one.
struct Triage<'a> {
    plan: &'a Plan,
    /// The plan's, which also waives the laws of the findings so far.
    policy: Policy,
    keeper: &'a Keeper<'a>,
    groups: Vec<Group>,
    shrunk: usize,
    /// How many came after the last one that was shrunk, and repeat no law.
    skipped: u64,
}

impl Triage<'_> {
    fn has_enough(&self) -> bool {
        self.shrunk >= self.plan.most_findings.get()
    }

    fn take(&mut self, failure: Failure, implementation: &mut dyn Implementation) {
        let id = failure.finding.id().to_owned();
        if let Some(group) = self.with_the_laws_of(&failure.finding) {
            group.count += 1;
            return self.keeper.settle(&id, None);
        } else if self.has_enough() {
            self.skipped += 1;
            return;
        }
        let mut keep = |smaller: &Finding| self.keeper.hold(smaller);
        let finding =
            Shrinker::new(failure, implementation, &self.policy, self.plan.shrink_time, &mut keep).finish();
        self.shrunk += 1;
        let body = finding.case.body();
        if let Some(group) = self.groups.iter_mut().find(|group| group.finding.case.body() == body) {
            group.count += 1;
            self.keeper.settle(&id, None);
        } else {
            self.keeper.settle(&id, Some(&finding));
            (self.keeper.observe)(Event::Found(implementation.hello(), &finding));
            self.policy.waived.extend(finding.laws());
            self.groups.push(Group { finding, count: 1 });
        }
        if self.has_enough() {
            self.keeper.close();
        }
    }

    /// The first finding with one of the laws that explain `finding`, if they have all been found or waived.
    fn with_the_laws_of(&mut self, finding: &Finding) -> Option<&mut Group> {
        let laws = match (finding.question(), finding.outcome.fault()) {
            (Some(question), Some(fault)) if !finding.laws.is_empty() => {
                blame(&question, fault, &self.policy.waived)
            }
            _ => return None,
        };
        let is_old = laws.is_subset(&self.policy.waived);
        self.groups.iter_mut().find(|group| is_old && !group.finding.laws.is_disjoint(&laws))
    }
}
