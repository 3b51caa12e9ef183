use crate::input::Source;
use crate::options::{Engines, seconds};
use crate::status::{Failure, Outcome, Status, print};
use indicatif::ProgressBar;
use semsub_conformance::conform::{self, Policy, Process, Report};
use semsub_conformance::protocol::{Engine, Feature, Op};
use semsub_conformance::suite::{self, Case};
use semsub_spec::syntax::Limits;
use std::collections::HashSet;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

/// Run the conformance suite against an implementation
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub conform
  semsub conform --filter records/ -- python3 adapter.py
  semsub conform --allow-incomplete --known-failures known.txt --format junit -- ./adapter > report.xml")]
pub struct Arguments {
    /// Which of semsub's checkers to run when there is no COMMAND
    #[arg(long, value_enum, default_value = "both", conflicts_with = "command")]
    engine: Engines,
    /// How long to wait for each reply
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// Accept answers that say no wrongly, or are less precise than they could be
    #[arg(long)]
    allow_incomplete: bool,
    /// A list of the cases that are expected to fail; one that passes fails the run
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
    /// Write the cases that fail, as a list for --known-failures
    #[arg(long, value_name = "FILE")]
    save_failures: Option<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// In the text report, give the outcome of every case
    #[arg(long, short)]
    verbose: bool,
    /// Print the selected cases, and run nothing
    #[arg(long)]
    list: bool,
    /// A program that speaks the protocol, and its arguments
    #[arg(last = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    selection: Selection,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Selection (each flag may be repeated)")]
struct Selection {
    /// Take the cases from this file, and not from the built-in suite
    #[arg(long, value_name = "FILE")]
    cases: Vec<PathBuf>,
    /// Only cases whose id contains this text
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// No case whose id contains this text
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Only cases of this op
    #[arg(long)]
    op: Vec<Op>,
    /// Only cases that exercise the rule or definition with this key
    #[arg(long, value_name = "KEY")]
    covers: Vec<String>,
    /// No case that needs this feature
    #[arg(long, value_name = "FEATURE")]
    without: Vec<Feature>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Junit,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut cases = self.selection.load()?;
        let policy = self.policy(&cases)?;
        cases.retain(|case| self.selection.takes(case));
        if cases.is_empty() {
            return Err(Failure::bad_input("no case is selected"));
        } else if self.list {
            return print(&suite::write(&cases)).map(|()| Status::Holds);
        }
        let mut runs = Vec::new();
        for command in self.commands()? {
            let mut process = Process::spawn(&command, self.timeout).map_err(Failure::bad_input)?;
            let bar = ProgressBar::new(cases.len() as u64);
            runs.push(conform::run(&mut process, &cases, |done| bar.set_position(done as u64)));
            bar.finish_and_clear();
        }
        let report = Report::new(&runs, &policy);
        print(&match self.format {
            Format::Text => report.text(self.verbose),
            Format::Json => report.json(),
            Format::Junit => report.junit(),
        })?;
        if let Some(path) = &self.save_failures {
            let written = std::fs::write(path, report.known_failures());
            written
                .map_err(|error| Failure::bad_input(format!("cannot write {}: {error}", path.display())))?;
        }
        Ok(Status::of(report.passed()))
    }

    fn policy(&self, cases: &[Case]) -> Outcome<Policy> {
        let mut policy = Policy::default();
        policy.allow_incomplete = self.allow_incomplete;
        if let Some(path) = &self.known_failures {
            let Source { name, text } = Source::read(path, Limits::default())?;
            policy
                .read_known_failures(&text, cases)
                .map_err(|error| Failure::bad_input(format!("{name}, {error}")))?;
        }
        Ok(policy)
    }

    /// Our own checkers go through the protocol like any other.
    fn commands(&self) -> Outcome<Vec<Vec<OsString>>> {
        if !self.command.is_empty() {
            return Ok(vec![self.command.clone()]);
        }
        let semsub = std::env::current_exe()?.into_os_string();
        let serve =
            |engine: &Engine| vec![semsub.clone(), "serve".into(), format!("--engine={engine}").into()];
        Ok(match self.engine {
            Engines::Fast => vec![serve(&Engine::Fast)],
            Engines::Reference => vec![serve(&Engine::Reference)],
            Engines::Both => Engine::ALL.iter().map(serve).collect(),
        })
    }
}

impl Selection {
    fn load(&self) -> Outcome<Vec<Case>> {
        if self.cases.is_empty() {
            return Ok(suite::cases());
        }
        let (mut cases, mut ids) = (Vec::new(), HashSet::new());
        for path in &self.cases {
            let Source { name, text } = Source::read(path, Limits::default())?;
            let read = suite::parse(&text).map_err(|error| Failure::bad_input(format!("{name}, {error}")))?;
            if let Some(case) = read.iter().find(|case| !ids.insert(case.id.clone())) {
                return Err(Failure::bad_input(format!(
                    "{name}: an earlier file has a case `{}` too",
                    case.id
                )));
            }
            cases.extend(read);
        }
        Ok(cases)
    }

    fn takes(&self, case: &Case) -> bool {
        let named = |text: &String| case.id.contains(text);
        (self.filter.is_empty() || self.filter.iter().any(named))
            && !self.skip.iter().any(named)
            && (self.op.is_empty() || self.op.contains(&case.op()))
            && (self.covers.is_empty() || self.covers.iter().any(|key| case.covers.contains(key)))
            && !self.without.iter().any(|&feature| case.features().contains(feature))
    }
}
