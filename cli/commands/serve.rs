use crate::options::CheckerFlags;
use crate::status::{Outcome, Status};
use semsub_conformance::protocol;
use std::io;

/// Answer requests, one JSON object a line, from standard input
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  echo '{"id": 1, "op": "subtype", "left": "Int", "right": "0.."}' | semsub serve
  semsub serve --engine reference < requests.jsonl"#)]
pub struct Arguments {
    #[command(flatten)]
    checker: CheckerFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        protocol::serve(&mut self.checker.checker(), io::stdin().lock(), io::stdout().lock())?;
        Ok(Status::Holds)
    }
}
