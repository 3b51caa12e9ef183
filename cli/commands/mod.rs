//! One module for each command: its `Arguments`, with their help, and `run`.

mod completions;

use crate::status::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Command::Completions(arguments) => arguments.run(),
        }
    }
}
