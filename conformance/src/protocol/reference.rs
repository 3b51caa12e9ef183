//! Questions put to the reference checker.

use super::{Answer, Question, Refusal, Reply};
use semsub_reference::types::Model;

/// Answers a question about types from the definitions.
///
/// The reference cannot search for solutions, nor for a shorter way to write a type. It takes those from
/// `solver`, and checks them.
pub(super) fn answer(model: Model, question: &Question, solver: impl FnOnce() -> Reply) -> Reply {
    Ok(match question {
        Question::Subtype { left, right } => {
            model.counterexample(left, right)?.map_or(Answer::Yes, |witness| Answer::No(Some(witness)))
        }
        Question::Dom { function } => Answer::Type(model.dom(function)?),
        Question::Apply { function, argument } => Answer::Type(model.apply(function, argument)?),
        Question::Project { tuple, index, arity } => Answer::Type(model.project(tuple, *index, *arity)?),
        Question::Field { record, label } => Answer::Type(model.field(record, label)?),
        Question::Tally { constraints, fixed } => {
            let Answer::Solutions(solutions) = solver()? else { return Err(refuted()) };
            for solution in &solutions {
                if !model.solves(constraints, fixed, solution)? {
                    return Err(refuted());
                }
            }
            Answer::Solutions(solutions)
        }
        Question::Simplify { ty } => match solver()? {
            Answer::Type(Some(simple)) if model.equivalent(ty, &simple)? => Answer::Type(Some(simple)),
            _ => return Err(refuted()),
        },
        Question::Precision { .. } | Question::Check(_) => return Err(super::checker::unsupported(question)),
    })
}

fn refuted() -> Refusal {
    Refusal::invalid("a fault in semsub: the reference refutes what the fast checker proposed")
}
