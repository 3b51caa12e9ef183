//! Whatever can be asked questions.

use crate::protocol::request::Request;
use crate::protocol::{Checker, Hello, Question, Refusal, RefusalKind, Reply};
use semsub_spec::syntax::Reader;
use std::fmt;
use std::time::Duration;

/// A checker under test: one of ours, another program, or Rust code that implements this trait.
pub trait Implementation {
    /// What it says of itself.
    fn hello(&self) -> &Hello;

    /// Its reply to `question`. After a breakdown it must be ready for the next one.
    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown>;

    /// Its replies to several questions, in order. This is faster where it asks for batches.
    fn ask_all(&mut self, questions: &[Question]) -> Vec<Result<Reply, Breakdown>> {
        questions.iter().map(|question| self.ask(question)).collect()
    }

    /// Why it refuses a request, given as the members of a JSON object; `None` if it answers.
    fn refusal(&mut self, _members: &str) -> Result<Option<Refusal>, Breakdown> {
        Ok(Some(Refusal::new(RefusalKind::Unsupported, "it does not read JSON")))
    }

    /// A question that it has just been asked, in its own language, for reports to show.
    fn reproducer(&mut self, _question: &Question) -> Option<String> {
        None
    }

    /// Makes it forget all earlier questions.
    fn restart(&mut self) {}
}

/// Why there is no reply.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Breakdown {
    /// The program could not be started, or failed the handshake.
    Start(String),
    /// It ended, in this way.
    Crash(String),
    /// It was silent for this long.
    Timeout(Duration),
    /// It wrote something else.
    Junk(String),
}

impl fmt::Display for Breakdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Breakdown::Start(why) => why.fmt(f),
            Breakdown::Crash(how) => write!(f, "ended without a reply ({how})"),
            Breakdown::Timeout(time) => write!(f, "timed out: no reply in {time:?}"),
            Breakdown::Junk(why) => write!(f, "wrote a line that is not the reply: {why}"),
        }
    }
}

impl std::error::Error for Breakdown {}

impl Implementation for Checker {
    fn hello(&self) -> &Hello {
        &self.hello
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        Ok(self.answer(question))
    }

    fn refusal(&mut self, members: &str) -> Result<Option<Refusal>, Breakdown> {
        let line = format!("{{{members}}}");
        let question =
            Request::read(line.as_bytes()).and_then(|request| request.question(&Reader::default()));
        Ok(question.and_then(|question| question.map(|question| self.answer(&question)).transpose()).err())
    }
}
