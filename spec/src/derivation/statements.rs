use super::Rule;

/// A rule as it is printed, in Unicode. τ is a type that can be tested; `ᾱ # Γ` says that no variable
/// of ᾱ is free in Γ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// The rule.
    pub rule: Rule,
    /// Its name in ASCII, as in the derivation format. With `_` for `-`, it names the reference's function.
    pub key: &'static str,
    /// Its name beside the bar, without brackets.
    pub name: &'static str,
    /// What stands above the bar.
    pub premises: &'static [&'static str],
    /// What stands below it.
    pub conclusion: &'static str,
    /// The side conditions.
    pub conditions: &'static [&'static str],
}

impl Rule {
    /// Every rule of every system.
    pub fn all() -> impl Iterator<Item = Rule> {
        STATEMENTS.iter().map(|statement| statement.rule).filter(|&rule| rule != Rule::Failed)
    }

    /// How the rule is named and stated.
    pub fn statement(self) -> &'static Statement {
        &STATEMENTS[self as usize]
    }

    /// The rule with this key or name.
    pub fn named(text: &str) -> Option<Rule> {
        STATEMENTS.iter().find(|found| found.key == text || found.name == text).map(|found| found.rule)
    }
}

type Lines = &'static [&'static str];

const fn state(
    rule: Rule,
    [key, name]: [&'static str; 2],
    premises: Lines,
    conclusion: &'static str,
    conditions: Lines,
) -> Statement {
    Statement { rule, key, name, premises, conclusion, conditions }
}

/// In the order of [`Rule`].
#[rustfmt::skip]
static STATEMENTS: [Statement; Rule::Equality as usize + 1] = [
    state(Rule::Constant, ["constant", "Const"],
        &[],
        "Γ ⊢ c : c", &[]),
    state(Rule::Operator, ["operator", "Op"],
        &[],
        "Γ ⊢ op : ⋀ᵢ tσᵢ", &["t is the type of op"]),
    state(Rule::Variable, ["variable", "Var"],
        &[],
        "Γ ⊢ x : ⋀ᵢ tσᵢ", &["Γ(x) = ∀ᾱ. t", "dom(σᵢ) ⊆ ᾱ"]),
    state(Rule::ArrowIntro, ["arrow-intro", "→I"],
        &["Γ, x : t₁ ⊢ e : t₂"],
        "Γ ⊢ fun x → e : t₁ → t₂", &[]),
    state(Rule::ArrowElim, ["arrow-elim", "→E"],
        &["Γ ⊢ e₁ : t₁ → t₂", "Γ ⊢ e₂ : t₁"],
        "Γ ⊢ e₁ e₂ : t₂", &[]),
    state(Rule::TupleIntro, ["tuple-intro", "×I"],
        &["∀i. Γ ⊢ eᵢ : tᵢ"],
        "Γ ⊢ (e₁, …, eₙ) : (t₁, …, tₙ)", &[]),
    state(Rule::FirstElim, ["first-elim", "×E₁"],
        &["Γ ⊢ e : (t₁, t₂)"],
        "Γ ⊢ fst e : t₁", &[]),
    state(Rule::SecondElim, ["second-elim", "×E₂"],
        &["Γ ⊢ e : (t₁, t₂)"],
        "Γ ⊢ snd e : t₂", &[]),
    state(Rule::RecordIntro, ["record-intro", "{}I"],
        &["∀i. Γ ⊢ eᵢ : tᵢ"],
        "Γ ⊢ {a₁ = e₁, …, aₙ = eₙ} : {a₁: t₁, …, aₙ: tₙ}", &[]),
    state(Rule::RecordElim, ["record-elim", "{}E"],
        &["Γ ⊢ e : {a: t, ..}"],
        "Γ ⊢ e.a : t", &[]),
    state(Rule::Intersection, ["intersection", "∧"],
        &["∀i. Γ ⊢ e : tᵢ"],
        "Γ ⊢ e : ⋀ᵢ tᵢ", &["at least one i"]),
    state(Rule::Union, ["union", "∨"],
        &["Γ ⊢ e′ : ⋁ᵢ tᵢ", "∀i. Γ, x : tᵢ ⊢ e : t"],
        "Γ ⊢ e{e′/x} : t", &["at least one i"]),
    state(Rule::Subsumption, ["subsumption", "≤"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ e : t′", &["t ≤ t′"]),
    state(Rule::CaseEmpty, ["case-empty", "𝟘"],
        &["Γ ⊢ e : 𝟘"],
        "Γ ⊢ if e is τ then e₁ else e₂ : 𝟘", &[]),
    state(Rule::CaseThen, ["case-then", "∈₁"],
        &["Γ ⊢ e : τ", "Γ ⊢ e₁ : t₁"],
        "Γ ⊢ if e is τ then e₁ else e₂ : t₁", &[]),
    state(Rule::CaseElse, ["case-else", "∈₂"],
        &["Γ ⊢ e : ¬τ", "Γ ⊢ e₂ : t₂"],
        "Γ ⊢ if e is τ then e₁ else e₂ : t₂", &[]),
    state(Rule::ArrowIntroCanonical, ["arrow-intro-canonical", "→I∧"],
        &["∀i. Γ, x : sᵢ ⊢ e : tᵢ"],
        "Γ ⊢ fun x → e : ⋀ᵢ (sᵢ → tᵢ)", &["at least one i"]),
    state(Rule::ArrowElimCanonical, ["arrow-elim-canonical", "→E≤"],
        &["Γ ⊢ e₁ : t", "Γ ⊢ e₂ : t₁"],
        "Γ ⊢ e₁ e₂ : t₂", &["t ≤ t₁ → t₂"]),
    state(Rule::FirstElimCanonical, ["first-elim-canonical", "×E₁≤"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ fst e : t₁", &["t ≤ (t₁, 𝟙)"]),
    state(Rule::SecondElimCanonical, ["second-elim-canonical", "×E₂≤"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ snd e : t₂", &["t ≤ (𝟙, t₂)"]),
    state(Rule::RecordElimCanonical, ["record-elim-canonical", "{}E≤"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ e.a : s", &["t ≤ {a: s, ..}"]),
    state(Rule::UnionCanonical, ["union-canonical", "∨≤"],
        &["Γ ⊢ e′ : s", "∀i. Γ, x : sᵢ ⊢ e : tᵢ"],
        "Γ ⊢ e{e′/x} : t", &["s ≤ ⋁ᵢ sᵢ", "tᵢ ≤ t", "at least one i"]),
    state(Rule::CaseThenCanonical, ["case-then-canonical", "∈₁≤"],
        &["Γ ⊢ e : t", "Γ ⊢ e₁ : t₁"],
        "Γ ⊢ if e is τ then e₁ else e₂ : t₁", &["t ≤ τ"]),
    state(Rule::CaseElseCanonical, ["case-else-canonical", "∈₂≤"],
        &["Γ ⊢ e : t", "Γ ⊢ e₂ : t₂"],
        "Γ ⊢ if e is τ then e₁ else e₂ : t₂", &["t ≤ ¬τ"]),
    state(Rule::ArrowElimAnalytic, ["arrow-elim-analytic", "→E-A"],
        &["Γ ⊢ e₁ : t₁", "Γ ⊢ e₂ : t₂"],
        "Γ ⊢ e₁ e₂ : t₁ ∘ t₂", &["t₁ ≤ 𝟘 → 𝟙", "t₂ ≤ dom(t₁)"]),
    state(Rule::FirstElimAnalytic, ["first-elim-analytic", "×E₁-A"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ fst e : π₁(t)", &["t ≤ (𝟙, 𝟙)"]),
    state(Rule::SecondElimAnalytic, ["second-elim-analytic", "×E₂-A"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ snd e : π₂(t)", &["t ≤ (𝟙, 𝟙)"]),
    state(Rule::RecordElimAnalytic, ["record-elim-analytic", "{}E-A"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ e.a : t.a", &["t ≤ {a: 𝟙, ..}"]),
    state(Rule::ArrowIntroInterface, ["arrow-intro-interface", "→I-Interface"],
        &["∀i. Γ, x : sᵢ ⊢ e : tᵢ"],
        "Γ ⊢ fun[t] x → e : t ∧ t′", &["⋀ᵢ (sᵢ → tᵢ) ≤ t", "t′ = ⋀ⱼ ¬(s′ⱼ → t′ⱼ)", "t ∧ t′ ≄ 𝟘"]),
    state(Rule::Case, ["case", "Case"],
        &["Γ ⊢ e : t", "t ∧ τ ≃ 𝟘 or Γ, x : t ∧ τ ⊢ e₁ : s₁", "t ∧ ¬τ ≃ 𝟘 or Γ, x : t ∧ ¬τ ⊢ e₂ : s₂"],
        "Γ ⊢ if e is τ as x then e₁ else e₂ : s", &["sᵢ ≤ s"]),
    state(Rule::Match, ["match", "Match"],
        &["Γ ⊢ e : t", "∀i. tᵢ ≃ 𝟘 or Γ, tᵢ/pᵢ ⊢ eᵢ : sᵢ"],
        "Γ ⊢ match e with p₁ → e₁ | … | pₙ → eₙ : s", &["t ≤ ⋁ᵢ ⌈pᵢ⌉", "tᵢ = t ∧ ⌊pᵢ⌋ ∧ ¬⌈p₁⌉ ∧ … ∧ ¬⌈pᵢ₋₁⌉", "sᵢ ≤ s"]),
    state(Rule::Let, ["let", "Let"],
        &["Γ ⊢ e₁ : s", "Γ, x : ∀ᾱ. s′ ⊢ e₂ : t"],
        "Γ ⊢ let x = e₁ in e₂ : t", &["s ≤ s′", "ᾱ # Γ"]),
    state(Rule::Recursion, ["recursion", "Rec"],
        &["Γ, f : ∀ᾱ. s ⊢ e : t"],
        "Γ ⊢ rec f → e : t", &["t is an intersection of arrows", "t ≤ s", "ᾱ # Γ"]),
    state(Rule::Annotation, ["annotation", "Annot"],
        &["Γ, ᾱ ⊢ e : s"],
        "Γ ⊢ (e : ∀ᾱ. t) : t", &["s ≤ t", "ᾱ # Γ"]),
    state(Rule::Alias, ["alias", "Alias"],
        &["Γ ⊢ e₁ : s", "Γ ⊢ e₂{e₁/x} : t"],
        "Γ ⊢ let x = e₁ in e₂ : t", &[]),
    state(Rule::UnionPolymorphic, ["union-polymorphic", "∨∀"],
        &["Γ ⊢ e′ : s", "∀i. Γ, x : ∀ᾱ. sᵢ ⊢ e : tᵢ"],
        "Γ ⊢ e{e′/x} : t", &["s ≤ ⋁ᵢ uᵢ", "s ∧ uᵢ ≤ sᵢ", "tᵢ ≤ t", "ᾱ # Γ, uᵢ", "at least one i"]),
    state(Rule::Instantiation, ["instantiation", "Inst∧"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ e : ⋀ᵢ tσᵢ", &["dom(σᵢ) # Γ"]),
    state(Rule::ExFalso, ["ex-falso", "Efq"],
        &[],
        "Γ ⊢ e : t", &["Γ(x) ≃ 𝟘 for some x"]),
    state(Rule::Choice, ["choice", "Choice"],
        &["Γ ⊢ e₁ : t₁", "Γ ⊢ e₂ : t₂"],
        "Γ ⊢ choice(e₁, e₂) : t₁ ∨ t₂", &[]),
    state(Rule::Materialization, ["materialization", "⊑"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ e : t′", &["t ⊑ t′"]),
    state(Rule::Cast, ["cast", "Cast"],
        &["Γ ⊢ e : s"],
        "Γ ⊢ (e : t ⇒ t′) : t′", &["s ≤ t", "t ⊑ t′"]),
    state(Rule::Failed, ["failed", "✗"],
        &[],
        "Γ ⊬ e : t", &[]),
    state(Rule::TagIntro, ["tag-intro", "`I"],
        &["Γ ⊢ e : t"],
        "Γ ⊢ `a e : `a(t)", &[]),
    state(Rule::RecordUpdate, ["record-update", "With"],
        &["Γ ⊢ e₁ : s₁", "Γ ⊢ e₂ : s₂"],
        "Γ ⊢ {e₁ with a = e₂} : t", &["u says nothing of a", "s₁ ≤ u", "u ∧ {a: s₂, ..} ≤ t"]),
    state(Rule::RecordRemoval, ["record-removal", "Without"],
        &["Γ ⊢ e : s"],
        "Γ ⊢ {e without a} : t", &["u says nothing of a", "s ≤ u", "u ∧ {a?: 𝟘, ..} ≤ t"]),
    state(Rule::Equality, ["equality", "Op="],
        &[],
        "Γ ⊢ (==) : t", &["(c → c → true) ∧ (c → ¬c → false) ∧ (¬c → c → false) ≤ t"]),
];
