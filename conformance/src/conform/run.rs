//! Puts cases to an implementation.

use super::compare::{Judge, is_static};
use super::judge::conclude;
use super::{Breakdown, FaultKind, Implementation, Outcome, definitions, judge};
use crate::protocol::{Answer, Feature, Hello, Question, Refusal, RefusalKind, Reply};
use crate::suite::{Case, Point};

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
}

/// Asks `implementation` each case that it supports, and tells `progress` how many cases are done.
pub fn run<'a>(
    implementation: &mut dyn Implementation,
    cases: &'a [Case],
    mut progress: impl FnMut(usize),
) -> Run<'a> {
    let hello = implementation.hello().clone();
    let unasked = |case: &'a Case| match case.lacks(&hello).as_slice() {
        [] => (case, Outcome::Error(format!("not asked, after {PATIENCE} cases in a row without a reply"))),
        lacking => (case, Outcome::Unsupported(format!("needs {}", lacking.join(", ")))),
    };
    let mut outcomes: Vec<_> = cases.iter().map(unasked).collect();
    let mut pending: Vec<_> =
        outcomes.iter_mut().filter(|(_, outcome)| matches!(outcome, Outcome::Error(_))).collect();
    let (mut done, mut silent) = (cases.len() - pending.len(), 0);
    let plain = |case: &Case| case.earlier.is_empty() && !matches!(case.point, Point::BadRequest(..));
    let stretches = pending.chunk_by_mut(|(one, _), (next, _)| plain(one) && plain(next));
    for batch in stretches.flat_map(|stretch| stretch.chunks_mut(hello.batch_size())) {
        let asked: Vec<&Case> = batch.iter().map(|(case, _)| *case).collect();
        for ((_, outcome), judged) in batch.iter_mut().zip(ask(implementation, &asked)) {
            silent = if matches!(judged, Err(Breakdown::Timeout(_) | Breakdown::Start(_))) {
                silent + 1
            } else {
                0
            };
            *outcome = judged.unwrap_or_else(Outcome::from);
        }
        done += batch.len();
        progress(done);
        if silent >= PATIENCE {
            break;
        }
    }
    Run { hello, outcomes }
}

/// A case with earlier questions or a malformed request comes alone.
fn ask(implementation: &mut dyn Implementation, cases: &[&Case]) -> Vec<Result<Outcome, Breakdown>> {
    if let [case] = cases {
        if !case.earlier.is_empty() {
            implementation.restart();
        }
        if let Some(breakdown) = case.earlier.iter().find_map(|question| implementation.ask(question).err()) {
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

fn judge_case(hello: &Hello, case: &Case, reply: &Reply) -> Outcome {
    match &case.point {
        Point::Types(question, Answer::No(_))
            if matches!(question.bare(), Question::Subtype { .. })
                && *reply == Ok(Answer::No(None))
                && hello.features.contains(Feature::Witnesses)
                && is_static(question) =>
        {
            Outcome::wrong(FaultKind::Other, "gave no witness, though it declares `witnesses`")
        }
        Point::Types(question, expected) => judge(question, expected, reply),
        Point::Program(_, declarations, claims) => {
            conclude(reply, |got| definitions::judge(&Judge { declarations }, claims, got))
        }
        // A checker may also keep going, and reject just the definition that it cannot read.
        Point::BadProgram(_) | Point::BadRequest(..) => match reply {
            Ok(Answer::Definitions(entries)) if entries.iter().any(|entry| entry.error.is_some()) => {
                Outcome::Pass
            }
            _ => judge_refusal(reply.as_ref().err()),
        },
    }
}

fn judge_refusal(refusal: Option<&Refusal>) -> Outcome {
    match refusal {
        Some(Refusal { kind: RefusalKind::Syntax | RefusalKind::Invalid, .. }) => Outcome::Pass,
        Some(refusal) => refusal.into(),
        None => Outcome::wrong(FaultKind::Unsound, "answered a request that must be refused"),
    }
}
