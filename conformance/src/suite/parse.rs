//! From the statements of a file to its cases.

use super::statements::{ParseError, Statement, first_word, statements};
use super::{Case, Claim, Point, VERSION};
use crate::protocol::request::Request;
use crate::protocol::{Answer, Check, Question};
use semsub_spec::derivation::Rule;
use semsub_spec::syntax::{self, Reader};
use semsub_spec::term::{Item, System};
use std::collections::HashSet;

type Parsed<T> = Result<T, ParseError>;

/// Reads a file of cases. An equivalence gives two, and a program one for each of its systems.
pub fn parse(text: &str) -> Parsed<Vec<Case>> {
    let statements = statements(text);
    let Some((version @ Statement { keyword: "version", .. }, rest)) = statements.split_first() else {
        let line = statements.first().map_or(1, |first| first.line);
        return Err(ParseError::new(line, format_args!("a file of cases starts with `version {VERSION}`")));
    };
    ParseError::check_version(version.line, &version.text())?;
    let (mut cases, mut ids) = (Vec::new(), HashSet::new());
    for group in rest.chunk_by(|_, next| next.keyword != "case") {
        let Some((head, body)) = group.split_first() else { continue };
        for case in read_case(head, body)? {
            if !ids.insert(case.id.clone()) {
                return Err(head.error(format_args!("there is already a case `{}`", case.id)));
            }
            cases.push(case);
        }
    }
    Ok(cases)
}

fn read_case(head: &Statement, body: &[Statement]) -> Parsed<Vec<Case>> {
    let (id, covers) = read_head(head)?;
    let (mut generated, mut earlier, mut request, mut expectations) = (false, Vec::new(), None, Vec::new());
    for statement in body {
        match (statement.keyword, request) {
            ("generated", None) if statement.text().is_empty() => generated = true,
            ("before", None) => earlier.extend(read_earlier(statement)?),
            ("ask" | "check" | "send", None) => request = Some(statement),
            ("expect", Some(_)) => expectations.push(statement),
            (found, None) => {
                let wanted = "`generated`, `before`, `ask`, `check` or `send`";
                return Err(statement.error(format_args!("expected {wanted}, found `{found}`")));
            }
            (found, Some(_)) => {
                return Err(statement.error(format_args!("expected `expect` or `case`, found `{found}`")));
            }
        }
    }
    let request = request.ok_or_else(|| head.error("this case has no `ask`, `check` or `send`"))?;
    let points = match request.keyword {
        "ask" => read_ask(request, &expectations)?,
        "check" => read_check(request, &expectations)?,
        _ => vec![(None, read_send(request, &expectations)?)],
    };
    let alone = points.len() == 1;
    let case = |(part, point): (Option<&str>, Point)| {
        let part = part.filter(|&part| !(alone && (generated || id.rsplit('/').next() == Some(part))));
        let id = part.map_or(id.to_owned(), |part| format!("{id}/{part}"));
        Case {
            id,
            note: head.comment.join("\n").trim_end().into(),
            covers: covers.clone(),
            generated,
            earlier: earlier.clone(),
            point,
        }
    };
    Ok(points.into_iter().map(case).collect())
}

/// `case ID [KEY] [KEY]`, where a rule may go by its name.
fn read_head<'a>(head: &Statement<'a>) -> Parsed<(&'a str, Vec<String>)> {
    let (id, tags) = first_word(head.rest);
    let allowed = |c: char| c.is_ascii_alphanumeric() || "-_./".contains(c);
    if head.keyword != "case" || id.is_empty() || !id.chars().all(allowed) {
        return Err(head.error("expected `case` and an id made of letters, digits and `-_./`"));
    }
    let key = |tag: &str| {
        let name = tag.strip_prefix('[').and_then(|tag| tag.strip_suffix(']'));
        let name =
            name.ok_or_else(|| head.error(format_args!("expected a key in brackets, found `{tag}`")))?;
        Ok(Rule::named(name).map_or(name, |rule| rule.statement().key).to_owned())
    };
    Ok((id, tags.split_whitespace().map(key).collect::<Parsed<_>>()?))
}

/// Reads `text`, which starts on line `line` of the file.
fn read<T>(line: usize, text: &str, reader: impl FnOnce(&str) -> Result<T, syntax::Error>) -> Parsed<T> {
    reader(text).map_err(|error| {
        ParseError::new(line + syntax::line_and_column(text, error.span().start).0 - 1, error)
    })
}

fn read_questions(statement: &Statement) -> Parsed<Vec<Question>> {
    read(statement.line, &statement.text(), |text| Reader::default().inquiry(text))
        .map(Question::from_inquiry)
}

fn read_earlier(statement: &Statement) -> Parsed<Vec<Question>> {
    match first_word(statement.rest) {
        ("check", systems) => {
            Ok(checks(statement, systems, false)?.into_iter().map(Question::Check).collect())
        }
        _ => read_questions(statement),
    }
}

fn read_ask(ask: &Statement, expectations: &[&Statement]) -> Parsed<Vec<(Option<&'static str>, Point)>> {
    let questions = read_questions(ask)?;
    let parts = if questions.len() == 2 { [Some("forth"), Some("back")] } else { [None, None] };
    let point = |(part, question): (Option<&'static str>, Question)| {
        let answer = read_answer(ask, &question, expectations)?;
        if part.is_some() && answer != Answer::Yes {
            return Err(ask.error("`==` must expect `true`: ask with `<=` for the direction that fails"));
        }
        Ok((part, Point::Types(question, answer)))
    };
    parts.into_iter().zip(questions).map(point).collect()
}

fn read_answer(ask: &Statement, question: &Question, expectations: &[&Statement]) -> Parsed<Answer> {
    let reader = Reader::with(question.declarations());
    let Some((first, more)) = expectations.split_first() else {
        return Err(ask.error("`expect` is missing"));
    };
    let text = first.text();
    match (question.bare(), more.first()) {
        (Question::Tally { .. }, None) if text == "no solution" => Ok(Answer::Solutions(Vec::new())),
        (Question::Tally { .. }, _) => {
            let solution =
                |each: &&Statement| read(each.line, &each.text(), |text| reader.substitution(text));
            expectations.iter().map(solution).collect::<Parsed<_>>().map(Answer::Solutions)
        }
        (_, Some(second)) => Err(second.error("this question has one answer")),
        (
            Question::Subtype { .. }
            | Question::Precision { .. }
            | Question::Denote { .. }
            | Question::Compatible { .. },
            _,
        ) => match text.split_once(", witness ") {
            Some(("false", witness)) => {
                Ok(Answer::No(Some(read(first.line, witness, |text| reader.element(text))?)))
            }
            _ => {
                text.parse::<bool>().map(Answer::from).map_err(|_| first.error("expected `true` or `false`"))
            }
        },
        _ if text == "undefined" => Ok(Answer::Type(None)),
        _ => Ok(Answer::Type(Some(read(first.line, &text, |text| reader.ty(text))?))),
    }
}

fn expects_refusal(expectations: &[&Statement]) -> bool {
    matches!(expectations, [only] if only.text() == "refused")
}

fn read_send(send: &Statement, expectations: &[&Statement]) -> Parsed<Point> {
    if !expects_refusal(expectations) {
        return Err(send.error("`send` must be followed by `expect refused`"));
    }
    let text = send.text().replace('\n', " ");
    let request = Request::read(text.as_bytes()).map_err(|refusal| send.error(refusal))?;
    let op = request.op().map_err(|refusal| send.error(refusal))?;
    let members =
        text.strip_prefix('{').and_then(|text| text.strip_suffix('}')).filter(|_| request.id.is_none());
    let members = members.ok_or_else(|| send.error("the request must have no `id`"))?;
    Ok(Point::BadRequest(op, request.format(), members.to_owned()))
}

fn checks(statement: &Statement, systems: &str, run: bool) -> Parsed<Vec<Check>> {
    let systems: Result<Vec<Option<System>>, _> =
        systems.split_whitespace().map(|name| name.parse().map(Some)).collect();
    let mut systems = systems.map_err(|why| statement.error(why))?;
    if systems.is_empty() {
        systems.push(None);
    }
    Ok(systems
        .into_iter()
        .map(|system| Check { program: statement.block.clone(), system, verify: true, run })
        .collect())
}

fn read_check(check: &Statement, expectations: &[&Statement]) -> Parsed<Vec<(Option<&'static str>, Point)>> {
    let each_system = |run, point: &dyn Fn(Check) -> Point| {
        let checks = checks(check, check.rest, run)?.into_iter();
        Ok(checks.map(|check| (check.system.map(System::name), point(check))).collect())
    };
    if expects_refusal(expectations) {
        return each_system(false, &Point::BadProgram);
    }
    let mut reader = Reader::default();
    let program = read(check.line + 1, &check.block, |text| reader.program(text))?;
    reader.declarations = program.declarations;
    let claim = |item: &Item| match item {
        Item::Let(definition) if !item.is_implied() => {
            Some(Claim { name: definition.name.to_string(), ..Claim::default() })
        }
        _ => None,
    };
    let mut claims: Vec<Claim> = program.items.iter().filter_map(claim).collect();
    expectations.iter().try_for_each(|expectation| read_claim(expectation, &reader, &mut claims))?;
    let run = claims.iter().any(|claim| claim.fails || claim.value.is_some());
    each_system(run, &|check| Point::Program(check, reader.declarations.clone(), claims.clone()))
}

/// A claim is about the last definition of its name; `x@1` is the first `x`.
fn read_claim(expectation: &Statement, reader: &Reader, claims: &mut [Claim]) -> Parsed<()> {
    let text = expectation.text();
    let (subject, predicate) = first_word(&text);
    let (name, rank) = subject.split_once('@').map_or((subject, None), |(name, rank)| (name, Some(rank)));
    let mut candidates = claims.iter_mut().filter(|claim| claim.name == name);
    let claim = match rank {
        Some(rank) => rank.parse::<usize>().ok().and_then(|rank| candidates.nth(rank.checked_sub(1)?)),
        None => candidates.next_back(),
    };
    let claim =
        claim.ok_or_else(|| expectation.error(format_args!("the program does not define `{subject}`")))?;
    match first_word(predicate) {
        (":", ty) => claim.ty = Some(read(expectation.line, ty, |text| reader.ty(text))?),
        ("=", value) if !value.is_empty() => {
            claim.value = Some(Vec::from_iter(value.lines().map(str::trim)).join(" "))
        }
        ("rejected", "") => claim.rejected = true,
        ("fails", "") => claim.fails = true,
        ("warns", "") => claim.warns = true,
        _ => {
            return Err(expectation
                .error("expected `: TYPE`, `= VALUE`, `rejected`, `fails` or `warns` after the name"));
        }
    }
    Ok(())
}
