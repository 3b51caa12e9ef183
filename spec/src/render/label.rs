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
    /// The steps that apply an operator.
    Operation,
    /// The steps that apply a function to several arguments.
    Call,
    /// The steps of a test that refines nothing.
    If,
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
            Label::Operation => "Op→E",
            Label::Call => "→E*",
            Label::If => "If",
        }
    }

    /// Its name in lower-case ASCII.
    pub fn key(self) -> String {
        match self {
            Label::Typing(rule) => rule.statement().key.into(),
            Label::Operation => "operation".into(),
            Label::Call => "call".into(),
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
            Label::Operation => (
                &["∀i. Γ ⊢ eᵢ : sᵢ"],
                "Γ ⊢ op e₁ … eₙ : t",
                &["op has the type s₁ → … → sₙ → t", "short for [Op], and [→E] for each argument"],
            ),
            Label::Call => (
                &["Γ ⊢ e : s ≤ s₁ → … → sₙ → t", "∀i. Γ ⊢ eᵢ : sᵢ"],
                "Γ ⊢ e e₁ … eₙ : t",
                &["short for [→E] for each argument"],
            ),
            Label::If => (
                &["Γ ⊢ e : s", "Γ ⊢ e₁ : t₁ ≤ t", "Γ ⊢ e₂ : t₂ ≤ t"],
                "Γ ⊢ if e is τ then e₁ else e₂ : t",
                &["short for [∨] on e, with [∈₁] and [∈₂] in its cases"],
            ),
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
