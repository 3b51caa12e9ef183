mod commands;
mod editor;
mod entries;
mod membership;
mod prompt;
mod transcript;

use crate::input::Source;
use crate::options::{Engines, LimitFlags, RunFlags, SystemFlag};
use crate::status::{Outcome, print};
use editor::Lines;
use prompt::Prompt;
use semsub_fast::program::Options;
use std::path::PathBuf;

/// Define, evaluate, ask and derive, interactively
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub repl
  semsub repl --system core lists.sem

At the prompt, `:help` lists the questions and the commands.")]
pub struct Arguments {
    /// Programs to load first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    system: SystemFlag,
    /// The checker that answers questions about types
    #[arg(long, value_enum, default_value_t)]
    engine: Engines,
    #[command(flatten)]
    evaluation: RunFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut options = Options::new(self.system.system.unwrap_or_default());
        (options.budget, options.run) = (self.limits.budget(), Some(self.evaluation.options(&self.limits)));
        let mut prompt = Prompt::new(options, self.engine, self.limits.settings());
        for path in &self.files {
            prompt.load(Source::read(path, self.limits.input())?)?;
        }
        let lines = Lines::open(self.limits.input())?;
        if lines.is_interactive() {
            print(concat!("semsub ", env!("CARGO_PKG_VERSION"), ". Type :help for help.\n"))?;
        }
        commands::converse(&mut prompt, lines)
    }
}
