//! The reference's check of one answer about types.

use super::{Refusal, lemmas};
use crate::protocol::{Answer, Checker, Engine, Question, Settings};
use semsub_reference::gradual::{self, maximum, minimum};
use semsub_reference::proofs::inclusions;
use semsub_reference::types::Model;
use semsub_spec::syntax::print_substitution;
use semsub_spec::{Declarations, Element, Field, Limit, Resource, Type, TypeKind};

type Checked = Result<(), Refusal>;

/// The most components of a tuple type that is written out for a projection.
const LONGEST: usize = 1 << 22;

/// Has the reference check `answer`, by a proof for each inclusion that holds and a witness for each that fails.
///
/// The solutions of a tallying problem must solve it, and the result of `dom`, `apply` or a projection must meet
/// the inclusion that defines it. That no solution is missing, and no better result exists, is not checked.
pub fn verify_answer(
    question: &Question,
    declarations: &Declarations,
    answer: &Answer,
    settings: &Settings,
) -> Checked {
    let declarations = question.declarations_or(declarations);
    let lemmas = lemmas(declarations, settings);
    let verdict = Judge { model: lemmas.model(), declarations, settings }.answer(question.bare(), answer);
    lemmas.refusal().map_or(verdict, Err)
}

struct Judge<'a> {
    model: Model<'a>,
    declarations: &'a Declarations,
    settings: &'a Settings,
}

impl Judge<'_> {
    fn answer(&self, question: &Question, answer: &Answer) -> Checked {
        let (model, any) = (&self.model, Type::from(TypeKind::Any));
        let arrow = |domain: &Type, result: &Type| TypeKind::Arrow(domain.clone(), result.clone());
        match (question, answer) {
            (Question::Subtype { left, right }, Answer::Yes) => self.holds(left, right),
            (Question::Subtype { left, right }, Answer::No(Some(witness))) => {
                self.separates(witness, left, right)
            }
            (Question::Subtype { left, right }, Answer::No(None)) => {
                self.fails(&inclusions(model, left, right)?)
            }
            (Question::Precision { left, right }, Answer::Yes) => {
                require(gradual::precision(model, left, right)?, || "the precision does not hold".into())
            }
            (Question::Precision { left, right }, Answer::No(_)) => self.fails(&[
                (minimum(model, left)?, minimum(model, right)?),
                (maximum(model, right)?, maximum(model, left)?),
            ]),
            (Question::Compatible { left, right }, Answer::Yes | Answer::No(_)) => {
                require(gradual::compatible(model, left, right)? == (*answer == Answer::Yes), opposite)
            }
            (Question::Tally { constraints, fixed }, Answer::Solutions(solutions)) => {
                solutions.iter().try_for_each(|solution| {
                    let solves = model.solves(constraints, fixed, solution)?;
                    require(solves, || format!("`{:.300}` is no solution", print_substitution(solution)))
                })
            }
            (Question::Simplify { ty }, Answer::Type(Some(simple))) => self.same(ty, simple),
            (Question::Dom { function }, Answer::Type(found)) => {
                self.meets(function, found, arrow(found.as_ref().unwrap_or(&TypeKind::Empty.into()), &any))
            }
            (Question::Apply { function, argument }, Answer::Type(found)) => {
                self.meets(function, found, arrow(argument, found.as_ref().unwrap_or(&any)))
            }
            (&Question::Project { index, arity, .. }, Answer::Type(found)) if index >= arity => {
                require(found.is_none(), opposite)
            }
            (&Question::Project { arity, .. }, _) if arity > LONGEST => {
                Err(Limit { resource: Resource::Output, allowed: LONGEST as u64 }.into())
            }
            (Question::Project { tuple, index, arity }, Answer::Type(found)) => {
                let mut items = vec![any.clone(); *arity];
                items[*index] = found.clone().unwrap_or(any);
                self.meets(tuple, found, TypeKind::Tuple(items))
            }
            (Question::Field { record, label }, Answer::Type(found)) => {
                let field = Field { label: label.clone(), optional: false, ty: found.clone().unwrap_or(any) };
                self.meets(record, found, TypeKind::Record { fields: vec![field], open: true })
            }
            (Question::Operate(operation), Answer::Type(found)) => {
                match (gradual::operate(model, operation)?, found) {
                    (Some(defined), Some(found)) => self.same(&defined, found),
                    (defined, _) => require(defined.is_none() && found.is_none(), opposite),
                }
            }
            // Only the reference answers these.
            (Question::Denote { .. }, _) => Ok(()),
            _ => Err(Refusal::Invalid("it is no answer to this question".into())),
        }
    }

    /// `ty ≤ bound` holds if there is a `result`, and otherwise fails.
    fn meets(&self, ty: &Type, result: &Option<Type>, bound: TypeKind) -> Checked {
        match result {
            Some(_) => self.holds(ty, &bound.into()),
            None => self.fails(&inclusions(&self.model, ty, &bound.into())?),
        }
    }

    fn same(&self, s: &Type, t: &Type) -> Checked {
        self.holds(s, t)?;
        self.holds(t, s)
    }

    fn holds(&self, s: &Type, t: &Type) -> Checked {
        require(gradual::subtype(&self.model, s, t)?, || format!("`{s:.300}` is not a subtype of `{t:.300}`"))
    }

    /// One of these inclusions of static types fails, by a witness of the fast checker's or else by the definition.
    fn fails(&self, inclusions: &[(Type, Type)]) -> Checked {
        let mut fast = Checker::with_settings(Engine::Fast, *self.settings);
        for (left, right) in inclusions {
            let question = Question::Subtype { left: left.clone(), right: right.clone() };
            match fast.answer_in(&question, self.declarations) {
                Ok(Answer::No(Some(witness))) => return self.separates(&witness, left, right),
                _ if !self.model.subtype(left, right)? => return Ok(()),
                _ => {}
            }
        }
        Err(Refusal::Invalid(opposite()))
    }

    fn separates(&self, witness: &Element, s: &Type, t: &Type) -> Checked {
        let is_witness = self.model.member(witness, s)? && !self.model.member(witness, t)?;
        require(is_witness, || format!("`{witness:.300}` is not in the left type and outside the right one"))
    }
}

fn require(condition: bool, otherwise: impl FnOnce() -> String) -> Checked {
    if condition { Ok(()) } else { Err(Refusal::Invalid(otherwise())) }
}

fn opposite() -> String {
    "the definition gives another answer".into()
}
