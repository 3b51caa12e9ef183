//! What stands beside a bar: a typing rule, or a rule of proofs.

use crate::{derivation, proof};
use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    Typing(derivation::Rule),
    Subtyping(proof::Rule),
    /// The root of a proof about types with `?`.
    Extrema,
    /// A step of a proof that is drawn elsewhere.
    Again,
}

type Lines = &'static [&'static str];

impl Label {
    pub const FAILED: Label = Label::Typing(derivation::Rule::Failed);

    pub fn name(self) -> &'static str {
        match self {
            Label::Typing(rule) => rule.statement().name,
            Label::Subtyping(rule) => rule.name(),
            Label::Extrema => "Extrema",
            Label::Again => "Again",
        }
    }

    /// Its name in lower-case ASCII.
    pub fn key(self) -> String {
        match self {
            Label::Typing(rule) => rule.statement().key.into(),
            _ => self.name().to_lowercase(),
        }
    }

    /// Its premises, its conclusion and its side conditions.
    pub fn statement(self) -> (Lines, &'static str, Lines) {
        match self {
            Label::Typing(rule) => {
                let statement = rule.statement();
                (statement.premises, statement.conclusion, statement.conditions)
            }
            Label::Subtyping(rule) => (rule.premises(), rule.conclusion(), rule.conditions()),
            Label::Extrema => (&["s↓ ≤ t↓", "s↑ ≤ t↑"], "s ≤ t", &[]),
            Label::Again => (
                &[],
                "Γ ≤ Δ",
                &[
                    "the step with this number proves it",
                    "if that step is below, it is about a larger element",
                ],
            ),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.name())
    }
}
