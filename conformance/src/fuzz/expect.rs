//! What the reference may expect of a generated question, and under which budgets.

use crate::conform::Outcome;
use crate::protocol::Settings;
use crate::suite::Case;

pub(super) enum Expectation {
    /// The reference has confirmed the case's answer.
    Known(Case),
    /// It cannot decide.
    Unknown,
    /// It refutes what the fast checker proposed to it.
    Refuted(Case, Outcome),
}

/// Budgets of some tens of milliseconds: a run learns more from many questions than from one hard one.
pub(super) fn settings() -> Settings {
    let mut settings = Settings { reference: Some(3_000_000), ..Settings::default() };
    settings.fast.work = 1_000_000;
    settings
}
