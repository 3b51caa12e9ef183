//! Checks, verifies and runs a program with either checker.

mod constraints;
mod entries;
mod layout;
mod reductions;
mod separation;
mod styles;

pub use constraints::reconstruct;
pub(crate) use entries::answer;
pub use reductions::Runnable;
pub use semsub_fast::program::Diagnostic;
pub use separation::separating_value;
pub use styles::restyled;

use crate::evidence;
use crate::protocol::{Engine, Settings};
use semsub_fast::eval;
use semsub_fast::program::{Options, Rejection, Session, Verdict};
use semsub_reference::programs::{self as reference, Claim, Refusal};
use semsub_spec::derivation::Derivation;
use semsub_spec::term::{Annotated, Item, Program, System, Term};
use semsub_spec::{Limit, Name, Span, Type};
use std::fmt;

/// What to do with a program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Task {
    /// The checker to ask.
    pub engine: Engine,
    /// Overrides the program's `#system` line.
    pub system: Option<System>,
    /// Whether the reference checks each derivation.
    pub verify: bool,
    /// Whether reports hold derivations.
    pub derive: bool,
    /// Whether reports hold annotated forms, under `occurrence`.
    pub annotate: bool,
    /// Whether reports hold exact schemes.
    pub exact: bool,
    /// How to evaluate the accepted definitions, if at all.
    pub run: Option<eval::Options>,
}

impl Task {
    /// Checking alone.
    pub fn new(engine: Engine, system: Option<System>) -> Self {
        Task { engine, system, verify: false, derive: false, annotate: false, exact: false, run: None }
    }
}

/// What became of one `let` or `val`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The name that it binds.
    pub name: Name,
    /// Where that name stands.
    pub span: Span,
    /// Whether it is a `let`.
    pub is_definition: bool,
    /// Whether a `#use` or a top-level pattern implies it.
    pub is_implied: bool,
    /// Its type.
    pub outcome: Result<Type, Problem>,
    /// If asked for: the constraints that its uses are checked against, where those say more than its type.
    pub exact: Option<String>,
    /// What is suspect in it.
    pub warnings: Vec<Diagnostic>,
    /// If asked for: its derivation, or a partial tree if it is ill typed.
    pub derivation: Option<Derivation>,
    /// If asked for: its annotated maximal-sharing form.
    pub annotated: Option<Annotated>,
    /// The limit that kept its derivation or its annotated form from being built.
    pub unfinished: Option<Limit>,
    /// If asked for, and it was accepted: what the reference says of its derivation.
    pub verified: Option<Result<(), Refusal>>,
    /// Its term with the casts written out, if it has any.
    pub with_casts: Option<Term>,
    /// If it was run: its value, as a program would write it.
    pub value: Option<Result<String, eval::Failure>>,
}

/// Why an item has no type.
#[derive(Clone, Debug)]
pub enum Problem {
    /// It is ill typed.
    Error(Box<Diagnostic>),
    /// A budget ran out.
    Limit(Limit),
    /// The reference can give no verdict on it, for this reason.
    Undecided(Box<Diagnostic>),
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Problem::Error(diagnostic) | Problem::Undecided(diagnostic) => diagnostic.fmt(f),
            Problem::Limit(limit) => {
                write!(f, "{limit}; annotate the definition, or its parts, or raise the limit")
            }
        }
    }
}

/// A report for each item of `program`, in order. Unless the reference takes part, each is made when it
/// is asked for.
///
/// The reference has a checker of its own for monomorphic `core`, and one for `implicit`. Elsewhere it
/// cannot search: it takes the fast checker's derivation and accepts it only if every step holds, and it
/// confirms no rejection.
pub fn check<'a>(
    program: &'a Program,
    task: Task,
    settings: &Settings,
) -> Result<Box<dyn Iterator<Item = Report> + 'a>, Limit> {
    let system = task.system.or(program.system).unwrap_or_default();
    let consults_reference = task.verify || task.engine == Engine::Reference;
    let mut options = Options::new(system);
    (options.budget, options.derive) = (settings.fast, task.derive || consults_reference);
    options.run = task.run.filter(|_| task.engine == Engine::Fast);
    (options.annotate, options.exact) = (task.annotate, task.exact);
    let mut session = Session::new(options);
    session.declare(&program.declarations)?;
    let reports = program.items.iter().map(move |item| Report::new(item, session.item(item)));
    if !consults_reference {
        return Ok(Box::new(reports));
    }
    let mut reports: Vec<Report> = reports.collect();
    let mut definitions: Vec<_> = reports.iter_mut().filter(|report| report.is_definition).collect();
    let claims: Vec<_> = definitions.iter().map(|report| report.claim()).collect();
    let lemmas = evidence::lemmas(&program.declarations, settings);
    let verdicts = reference::verify_claims(lemmas.model(), program, system, &claims);
    for (report, verified) in definitions.iter_mut().zip(verdicts) {
        report.verified = verified.or(report.unfinished.map(|limit| Err(limit.into())));
    }
    if task.engine == Engine::Reference {
        let mut literal = match system {
            System::Core => reference::algorithmic(program),
            System::Implicit => reconstruct(program, settings)?.map(|found| found.outcome).collect(),
            _ => Vec::new(),
        }
        .into_iter();
        definitions.into_iter().for_each(|report| reconsider(report, literal.next()));
    }
    if let Some(options) = task.run.filter(|_| task.engine == Engine::Reference) {
        let runnable = Runnable::new(program, &reports);
        for (position, report) in reports.iter_mut().enumerate() {
            report.value = runnable.reductions(position, options).last().map(|last| Ok(last?.to_string()));
        }
    }
    for report in &mut reports {
        report.verified.take_if(|_| !task.verify || report.outcome.is_err());
        report.derivation.take_if(|_| !task.derive);
    }
    Ok(Box::new(reports.into_iter()))
}

/// As [`check`], for a program that was read from `text`.
pub fn check_text<'a>(
    program: &'a Program,
    text: &'a str,
    task: Task,
    settings: &Settings,
) -> Result<impl Iterator<Item = Report> + use<'a>, Limit> {
    Ok(check(program, task, settings)?.zip(&program.items).map(move |(mut report, item)| {
        report.mind_text(item, text);
        report
    }))
}

impl Report {
    /// The report of the fast checker's `verdict` on `item`.
    pub fn new(item: &Item, verdict: Verdict) -> Self {
        let Verdict {
            name,
            span,
            outcome,
            exact,
            warnings,
            derivation,
            annotated,
            unfinished,
            with_casts,
            value,
            ..
        } = verdict;
        let outcome = outcome.map_err(|rejection| match rejection {
            Rejection::Error(diagnostic) => Problem::Error(diagnostic),
            Rejection::Limit(limit) => Problem::Limit(limit),
        });
        let is_definition = matches!(item, Item::Let(_));
        Report {
            name,
            span,
            is_definition,
            is_implied: item.is_implied(),
            outcome,
            exact,
            warnings,
            derivation,
            annotated,
            unfinished,
            verified: None,
            with_casts,
            value,
        }
    }

    /// Whether a listing leaves it out: it is implied, and nothing is wrong with it.
    pub fn goes_unsaid(&self) -> bool {
        let has_failed = matches!(self.value, Some(Err(_))) || matches!(self.verified, Some(Err(_)));
        self.is_implied && self.outcome.is_ok() && self.warnings.is_empty() && !has_failed
    }

    fn claim(&self) -> Claim<'_> {
        match (&self.outcome, &self.derivation, self.unfinished) {
            (Ok(shown), Some(derivation), _) => {
                Claim::Derived { derivation, shown, with_casts: self.with_casts.as_ref() }
            }
            (Ok(_), None, Some(limit)) => Claim::Underived(limit),
            _ => Claim::Rejected,
        }
    }
}

/// Replaces the fast checker's verdict by the reference's; `literal` is that of its own checker.
fn reconsider(report: &mut Report, literal: Option<Result<Type, Refusal>>) {
    let at = |span, message| Box::new(Diagnostic::new(span, message));
    report.outcome = match (literal, &report.verified, &report.outcome) {
        (Some(Ok(ty)), ..) => Ok(ty),
        (_, Some(Ok(())), Ok(ty)) => Ok(ty.clone()),
        (Some(Err(Refusal::Invalid(fault))), ..) => Err(Problem::Error(at(fault.term.span(), fault.reason))),
        (Some(Err(Refusal::Limit(limit))), ..) => Err(Problem::Limit(limit)),
        (_, Some(Err(Refusal::Limit(limit))), _) | (_, _, Err(Problem::Limit(limit))) => {
            Err(Problem::Limit(*limit))
        }
        (_, Some(Err(refusal)), _) => Err(Problem::Undecided(at(
            report.span,
            format!("the reference refuses the derivation found: {refusal}"),
        ))),
        (_, _, Err(Problem::Error(found))) => {
            let mut diagnostic = found.clone();
            diagnostic.message = format!(
                "no derivation was found, and the reference cannot search for one: {}",
                found.message
            );
            Err(Problem::Undecided(diagnostic))
        }
        (.., outcome) => outcome.clone(),
    };
}
