//! Puts cases to an implementation.

use super::blame::blame;
use super::dialect;
use super::finding::Finding;
use super::implementation::{Breakdown, Implementation};
use super::laws::{Law, Laws};
use super::outcome::Outcome;
use super::policy::{Policy, Standing};
use super::verdict::{judge_case, judge_refusal, reading};
use super::weakening::verdict_without;
use crate::protocol::{Answer, Hello, Question};
use crate::suite::{self, Case, Point};
use std::collections::{HashMap, HashSet};

/// After this many timeouts or failed starts in a row, nothing more is asked.
const PATIENCE: usize = 20;

/// What became of some cases on one implementation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run<'a> {
    /// What the implementation said of itself.
    pub hello: Hello,
    /// Each case and its outcome, in the order given.
    pub outcomes: Vec<(&'a Case, Outcome)>,
    /// The wrong answers and the errors, by the id of their case.
    pub(super) findings: HashMap<&'a str, Finding>,
    /// The waived laws that it does not lack.
    pub(super) stale_laws: Laws,
}

/// Asks `implementation` each case that it supports, and tells `progress` how many cases are done.
pub fn run<'a>(
    implementation: &mut dyn Implementation,
    cases: &'a [Case],
    mut progress: impl FnMut(usize),
) -> Run<'a> {
    run_under(implementation, cases, &Policy::default(), |done, _| progress(done))
}

/// As [`run`], but `observe` is also given each finding that `policy` does not forgive, as soon as it is made.
/// At the end, the laws that `policy` waives and no case needed are put to the test.
pub fn run_under<'a>(
    implementation: &mut dyn Implementation,
    cases: &'a [Case],
    policy: &Policy,
    observe: impl FnMut(usize, &[Finding]),
) -> Run<'a> {
    let mut run = run_part(implementation, cases, policy, observe);
    let needed = run.findings.values().flat_map(Finding::laws).collect();
    run.stale_laws = stale_laws(implementation, &(&policy.waived - &needed));
    run
}

/// As [`run_under`], but the waived laws are not put to the test: a test runner asks its cases one by one.
pub fn run_part<'a>(
    implementation: &mut dyn Implementation,
    cases: &'a [Case],
    policy: &Policy,
    mut observe: impl FnMut(usize, &[Finding]),
) -> Run<'a> {
    let (mut findings, mut reported) = (HashMap::new(), HashSet::new());
    let outcomes = judge_all(implementation, cases, |implementation, done, batch| {
        let mut failed = Vec::new();
        for (case, outcome) in batch {
            let Some(mut finding) = examine(implementation.hello(), case, outcome, policy) else { continue };
            reproduce(&mut finding, implementation);
            if policy.standing(&case.id, outcome, &finding.laws) == Standing::Failed {
                finding.repeats = !finding.laws.is_empty() && !reported.insert(finding.laws.clone());
                failed.push(finding.clone());
            }
            findings.insert(case.id.as_str(), finding);
        }
        observe(done, &failed);
    });
    Run { hello: implementation.hello().clone(), outcomes, findings, stale_laws: Laws::new() }
}

/// The outcome of each case, and nothing more.
pub(crate) fn outcomes(implementation: &mut dyn Implementation, cases: &[Case]) -> Vec<Outcome> {
    judge_all(implementation, cases, |_, _, _| ()).into_iter().map(|(_, outcome)| outcome).collect()
}

/// The finding that `outcome` is, if it is a failure, as yet without a reproducer.
pub(crate) fn examine(hello: &Hello, case: &Case, outcome: &Outcome, policy: &Policy) -> Option<Finding> {
    if !matches!(outcome, Outcome::Wrong(_) | Outcome::Error(_)) {
        return None;
    }
    let mut finding = Finding::new(case.clone(), outcome.clone());
    finding.reading = reading(hello, case).and_then(|(question, answer)| Some((question, answer.ok()?)));
    if let (Some(question), Some(fault)) = (finding.question(), outcome.fault()) {
        finding.laws = blame(&question, fault, &policy.waived);
    }
    Some(finding)
}

pub(crate) fn reproduce(finding: &mut Finding, implementation: &mut dyn Implementation) {
    finding.reproducer = finding.case.question().and_then(|question| implementation.reproducer(&question));
}

/// Those of `laws` on which the implementation is not wrong in any case of the suite that turns on them.
pub(crate) fn stale_laws(implementation: &mut dyn Implementation, laws: &Laws) -> Laws {
    let is_stale = |law: &Law| {
        let hello = implementation.hello();
        let turns_on_it = |case: &&Case| match &case.point {
            Point::Types(question, expected) if case.lacks(hello).is_empty() => {
                verdict_without(&[*law].into(), question)
                    .is_some_and(|holds| holds != (*expected == Answer::Yes))
            }
            _ => false,
        };
        let probes: Vec<Case> = suite::built_in().iter().filter(turns_on_it).cloned().collect();
        !outcomes(implementation, &probes).iter().any(|outcome| outcome.fault() == Some(law.lack()))
    };
    laws.iter().copied().filter(is_stale).collect()
}

/// Calls `each` on the outcomes of every batch that is asked, and on how many cases are then done.
fn judge_all<'a>(
    implementation: &mut dyn Implementation,
    cases: &'a [Case],
    mut each: impl FnMut(&mut dyn Implementation, usize, &[&mut (&'a Case, Outcome)]),
) -> Vec<(&'a Case, Outcome)> {
    let hello = implementation.hello().clone();
    let unasked = || Outcome::Error(format!("not asked, after {PATIENCE} cases in a row without a reply"));
    let initial = |case: &'a Case| (case, obstacle(&hello, case).map_or_else(unasked, Outcome::Unsupported));
    let mut outcomes: Vec<_> = cases.iter().map(initial).collect();
    let mut pending: Vec<_> =
        outcomes.iter_mut().filter(|(_, outcome)| matches!(outcome, Outcome::Error(_))).collect();
    let (mut done, mut silent) = (cases.len() - pending.len(), 0);
    let plain = |case: &Case| case.earlier.is_empty() && !matches!(case.point, Point::BadRequest(..));
    let stretches = pending.chunk_by_mut(|(one, _), (next, _)| plain(one) && plain(next));
    for batch in stretches.flat_map(|stretch| stretch.chunks_mut(hello.batch_size())) {
        let asked: Vec<&Case> = batch.iter().map(|(case, _)| *case).collect();
        for ((_, outcome), judged) in batch.iter_mut().zip(ask(implementation, &asked)) {
            let is_silence = matches!(judged, Err(Breakdown::Timeout(_) | Breakdown::Start(_)));
            silent = if is_silence { silent + 1 } else { 0 };
            *outcome = judged.unwrap_or_else(Outcome::from);
        }
        done += batch.len();
        each(implementation, done, batch);
        if silent >= PATIENCE {
            break;
        }
    }
    outcomes
}

/// Why `case` is not asked.
fn obstacle(hello: &Hello, case: &Case) -> Option<String> {
    match case.lacks(hello).as_slice() {
        [] if hello.dialect.is_empty() => None,
        [] => dialect::Reader(&hello.dialect).obstacle(&case.question()?).map(String::from),
        lacking => Some(format!("needs {}", lacking.join(", "))),
    }
}

/// A case with earlier questions or a malformed request comes alone.
fn ask(implementation: &mut dyn Implementation, cases: &[&Case]) -> Vec<Result<Outcome, Breakdown>> {
    if let [case] = cases {
        if !case.earlier.is_empty() {
            implementation.restart();
        }
        let mut batches = case.earlier.chunks(implementation.hello().batch_size());
        if let Some(breakdown) =
            batches.find_map(|batch| implementation.ask_all(batch).into_iter().find_map(Result::err))
        {
            return vec![Err(breakdown)];
        }
        if let Point::BadRequest(.., members) = &case.point {
            return vec![implementation.refusal(members).map(|refusal| judge_refusal(refusal.as_ref()))];
        }
    }
    let questions: Vec<Question> = cases.iter().filter_map(|case| case.question()).collect();
    let replies = implementation.ask_all(&questions);
    cases
        .iter()
        .zip(replies)
        .map(|(case, reply)| Ok(judge_case(implementation.hello(), case, &reply?)))
        .collect()
}
