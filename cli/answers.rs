//! Answers to questions about types, as `ask` and the prompt show them.

use crate::options::Engines;
use crate::status::{Failure, Outcome, Status};
use crate::terminal::{hanging, labelled};
use semsub_conformance::conform::Outcome::{Error, GaveUp, Pass, Unsupported, Wrong};
use semsub_conformance::conform::{Fault, judge_in};
use semsub_conformance::evidence::{self, verify_answer};
use semsub_conformance::present::{Response, explanation, is_printable};
use semsub_conformance::programs::separating_value;
use semsub_conformance::protocol::{Answer, Checker, Engine, Question, Settings};
use semsub_spec::syntax::Inquiry;
use semsub_spec::{Declarations, Element};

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
        let response = Response::to(inquiry, declarations, |question| self.ask(question))?;
        let mut text = response.headline().map(|line| line + "\n").unwrap_or_default();
        match &response.answer {
            Answer::No(Some(witness)) => text += &self.witness(&response.question, witness)?,
            Answer::Solutions(solutions) => text.extend(solutions.iter().map(|each| labelled("", each))),
            Answer::Type(Some(ty)) => text += &labelled("", ty),
            _ => {}
        }
        text += match &response.answer {
            _ if !self.verify => "",
            Answer::Solutions(solutions) if solutions.is_empty() => {
                "verified by the reference: 0 of 0 solutions; it cannot check that there is none\n"
            }
            _ => "verified by the reference\n",
        };
        Ok((text, Status::of(response.holds())))
    }

    fn ask(&self, question: &Question) -> Outcome<Answer> {
        let (declarations, question) = (question.declarations(), question.bare());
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

    fn witness(&self, question: &Question, witness: &Element) -> Outcome<String> {
        let mut text = if is_printable(witness) {
            labelled("witness: ", witness)
        } else {
            format!("witness, too large to print whole: {witness:.200}\n")
        };
        text.extend(explanation(witness).map(|words| hanging("in words: ", &words)));
        if let (true, Question::Subtype { left, right }) = (self.value, question.bare()) {
            text += &match separating_value(question.declarations(), left, right, witness)? {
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
