//! The answer to a question as a person writes it.

use super::Picture;
use crate::evidence;
use crate::protocol::{Answer, Question, Refusal, Settings};
use semsub_spec::render::in_words;
use semsub_spec::syntax::Inquiry;
use semsub_spec::{Declarations, Element, Operation, Place, Shape, Type, TypeKind};

/// The answer that settles an inquiry.
pub struct Response {
    /// What it answers, with its declarations.
    pub question: Question,
    /// The answer.
    pub answer: Answer,
    /// Whether the question is the second half of an equivalence, whose sides are swapped.
    is_swapped: bool,
}

fn questions(inquiry: Inquiry, declarations: &Declarations) -> Vec<Question> {
    let scoped = |question| match question {
        own @ Question::Under(..) => own,
        bare => bare.under(declarations.clone()),
    };
    Question::from_inquiry(inquiry).into_iter().map(scoped).collect()
}

impl Response {
    /// Puts the questions of `inquiry` to `ask`, until one does not hold.
    pub fn to<E: From<Refusal>>(
        inquiry: Inquiry,
        declarations: &Declarations,
        mut ask: impl FnMut(&Question) -> Result<Answer, E>,
    ) -> Result<Response, E> {
        let mut last: Option<Response> = None;
        for question in questions(inquiry, declarations) {
            if last.as_ref().is_none_or(Response::holds) {
                last = Some(Response { answer: ask(&question)?, question, is_swapped: last.is_some() });
            }
        }
        last.ok_or_else(|| Refusal::invalid("this version does not answer such a question").into())
    }

    /// Whether the relation holds, the problem has a solution, or the operator is defined.
    pub fn holds(&self) -> bool {
        match &self.answer {
            Answer::No(_) | Answer::Type(None) => false,
            Answer::Solutions(solutions) => !solutions.is_empty(),
            _ => true,
        }
    }

    /// The verdict in words, unless the answer is a type or some solutions.
    pub fn headline(&self) -> Option<String> {
        let [inside, outside] = if self.is_swapped { ["right", "left"] } else { ["left", "right"] };
        Some(match &self.answer {
            Answer::Yes => "yes".into(),
            Answer::No(None) => "no".into(),
            Answer::No(_) => format!("no: the {inside} type has an element that the {outside} one lacks"),
            Answer::Solutions(solutions) if solutions.is_empty() => "no solution".into(),
            Answer::Type(None) => format!("undefined: {}", why_undefined(self.question.bare())),
            _ => return None,
        })
    }
}

/// What there is to prove of an inquiry.
pub struct Inclusion {
    left: Type,
    right: Type,
    declarations: Declarations,
}

impl Inclusion {
    /// That of `S <= T` or `S == T`. Two types are equivalent if their union is below their intersection.
    pub fn of(inquiry: &Inquiry, declarations: &Declarations) -> Option<Inclusion> {
        let questions = questions(inquiry.clone(), declarations);
        let first = questions.first()?;
        let Question::Subtype { left, right } = first.bare().clone() else { return None };
        let both = vec![left.clone(), right.clone()];
        let (left, right) = match questions.len() {
            1 => (left, right),
            _ => (TypeKind::Union(both.clone()).into(), TypeKind::Intersection(both).into()),
        };
        Some(Inclusion { left, right, declarations: first.declarations().clone() })
    }

    /// Its proof, once the reference has accepted it; `None` if it does not hold.
    pub fn proof(&self, picture: Picture, settings: &Settings) -> Result<Option<String>, evidence::Refusal> {
        let Inclusion { left, right, declarations } = self;
        let Some(proof) = evidence::prove(left, right, declarations, settings)? else { return Ok(None) };
        match picture.titled(format!("Proof of {left:.60} <= {right:.60}")) {
            Some((format, layout)) => evidence::draw(&proof, format, &layout, settings),
            None => semsub_reference::proofs::verify(&proof, settings.reference).map(|()| proof.to_json()),
        }
        .map(Some)
    }
}

/// A witness in words, unless it is a plain constant.
pub fn explanation(witness: &Element) -> Option<String> {
    let plain = matches!(witness.kind().shape, Shape::Constant(_)) && witness.kind().labels.is_empty();
    (!plain).then(|| in_words(witness))
}

fn why_undefined(question: &Question) -> String {
    match question {
        Question::Apply { .. } => {
            "the first type must hold only functions, and their `dom` all of the second".into()
        }
        Question::Project { arity, .. } => {
            format!("not every element of the type is a tuple of length {arity}")
        }
        Question::Field { label, .. } => {
            format!("not every element of the type is a record with the field {label:?}")
        }
        Question::Operate(
            Operation::Project { index, .. }
            | Operation::Put { place: Place::Index(index), .. }
            | Operation::Remove { place: Place::Index(index), .. },
        ) => format!("not every element of the type is a tuple with a component {index}; the first is 0"),
        Question::Operate(Operation::Insert { index, .. }) => {
            format!("not every element of the type is a tuple of length {index} or more")
        }
        Question::Operate(Operation::Merge { .. }) => "not every element of the two types is a map".into(),
        Question::Operate(_) => "not every element of the type is a map".into(),
        _ => "not every element of the type is a function".into(),
    }
}
