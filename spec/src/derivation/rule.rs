use crate::term::{Signature, System, Term, TermKind};
use std::fmt;
use std::str::FromStr;

/// A typing rule. [`Rule::statement`] gives its premises, conclusion and side conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// `[Const]`
    Constant,
    /// `[Op]`
    Operator,
    /// `[Var]`
    Variable,
    /// `[→I]`
    ArrowIntro,
    /// `[→E]`
    ArrowElim,
    /// `[×I]`
    TupleIntro,
    /// `[×E₁]`
    FirstElim,
    /// `[×E₂]`
    SecondElim,
    /// `[{}I]`
    RecordIntro,
    /// `[{}E]`
    RecordElim,
    /// `[∧]`
    Intersection,
    /// `[∨]`
    Union,
    /// `[≤]`
    Subsumption,
    /// `[𝟘]`
    CaseEmpty,
    /// `[∈₁]`
    CaseThen,
    /// `[∈₂]`
    CaseElse,
    /// `[→I∧]`
    ArrowIntroCanonical,
    /// `[→E≤]`
    ArrowElimCanonical,
    /// `[×E₁≤]`
    FirstElimCanonical,
    /// `[×E₂≤]`
    SecondElimCanonical,
    /// `[{}E≤]`
    RecordElimCanonical,
    /// `[∨≤]`
    UnionCanonical,
    /// `[∈₁≤]`
    CaseThenCanonical,
    /// `[∈₂≤]`
    CaseElseCanonical,
    /// `[→E-A]`
    ArrowElimAnalytic,
    /// `[×E₁-A]`
    FirstElimAnalytic,
    /// `[×E₂-A]`
    SecondElimAnalytic,
    /// `[{}E-A]`
    RecordElimAnalytic,
    /// `[→I-Interface]`
    ArrowIntroInterface,
    /// `[Case]`
    Case,
    /// `[Match]`
    Match,
    /// `[Let]`
    Let,
    /// `[Rec]`
    Recursion,
    /// `[Annot]`
    Annotation,
    /// `[Alias]`
    Alias,
    /// `[∨∀]`
    UnionPolymorphic,
    /// `[Inst∧]`
    Instantiation,
    /// `[Efq]`
    ExFalso,
    /// `[Choice]`
    Choice,
    /// `[⊑]`
    Materialization,
    /// `[Cast]`
    Cast,
    /// Not a rule: the leaf of a partial tree. No checker accepts it, and [`Rule::all`] leaves it out.
    Failed,
    /// ``[`I]``
    TagIntro,
    /// `[With]`
    RecordUpdate,
    /// `[Without]`
    RecordRemoval,
    /// `[Op=]`
    Equality,
}

/// Where a derivation may use subsumption and intersection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Style {
    /// Anywhere, as rules of their own.
    Declarative,
    /// Inside the rules that need them; `[≤]` only at the root.
    Canonical,
    /// As canonical, with the least type at each application and projection.
    Algorithmic,
}

impl Rule {
    /// Whether `system` has this rule.
    pub fn is_in(self, system: System) -> bool {
        use Rule::*;
        match self {
            Union | UnionCanonical | Alias | CaseEmpty => {
                matches!(system, System::Occurrence | System::Unified)
            }
            CaseThen | CaseElse | CaseThenCanonical | CaseElseCanonical => Union.is_in(system),
            UnionPolymorphic => system == System::Unified,
            Instantiation => system != System::Occurrence,
            ExFalso | Choice | Materialization | Cast => system == System::Core,
            Equality => system != System::Core,
            Failed => false,
            _ => true,
        }
    }

    /// Whether a derivation in `style` may use this rule on `term`.
    pub fn suits(self, style: Style, term: &Term, at_root: bool) -> bool {
        use Rule::*;
        let declarative = style == Style::Declarative;
        match self {
            ArrowIntro | ArrowElim | FirstElim | SecondElim | RecordElim => declarative,
            Intersection | Union | CaseThen | CaseElse => declarative,
            Subsumption => declarative || at_root,
            // No single arrow of a split domain is the domain that `fun (x : t)` fixes.
            ArrowIntroCanonical => {
                !declarative || matches!(term.kind(), TermKind::Function(_, Signature::Domain(_), _))
            }
            UnionCanonical | CaseThenCanonical | CaseElseCanonical => !declarative,
            ArrowElimCanonical | FirstElimCanonical | SecondElimCanonical | RecordElimCanonical => {
                style == Style::Canonical
            }
            ArrowElimAnalytic | FirstElimAnalytic | SecondElimAnalytic | RecordElimAnalytic => {
                style == Style::Algorithmic
            }
            _ => true,
        }
    }
}

/// Shows the rule's name in brackets.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.statement().name)
    }
}

impl Style {
    /// Every style.
    pub const ALL: [Style; 3] = [Style::Declarative, Style::Canonical, Style::Algorithmic];

    /// Its name in the derivation format and on the command line.
    pub fn name(self) -> &'static str {
        ["declarative", "canonical", "algorithmic"][self as usize]
    }
}

impl fmt::Display for Style {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

impl FromStr for Style {
    type Err = String;
    fn from_str(name: &str) -> Result<Self, String> {
        let found = Style::ALL.into_iter().find(|style| style.name() == name);
        found.ok_or_else(|| format!("unknown style {name:?}: expected declarative, canonical or algorithmic"))
    }
}
