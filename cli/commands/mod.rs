//! One module for each command: its `Arguments`, with their help, and `run`.

mod bench;
mod completions;
mod denote;
mod serve;

use crate::status::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Denote(denote::Arguments),
    Serve(serve::Arguments),
    Bench(bench::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Command::Denote(arguments) => arguments.run(),
            Command::Serve(arguments) => arguments.run(),
            Command::Bench(arguments) => arguments.run(),
            Command::Completions(arguments) => arguments.run(),
        }
    }
}
