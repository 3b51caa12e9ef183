//! Rule names, and derivations made of them.
//!
//! A step does not hold its environment. Each premise lists what it adds to the environment of the
//! conclusion, so environments cost nothing and a subtree can be shared between any two places.

mod casts;
mod folding;
mod json;
mod restyle;
mod rule;
mod statements;

pub use casts::Casted;
pub use folding::folded;
pub use rule::{Rule, Style};
pub use statements::Statement;

use crate::term::{Scheme, System, Term};
use crate::{Declarations, Name, Substitution, Tree, Type};

/// A proof that a term has a type, with all that is needed to check it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derivation {
    /// The system whose rules it uses.
    pub system: System,
    /// The style that it keeps to; with `None`, it may mix them.
    pub style: Option<Style>,
    /// The types declared.
    pub declarations: std::sync::Arc<Declarations>,
    /// Γ at the root: the earlier top-level names that it uses.
    pub environment: Vec<Assumption>,
    /// The last step.
    pub root: Proof,
}

/// A step, with the steps above it.
pub type Proof = Tree<Step>;

/// One use of a rule, which concludes `Γ ⊢ term : ty`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Step {
    /// The rule.
    pub rule: Rule,
    /// The term of the conclusion.
    pub term: Term,
    /// The type of the conclusion.
    pub ty: Type,
    /// In the order of the rule's statement.
    pub premises: Vec<Premise>,
    /// The instances of `[Var]`, `[Op]` and `[Inst∧]`, or the one renaming of the type variables that an
    /// annotation binds.
    pub substitutions: Vec<Substitution>,
    /// The arrows negated by `[→I-Interface]` and `[Annot]`, or the splits of `[∨∀]`.
    pub types: Vec<Type>,
    /// The branches of `[Case]` and `[Match]` that cannot be taken and have no premise, counted from 0.
    pub skipped: Vec<usize>,
    /// Why a [`Rule::Failed`] step could not be derived.
    pub failure: Option<String>,
}

/// A premise of a step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Premise {
    /// What it adds to Γ. A name hides any earlier one.
    pub assumes: Vec<Assumption>,
    /// Its derivation.
    pub proof: Proof,
}

/// `x : ∀ᾱ. t`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assumption {
    /// The variable.
    pub name: Name,
    /// Its type, perhaps with quantified variables.
    pub scheme: Scheme,
}

impl Assumption {
    /// `name : scheme`; a [`Type`] is a scheme that quantifies nothing.
    pub fn new(name: Name, scheme: impl Into<Scheme>) -> Self {
        Assumption { name, scheme: scheme.into() }
    }
}

impl Step {
    /// A step with no premises or side data yet.
    pub fn new(rule: Rule, term: Term, ty: Type) -> Self {
        let (premises, substitutions, types, skipped) = Default::default();
        Step { rule, term, ty, premises, substitutions, types, skipped, failure: None }
    }

    /// The leaf of a partial tree: `term` should have had the type `wanted`.
    pub fn failed(term: Term, wanted: Type, reason: impl Into<String>) -> Self {
        Step { failure: Some(reason.into()), ..Step::new(Rule::Failed, term, wanted) }
    }

    /// Adds a premise in the same environment.
    pub fn premise(self, proof: impl Into<Proof>) -> Self {
        self.premise_under([], proof)
    }

    /// Adds a premise in the environment extended by `assumes`.
    pub fn premise_under(mut self, assumes: impl Into<Vec<Assumption>>, proof: impl Into<Proof>) -> Self {
        self.premises.push(Premise { assumes: assumes.into(), proof: proof.into() });
        self
    }

    /// Sets [`Self::substitutions`].
    pub fn with_substitutions(self, substitutions: Vec<Substitution>) -> Self {
        Step { substitutions, ..self }
    }

    /// Sets [`Self::types`].
    pub fn with_types(self, types: Vec<Type>) -> Self {
        Step { types, ..self }
    }

    /// Sets [`Self::skipped`].
    pub fn skipping(self, skipped: Vec<usize>) -> Self {
        Step { skipped, ..self }
    }
}

impl Default for Step {
    fn default() -> Self {
        static BLANK: std::sync::LazyLock<(Term, Type)> = std::sync::LazyLock::new(|| {
            (crate::term::TermKind::default().into(), crate::TypeKind::default().into())
        });
        Step::new(Rule::Failed, BLANK.0.clone(), BLANK.1.clone())
    }
}

impl Proof {
    /// This proof at the supertype `ty`: by `[≤]`, unless it is at that very type already.
    pub fn subsumed(self, ty: &Type) -> Proof {
        if self.kind().ty == *ty {
            return self;
        }
        Step::new(Rule::Subsumption, self.kind().term.clone(), ty.clone()).premise(self).into()
    }
}
