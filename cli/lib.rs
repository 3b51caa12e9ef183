//! The `semsub` command: arguments and terminal output. It is a library so that the Python package can run it.

mod answers;
mod commands;
mod findings;
mod input;
mod options;
mod parallel;
mod place;
mod report;
mod saving;
mod status;
mod terminal;
mod uses;
mod verdicts;

use clap::{CommandFactory, FromArgMatches, Parser};
use status::{Failure, Status};
use std::ffi::OsString;
use std::sync::OnceLock;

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

/// The words that start this command again, if it is not an executable of its own.
static LAUNCHER: OnceLock<Vec<OsString>> = OnceLock::new();

fn launcher() -> std::io::Result<Vec<OsString>> {
    LAUNCHER.get().cloned().map_or_else(|| Ok(vec![std::env::current_exe()?.into()]), Ok)
}

/// Only the flags of the command that runs are set up, unless the help is to list every command.
fn parse(arguments: Vec<OsString>) -> Cli {
    let mut cli = Cli::command();
    if arguments.get(1).is_none_or(|first| cli.find_subcommand(first).is_none()) {
        cli.build();
    }
    Cli::from_arg_matches(&cli.get_matches_from(arguments)).unwrap_or_else(|error| error.exit())
}

/// Runs the command on `arguments`, the first of which is its name, and gives its exit status.
/// A program that hosts it gives the words that start it again.
#[doc(hidden)]
pub fn run(arguments: Vec<OsString>, launcher: Option<Vec<OsString>>) -> u8 {
    _ = launcher.map(|words| LAUNCHER.set(words));
    match parse(arguments).command.run().unwrap_or_else(Failure::report) {
        Status::Holds => 0,
        Status::Fails => 1,
        Status::BadInput => 2,
        Status::Limit => 3,
    }
}
