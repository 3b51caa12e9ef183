//! What became of a program's definitions, as text.

use crate::report::Excerpts;
use crate::status::{Failure, Status};
use crate::terminal::{labelled, width};
use semsub_conformance::present::{explanation, fault, gave_up};
use semsub_conformance::programs::{Diagnostic, Report};
use semsub_spec::syntax::Broken;

pub fn status(report: &Report) -> Status {
    if gave_up(report) { Status::Limit } else { Status::of(fault(report).is_none()) }
}

fn notes(diagnostic: &Diagnostic) -> Vec<String> {
    let (Diagnostic { expected, found, arrow, help, .. }, witness) =
        (diagnostic, diagnostic.telling_witness());
    let example = if expected.is_some() { "counterexample: " } else { "for example: " };
    let notes = [
        expected.as_ref().map(|ty| labelled("expected: ", ty)),
        found.as_ref().map(|ty| labelled("   found: ", ty)),
        witness.map(|witness| format!("{example}{witness:.1000}")),
        witness.and_then(explanation).map(|words| format!("in words: {words}")),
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
