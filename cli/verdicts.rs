//! What became of a program's definitions, as text and as JSON.

use crate::report::Excerpts;
use crate::status::{Failure, Status};
use crate::terminal::{is_printable, labelled, width};
use semsub_conformance::programs::{Diagnostic, Problem, Report};
use semsub_fast::eval::Cause;
use semsub_reference::programs::Refusal;
use semsub_spec::render::in_words;
use semsub_spec::syntax::{Broken, ErrorKind};
use semsub_spec::{Element, Shape};
use serde_json::{Value, json};

pub fn status(report: &Report) -> Status {
    if let Some(Err(failure)) = &report.value {
        let undecided = matches!(failure.cause, Cause::Limit(_) | Cause::Undetermined);
        return if undecided { Status::Limit } else { Status::Fails };
    }
    match (&report.outcome, &report.verified) {
        (Ok(_), None) if report.unfinished.is_some() => Status::Limit,
        (Ok(_), None | Some(Ok(()))) => Status::Holds,
        (Err(Problem::Limit(_) | Problem::Undecided(_)), _) | (Ok(_), Some(Err(Refusal::Limit(_)))) => {
            Status::Limit
        }
        _ => Status::Fails,
    }
}

/// Why a definition is not accepted, is not verified or has no value.
fn fault(report: &Report) -> Option<Diagnostic> {
    let at_name = |message| Some(Diagnostic::new(report.span, message));
    match (&report.outcome, &report.verified) {
        (Err(Problem::Error(diagnostic) | Problem::Undecided(diagnostic)), _) => {
            Some(Diagnostic::clone(diagnostic))
        }
        (Err(problem @ Problem::Limit(_)), _) => at_name(format!("no verdict: {problem}")),
        _ if let Some(limit) = report.unfinished => {
            at_name(format!("accepted, but too large to spell out: {limit}"))
        }
        (_, Some(Err(Refusal::Limit(limit)))) => at_name(format!("not verified: in the reference, {limit}")),
        (_, Some(Err(refusal))) => at_name(format!("the reference refuses the derivation: {refusal}")),
        _ => {
            let failure = report.value.as_ref()?.as_ref().err()?;
            Some(Diagnostic::new(failure.span, format!("at run time, {failure}")))
        }
    }
}

/// A witness in words, unless it is a plain constant.
pub fn explanation(witness: &Element) -> Option<String> {
    let plain = matches!(witness.kind().shape, Shape::Constant(_)) && witness.kind().labels.is_empty();
    (!plain).then(|| in_words(witness))
}

fn notes(diagnostic: &Diagnostic) -> Vec<String> {
    let Diagnostic { expected, found, witness, arrow, help, .. } = diagnostic;
    let example = if expected.is_some() { "counterexample: " } else { "for example: " };
    let notes = [
        expected.as_ref().map(|ty| labelled("expected: ", ty)),
        found.as_ref().map(|ty| labelled("   found: ", ty)),
        witness.as_ref().map(|witness| format!("{example}{witness:.1000}")),
        witness.as_ref().and_then(explanation).map(|words| format!("in words: {words}")),
        arrow.as_ref().map(|ty| labelled("while checking the arrow ", ty)),
        help.as_ref().map(|help| format!("help: {help}")),
    ];
    notes.into_iter().flatten().map(|note| note.trim_end().into()).collect()
}

/// `name : type`, if it was accepted.
pub fn signature(report: &Report) -> Option<String> {
    report.outcome.as_ref().ok().map(|ty| labelled(&format!("{} : ", report.name), ty))
}

/// `name : type = value`, as far as a definition got.
pub fn evaluated(report: &Report) -> String {
    let signature = signature(report).filter(|_| report.is_definition).unwrap_or_default();
    let Some(Ok(value)) = &report.value else { return signature };
    let separator = if signature.len() + value.len() + 2 <= width() { " " } else { "\n  " };
    format!("{}{separator}= {value}\n", signature.trim_end())
}

/// Its error and its warnings, each with an excerpt.
pub fn complaints(report: &Report, excerpts: &Excerpts) -> String {
    let title = |diagnostic: &Diagnostic| format!("in `{}`: {}", report.name, diagnostic.message);
    let error = fault(report).map(|fault| excerpts.error(fault.span, &title(&fault), &notes(&fault)));
    let warnings = report.warnings.iter().map(|each| excerpts.warning(each.span, &title(each), &notes(each)));
    error.into_iter().chain(warnings).collect()
}

/// The items that could not be read, if there are any.
pub fn unreadable(broken: &[Broken], excerpts: &Excerpts) -> Option<Failure> {
    let quote = |Broken { name, error, .. }: &Broken| {
        let title = name.as_ref().map_or_else(|| error.to_string(), |name| format!("in `{name}`: {error}"));
        excerpts.error(error.span(), &title, &[])
    };
    let status = broken.iter().map(|each| each.error.kind().into()).max()?;
    Some(Failure { status, text: broken.iter().map(quote).collect() })
}

/// How many derivations the reference verified.
pub fn verified(reports: &[Report]) -> String {
    let verdicts = || reports.iter().filter_map(|report| report.verified.as_ref());
    format!("verified by the reference: {} of {}\n", verdicts().flatten().count(), verdicts().count())
}

/// An object without its null fields.
fn compact(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    object
}

fn diagnostic_json(kind: &str, diagnostic: &Diagnostic, excerpts: &Excerpts) -> Value {
    let Diagnostic { span, message, expected, found, witness, arrow, help, .. } = diagnostic;
    let [expected, found, arrow] = [expected, found, arrow].map(|ty| ty.as_ref().map(ToString::to_string));
    let [(line, column), (end_line, end_column)] =
        [span.start, span.end].map(|offset| excerpts.place(offset));
    compact(json!({
        "kind": kind, "message": message,
        "line": line, "column": column, "end_line": end_line, "end_column": end_column,
        "expected": expected, "found": found, "witness": witness.as_ref().filter(is_printable).map(ToString::to_string),
        "arrow": arrow, "help": help,
    }))
}

pub fn report_json(report: &Report, excerpts: &Excerpts) -> Value {
    let kind = match (status(report), &report.outcome) {
        (Status::Limit, _) => "limit",
        (_, Ok(_)) => "refused",
        _ => "type",
    };
    let warnings: Vec<_> =
        report.warnings.iter().map(|each| diagnostic_json("warning", each, excerpts)).collect();
    compact(json!({
        "name": report.name.as_str(),
        "line": excerpts.place(report.span.start).0,
        "type": report.outcome.as_ref().ok().map(ToString::to_string),
        "error": fault(report).map(|fault| diagnostic_json(kind, &fault, excerpts)),
        "warnings": (!warnings.is_empty()).then_some(warnings),
        "verified": report.verified.as_ref().map(|verified| match verified {
            Ok(()) => "yes",
            Err(Refusal::Limit(_)) => "limit",
            Err(_) => "no",
        }),
    }))
}

pub fn broken_json(Broken { name, error, .. }: &Broken, excerpts: &Excerpts) -> Value {
    let kind = match error.kind() {
        ErrorKind::Limit(_) => "limit",
        ErrorKind::Invalid => "invalid",
        _ => "syntax",
    };
    let error = diagnostic_json(kind, &Diagnostic::new(error.span(), error.to_string()), excerpts);
    compact(json!({ "name": name.as_deref(), "line": error["line"], "error": error }))
}
