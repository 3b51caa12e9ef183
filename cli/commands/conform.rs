use crate::findings::{self, PolicyFlags, read_cases};
use crate::options::{Engines, seconds};
use crate::saving::SavedFile;
use crate::status::{Failure, Outcome, Status, print};
use indicatif::ProgressBar;
use semsub_conformance::conform::{self, Finding, Implementation, Process, Report};
use semsub_conformance::protocol::{Engine, Feature, Op};
use semsub_conformance::suite::{self, Case};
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
    #[command(flatten)]
    policy: PolicyFlags,
    /// Fail unless this many cases get an answer, right or wrong
    #[arg(long, value_name = "N", default_value_t = 0)]
    min_answered: usize,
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
    /// Only the cases of this release, so that an upgrade adds no failure; not repeated
    #[arg(long, value_name = "RELEASE", conflicts_with = "cases")]
    suite: Option<u32>,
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
    Markdown,
    Json,
    Junit,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut cases = self.selection.load()?;
        let mut policy = self.policy.policy(&cases)?;
        policy.least_answered = self.min_answered;
        let released = self.selection.released()?;
        cases.retain(|case| {
            self.selection.takes(case) && released.as_ref().is_none_or(|ids| ids.contains(&*case.id))
        });
        if cases.is_empty() {
            return Err(Failure::bad_input("no case is selected"));
        } else if self.list {
            return print(&suite::write(&cases)).map(|()| Status::Holds);
        }
        let mut file = self.save_failures.as_deref().map(SavedFile::prepare).transpose()?;
        // Until the run ends, the list only grows: an interrupted run must not drop what it did not reach.
        let mut so_far = file.as_ref().and_then(SavedFile::contents).filter(|text| !text.is_empty());
        let (mut runs, mut printed) = (Vec::new(), Ok(()));
        for command in self.commands()? {
            let mut process = Process::spawn(&command, self.timeout).map_err(Failure::bad_input)?;
            let (hello, bar) = (process.hello().clone(), ProgressBar::new(cases.len() as u64));
            let mut show =
                |text: String| _ = bar.suspend(|| print(&text)).map_err(|failure| printed = Err(failure));
            runs.push(conform::run_under(&mut process, &cases, &policy, |done, findings| {
                bar.set_position(done as u64);
                if let (Some(file), false) = (&mut file, findings.is_empty()) {
                    let list = so_far.get_or_insert_with(|| Report::new(&[], &policy).known_failures());
                    findings.iter().for_each(|finding| append(list, finding));
                    file.update(list.clone());
                }
                match self.format {
                    Format::Text => findings.iter().map(Finding::text).for_each(&mut show),
                    Format::Markdown => {
                        findings.iter().map(|finding| finding.markdown(&hello)).for_each(&mut show)
                    }
                    Format::Json | Format::Junit => {}
                }
            }));
            bar.finish_and_clear();
            let summary = Report::new(&runs[runs.len() - 1..], &policy).summary(self.verbose);
            match self.format {
                Format::Text => show(summary),
                Format::Markdown => show(findings::Format::Markdown.summary(&summary)),
                Format::Json | Format::Junit => {}
            }
        }
        let report = Report::new(&runs, &policy);
        file.iter_mut().for_each(|file| file.update(report.known_failures()));
        match self.format {
            Format::Text | Format::Markdown => {}
            Format::Json => printed = print(&report.json()),
            Format::Junit => printed = print(&report.junit()),
        }
        file.as_mut().map(SavedFile::finish).transpose()?;
        printed.map(|()| Status::of(report.passed()))
    }

    /// Our own checkers go through the protocol like any other.
    fn commands(&self) -> Outcome<Vec<Vec<OsString>>> {
        if !self.command.is_empty() {
            return Ok(vec![self.command.clone()]);
        }
        let semsub = crate::launcher()?;
        let serve =
            |engine: &Engine| [&semsub[..], &["serve".into(), format!("--engine={engine}").into()]].concat();
        Ok(match self.engine {
            Engines::Fast => vec![serve(&Engine::Fast)],
            Engines::Reference => vec![serve(&Engine::Reference)],
            Engines::Both => Engine::ALL.iter().map(serve).collect(),
        })
    }
}

fn append(list: &mut String, finding: &Finding) {
    if !list.lines().any(|line| line.split('#').next().map(str::trim) == Some(finding.id())) {
        *list = format!("{}\n{}\n", list.trim_end(), finding.id());
    }
}

impl Selection {
    fn released(&self) -> Outcome<Option<HashSet<&'static str>>> {
        let ids = |number| {
            let unknown =
                || Failure::bad_input(format!("there is no suite {number}; the first release has suite 1"));
            suite::released(number).map(HashSet::from_iter).ok_or_else(unknown)
        };
        self.suite.map(ids).transpose()
    }

    fn load(&self) -> Outcome<Vec<Case>> {
        if self.cases.is_empty() {
            return Ok(suite::cases());
        }
        let (mut cases, mut ids) = (Vec::new(), HashSet::new());
        for path in &self.cases {
            let (name, read) = (path.display(), read_cases(path)?);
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
