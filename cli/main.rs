//! The `semsub` command: arguments and terminal output.

mod answers;
mod commands;
mod findings;
mod input;
mod options;
mod parallel;
mod repl;
mod report;
mod saving;
mod status;
mod terminal;
mod verdicts;

use clap::{CommandFactory, FromArgMatches, Parser};
use status::{Failure, Status};
use std::process::ExitCode;

/// Set-theoretic types: questions, programs, derivations and conformance.
#[derive(Parser)]
#[command(name = "semsub", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXAMPLES: &str = "\
Examples:
  semsub ask '(Int | Bool, Int) <= (Int, Int) | (Bool, Int)'
  semsub check --verify program.sem
  semsub derive program.sem main --format latex

Exit status:
  0  it holds, or passed
  1  it does not hold, is ill typed, or the checkers disagree
  2  bad input or usage
  3  a limit was reached";

/// Only the flags of the command that runs are set up, unless the help is to list every command.
fn arguments() -> Cli {
    let mut cli = Cli::command();
    if std::env::args_os().nth(1).is_none_or(|first| cli.find_subcommand(first).is_none()) {
        cli.build();
    }
    Cli::from_arg_matches(&cli.get_matches()).unwrap_or_else(|error| error.exit())
}

fn main() -> ExitCode {
    let status = arguments().command.run().unwrap_or_else(Failure::report);
    ExitCode::from(match status {
        Status::Holds => 0,
        Status::Fails => 1,
        Status::BadInput => 2,
        Status::Limit => 3,
    })
}
