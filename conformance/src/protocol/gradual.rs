//! Questions about types with `?`, put to either checker.

use super::{Answer, Question, Refusal, Reply};
use semsub_fast::gradual::{self as fast, Gradual};
use semsub_fast::{Arena, Names};
use semsub_reference::gradual as reference;
use semsub_reference::types::Model;
use semsub_spec::Declarations;

fn verdict(holds: bool) -> Answer {
    if holds { Answer::Yes } else { Answer::No(None) }
}

pub(super) fn fast_answer(arena: &mut Arena, declarations: &Declarations, question: &Question) -> Reply {
    let mut build = |ty| Gradual::build(arena, declarations, ty);
    let result = match question {
        Question::Subtype { left, right } => {
            return Ok(verdict(build(left)?.is_subtype(build(right)?, arena)?));
        }
        Question::Precision { left, right } => {
            return Ok(verdict(build(left)?.materializes_into(build(right)?, arena)?));
        }
        Question::Compatible { left, right } => {
            return Ok(verdict(build(left)?.is_compatible(build(right)?, arena)?));
        }
        Question::Operate(operation) if let Some(operator) = super::fast::operator(operation) => {
            let [first, second] = super::fast::operands(operation, build)?;
            first.lift(second, arena, operator)?
        }
        Question::Dom { function } => build(function)?.dom(arena)?,
        Question::Apply { function, argument } => build(function)?.apply(build(argument)?, arena)?,
        Question::Project { tuple, index, arity } => build(tuple)?.project(*index, *arity, arena)?,
        Question::Field { record, label } => build(record)?.field(label, arena)?,
        Question::Simplify { ty } => return Ok(Answer::Type(Some(fast::simplify(arena, declarations, ty)?))),
        _ => {
            return Err(Refusal::invalid(format_args!(
                "`{}` takes static types, without `?`",
                question.op()
            )));
        }
    };
    Ok(Answer::Type(result.map(|ty| ty.to_syntax(arena, Names::Declared)).transpose()?))
}

/// `None` for a question that the static reference answers, or that needs a solver.
pub(super) fn reference_answer(model: &Model, question: &Question) -> Result<Option<Answer>, Refusal> {
    Ok(Some(match question {
        Question::Precision { left, right } => verdict(reference::precision(model, left, right)?),
        Question::Compatible { left, right } => verdict(reference::compatible(model, left, right)?),
        _ if question.types().into_iter().all(|ty| reference::is_static(model, ty)) => return Ok(None),
        Question::Subtype { left, right } => verdict(reference::subtype(model, left, right)?),
        Question::Dom { function } => Answer::Type(reference::dom(model, function)?),
        Question::Apply { function, argument } => Answer::Type(reference::apply(model, function, argument)?),
        Question::Project { tuple, index, arity } => {
            Answer::Type(reference::project(model, tuple, *index, *arity)?)
        }
        Question::Field { record, label } => Answer::Type(reference::field(model, record, label)?),
        Question::Operate(operation) => Answer::Type(reference::operate(model, operation)?),
        _ => return Ok(None),
    }))
}
