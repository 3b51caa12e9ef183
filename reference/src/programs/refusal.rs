use semsub_spec::Limit;
use semsub_spec::derivation::Rule;
use semsub_spec::term::Term;
use std::fmt;

/// Why the reference did not accept a derivation or a term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// A step does not follow its rule, or a term has no type.
    Invalid(Fault),
    /// The term is outside the fragment that [`super::algorithmic`] covers.
    Unsupported(Fault),
    /// There is no verdict.
    Limit(Limit),
}

/// A rule that does not apply to a term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The rule.
    pub rule: Rule,
    /// The term, which knows its place in the source.
    pub term: Term,
    /// The premise or side condition that fails.
    pub reason: String,
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Refusal::Limit(limit)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::Invalid(Fault { rule, term, reason })
            | Refusal::Unsupported(Fault { rule, term, reason }) => {
                write!(f, "{rule} does not apply to `{term:.80}`: {reason}")
            }
            Refusal::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}
