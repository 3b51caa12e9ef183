//! Judges the reply to one case, in the dialect of the implementation that gave it.

use super::compare::{Judge, is_static};
use super::judge::{conclude, judge};
use super::outcome::{FaultKind, Outcome};
use super::{definitions, dialect};
use crate::protocol::{Answer, Feature, Hello, Question, Refusal, RefusalKind, Reply};
use crate::suite::{Case, Point};

/// The question of `case` and one right answer, if the dialect makes it another question.
pub(super) fn reading(hello: &Hello, case: &Case) -> Option<(Question, Result<Answer, Outcome>)> {
    let Point::Types(question, _) = &case.point else { return None };
    let question = dialect::Reader(&hello.dialect).question(question)?;
    let answer = Judge { declarations: question.declarations() }.answer(question.bare());
    Some((question, answer))
}

pub(super) fn judge_case(hello: &Hello, case: &Case, reply: &Reply) -> Outcome {
    if let (Ok(got), Some((question, expected))) = (reply, reading(hello, case)) {
        let got = Ok(dialect::Reader(&hello.dialect).answer(got));
        return expected.map_or_else(|outcome| outcome, |expected| judge(&question, &expected, &got));
    }
    match &case.point {
        Point::Types(question, Answer::No(_))
            if matches!(question.bare(), Question::Subtype { .. })
                && *reply == Ok(Answer::No(None))
                && hello.features.contains(Feature::Witnesses)
                && is_static(question) =>
        {
            Outcome::wrong(FaultKind::Other, "gave no witness, though it declares `witnesses`")
        }
        // The reply may speak of lists where the question does not.
        Point::Types(question, expected @ (Answer::Type(_) | Answer::Solutions(_))) => {
            let got = reply.clone().map(|got| dialect::Reader(&hello.dialect).answer(&got));
            judge(question, expected, &got)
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

pub(super) fn judge_refusal(refusal: Option<&Refusal>) -> Outcome {
    match refusal {
        Some(Refusal { kind: RefusalKind::Syntax | RefusalKind::Invalid, .. }) => Outcome::Pass,
        Some(refusal) => refusal.into(),
        None => Outcome::wrong(FaultKind::Unsound, "answered a request that must be refused"),
    }
}
