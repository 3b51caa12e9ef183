//! The ops for editors and bindings. They give what the commands print, and no other implementation is asked them.

use super::reply::Body;
use super::request::{Request, Text, field, optional, read_type, refusal};
use super::{Answer, Checker, Engine, Question, Refusal, RefusalKind, Verified};
use crate::evidence;
use crate::present::{self, Inclusion, Picture, Places, Response, compact, explanation, is_printable};
use crate::programs::{self, Task};
use semsub_spec::render::{Format, Layout};
use semsub_spec::syntax::{Notation, Reader, print_substitution};
use semsub_spec::{Limit, Resource, Span};
use serde::Deserialize;
use serde_json::{Value, json};
use std::fmt::Display;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Tool {
    Ask,
    Print,
    Inspect,
    Derive,
    TypeAt,
}

impl Tool {
    pub fn of(request: &Request) -> Option<Tool> {
        serde_json::from_str(request.op?.get()).ok()
    }

    /// `reader` has the request's declarations.
    pub fn answer(self, checker: &mut Checker, reader: &Reader, request: &Request) -> Result<Body, Refusal> {
        Ok(match self {
            Tool::Ask => ask(checker, reader, request)?,
            Tool::Print => print(reader, request)?,
            Tool::Inspect => inspect(checker, reader, request)?.into(),
            Tool::Derive => derive(checker, reader, request)?.into(),
            Tool::TypeAt => type_at(checker, reader, request)?.into(),
        })
    }
}

fn ask(checker: &mut Checker, reader: &Reader, request: &Request) -> Result<Body, Refusal> {
    let Text(text) = field("question", request.question, "a string")?;
    let inquiry = reader.inquiry(&text).map_err(|error| refusal(&"question", &text, &error))?;
    let why = optional("why", request.why, "true or false")?.unwrap_or(false);
    let (picture, verify) = (picture(request)?, request.wants_verifying()?);
    let inclusion = why.then(|| Inclusion::of(&inquiry, &reader.declarations)).flatten();
    let mut verified = verify.then_some(Verified::Yes);
    let response = Response::to(inquiry, &reader.declarations, |question| {
        let answer = checker.answer(question)?;
        if verified == Some(Verified::Yes) {
            verified = Some(checker.verified(question, &answer));
        }
        Ok::<_, Refusal>(answer)
    })?;
    let mut result = json!({"holds": response.holds(), "verdict": response.headline()});
    match &response.answer {
        Answer::No(Some(witness)) if is_printable(witness) => {
            (result["witness"], result["in_words"]) =
                (json!(witness.to_string()), json!(explanation(witness)));
        }
        Answer::Solutions(solutions) => {
            solutions.iter().flatten().try_for_each(|(_, ty)| printable(ty).map(drop))?;
            result["solutions"] = solutions.iter().map(print_substitution).collect();
        }
        Answer::Type(Some(ty)) => result["type"] = json!(printable(ty)?.to_string()),
        _ => {}
    }
    let mut warnings = Vec::new();
    match inclusion.filter(|_| response.holds()).map(|inclusion| inclusion.proof(picture, &checker.settings))
    {
        None => {}
        Some(Ok(Some(proof))) => result["proof"] = json!(proof),
        Some(Err(evidence::Refusal::Limit(limit))) => warnings.push(format!("there is no proof: {limit}")),
        Some(_) => return Err(Refusal::invalid("a fault in semsub: the inclusion has no valid proof")),
    }
    Ok(Body::from(compact(result)).marked(verified).warning(warnings))
}

fn printable<T: Display>(tree: T) -> Result<T, Limit> {
    let limit = Limit { resource: Resource::Output, allowed: present::LONGEST_PRINTED as u64 };
    Some(tree).filter(is_printable).ok_or(limit)
}

fn print(reader: &Reader, request: &Request) -> Result<Body, Refusal> {
    let ty = read_type(reader, &"type", field("type", request.ty, "a type")?)?;
    let question = Question::Simplify { ty: ty.clone() };
    Ok(Body::new(&question, Answer::Type(Some(ty)), request.reply_format()?)?)
}

fn inspect(checker: &Checker, reader: &Reader, request: &Request) -> Result<Value, Refusal> {
    let check = request.check()?;
    let (program, broken) = reader.under(check.system).program_with_errors(&check.program);
    let mut task = Task::new(checker.engine, check.system);
    (task.verify, task.run) = (check.verify, check.run.then(Default::default));
    let reports: Vec<_> = programs::check_text(&program, &check.program, task, &checker.settings)?.collect();
    let mut result = present::program_json(&reports, &broken, &Places::new(&check.program));
    result["system"] = json!(check.system.or(program.system).unwrap_or_default().name());
    result["declarations"] = json!(program.declarations.to_string());
    Ok(result)
}

fn derive(checker: &Checker, reader: &Reader, request: &Request) -> Result<Value, Refusal> {
    let (check, picture) = (request.check()?, picture(request)?);
    let Text(name) = field("name", request.name, "a string")?;
    let rules: Option<Text> = optional("rules", request.rules, "a string")?;
    let rules = rules.map(|Text(rules)| rules.parse().map_err(Refusal::invalid)).transpose()?;
    let (mut program, broken) = reader.under(check.system).program_with_errors(&check.program);
    let places = Places::new(&check.program);
    // While the rest of a program is being written, a definition that reads well still has its derivation.
    let is_defined = present::end_at(&mut program, &name).is_ok();
    let own = broken.iter().find(|each| each.name.as_deref() == Some(&name));
    if let Some(error) = own.or(broken.first().filter(|_| !is_defined)).map(|each| &each.error) {
        return Err(Refusal::new(error.kind().into(), places.locate(error.span().start, error)));
    }
    let (_, report) = present::derive(program, &name, check.system, rules, &checker.settings)?;
    let Some(derivation) = &report.derivation else {
        let kind = if present::gave_up(&report) { RefusalKind::Limit } else { RefusalKind::Invalid };
        let fault = present::fault(&report).map(|fault| places.locate(fault.span.start, &fault));
        return Err(Refusal::new(kind, fault.unwrap_or_default()));
    };
    Ok(json!({"accepted": report.outcome.is_ok(), "derivation": picture.draw(derivation, &name)?}))
}

fn type_at(checker: &mut Checker, reader: &Reader, request: &Request) -> Result<Value, Refusal> {
    let check = request.check()?;
    let places = Places::new(&check.program);
    let offset = |[line, column]: [(&str, _); 2]| {
        let [line, column] = [line, column].map(|(name, raw)| field(name, raw, "a number from 1"));
        let (line, column) = (line?, column?);
        let outside = || Refusal::invalid(format_args!("the program has no line {line}, column {column}"));
        places.offset(line, column).ok_or_else(outside)
    };
    let start = offset([("line", request.line), ("column", request.column)])?;
    let end = match request.end_line.or(request.end_column) {
        Some(_) => offset([("end_line", request.end_line), ("end_column", request.end_column)])?,
        None => start,
    };
    let wanted = Span { start, end: end.max(start + 1) };
    let (program, _) = reader.under(check.system).program_with_errors(&check.program);
    let mut simplifier = Checker::with_settings(Engine::Fast, checker.settings);
    let Some((span, ty)) =
        present::type_at(&check.program, &program, check.system, wanted, &checker.settings)?
    else {
        return Ok(Value::Null);
    };
    let ty = match simplifier.answer_in(&Question::Simplify { ty: ty.clone() }, &program.declarations) {
        Ok(Answer::Type(Some(simple))) => simple,
        _ => ty,
    };
    Ok(places.placed(json!({"type": printable(ty)?.to_string()}), span))
}

/// How the request wants a derivation or a proof.
fn picture(request: &Request) -> Result<Picture, Refusal> {
    const FORMATS: &str = r#""text", "ascii", "latex", "latex-document", "html" or "json""#;
    let mut layout = Layout::default();
    let name: Option<Text> = optional("format", request.format, FORMATS)?;
    let format = match name.as_ref().map_or("text", |Text(name)| name) {
        "text" => Format::Text(Notation::Unicode),
        "ascii" => Format::Text(Notation::Ascii),
        "latex" => {
            layout.width = Picture::FRAGMENT_WIDTH;
            Format::LatexFragment
        }
        "latex-document" => Format::LatexDocument,
        "html" => Format::Html,
        "json" => return Ok(Picture::Json),
        _ => return Err(Refusal::invalid(format_args!("`format` must be {FORMATS}"))),
    };
    layout.width = optional("width", request.width, "a natural number")?.unwrap_or(layout.width);
    let longest = optional("abbreviate", request.abbreviate, "a natural number")?;
    layout.longest = longest.or(layout.longest).filter(|&longest| longest > 0);
    Ok(Picture::Drawn(format, layout))
}
