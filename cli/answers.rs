//! Answers to questions about types, as `ask` and the prompt show them.

use crate::options::Engines;
use crate::status::{Failure, Outcome, Status};
use crate::terminal::{hanging, is_printable, labelled};
use crate::verdicts::explanation;
use semsub_conformance::conform::Outcome::{Error, GaveUp, Pass, Unsupported, Wrong};
use semsub_conformance::conform::{Fault, judge_in};
use semsub_conformance::evidence::{self, verify_answer};
use semsub_conformance::programs::separating_value;
use semsub_conformance::protocol::{Answer, Checker, Engine, Question, Settings};
use semsub_spec::syntax::Inquiry;
use semsub_spec::{Declarations, Element, Operation, Place};

pub struct Asker {
    pub engines: Engines,
    pub settings: Settings,
    /// Whether a witness comes with a value of the language.
    pub value: bool,
    /// Whether the reference checks the evidence for each answer.
    pub verify: bool,
}

impl Asker {
    pub fn answer(&self, inquiry: Inquiry, declarations: &Declarations) -> Outcome<(String, Status)> {
        let (text, status) = self.unmarked(inquiry, declarations)?;
        Ok((if self.verify { text + "verified by the reference\n" } else { text }, status))
    }

    fn unmarked(&self, inquiry: Inquiry, declarations: &Declarations) -> Outcome<(String, Status)> {
        let mut shown = ("yes\n".into(), Status::Holds);
        for (question, sides) in
            Question::from_inquiry(inquiry).iter().zip([["left", "right"], ["right", "left"]])
        {
            let declarations = if let Question::Under(own, _) = question { own } else { declarations };
            let question = question.bare();
            shown = match self.ask(question, declarations)? {
                Answer::No(witness) => {
                    let text = witness.map(|witness| self.no(question, declarations, &witness, sides));
                    return Ok((text.transpose()?.unwrap_or("no\n".into()), Status::Fails));
                }
                Answer::Solutions(solutions) if solutions.is_empty() => {
                    ("no solution\n".into(), Status::Fails)
                }
                Answer::Solutions(solutions) => {
                    (solutions.iter().map(|each| labelled("", each)).collect(), Status::Holds)
                }
                Answer::Type(Some(ty)) => (labelled("", &ty), Status::Holds),
                Answer::Type(None) => (format!("undefined: {}\n", why_undefined(question)), Status::Fails),
                _ => shown,
            };
        }
        Ok(shown)
    }

    fn ask(&self, question: &Question, declarations: &Declarations) -> Outcome<Answer> {
        let ask = |engine| Checker::with_settings(engine, self.settings).answer_in(question, declarations);
        let answer = ask(self.engines.first())?;
        if self.verify {
            verify_answer(question, declarations, &answer, &self.settings).map_err(refusal)?;
        }
        if self.engines != Engines::Both {
            return Ok(answer);
        }
        let expected = ask(Engine::Reference).map_err(|mut refusal| {
            refusal.message = format!("the reference could not confirm the answer: {refusal}");
            refusal
        })?;
        match judge_in(question, declarations, &expected, &Ok(answer.clone())) {
            Pass => Ok(answer),
            GaveUp(why) => Err(Failure::new(Status::Limit, why)),
            Wrong(Fault { why, .. }) | Unsupported(why) | Error(why) => Err(Failure::new(
                Status::Fails,
                format!("the checkers disagree, which is a fault in semsub; fast: {why}"),
            )),
        }
    }

    fn no(
        &self,
        question: &Question,
        declarations: &Declarations,
        witness: &Element,
        [inside, outside]: [&str; 2],
    ) -> Outcome<String> {
        let mut text = format!("no: the {inside} type has an element that the {outside} one lacks\n");
        text += &if is_printable(witness) {
            labelled("witness: ", witness)
        } else {
            format!("witness, too large to print whole: {witness:.200}\n")
        };
        text.extend(explanation(witness).map(|words| hanging("in words: ", &words)));
        if let (true, Question::Subtype { left, right }) = (self.value, question) {
            text += &match separating_value(declarations, left, right, witness)? {
                Some(value) => labelled("value: ", &value),
                None => "value: none, as the types have variables or no term writes the witness\n".into(),
            };
        }
        Ok(text)
    }
}

/// The reference did not accept the evidence for an answer.
pub fn refusal(refusal: evidence::Refusal) -> Failure {
    match refusal {
        evidence::Refusal::Limit(limit) => {
            Failure::new(Status::Limit, format!("not verified: in the reference, {limit}"))
        }
        why => Failure::new(
            Status::Fails,
            format!("the reference refuses the answer, which is a fault in semsub: {why}"),
        ),
    }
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
