use crate::input::{Source, unreadable};
use crate::options::CheckerFlags;
use crate::status::{Failure, Outcome, Status, print};
use semsub_conformance::protocol::{self, RefusalKind};
use std::path::PathBuf;

/// Parse, build and fully answer each request of a file, and print only totals
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub bench requests.jsonl
  valgrind --tool=cachegrind --cache-sim=no semsub bench requests.jsonl")]
pub struct Arguments {
    /// Requests of the protocol, one a line; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    checker: CheckerFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let (mut checker, name) = (self.checker.checker(), self.file.display());
        let input = Source::stream(&self.file, self.checker.limits.input())?;
        let totals =
            protocol::bench(&mut checker, input).map_err(|error| unreadable(&name.to_string(), &error))?;
        print(&format!("{totals}\n"))?;
        let Some((line, refusal)) = totals.first_error else { return Ok(Status::Holds) };
        let status = if refusal.kind == RefusalKind::Limit { Status::Limit } else { Status::BadInput };
        Err(Failure::new(status, format!("{name}:{line}: {refusal}")))
    }
}
