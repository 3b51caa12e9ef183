//! The client's side of the protocol.

use super::child::Child;
use super::implementation::{Breakdown, Implementation};
use crate::protocol::reply::Received;
use crate::protocol::request::members;
use crate::protocol::{Hello, Listed, Question, Refusal, Reply, VERSION};
use std::collections::HashMap;
use std::ffi::OsString;
use std::time::Duration;

/// The least time that a program is given to start and answer `hello`.
const START_UP: Duration = Duration::from_secs(10);

/// Another program that speaks the protocol.
///
/// After a breakdown it is ended, and started again for the next question. Dropping it ends the program
/// and, on Unix, every process that the program started in its process group.
pub struct Process {
    command: Vec<OsString>,
    timeout: Duration,
    hello: Hello,
    child: Option<Child>,
    last_id: u64,
    /// Those that came with the replies to the last questions.
    reproducers: HashMap<Question, String>,
}

pub(super) fn greeting() -> String {
    format!(r#""op":"hello","protocol":{VERSION}"#)
}

pub(super) fn read_hello(received: Received) -> Result<Hello, String> {
    if let Some(refusal) = &received.error {
        return Err(format!("an error: {refusal}"));
    }
    Ok(Hello { unknown: received.result::<Listed>()?.unknown(), ..received.result()? })
}

impl Process {
    /// Starts `command`, a program and its arguments, and greets it. Each reply is awaited for `timeout`.
    pub fn spawn(command: &[impl Into<OsString> + Clone], timeout: Duration) -> Result<Process, Breakdown> {
        let command = command.iter().cloned().map(Into::into).collect();
        let (hello, reproducers) = (Hello::new("", ""), HashMap::new());
        let mut process = Process { command, timeout, hello, child: None, last_id: 0, reproducers };
        process.hello = process.start()?;
        Ok(process)
    }

    fn start(&mut self) -> Result<Hello, Breakdown> {
        let (program, arguments) = self.command.split_first().ok_or(Breakdown::Start("no command".into()))?;
        let name = program.display().to_string();
        let child = Child::spawn(program, arguments);
        self.child =
            Some(child.map_err(|error| Breakdown::Start(format!("cannot start `{name}`: {error}")))?);
        let id = self.send([greeting()])?;
        match self.receive(id, self.timeout.max(START_UP), read_hello) {
            Ok(hello) if hello.protocol == VERSION => Ok(hello),
            Ok(Hello { protocol, .. }) => Err(format!(
                "the `hello` of `{name}` says protocol {protocol}, and this semsub speaks {VERSION}"
            )),
            Err(breakdown) => Err(format!("`{name}` did not answer `hello`: it {breakdown}")),
        }
        .map_err(Breakdown::Start)
    }

    /// Sends requests under consecutive ids, and returns the first.
    fn send(&mut self, requests: impl IntoIterator<Item = String>) -> Result<u64, Breakdown> {
        if self.child.is_none() {
            self.start()?;
        }
        let first = self.last_id + 1;
        let number = |members| {
            self.last_id += 1;
            format!("{{\"id\":{},{members}}}\n", self.last_id)
        };
        let text = requests.into_iter().map(number).collect();
        self.child.iter().zip([text]).for_each(|(child, text)| child.write(text));
        Ok(first)
    }

    fn receive<T>(
        &mut self,
        id: u64,
        timeout: Duration,
        read: impl FnOnce(Received) -> Result<T, String>,
    ) -> Result<T, Breakdown> {
        let mut child = self.child.take().ok_or(Breakdown::Crash("earlier".into()))?;
        let line = child.read_line(timeout)?;
        let junk = |why| Breakdown::Junk(format!("{why}, in `{:.200}`", String::from_utf8_lossy(&line)));
        let received: Received = serde_json::from_slice(&line).map_err(|error| junk(error.to_string()))?;
        if received.id.and_then(|id| id.get().parse().ok()) != Some(id as f64) {
            return Err(junk(format!("its `id` is not {id}")));
        }
        let reply = read(received).map_err(junk)?;
        self.child = Some(child);
        Ok(reply)
    }

    /// Sends `questions` at once, and adds their replies to `replies` until the first breakdown.
    fn exchange(&mut self, questions: &[Question], replies: &mut Vec<Reply>) -> Result<(), Breakdown> {
        let format = self.hello.types;
        let first = self.send(questions.iter().map(|question| members(question, format)))?;
        for (id, question) in (first..).zip(questions) {
            let read = |received: Received| Ok((received.reproducer(), received.reply(question)?));
            let (reproducer, reply) = self.receive(id, self.timeout, read)?;
            self.reproducers.extend(reproducer.map(|text| (question.clone(), text)));
            replies.push(reply);
        }
        Ok(())
    }

    /// Any question of a batch may be what broke it, so those left are asked again in smaller batches.
    fn ask_batch(&mut self, batch: &[Question]) -> Vec<Result<Reply, Breakdown>> {
        let mut replies = Vec::new();
        let broken = self.exchange(batch, &mut replies).err();
        let left = &batch[replies.len()..];
        let mut again = match broken {
            Some(ref breakdown) if batch.len() == 1 => vec![Err(breakdown.clone())],
            _ => left.chunks(left.len().isqrt().max(1)).flat_map(|part| self.ask_batch(part)).collect(),
        };
        // A batch may be slow just by being long, but a crash counts even if it does not come back.
        if let Some(breakdown) = broken.filter(|breakdown| !matches!(breakdown, Breakdown::Timeout(_)))
            && again.iter().all(Result::is_ok)
        {
            again[0] = Err(breakdown);
        }
        replies.into_iter().map(Ok).chain(again).collect()
    }
}

impl Implementation for Process {
    fn hello(&self) -> &Hello {
        &self.hello
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        self.ask_all(std::slice::from_ref(question)).remove(0)
    }

    fn ask_all(&mut self, questions: &[Question]) -> Vec<Result<Reply, Breakdown>> {
        self.reproducers.clear();
        questions.chunks(self.hello.batch_size()).flat_map(|batch| self.ask_batch(batch)).collect()
    }

    fn refusal(&mut self, members: &str) -> Result<Option<Refusal>, Breakdown> {
        let id = self.send([members.to_owned()])?;
        self.receive(id, self.timeout, |received| Ok(received.error))
    }

    /// A crash or a hang leaves no reply to carry one, so it is then asked for by itself.
    fn reproducer(&mut self, question: &Question) -> Option<String> {
        if self.reproducers.contains_key(question) || !self.hello.dry_run {
            return self.reproducers.get(question).cloned();
        }
        let id = self.send([members(question, self.hello.types) + r#","dry_run":true"#]).ok()?;
        self.receive(id, self.timeout, |received| Ok(received.reproducer())).ok()?
    }

    fn restart(&mut self) {
        self.child.take().into_iter().for_each(Child::finish);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.restart();
    }
}
