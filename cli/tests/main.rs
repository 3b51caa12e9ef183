//! Runs the binary as a user does.

mod commands;
mod conform;
mod coverage;
mod derivations;
mod docs;
mod findings;
mod fuzz;
mod language;
mod released;
mod repl;

use snapbox::cmd::Command;
use std::path::Path;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The binary, at the root of the repository, with no setting of colour from outside.
fn semsub(arguments: &[&str]) -> Command {
    let command = Command::new(env!("CARGO_BIN_EXE_semsub")).args(arguments).current_dir(root());
    ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"].into_iter().fold(command, Command::env_remove)
}

#[derive(Debug, PartialEq)]
struct Printed {
    status: i32,
    output: String,
    errors: String,
}

impl Printed {
    fn all(&self) -> String {
        format!("{}{}", self.output, self.errors)
    }
}

fn run(arguments: &[&str]) -> Printed {
    run_on(arguments, "")
}

fn run_on(arguments: &[&str], input: impl AsRef<[u8]>) -> Printed {
    let ended = semsub(arguments).stdin(input.as_ref()).output().unwrap();
    let [output, errors] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Printed { status: ended.status.code().expect("it was killed"), output, errors }
}
