use serde::{Deserialize, Serialize};
use std::fmt;

/// A rule of proofs. Each concludes `Γ ≤ Δ`: an element that is in all types of Γ is in some type of Δ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rule {
    /// `[Same]`
    #[default]
    Same,
    /// `[Kinds]`
    Kinds,
    /// `[Basic]`
    Basic,
    /// `[Open]`
    Open,
    /// `[Cases]`
    Cases,
    /// `[Row]`
    Row,
    /// `[Split]`
    Split,
    /// `[Length]`
    Length,
    /// `[Arrow]`
    Arrow,
    /// `[Instance]`
    Instance,
    /// `[Entries]`
    Entries,
}

/// A name, the premises, the conclusion and the side conditions.
type Statement = (&'static str, &'static [&'static str], &'static str, &'static [&'static str]);

/// In the order of [`Rule`].
#[rustfmt::skip]
static STATEMENTS: [(Rule, Statement); 11] = [
    (Rule::Same, ("Same", &[], "Γ, t ≤ t, Δ", &["or Γ holds 𝟘, or Δ holds 𝟙"])),
    (Rule::Kinds, ("Kinds", &[], "Γ, s, t ≤ Δ", &["no element is of the kinds of both s and t"])),
    (Rule::Basic, ("Basic", &[], "Γ, b₁, …, bₙ ≤ b′₁, …, b′ₘ, Δ", &["n ≥ 1", "each constant of all bᵢ is in some b′ⱼ"])),
    (Rule::Open, ("Open", &["Γ, t₁, …, tₙ ≤ Δ"], "Γ, t₁ ∧ … ∧ tₙ ≤ Δ", &[])),
    (Rule::Cases, ("Cases", &["∀i. Γ, tᵢ ≤ Δ"], "Γ, t₁ ∨ … ∨ tₙ ≤ Δ", &["a tᵢ with another tag than a type of Γ needs no premise"])),
    (Rule::Row, ("Row", &["∀k. p₁.k, …, pₙ.k ≤ r.k"], "Γ, p₁, …, pₙ ≤ r, Δ", &["n ≥ 1", "some pᵢ requires each k that r does"])),
    (Rule::Split, ("Split", &["p₁.k, …, pₙ.k ≤ t₁, …, tₘ", "∀j. Γ, p₁, …, pₙ, ⟨k: tⱼ⟩ ≤ Δ"], "Γ, p₁, …, pₙ ≤ Δ", &["n ≥ 1", "some pᵢ requires k, or some ⟨k: tⱼ⟩ does not"])),
    (Rule::Length, ("Length", &["Γ, p, (𝟙ⁿ) ≤ Δ", "Γ, p, (𝟙ⁿ, 𝟙, ..) ≤ Δ"], "Γ, p ≤ Δ", &["p is a tuple that lists n components"])),
    (Rule::Arrow, ("Arrow", &["s ≤ s₁, …, sₙ", "(s, ¬t) ≤ (s₁, ¬t₁), …, (sₙ, ¬tₙ)"], "Γ, s₁ → t₁, …, sₙ → tₙ ≤ s → t, Δ", &["n ≥ 1"])),
    (Rule::Instance, ("Instance", &["∀k. lₖ ≤ l₁ₖ, …, lₙₖ", "∀k. u₁ₖ, …, uₙₖ ≤ uₖ"], "Γ, #C(l₁ ≤ u₁), …, #C(lₙ ≤ uₙ) ≤ #C(l ≤ u), Δ", &["n ≥ 1, or Γ holds an instance of a subclass of C"])),
    (Rule::Entries, ("Entries", &["⌈p₁⌉, …, ⌈pₙ⌉ ≤ ⌈r₁⌉, …, ⌈rₘ⌉"], "Γ, p₁, …, pₙ ≤ r₁, …, rₘ, Δ", &["n ≥ 1", "all are maps, and list only labels of the step"])),
];

impl Rule {
    /// Every rule.
    pub fn all() -> impl Iterator<Item = Rule> {
        STATEMENTS.iter().map(|&(rule, _)| rule)
    }

    /// Its name beside the bar, without brackets. In lower case, that is its key in the format.
    pub fn name(self) -> &'static str {
        STATEMENTS[self as usize].1.0
    }

    /// What stands above the bar.
    pub fn premises(self) -> &'static [&'static str] {
        STATEMENTS[self as usize].1.1
    }

    /// What stands below it.
    pub fn conclusion(self) -> &'static str {
        STATEMENTS[self as usize].1.2
    }

    /// The side conditions.
    pub fn conditions(self) -> &'static [&'static str] {
        STATEMENTS[self as usize].1.3
    }
}

/// Shows the rule's name in brackets.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.name())
    }
}
