//! Answers a stream of requests.

use super::fast::Found;
use super::lines::{Line, Lines};
use super::reply::Body;
use super::request::{Raw, Request, salvage_id};
use super::tools::Tool;
use super::{Answer, Checker, Op, Question, Refusal, TypeFormat, plain, strays};
use semsub_spec::syntax::Reader;
use std::fmt;
use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What a request wants.
enum Asked<'a> {
    Hello,
    /// A question, how to write its answer, and whether to verify that.
    Question(Question, TypeFormat, bool),
    Tool(Tool, Box<Request<'a>>),
}

/// Replies to each line of `input` that is not blank, until it ends. Only the streams can fail.
pub fn serve(checker: &mut Checker, input: impl BufRead, mut output: impl Write) -> io::Result<()> {
    let reader = &Reader::new(checker.settings.input);
    let mut lines = Lines::new(input, reader.limits.input);
    while let Some(line) = lines.next()? {
        let (id, body) = handle(checker, reader, &line, |checker, asked| match asked {
            Asked::Hello => Ok(Body::from(checker.hello.clone())),
            Asked::Tool(tool, request) => tool.answer(checker, &request.reader(reader)?, request),
            Asked::Question(question, format, verify) => {
                let answer = checker.answer(question)?;
                let verified =
                    (*verify && question.op() != Op::Check).then(|| checker.verified(question, &answer));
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

/// Reads one request and has `answer` deal with it. A fault in a checker costs only that request.
fn handle<'a, T>(
    checker: &mut Checker,
    reader: &Reader,
    line: &Line<'a>,
    answer: impl FnOnce(&mut Checker, &Asked) -> Result<T, Refusal>,
) -> (Raw<'a>, Result<T, Refusal>) {
    let mut id = None;
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let asked;
        (id, asked) = read(line, reader);
        answer(checker, &asked?)
    }));
    let outcome = outcome.unwrap_or_else(|_| {
        checker.recover();
        Err(Refusal::invalid("a fault in semsub stopped this request"))
    });
    (id, outcome)
}

/// The `id` of a request, and what it wants.
fn read<'a>(line: &Line<'a>, reader: &Reader) -> (Raw<'a>, Result<Asked<'a>, Refusal>) {
    if let Some(limit) = line.cut {
        return (salvage_id(line.bytes), Err(limit.into()));
    } else if let Some((id, question)) = plain::read(line.bytes, reader) {
        return (id, Ok(Asked::Question(question, TypeFormat::Text, false)));
    }
    match Request::read(line.bytes) {
        Ok(request) => (request.id, asked(request, reader)),
        Err(refusal) => (salvage_id(line.bytes), Err(refusal)),
    }
}

fn asked<'a>(request: Request<'a>, reader: &Reader) -> Result<Asked<'a>, Refusal> {
    if let Some(tool) = Tool::of(&request) {
        return Ok(Asked::Tool(tool, request.into()));
    }
    Ok(match request.question(reader)? {
        Some(question) => Asked::Question(question, request.reply_format()?, request.wants_verifying()?),
        None => Asked::Hello,
    })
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
        let (_, found) = handle(checker, reader, &line, |checker, asked| match asked {
            Asked::Hello => Ok(None),
            Asked::Tool(tool, request) => {
                tool.answer(checker, &request.reader(reader)?, request).map(|_| None)
            }
            Asked::Question(question, ..) => checker.find(question, &reader.declarations).map(Some),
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
