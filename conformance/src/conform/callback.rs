//! The client's side of the protocol, with a function in place of a process.

use super::implementation::{Breakdown, Implementation};
use super::process::{greeting, read_hello};
use crate::protocol::reply::Received;
use crate::protocol::request::members;
use crate::protocol::{Hello, Question, Refusal, Reply, VERSION};

/// A function from a request to its reply, both as JSON with no `id`. Its error says how it broke down.
pub struct Callback<F> {
    answer: F,
    hello: Hello,
    /// The one that came with the last reply.
    reproducer: Option<String>,
}

impl<F: FnMut(&str) -> Result<String, String>> Callback<F> {
    /// Greets `answer`.
    pub fn new(answer: F) -> Result<Self, Breakdown> {
        let mut callback = Callback { answer, hello: Hello::new("", ""), reproducer: None };
        let hello = callback.exchange(&greeting(), read_hello);
        callback.hello = match hello {
            Ok(Hello { protocol: VERSION, .. }) => hello.map_err(|breakdown| breakdown.to_string()),
            Ok(Hello { protocol, .. }) => Err(format!("`hello` says protocol {protocol}, not {VERSION}")),
            Err(breakdown) => Err(format!("the checker did not answer `hello`: it {breakdown}")),
        }
        .map_err(Breakdown::Start)?;
        // A reproducer is asked for right after its question.
        callback.hello.batch = None;
        Ok(callback)
    }

    fn exchange<T>(
        &mut self,
        members: &str,
        read: impl FnOnce(Received) -> Result<T, String>,
    ) -> Result<T, Breakdown> {
        self.reproducer = None;
        let line = (self.answer)(&format!("{{{members}}}")).map_err(Breakdown::Crash)?;
        let junk = |why| Breakdown::Junk(format!("{why}, in `{line:.200}`"));
        let received: Received = serde_json::from_str(&line).map_err(|error| junk(error.to_string()))?;
        self.reproducer = received.reproducer();
        read(received).map_err(junk)
    }
}

impl<F: FnMut(&str) -> Result<String, String>> Implementation for Callback<F> {
    fn hello(&self) -> &Hello {
        &self.hello
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        self.exchange(&members(question, self.hello.types), |received| received.reply(question))
    }

    fn refusal(&mut self, members: &str) -> Result<Option<Refusal>, Breakdown> {
        self.exchange(members, |received| Ok(received.error))
    }

    fn reproducer(&mut self, _question: &Question) -> Option<String> {
        self.reproducer.clone()
    }
}
