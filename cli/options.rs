//! Flags that several commands share.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use semsub_conformance::protocol::{Checker, Engine, Settings};
use semsub_fast::{Budget, eval};
use semsub_spec::syntax::Limits;
use semsub_spec::term::System;

/// One checker, or both.
#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Engines {
    /// The algorithms
    #[default]
    Fast,
    /// The definitions, literally
    Reference,
    /// Both; a disagreement is an error
    Both,
}

impl Engines {
    /// The checker whose answer is shown.
    pub fn first(self) -> Engine {
        if self == Engines::Reference { Engine::Reference } else { Engine::Fast }
    }
}

pub fn system_parser() -> impl TypedValueParser<Value = System> {
    PossibleValuesParser::new(System::ALL.map(System::name)).try_map(|name| name.parse::<System>())
}

#[derive(Args, Clone, Copy)]
pub struct RunFlags {
    /// Decides the outcomes of `choice`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[arg(long, value_name = "STEPS", help_heading = "Limits")]
    #[arg(help = format!("Steps of evaluation for one definition [default: {}]", eval::Options::default().steps))]
    pub max_steps: Option<u64>,
}

impl RunFlags {
    pub fn options(&self, limits: &LimitFlags) -> eval::Options {
        let mut options = eval::Options::default();
        (options.seed, options.steps, options.memory) =
            (self.seed, self.max_steps.unwrap_or(options.steps), limits.max_memory);
        options
    }
}

#[derive(Args, Clone, Copy)]
pub struct SystemFlag {
    /// The type system [default: that of the `#system` line, or unified]
    #[arg(long, value_parser = system_parser())]
    pub system: Option<System>,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// Bytes in one file, question or request
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().input)]
    max_input: u64,
    /// Levels of nesting in the input
    #[arg(long, value_name = "LEVELS", default_value_t = Limits::default().nesting)]
    max_nesting: u64,
    /// Steps for one question or definition [default: each checker's own]
    #[arg(long, value_name = "STEPS")]
    pub max_work: Option<u64>,
    /// Memory for one question or program
    #[arg(long, value_name = "MIB", default_value_t = Budget::default().memory)]
    max_memory: u64,
}

impl LimitFlags {
    /// The limits on reading.
    pub fn input(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.input, limits.nesting) = (self.max_input, self.max_nesting);
        limits
    }

    /// The limits on the fast checker.
    pub fn budget(&self) -> Budget {
        let mut budget = Budget::default();
        (budget.work, budget.memory) = (self.max_work.unwrap_or(budget.work), self.max_memory);
        budget
    }

    /// The limits on reading and on both checkers.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.input, settings.fast, settings.reference) = (self.input(), self.budget(), self.max_work);
        settings
    }
}

/// One checker, and its limits.
#[derive(Args)]
pub struct CheckerFlags {
    /// The checker that answers: fast or reference
    #[arg(long, default_value_t = Engine::Fast)]
    pub engine: Engine,
    #[command(flatten)]
    pub limits: LimitFlags,
}

impl CheckerFlags {
    pub fn checker(&self) -> Checker {
        Checker::with_settings(self.engine, self.limits.settings())
    }
}

/// Reads a positive number of seconds.
pub fn seconds(text: &str) -> Result<std::time::Duration, String> {
    let time = text.parse().ok().and_then(|seconds| std::time::Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "expected a positive number of seconds".into())
}
