//! Decides whether a reply is a right answer. There are many: any witness, any equivalent type, any
//! principal set of solutions.

use super::compare::{Judge, Judged};
use super::definitions;
use super::outcome::Outcome;
use crate::protocol::{Answer, Question, Reply};
use crate::suite::Claim;
use semsub_spec::Declarations;

/// Judges `got` as a reply to `question`, of which `expected` is one right answer.
///
/// For tallying, `expected` may be any solutions, provided that it has one if there is one: each must be an
/// instance of a solution in `got`. For a program, verdicts and values are compared, and types are not.
pub fn judge(question: &Question, expected: &Answer, got: &Reply) -> Outcome {
    judge_in(question, &Declarations::default(), expected, got)
}

/// As [`judge`], where the types may use `declarations`, unless the question brings its own.
pub fn judge_in(question: &Question, declarations: &Declarations, expected: &Answer, got: &Reply) -> Outcome {
    let (declarations, question) = (question.declarations_or(declarations), question.bare());
    conclude(got, |got| match expected {
        _ if got == expected && !matches!(got, Answer::Definitions(_)) => Ok(()),
        Answer::Definitions(entries) if entries.iter().any(|entry| entry.limit) => {
            Err(Outcome::GaveUp("the expected answer reports a limit".into()))
        }
        Answer::Definitions(entries) => {
            let claims: Vec<Claim> = entries.iter().map(Claim::from).collect();
            definitions::judge(&Judge { declarations }, &claims, got)
        }
        _ => Judge { declarations }.types(question, expected, got),
    })
}

pub(super) fn conclude(got: &Reply, judge: impl FnOnce(&Answer) -> Judged) -> Outcome {
    got.as_ref().map_err(Outcome::from).and_then(judge).err().unwrap_or(Outcome::Pass)
}
