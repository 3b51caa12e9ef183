//! What `conform`, `fuzz` and `shrink` share: files of cases, lists of known failures, and showing a finding.

use crate::input::Source;
use crate::status::{Failure, Outcome};
use semsub_conformance::conform::{Finding, Policy};
use semsub_conformance::protocol::Hello;
use semsub_conformance::suite::{self, Case};
use semsub_spec::syntax::Limits;
use std::path::{Path, PathBuf};

pub fn read_cases(path: &Path) -> Outcome<Vec<Case>> {
    let Source { name, text, .. } = Source::read(path, Limits::default())?;
    suite::parse(&text).map_err(|error| Failure::bad_input(format!("{name}, {error}")))
}

#[derive(clap::Args)]
pub struct PolicyFlags {
    /// Accept answers that say no wrongly, or are less precise than they could be
    #[arg(long)]
    allow_incomplete: bool,
    /// A list of the cases that are expected to fail, and of the laws that are waived; a stale entry fails the run
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
}

impl PolicyFlags {
    /// The list may name `cases`, and those of the suite.
    pub fn policy(&self, cases: &[Case]) -> Outcome<Policy> {
        let mut policy = Policy::default();
        policy.allow_incomplete = self.allow_incomplete;
        if let Some(path) = &self.known_failures {
            let Source { name, text, .. } = Source::read(path, Limits::default())?;
            policy
                .read_known_failures(&text, &[cases, &suite::cases()].concat())
                .map_err(|error| Failure::bad_input(format!("{name}, {error}")))?;
        }
        Ok(policy)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Cases, with what went wrong as comments
    Text,
    /// Bug reports, ready to file
    Markdown,
}

impl Format {
    pub fn finding(self, hello: &Hello, finding: &Finding) -> String {
        match self {
            Format::Text => format!("{}\n", finding.case()),
            Format::Markdown => finding.markdown(hello),
        }
    }

    pub fn summary(self, text: &str) -> String {
        match self {
            Format::Text => text.into(),
            // Indented, it stays text whatever it holds.
            Format::Markdown => ["## Summary\n\n".into()]
                .into_iter()
                .chain(text.lines().map(|line| format!("    {line}\n")))
                .collect(),
        }
    }
}
