//! One question and what its answer must be.

use crate::protocol::{Answer, Check, Entry, Feature, Features, Hello, Op, Question, TypeFormat};
use semsub_spec::{Declarations, Type};

/// One point that an implementation can get right or wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// Its name, which never changes.
    pub id: String,
    /// The comment above it.
    pub note: String,
    /// The keys of the rules and definitions that it exercises.
    pub covers: Vec<String>,
    /// Whether a generator made it.
    pub generated: bool,
    /// What a newly started implementation is asked first. The replies are not judged.
    pub earlier: Vec<Question>,
    pub(crate) point: Point,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Point {
    /// A question about types, and one right answer.
    Types(Question, Answer),
    /// A program, its declared types, and a claim for each definition.
    Program(Check, Declarations, Vec<Claim>),
    /// A program that must be refused as a whole.
    BadProgram(Check),
    /// The members of a request that must be refused.
    BadRequest(Op, TypeFormat, String),
}

/// What must become of one definition.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Claim {
    pub name: String,
    pub rejected: bool,
    /// The reported type must be at least this precise.
    pub ty: Option<Type>,
    pub value: Option<String>,
    pub fails: bool,
    pub warns: bool,
}

impl From<&Entry> for Claim {
    /// What another checker must agree with. Its types and warnings are its own affair.
    fn from(entry: &Entry) -> Self {
        let (name, value) = (entry.name.clone(), entry.value.clone());
        Claim {
            name,
            value,
            rejected: entry.error.is_some(),
            fails: entry.failure.is_some(),
            ..Claim::default()
        }
    }
}

impl Case {
    /// A case that a generator made. `answer` must be a right answer to `question`.
    pub fn generated(
        id: impl Into<String>,
        earlier: Vec<Question>,
        question: Question,
        answer: Answer,
    ) -> Self {
        let point = match (question, answer) {
            (Question::Check(check), Answer::Definitions(entries)) => {
                Point::Program(check, Declarations::default(), entries.iter().map(Claim::from).collect())
            }
            (question, answer) => Point::Types(question, answer),
        };
        Case { id: id.into(), note: String::new(), covers: Vec::new(), generated: true, earlier, point }
    }

    /// What it asks; `None` if its request is malformed on purpose.
    pub fn question(&self) -> Option<Question> {
        match &self.point {
            Point::Types(question, _) => Some(question.clone()),
            Point::Program(check, ..) | Point::BadProgram(check) => Some(Question::Check(check.clone())),
            Point::BadRequest(..) => None,
        }
    }

    /// The `op` of its request.
    pub fn op(&self) -> Op {
        match &self.point {
            Point::Types(question, _) => question.op(),
            Point::Program(..) | Point::BadProgram(_) => Op::Check,
            Point::BadRequest(op, ..) => *op,
        }
    }

    /// The features that it needs.
    pub fn features(&self) -> Features {
        let asked = self.earlier.iter().cloned().chain(self.question());
        let own = match &self.point {
            Point::BadRequest(_, TypeFormat::Text, _) => Some(Feature::RefusesText),
            Point::BadRequest(_, TypeFormat::Tree, _) => Some(Feature::RefusesTrees),
            Point::Program(_, _, claims) => {
                claims.iter().any(|claim| claim.warns).then_some(Feature::Warnings)
            }
            _ => None,
        };
        asked.flat_map(|question| Features::of(&question).iter()).chain(own).collect()
    }

    /// The ops and features that it needs and `hello` does not declare.
    pub(crate) fn lacks(&self, hello: &Hello) -> Vec<&'static str> {
        let ops = self.earlier.iter().map(Question::op).chain([self.op()]);
        let mut lacking: Vec<_> = ops.filter(|op| !hello.ops.contains(op)).map(Op::name).collect();
        lacking.dedup();
        lacking.extend(self.features().without(hello.features).iter().map(Feature::name));
        lacking
    }
}
