use crate::input::Source;
use crate::options::{CheckerFlags, RunFlags, SystemFlag};
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, Status, print};
use crate::terminal::labelled;
use crate::verdicts;
use semsub_conformance::present::{end_at, is_printable};
use semsub_conformance::programs::{self, Report, Runnable, Task};
use semsub_fast::eval;
use semsub_spec::syntax::Reader;
use semsub_spec::term::Term;
use std::io::{Write, stdout};
use std::path::PathBuf;

/// Check a program, and evaluate each accepted definition
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub run lists.sem
  semsub run lists.sem total --steps
  echo 'let coin = choice(0, 1)' | semsub run --system core --seed 7 -")]
pub struct Arguments {
    /// A program, or `-` for standard input
    file: PathBuf,
    /// Print only this definition; of several with this name, the last
    name: Option<String>,
    #[command(flatten)]
    system: SystemFlag,
    /// Print each reduction, as the reference makes it; at most 10,000 for a definition, or --max-steps
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    evaluation: RunFlags,
    #[command(flatten)]
    checker: CheckerFlags,
}

/// The reductions of one definition that `--steps` prints, unless `--max-steps` says otherwise.
pub const STEPS_SHOWN: u64 = 10_000;

impl Arguments {
    pub fn run(self) -> Outcome {
        let settings = self.checker.limits.settings();
        let mut source = Source::read(&self.file, settings.input)?;
        let (mut program, broken) = source.items(&Reader::new(settings.input).under(self.system.system));
        let excerpts = Excerpts::new(&source);
        let mut status = verdicts::unreadable(&broken, &excerpts).map_or(Status::Holds, Failure::report);
        let first = self.name.as_ref().map(|name| end_at(&mut program, name)).transpose()?.unwrap_or(0);
        let mut options = self.evaluation.options(&self.checker.limits);
        if self.steps {
            options.steps = self.evaluation.max_steps.unwrap_or(STEPS_SHOWN);
        }
        let mut task = Task::new(self.checker.engine, self.system.system);
        task.run = (!self.steps).then_some(options);
        let reports = programs::check_text(&program, &source.text, task, &settings)?;
        if !self.steps {
            for report in reports.skip(first).filter(|report| self.name.is_some() || !report.goes_unsaid()) {
                print(&(verdicts::evaluated(&report) + &verdicts::complaints(&report, &excerpts)))?;
                status = status.max(verdicts::status(&report));
            }
            return Ok(status);
        }
        let reports: Vec<_> = reports.collect();
        let runnable = Runnable::new(&program, &reports);
        for (position, report) in reports.into_iter().enumerate().skip(first) {
            if !report.goes_unsaid() || self.name.is_some() {
                status = status.max(show_steps(report, runnable.reductions(position, options), &excerpts)?);
            }
        }
        Ok(status)
    }
}

/// Prints the type of a definition, its reductions, and what is wrong with it.
pub fn show_steps(
    mut report: Report,
    reductions: impl Iterator<Item = Result<Term, eval::Failure>>,
    excerpts: &Excerpts,
) -> Outcome {
    print(&verdicts::evaluated(&report))?;
    trace(&mut report, reductions)?;
    print(&verdicts::complaints(&report, excerpts))?;
    Ok(verdicts::status(&report))
}

/// Prints each term, and notes a failure in the report. A closed pipe ends it, as the trace may be endless.
fn trace(report: &mut Report, reductions: impl Iterator<Item = Result<Term, eval::Failure>>) -> Outcome<()> {
    for (index, term) in reductions.enumerate() {
        match term {
            Ok(term) if !is_printable(&term) => {
                return Err(Failure::new(Status::Limit, "the next term is past the output limit"));
            }
            Ok(term) => {
                stdout().write_all(labelled(if index == 0 { "     " } else { "  ~> " }, &term).as_bytes())?
            }
            Err(failure) => report.value = Some(Err(failure)),
        }
    }
    Ok(())
}
