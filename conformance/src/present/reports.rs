//! What became of a program's definitions.

use super::Places;
use crate::programs::{Diagnostic, Problem, Report};
use crate::protocol::Verified;
use semsub_fast::eval::Cause;
use semsub_reference::programs::Refusal;
use semsub_spec::syntax::{Broken, ErrorKind};
use serde_json::{Value, json};
use std::fmt::{self, Display, Write};

/// Whether the [`fault`] of a definition is that a checker or the evaluator gave up, and so is no verdict.
pub fn gave_up(report: &Report) -> bool {
    match (&report.outcome, &report.verified, &report.value) {
        (.., Some(Err(failure))) => matches!(failure.cause, Cause::Limit(_) | Cause::Undetermined),
        (Err(problem), ..) => !matches!(problem, Problem::Error(_)),
        (_, Some(verified), _) => matches!(verified, Err(Refusal::Limit(_))),
        _ => report.unfinished.is_some(),
    }
}

/// Why a definition is not accepted, is not verified or has no value.
pub fn fault(report: &Report) -> Option<Diagnostic> {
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

/// The bytes of the longest type or witness that is printed.
pub(crate) const LONGEST_PRINTED: usize = 4 << 20;

/// Whether a tree is small enough to print. One that shares its parts can stand for a text of any size.
pub fn is_printable(tree: &impl Display) -> bool {
    struct Room(usize);
    impl Write for Room {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.checked_sub(text.len()).map(|left| self.0 = left).ok_or(fmt::Error)
        }
    }
    write!(Room(LONGEST_PRINTED), "{tree}").is_ok()
}

/// The `definitions` of a program in the order of their places, and the `errors` that belong to none.
pub fn program_json(reports: &[Report], broken: &[Broken], places: &Places) -> Value {
    let (named, others): (Vec<_>, Vec<_>) = broken.iter().partition(|each| each.name.is_some());
    let unread = named.into_iter().map(|each| {
        let error = unread_json(each, places);
        (each.error.span(), json!({"name": each.name.as_deref(), "line": error["line"], "error": error}))
    });
    let shown = reports
        .iter()
        .filter(|report| (report.is_definition || report.outcome.is_err()) && !report.goes_unsaid());
    let mut definitions: Vec<_> =
        shown.map(|each| (each.span, report_json(each, places))).chain(unread).collect();
    definitions.sort_by_key(|&(span, _)| span);
    json!({
        "definitions": Value::from_iter(definitions.into_iter().map(|(_, entry)| entry)),
        "errors": Value::from_iter(others.into_iter().map(|each| unread_json(each, places))),
    })
}

fn report_json(report: &Report, places: &Places) -> Value {
    let kind = match (&report.outcome, &report.verified) {
        _ if gave_up(report) => "limit",
        (Err(_), _) => "type",
        (_, Some(Err(_))) => "refused",
        _ => "failure",
    };
    let warnings: Vec<_> =
        report.warnings.iter().map(|each| diagnostic_json("warning", each, places)).collect();
    compact(json!({
        "name": report.name.as_str(),
        "line": places.place(report.span.start).0,
        "type": report.outcome.as_ref().ok().map(ToString::to_string),
        "exact": report.exact,
        "error": fault(report).map(|fault| diagnostic_json(kind, &fault, places)),
        "warnings": (!warnings.is_empty()).then_some(warnings),
        "verified": report.verified.as_ref().map(Verified::of_derivation),
        "value": report.value.as_ref().and_then(|value| value.as_ref().ok()),
    }))
}

fn unread_json(Broken { error, .. }: &Broken, places: &Places) -> Value {
    let kind = match error.kind() {
        ErrorKind::Limit(_) => "limit",
        ErrorKind::Invalid => "invalid",
        _ => "syntax",
    };
    diagnostic_json(kind, &Diagnostic::new(error.span(), error.to_string()), places)
}

fn diagnostic_json(kind: &str, diagnostic: &Diagnostic, places: &Places) -> Value {
    let Diagnostic { span, message, expected, found, witness, arrow, help, .. } = diagnostic;
    let [expected, found, arrow] = [expected, found, arrow].map(|ty| ty.as_ref().map(ToString::to_string));
    let witness = witness.as_ref().filter(is_printable).map(ToString::to_string);
    let fields = json!({
        "kind": kind, "message": message,
        "expected": expected, "found": found, "witness": witness, "arrow": arrow, "help": help,
    });
    places.placed(compact(fields), *span)
}

/// An object without its null fields.
pub(crate) fn compact(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    object
}
