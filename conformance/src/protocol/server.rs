//! Answers a stream of requests.

use super::fast::Found;
use super::lines::{Line, Lines};
use super::reply::Body;
use super::request::{Raw, Request, salvage_id};
use super::{Answer, Checker, Op, Question, Refusal, TypeFormat, Verified, plain, strays};
use crate::evidence::{self, verify_answer};
use semsub_spec::syntax::Reader;
use std::fmt;
use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A question, how to write its answer, and whether to verify that.
type Asked = (Question, TypeFormat, bool);

/// Replies to each line of `input` that is not blank, until it ends. Only the streams can fail.
pub fn serve(checker: &mut Checker, input: impl BufRead, mut output: impl Write) -> io::Result<()> {
    let reader = &Reader::new(checker.settings.input);
    let mut lines = Lines::new(input, reader.limits.input);
    while let Some(line) = lines.next()? {
        let (id, body) = handle(checker, reader, &line, |checker, question| match question {
            None => Ok(Body::from(checker.hello.clone())),
            Some((question, format, verify)) => {
                let answer = checker.answer(question)?;
                let verified =
                    (*verify && question.op() != Op::Check).then(|| verified(checker, question, &answer));
                Ok(Body::new(question, answer, *format)?.marked(verified))
            }
        });
        let mut reply = Vec::with_capacity(128);
        body.unwrap_or_else(Body::from).warning(strays::warnings(line.bytes)).write(id, &mut reply)?;
        output.write_all(&reply)?;
        output.flush()?;
    }
    Ok(())
}

fn verified(checker: &Checker, question: &Question, answer: &Answer) -> Verified {
    match verify_answer(question, question.declarations(), answer, &checker.settings) {
        Ok(()) => Verified::Yes,
        Err(evidence::Refusal::Limit(_)) => Verified::Limit,
        Err(_) => Verified::No,
    }
}

/// Reads one request and has `answer` deal with it. A fault in a checker costs only that request.
fn handle<'a, T>(
    checker: &mut Checker,
    reader: &Reader,
    line: &Line<'a>,
    answer: impl FnOnce(&mut Checker, Option<&Asked>) -> Result<T, Refusal>,
) -> (Raw<'a>, Result<T, Refusal>) {
    let mut id = None;
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let question;
        (id, question) = read(line, reader);
        answer(checker, question?.as_ref())
    }));
    let outcome = outcome.unwrap_or_else(|_| {
        checker.recover();
        Err(Refusal::invalid("a fault in semsub stopped this request"))
    });
    (id, outcome)
}

/// The `id` of a request, and its question unless it is `hello`.
fn read<'a>(line: &Line<'a>, reader: &Reader) -> (Raw<'a>, Result<Option<Asked>, Refusal>) {
    if let Some(limit) = line.cut {
        return (salvage_id(line.bytes), Err(limit.into()));
    } else if let Some((id, question)) = plain::read(line.bytes, reader) {
        return (id, Ok(Some((question, TypeFormat::Text, false))));
    }
    match Request::read(line.bytes) {
        Ok(request) => {
            let asked = |question: Option<_>| {
                question
                    .map(|question| Ok((question, request.reply_format()?, request.wants_verifying()?)))
                    .transpose()
            };
            (request.id, request.question(reader).and_then(asked))
        }
        Err(refusal) => (salvage_id(line.bytes), Err(refusal)),
    }
}

/// What [`bench()`] counted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// Requests read.
    pub questions: u64,
    /// Relations that hold, problems with a solution, defined operators, programs accepted in full.
    pub yes: u64,
    /// The other answers.
    pub no: u64,
    /// Solutions of all tallying problems.
    pub solutions: u64,
    /// Requests with no answer.
    pub errors: u64,
    /// The first of those, and the number of its line.
    pub first_error: Option<(u64, Refusal)>,
}

/// Answers each request of `input` in full, with its witness or all its solutions, and writes none down.
pub fn bench(checker: &mut Checker, input: impl BufRead) -> io::Result<Totals> {
    let mut totals = Totals::default();
    let reader = &Reader::new(checker.settings.input);
    let mut lines = Lines::new(input, reader.limits.input);
    while let Some(line) = lines.next()? {
        totals.questions += 1;
        let (_, found) = handle(checker, reader, &line, |checker, question| {
            question.map(|(question, ..)| checker.find(question, &reader.declarations)).transpose()
        });
        match found {
            Ok(found) => found.iter().for_each(|found| totals.count(found)),
            Err(refusal) => {
                totals.errors += 1;
                totals.first_error.get_or_insert((line.number, refusal));
            }
        }
    }
    Ok(totals)
}

impl Totals {
    fn count(&mut self, found: &Found) {
        let mut solved = |solutions: usize| {
            self.solutions += solutions as u64;
            solutions > 0
        };
        let positive = match found {
            Found::Solutions(solutions) => solved(solutions.len()),
            Found::Written(Answer::Solutions(solutions)) => solved(solutions.len()),
            Found::Written(Answer::Definitions(entries)) => entries.iter().all(|entry| entry.error.is_none()),
            Found::Written(Answer::No(_) | Answer::Type(None)) | Found::Type(None) => false,
            Found::Written(Answer::Yes | Answer::Type(Some(_))) | Found::Type(Some(_)) => true,
        };
        *(if positive { &mut self.yes } else { &mut self.no }) += 1;
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Totals { questions, yes, no, solutions, errors, .. } = self;
        write!(f, "{questions} questions: {yes} yes, {no} no, {solutions} solutions, {errors} errors")
    }
}
