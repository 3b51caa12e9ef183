use crate::findings::{Format, PolicyFlags, read_cases};
use crate::options::seconds;
use crate::saving::SavedFile;
use crate::status::{Failure, Outcome, Status, print};
use semsub_conformance::conform::{Finding, Implementation, Process};
use semsub_conformance::fuzz;
use semsub_conformance::suite::{self, Case};
use semsub_spec::syntax::closest;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

/// Cut a failing case down to a small one that fails in the same way
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub shrink found.cases -- python3 adapter.py
  semsub shrink found.cases fuzz/1/923 --format markdown -- ./adapter
  semsub conform --list | semsub shrink - recursion/alternation-shifted/back -- ./adapter")]
pub struct Arguments {
    /// A file of cases; `-` is standard input
    file: PathBuf,
    /// The case to shrink [default: each one that fails]
    id: Option<String>,
    /// How long to wait for each reply
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// The longest that one case is shrunk [default: until nothing smaller fails]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    shrink_time: Option<Duration>,
    #[command(flatten)]
    policy: PolicyFlags,
    /// Also write the cases here, after every step
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// A program that speaks the protocol, and its arguments
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let all = read_cases(&self.file)?;
        let (policy, chosen) = (self.policy.policy(&all)?, self.choose(&all)?);
        let mut file = self.save.as_deref().map(SavedFile::prepare).transpose()?;
        // Saving over the input must lose none of its other cases.
        let is_in_place = self
            .save
            .as_ref()
            .and_then(|path| path.canonicalize().ok())
            .is_some_and(|path| self.file.canonicalize().is_ok_and(|input| input == path));
        let mut kept: Vec<Case> = if is_in_place { all.clone() } else { Vec::new() };
        let mut keep = |finding: &Finding| {
            match kept.iter_mut().find(|case| case.id == finding.id()) {
                Some(case) => *case = finding.case(),
                None => kept.push(finding.case()),
            }
            file.iter_mut().for_each(|file| file.update(suite::write(&kept)));
        };
        let mut process = Process::spawn(&self.command, self.timeout).map_err(Failure::bad_input)?;
        let (mut shrunk, mut passed) = (0, None);
        for case in &chosen {
            match fuzz::shrink(
                case,
                &mut process,
                &policy,
                self.shrink_time.unwrap_or(Duration::MAX),
                &mut keep,
            ) {
                Ok(finding) => {
                    keep(&finding);
                    if shrunk == 0 && self.format == Format::Text {
                        print(&(suite::write(&[]) + "\n"))?;
                    }
                    print(&self.format.finding(process.hello(), &finding))?;
                    shrunk += 1;
                }
                Err(outcome) => passed = Some(format!("`{}` does not fail ({outcome})", case.id)),
            }
        }
        file.as_mut().map(SavedFile::finish).transpose()?;
        match (shrunk, passed.filter(|_| chosen.len() == 1)) {
            (0, why) => Err(Failure::bad_input(format!(
                "nothing to shrink: {}",
                why.unwrap_or("no case fails".into())
            ))),
            _ => Ok(Status::Holds),
        }
    }

    /// An id as it is written in the file stands for all the cases that it gives.
    fn choose<'a>(&self, cases: &'a [Case]) -> Outcome<Vec<&'a Case>> {
        let Some(id) = &self.id else { return Ok(cases.iter().collect()) };
        let is_meant = |case: &&Case| {
            case.id == *id || case.id.rsplit_once('/').is_some_and(|(written, _)| written == id)
        };
        let chosen: Vec<&Case> = cases.iter().filter(is_meant).collect();
        if chosen.is_empty() {
            let hint = closest(id, cases.iter().map(|case| case.id.as_str()));
            let hint = hint.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
            return Err(Failure::bad_input(format!("{} has no case `{id}`{hint}", self.file.display())));
        }
        Ok(chosen)
    }
}
