use crate::input::Source;
use crate::options::{Engines, LimitFlags, SystemFlag};
use crate::report::Excerpts;
use crate::status::{Failure, Outcome, Status, print};
use crate::terminal::labelled;
use crate::verdicts;
use clap::ValueEnum;
use semsub_conformance::present::program_json;
use semsub_conformance::programs::{self, Problem, Report, Task};
use semsub_conformance::protocol::Engine;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Program, System};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// Print the type or the error of each definition
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub check lists.sem trees.sem
  semsub check --verify --system core lists.sem
  echo 'let id x = x' | semsub check --format json -")]
pub struct Arguments {
    /// Programs, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    system: SystemFlag,
    /// Have the reference check the derivation of each accepted definition
    #[arg(long)]
    verify: bool,
    /// The checker that answers
    #[arg(long, value_enum, default_value_t)]
    engine: Engines,
    /// Print the schemes that uses are checked against, in place of the types chosen for the reader
    #[arg(long)]
    exact: bool,
    /// Also print each gradually typed definition with its casts
    #[arg(long)]
    casts: bool,
    /// Also print the annotated maximal-sharing form of each definition, under `--system occurrence`
    #[arg(long, conflicts_with = "format")]
    annotated: bool,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Types, and errors with excerpts
    Text,
    /// One object for each file, on one line
    Json,
}

/// The version of `--format json`.
const VERSION: u32 = 1;

/// What one file prints.
struct Printed {
    status: Status,
    output: String,
    /// For standard error: what could not be read.
    complaints: String,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        if self.annotated && self.system.system.is_some_and(|system| system != System::Occurrence) {
            return Err(Failure::bad_input("only `--system occurrence` has annotated forms"));
        }
        let mut status = Status::Holds;
        let check = |path: &PathBuf| self.file(path).unwrap_or_else(|failure| self.unread(path, failure));
        crate::parallel::in_order(&self.files, check, |printed| {
            status = status.max(printed.status);
            print(&printed.output)?;
            Failure { status, text: printed.complaints }.report();
            Ok(())
        })?;
        Ok(status)
    }

    fn unread(&self, path: &Path, Failure { status, text }: Failure) -> Printed {
        let mut output = String::new();
        if self.format == Format::Json {
            let message = anstream::adapter::strip_str(&text).to_string();
            let kind = if status == Status::Limit { "limit" } else { "input" };
            let error = json!({"kind": kind, "message": message.trim_start_matches("error: ").trim_end()});
            output = json_line(&path.display().to_string(), json!({"definitions": [], "errors": [error]}));
        }
        Printed { status, output, complaints: text }
    }

    fn file(&self, path: &Path) -> Outcome<Printed> {
        let mut source = Source::read(path, self.limits.input())?;
        let (program, broken) = source.items(&Reader::new(self.limits.input()).under(self.system.system));
        let mut reports = self.reports(&program, &source, self.engine.first())?;
        if self.engine == Engines::Both {
            reports.iter_mut().zip(self.reports(&program, &source, Engine::Reference)?).for_each(confront);
        }
        reports.retain(|report| (report.is_definition || report.outcome.is_err()) && !report.goes_unsaid());
        let statuses =
            reports.iter().map(verdicts::status).chain(broken.iter().map(|each| each.error.kind().into()));
        let (status, excerpts) = (statuses.max().unwrap_or(Status::Holds), Excerpts::new(&source));
        if self.format == Format::Json {
            return Ok(Printed {
                status,
                output: json_line(&source.name, program_json(&reports, &broken, &excerpts.places)),
                complaints: String::new(),
            });
        }
        let complaints =
            verdicts::unreadable(&broken, &excerpts).map(|failure| failure.text).unwrap_or_default();
        let mut output =
            if self.files.len() > 1 { format!("==> {} <==\n", source.name) } else { String::new() };
        for report in &reports {
            let exact = report.exact.as_ref().map(|scheme| format!("{} : {scheme}\n", report.name));
            output.extend(exact.or_else(|| verdicts::signature(report)));
            output.extend(report.with_casts.iter().filter(|_| self.casts).map(|term| labelled("  = ", term)));
            for line in report.annotated.iter().map(ToString::to_string).collect::<String>().lines() {
                output += &format!("  {line}\n");
            }
            output += &verdicts::complaints(report, &excerpts);
        }
        if self.verifies() {
            output += &verdicts::verified(&reports);
        }
        Ok(Printed { status, output, complaints })
    }

    fn verifies(&self) -> bool {
        self.verify || self.engine == Engines::Both
    }

    fn reports(&self, program: &Program, source: &Source, engine: Engine) -> Outcome<Vec<Report>> {
        let mut task = Task::new(engine, self.system.system.or(self.annotated.then_some(System::Occurrence)));
        (task.annotate, task.exact) = (self.annotated, self.exact);
        task.verify = self.verifies();
        Ok(programs::check_text(program, &source.text, task, &self.limits.settings())?.collect())
    }
}

/// Turns a disagreement into an error. Where the reference has no verdict, there is none.
fn confront((fast, reference): (&mut Report, Report)) {
    let says = match (&fast.outcome, &reference.outcome) {
        (Ok(_), Err(Problem::Error(error))) => format!("fast accepts it, and the reference says: {error}"),
        (Err(Problem::Error(error)), Ok(ty)) => {
            format!("the reference gives it {ty}, and fast says: {error}")
        }
        _ => return,
    };
    let message = format!("the checkers disagree: {says}");
    fast.outcome = Err(Problem::Error(Box::new(programs::Diagnostic::new(fast.span, message))));
}

fn json_line(file: &str, mut program: Value) -> String {
    (program["version"], program["file"]) = (json!(VERSION), json!(file));
    format!("{program}\n")
}
