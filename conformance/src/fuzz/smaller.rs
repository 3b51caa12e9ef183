//! Cases that are smaller than a given one, each with a right answer.

use super::counts::Counts;
use super::expect::Expectation;
use super::fast::fast;
use super::oracle::Oracle;
use crate::conform::Outcome;
use crate::conform::run::outcomes;
use crate::generate::tree::without;
use crate::generate::{shrink_question, shrink_together};
use crate::protocol::{Check, Question};
use crate::suite::{Case, Point};
use crate::terms;
use semsub_spec::syntax::Reader;
use semsub_spec::term::Item;

pub(super) fn questions(question: &Question) -> Box<dyn Iterator<Item = Question>> {
    let Question::Check(check) = question.clone() else { return Box::new(shrink_question(question)) };
    let programs: Vec<String> = match Reader::default().program(&check.program) {
        Ok(program) => terms::shrink(&program).map(|smaller| smaller.to_string()).collect(),
        Err(_) => {
            let lines: Vec<&str> = check.program.split_inclusive('\n').collect();
            (0..lines.len()).map(|at| without(&lines, at).concat()).collect()
        }
    };
    Box::new(programs.into_iter().map(move |program| Question::Check(Check { program, ..check.clone() })))
}

/// The earlier questions and the last one of `case`, with the last one smaller.
pub(super) fn exchanges(case: &Case) -> impl Iterator<Item = (Vec<Question>, Question)> + use<> {
    let (earlier, last) = (case.earlier.clone(), case.question());
    let all: Vec<Question> =
        earlier.iter().cloned().chain(last.clone()).filter(|_| !earlier.is_empty()).collect();
    let together = shrink_together(&all).filter_map(|mut all| all.pop().map(|last| (all, last)));
    let alone = last.into_iter().flat_map(|last| questions(&last)).map(move |last| (earlier.clone(), last));
    together.chain(alone)
}

/// What to expect of `question`, which was made from that of `original`.
pub(super) fn expect(oracle: &mut Oracle, original: &Case, question: &Question) -> Expectation {
    let with =
        |point| Case { point, earlier: Vec::new(), covers: Vec::new(), generated: true, ..original.clone() };
    match (&original.point, question) {
        (Point::BadProgram(_), Question::Check(check)) => confirmed(with(Point::BadProgram(check.clone()))),
        (Point::Program(_, _, claims), Question::Check(check)) => {
            // The reference expects no type and no warning, and cannot always reject. There the case's own
            // claims go on, while they are true of the fast checker.
            if claims.iter().all(|claim| claim.ty.is_none() && !claim.warns) {
                match oracle.expect(&original.id, question, &mut Counts::default()) {
                    Expectation::Unknown => {}
                    decided => return decided,
                }
            }
            let Ok(program) = Reader::default().program(&check.program) else { return Expectation::Unknown };
            let claim = |item: &Item| match item {
                Item::Let(definition) => claims.iter().rfind(|claim| claim.name == *definition.name).cloned(),
                Item::Val { .. } => None,
            };
            let claims = program.items.iter().filter_map(claim).collect();
            confirmed(with(Point::Program(check.clone(), program.declarations, claims)))
        }
        _ => match oracle.expect(&original.id, question, &mut Counts::default()) {
            // A large case must pass through sizes that only the fast checker decides.
            Expectation::Unknown if !matches!(question, Question::Check(_)) => match fast().ask(question) {
                Ok(Ok(answer)) => Expectation::Known(with(Point::Types(question.clone(), answer))),
                _ => Expectation::Unknown,
            },
            expectation => expectation,
        },
    }
}

fn confirmed(case: Case) -> Expectation {
    match outcomes(fast().as_mut(), std::slice::from_ref(&case))[..] {
        [Outcome::Pass] => Expectation::Known(case),
        _ => Expectation::Unknown,
    }
}
