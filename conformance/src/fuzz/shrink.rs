//! Cuts a disagreement down to a small case that shows it on a newly started implementation.

use super::expect::Expectation;
use super::keeper::UNFINISHED;
use super::oracle::Oracle;
use super::smaller;
use crate::conform::policy::Standing;
use crate::conform::run::{examine, outcomes, reproduce};
use crate::conform::{Finding, Implementation, Outcome, Policy};
use crate::protocol::{Checker, Engine, Question};
use crate::suite::{Case, Point};
use std::collections::HashSet;
use std::time::{Duration, Instant};

/// The most candidates in a batch. The reference answers them all, and only the first that fails is used.
const LARGEST_BATCH: usize = 100;
/// The most candidates in a batch when a crash is shrunk. Each that crashes has the batch asked again.
const CRASH_BATCH: usize = 12;

/// Cuts `case` down while it fails in the same way, for at most `time`. `keep` is told of each step.
///
/// A case never shrinks to one that needs another law to explain it, nor to one that `policy` forgives.
///
/// # Errors
///
/// The case's outcome, if that is no failure.
pub fn shrink(
    case: &Case,
    implementation: &mut dyn Implementation,
    policy: &Policy,
    time: Duration,
    mut keep: impl FnMut(&Finding),
) -> Result<Finding, Outcome> {
    implementation.restart();
    let outcome = outcomes(implementation, std::slice::from_ref(case)).remove(0);
    let mut finding = examine(implementation.hello(), case, &outcome, policy).ok_or(outcome)?;
    let is_mistaken = matches!(case.point, Point::Types(..))
        && outcomes(&mut Checker::new(Engine::Reference), std::slice::from_ref(case))[0].fault().is_some();
    if is_mistaken && finding.outcome.fault().is_some() {
        finding.remark =
            Some("The reference does not give the expected answer either, so the case is wrong.");
        return Ok(finding);
    }
    let mut policy = policy.clone();
    policy.known.clear();
    if policy.standing(&case.id, &finding.outcome, &finding.laws) != Standing::Failed {
        policy = Policy::default();
    }
    let mut keep = |smaller: &Finding| keep(&Finding { remark: Some(UNFINISHED), ..smaller.clone() });
    Ok(Shrinker::new(Failure { finding, is_ours: false }, implementation, &policy, time, &mut keep).finish())
}

/// A disagreement, as it was met.
pub(super) struct Failure {
    /// Its case has all that the implementation had been asked since it started.
    pub finding: Finding,
    /// Whether it lies between semsub's own checkers, whichever implementation is under test.
    pub is_ours: bool,
}

pub(super) struct Shrinker<'a> {
    best: Finding,
    is_ours: bool,
    implementation: &'a mut dyn Implementation,
    policy: &'a Policy,
    keep: &'a mut dyn FnMut(&Finding),
    oracle: Oracle,
    /// Whether the implementation is restarted before a smaller case is believed.
    is_wary: bool,
    /// The questions that have been tried.
    tried: HashSet<(Vec<Question>, Question)>,
    began: Instant,
    time: Duration,
}

impl<'a> Shrinker<'a> {
    pub fn new(
        Failure { finding: best, is_ours }: Failure,
        implementation: &'a mut dyn Implementation,
        policy: &'a Policy,
        time: Duration,
        keep: &'a mut dyn FnMut(&Finding),
    ) -> Self {
        let (oracle, tried, began) = (Oracle::new(), HashSet::new(), Instant::now());
        Shrinker { best, is_ours, implementation, policy, keep, oracle, is_wary: false, tried, began, time }
    }

    pub fn finish(mut self) -> Finding {
        let recurs = self.is_ours || self.adopt_earlier(Vec::new()) || self.adopt(self.best.case.clone());
        if recurs {
            self.drop_earlier();
            // Restarts are slow, so they are left out unless the result turns out to need what came before.
            let start = self.best.clone();
            self.descend();
            if !self.is_ours && self.best.case != start.case && !self.adopt(self.best.case.clone()) {
                (self.best, self.is_wary, self.tried) = (start, true, HashSet::new());
                self.descend();
            }
        }
        self.best.remark = match (self.is_ours, recurs) {
            (true, _) => Some("This lies between semsub's own two checkers."),
            (_, false) => Some("It did not recur when the same questions were asked again."),
            _ => (!self.has_time()).then_some(UNFINISHED),
        };
        if !self.is_ours {
            reproduce(&mut self.best, self.implementation);
        }
        self.best
    }

    fn has_time(&self) -> bool {
        self.began.elapsed() < self.time
    }

    fn descend(&mut self) {
        while self.shrink_last() || self.shrink_earlier() {}
    }

    /// Removes runs of earlier questions, from long ones to single ones.
    fn drop_earlier(&mut self) {
        let mut length = self.best.case.earlier.len() / 2;
        while length > 0 {
            let mut start = 0;
            while let Some((before, after)) = self.best.case.earlier.split_at_checked(start)
                && !after.is_empty()
                && self.has_time()
            {
                if !self.adopt_earlier([before, after.get(length..).unwrap_or_default()].concat()) {
                    start += length;
                }
            }
            length /= 2;
        }
    }

    fn shrink_earlier(&mut self) -> bool {
        let earlier = self.best.case.earlier.clone();
        (0..earlier.len()).any(|at| {
            smaller::questions(&earlier[at]).any(|one| {
                self.has_time() && self.adopt_earlier([&earlier[..at], &[one], &earlier[at + 1..]].concat())
            })
        })
    }

    fn shrink_last(&mut self) -> bool {
        let hello = self.implementation.hello().clone();
        let batch = match &self.best.outcome {
            // In a batch, every candidate that hangs would be waited for.
            Outcome::Error(why) if why.starts_with("timed out") => 1,
            Outcome::Error(_) => hello.batch_size().min(CRASH_BATCH),
            _ => hello.batch_size().min(LARGEST_BATCH),
        };
        let mut candidates = smaller::exchanges(&self.best.case)
            .filter(|(earlier, last)| earlier.iter().chain([last]).all(|one| hello.supports(one)))
            .peekable();
        while self.has_time() && candidates.peek().is_some() {
            let (mut cases, mut keys) = (Vec::new(), Vec::new());
            while cases.len() < batch
                && let Some(key) = candidates.next()
            {
                if self.tried.contains(&key) || keys.contains(&key) {
                    continue;
                }
                match smaller::expect(&mut self.oracle, &self.best.case, &key.1) {
                    Expectation::Refuted(case, outcome)
                        if self.is_ours && is_alike(&outcome, &self.best.outcome) =>
                    {
                        self.take(Finding::new(case, outcome));
                        return true;
                    }
                    Expectation::Known(case) if !self.is_ours => {
                        cases.push(Case { earlier: key.0.clone(), ..case });
                        keys.push(key);
                    }
                    _ => _ = self.tried.insert(key),
                }
            }
            for ((case, key), outcome) in cases.iter().zip(keys).zip(outcomes(self.implementation, &cases)) {
                self.tried.insert(key);
                match self.same_failure(case, &outcome) {
                    Some(_) if self.is_wary && !self.adopt(case.clone()) => {}
                    Some(finding) => {
                        self.take(finding);
                        return true;
                    }
                    None => {}
                }
            }
        }
        false
    }

    fn adopt_earlier(&mut self, earlier: Vec<Question>) -> bool {
        self.adopt(Case { earlier, ..self.best.case.clone() })
    }

    /// Takes `case` as the best so far, if it fails as that did on a newly started implementation.
    fn adopt(&mut self, case: Case) -> bool {
        self.implementation.restart();
        let outcome = outcomes(self.implementation, std::slice::from_ref(&case)).remove(0);
        self.same_failure(&case, &outcome).map(|finding| self.take(finding)).is_some()
    }

    fn take(&mut self, finding: Finding) {
        self.best = finding;
        (self.keep)(&self.best);
    }

    fn same_failure(&self, case: &Case, outcome: &Outcome) -> Option<Finding> {
        if !is_alike(outcome, &self.best.outcome) {
            return None;
        }
        examine(self.implementation.hello(), case, outcome, self.policy).filter(|finding| {
            finding.laws.is_empty() == self.best.laws.is_empty()
                && finding.laws.is_subset(&self.best.laws)
                && self.policy.standing(&case.id, outcome, &finding.laws) == Standing::Failed
        })
    }
}

/// Whether both err in the same direction, or are both a crash, a hang, junk or a refusal.
fn is_alike(one: &Outcome, other: &Outcome) -> bool {
    match (one, other) {
        (Outcome::Wrong(one), Outcome::Wrong(other)) => one.kind == other.kind,
        (Outcome::Error(one), Outcome::Error(other)) => {
            one.split([':', '(']).next() == other.split([':', '(']).next()
        }
        _ => false,
    }
}
