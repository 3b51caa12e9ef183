//! What the reference expects as the answer to a generated question.

use super::counts::Counts;
use super::expect::{Expectation, settings};
use super::fast::unless_it_panics;
use super::programs;
use crate::conform::{FaultKind, Outcome};
use crate::generate::Generator;
use crate::protocol::{Answer, Checker, Engine, Features, Question, RefusalKind};
use crate::suite::Case;
use quickcheck::Gen;
use semsub_reference::programs::{Machine, Outcome as Ending};
use semsub_spec::syntax::print_substitution;
use semsub_spec::{Declarations, Limit, Name, Substitution, Type};

/// How many substitutions are guessed for a tallying problem.
const GUESSES: usize = 8;
/// A problem with more solutions takes too long to judge.
const MOST_SOLUTIONS: usize = 12;

pub(super) struct Oracle {
    reference: Checker,
    solver: Checker,
}

impl Oracle {
    pub fn new() -> Self {
        let [reference, solver] =
            [Engine::Reference, Engine::Fast].map(|e| Checker::with_settings(e, settings()));
        Oracle { reference, solver }
    }

    pub fn expect(&mut self, id: &str, question: &Question, counts: &mut Counts) -> Expectation {
        let case = |answer| Case::generated(id, Vec::new(), question.clone(), answer);
        let expectation = unless_it_panics(|| match question.bare() {
            Question::Check(check) => programs::expect(id, check, counts),
            Question::Simplify { ty } => Expectation::Known(case(Answer::Type(Some(ty.clone())))),
            Question::Tally { constraints, fixed } => {
                let proposed = match self.solver.answer(question) {
                    Ok(Answer::Solutions(proposed)) if proposed.len() <= MOST_SOLUTIONS => proposed,
                    _ => return Expectation::Unknown,
                };
                match confirm(question.declarations(), constraints, fixed, proposed) {
                    Ok((solutions, None)) => Expectation::Known(case(Answer::Solutions(solutions))),
                    Ok((solutions, Some(wrong))) => {
                        let why = format!("{} is no solution", print_substitution(&wrong));
                        Expectation::Refuted(
                            case(Answer::Solutions(solutions)),
                            Outcome::wrong(FaultKind::Unsound, why),
                        )
                    }
                    Err(_) => Expectation::Unknown,
                }
            }
            _ => match self.reference.answer(&reduced(question)) {
                Ok(answer) => Expectation::Known(case(answer)),
                Err(refusal) if refusal.kind == RefusalKind::Limit => Expectation::Unknown,
                Err(refusal) => Expectation::Refuted(case(no_answer(question)), Outcome::from(&refusal)),
            },
        });
        expectation.unwrap_or_else(|crash| {
            *self = Oracle::new();
            Expectation::Refuted(case(no_answer(question)), crash.into())
        })
    }
}

/// For `denote`, the same question about the term's value, since reduction must keep the meaning.
fn reduced(question: &Question) -> Question {
    const STEPS: u64 = 500;
    if let Question::Denote { approximation, term } = question
        && let Ok([Ending::Value(value)]) =
            Machine::new(&Declarations::default()).outcomes(term, STEPS).as_deref()
    {
        return Question::Denote { approximation: approximation.clone(), term: value.clone() };
    }
    question.clone()
}

/// Stands in a case that is saved for its question alone.
fn no_answer(question: &Question) -> Answer {
    match question.bare() {
        Question::Subtype { .. }
        | Question::Precision { .. }
        | Question::Compatible { .. }
        | Question::Denote { .. } => Answer::No(None),
        Question::Tally { .. } => Answer::Solutions(Vec::new()),
        Question::Check(_) => Answer::Definitions(Vec::new()),
        _ => Answer::Type(None),
    }
}

/// The solutions among `proposed` and some guesses, and a proposal that is none. The guesses owe nothing
/// to the fast checker, so they also find what it loses.
fn confirm(
    declarations: &Declarations,
    constraints: &[(Type, Type)],
    fixed: &[Name],
    proposed: Vec<Substitution>,
) -> Result<(Vec<Substitution>, Option<Substitution>), Limit> {
    let model = settings().model(declarations);
    let (mut solutions, mut wrong) = (Vec::new(), None);
    for solution in proposed {
        match model.solves(constraints, fixed, &solution)? {
            true => solutions.push(solution),
            false => wrong = Some(solution),
        }
    }
    // One seed for all, so that a problem has the same guesses when it is met again in shrinking.
    let mut random = Gen::from_size_and_seed(1, 0);
    for guess in Generator::new(&mut random, Features::default()).guesses(constraints, fixed, GUESSES) {
        if !solutions.contains(&guess) && model.solves(constraints, fixed, &guess) == Ok(true) {
            solutions.push(guess);
        }
    }
    Ok((solutions, wrong))
}
