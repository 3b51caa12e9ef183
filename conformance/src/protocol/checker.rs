//! Either of the two checkers, behind one interface.

use super::fast::{self, Found};
use super::{
    Answer, Feature, Features, Hello, Op, Question, Refusal, RefusalKind, Reply, Verified, gradual, reference,
};
use crate::evidence::{self, verify_answer};
use crate::programs;
use semsub_fast::{Arena, Budget};
use semsub_reference::types::Model;
use semsub_spec::syntax::Limits;
use semsub_spec::{Declarations, Operation};

names! {
    /// One of the two checkers.
    pub enum Engine {
        Fast = "fast",
        Reference = "reference",
    }
}

/// What one question may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The limits on reading a request or a program.
    pub input: Limits,
    /// The budget of the fast checker.
    pub fast: Budget,
    /// The steps of the reference, in place of its default.
    pub reference: Option<u64>,
}

impl Settings {
    /// The same, but for the steps of both checkers and the mebibytes of the fast one, where they are given.
    #[must_use]
    pub fn limited(mut self, work: Option<u64>, memory: Option<u64>) -> Self {
        (self.fast.work, self.reference) = (work.unwrap_or(self.fast.work), work.or(self.reference));
        self.fast.memory = memory.unwrap_or(self.fast.memory);
        self
    }

    pub(crate) fn model<'a>(&self, declarations: &'a Declarations) -> Model<'a> {
        let model = Model::new(declarations);
        self.reference.map_or(model, |steps| model.with_budget(steps))
    }
}

/// Answers questions. No answer depends on an earlier question.
pub struct Checker {
    pub(super) engine: Engine,
    arena: Arena,
    pub(super) settings: Settings,
    pub(crate) hello: Hello,
}

impl Checker {
    /// A checker that uses `engine`.
    pub fn new(engine: Engine) -> Self {
        Checker::with_settings(engine, Settings::default())
    }

    /// A checker that uses `engine`, under other limits than the default ones.
    pub fn with_settings(engine: Engine, settings: Settings) -> Self {
        let mut hello = Hello::new(format!("semsub-{engine}"), env!("CARGO_PKG_VERSION"));
        (hello.ops, hello.features) = (Op::ALL.iter().copied().collect(), Features::all());
        Checker { engine, arena: Arena::with_budget(settings.fast), settings, hello }
    }

    /// Answers a question whose types use no declared name but `List` and those that it brings.
    pub fn answer(&mut self, question: &Question) -> Reply {
        self.answer_in(question, &Declarations::default())
    }

    /// Answers a question whose types, like those of the answer, may use `declarations`, unless it brings its own.
    pub fn answer_in(&mut self, question: &Question, declarations: &Declarations) -> Reply {
        let found = self.find(question, declarations)?;
        self.write(found)
    }

    pub(super) fn find(
        &mut self,
        question: &Question,
        declarations: &Declarations,
    ) -> Result<Found, Refusal> {
        let answer = match (question, self.engine) {
            (Question::Under(own, bare), _) => return self.find(bare, own),
            (Question::Check(check), _) => {
                Answer::Definitions(programs::answer(self.engine, &self.settings, check, declarations)?)
            }
            (Question::Denote { approximation, term }, _) => {
                reference::denote(declarations, self.settings.reference, approximation.as_ref(), term)?
            }
            (Question::Operate(Operation::Lookup { .. } | Operation::Merge { .. }), _)
                if Features::of(&question.clone().under(declarations.clone())).contains(Feature::Rows) =>
            {
                let why = format!("`{}` is not answered for types with rows", question.op());
                return Err(Refusal::new(RefusalKind::Unsupported, why));
            }
            (_, Engine::Fast) => return self.find_fast(question, declarations),
            (_, Engine::Reference) => reference::answer(self.settings.model(declarations), question, || {
                let found = self.find_fast(question, declarations)?;
                self.write(found)
            })?,
        };
        Ok(Found::Written(answer))
    }

    fn find_fast(&mut self, question: &Question, declarations: &Declarations) -> Result<Found, Refusal> {
        self.arena.clear();
        if !declarations.equations().is_empty() {
            semsub_fast::gradual::declare(&mut self.arena, declarations)?;
        }
        self.arena.metered(|arena| match fast::find(arena, question) {
            // Static types cost nothing more for there being gradual ones.
            Err(refusal) if refusal.kind != RefusalKind::Limit => {
                gradual::fast_answer(arena, declarations, question).map(Found::Written)
            }
            outcome => outcome,
        })
    }

    fn write(&mut self, found: Found) -> Reply {
        fast::write(&mut self.arena, found)
    }

    /// What the reference says of `answer`.
    pub(super) fn verified(&self, question: &Question, answer: &Answer) -> Verified {
        match verify_answer(question, question.declarations(), answer, &self.settings) {
            Ok(()) => Verified::Yes,
            Err(evidence::Refusal::Limit(_)) => Verified::Limit,
            Err(_) => Verified::No,
        }
    }

    /// Starts afresh, whatever state a panic has left behind.
    pub(super) fn recover(&mut self) {
        self.arena = Arena::with_budget(self.settings.fast);
    }
}

pub(super) fn unsupported(question: &Question) -> Refusal {
    Refusal::new(RefusalKind::Unsupported, format_args!("this checker does not answer `{}`", question.op()))
}
