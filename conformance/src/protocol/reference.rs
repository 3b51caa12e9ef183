//! Questions put to the reference checker.

use super::{Answer, Question, Refusal, RefusalKind, Reply};
use semsub_reference::denotation::{Error, Semantics};
use semsub_reference::gradual::subtype;
use semsub_reference::types::Model;
use semsub_spec::term::Term;
use semsub_spec::{Approximation, Declarations};

/// Answers a question about types from the definitions.
///
/// The reference cannot search for solutions, nor for a shorter way to write a type. It takes those from
/// `solver`, and checks them.
pub(super) fn answer(model: Model, question: &Question, solver: impl FnOnce() -> Reply) -> Reply {
    if let Some(answer) = super::gradual::reference_answer(&model, question)? {
        return Ok(answer);
    }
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
            Answer::Type(Some(simple)) if subtype(&model, ty, &simple)? && subtype(&model, &simple, ty)? => {
                Answer::Type(Some(simple))
            }
            _ => return Err(refuted()),
        },
        Question::Operate(operation) => Answer::Type(model.operate(operation)?),
        _ => {
            return Err(super::checker::unsupported(question));
        }
    })
}

/// Both engines answer `denote` so, since the semantics has no algorithm but its definition.
pub(super) fn denote(
    declarations: &Declarations,
    budget: Option<u64>,
    approximation: Option<&Approximation>,
    term: &Term,
) -> Reply {
    let semantics = Semantics::new(declarations);
    let semantics = if let Some(steps) = budget { semantics.with_budget(steps) } else { semantics };
    match semantics.denotes(term, approximation) {
        Ok(Some(is_in)) => Ok(is_in.into()),
        Ok(None) => Err(Refusal::new(
            RefusalKind::Limit,
            "it is not among the approximations found, and there may be others",
        )),
        Err(Error::Limit(limit)) => Err(limit.into()),
        Err(outside) => Err(Refusal::invalid(outside)),
    }
}

fn refuted() -> Refusal {
    Refusal::invalid("a fault in semsub: the reference refutes what the fast checker proposed")
}
