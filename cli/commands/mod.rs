//! One module for each command: its `Arguments`, with their help, and `run`.

mod ask;
mod bench;
mod check;
mod completions;
mod conform;
mod constraints;
mod denote;
mod derive;
mod export;
mod serve;
mod verify;

use crate::status::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    Constraints(constraints::Arguments),
    Denote(denote::Arguments),
    Ask(ask::Arguments),
    Check(check::Arguments),
    Derive(derive::Arguments),
    Verify(verify::Arguments),
    Serve(serve::Arguments),
    Conform(conform::Arguments),
    Export(export::Arguments),
    Bench(bench::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Command::Constraints(arguments) => arguments.run(),
            Command::Denote(arguments) => arguments.run(),
            Command::Ask(arguments) => arguments.run(),
            Command::Check(arguments) => arguments.run(),
            Command::Derive(arguments) => arguments.run(),
            Command::Verify(arguments) => arguments.run(),
            Command::Serve(arguments) => arguments.run(),
            Command::Conform(arguments) => arguments.run(),
            Command::Export(arguments) => arguments.run(),
            Command::Bench(arguments) => arguments.run(),
            Command::Completions(arguments) => arguments.run(),
        }
    }
}
