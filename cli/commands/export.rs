use crate::status::{Failure, Outcome, Status, print};
use semsub_conformance::suite;
use std::fs;
use std::path::PathBuf;

/// Write the suite as JSON Lines, and the protocol's JSON Schema
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub export tests/semsub")]
pub struct Arguments {
    /// The folder for cases.jsonl and protocol.schema.json; it is made if need be
    dir: PathBuf,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let cases = suite::cases();
        for (name, contents) in suite::export(&cases) {
            let path = self.dir.join(name);
            let written = fs::create_dir_all(&self.dir).and_then(|()| fs::write(&path, contents));
            written
                .map_err(|error| Failure::bad_input(format!("cannot write {}: {error}", path.display())))?;
        }
        print(&format!("wrote {} cases to {}\n", cases.len(), self.dir.display()))?;
        Ok(Status::Holds)
    }
}
