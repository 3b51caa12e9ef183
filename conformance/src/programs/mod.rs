//! Checks, verifies and runs a program with either checker.

use crate::protocol::{Check, Engine, Entry, Refusal, RefusalKind, Settings};

/// An entry for each top-level `let` of the program.
pub(crate) fn answer(engine: Engine, _settings: &Settings, _check: &Check) -> Result<Vec<Entry>, Refusal> {
    Err(Refusal::new(RefusalKind::Unsupported, format_args!("the {engine} checker does not check programs")))
}
