//! What can become of a case.

use super::Breakdown;
use crate::protocol::{Refusal, RefusalKind};
use std::fmt;

/// The judgment on one reply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It is a right answer.
    Pass,
    /// It is a wrong one.
    Wrong(Fault),
    /// The implementation lacks an op or a feature.
    Unsupported(String),
    /// The implementation reached a limit, or the judge did.
    GaveUp(String),
    /// The implementation refused a good request, crashed, hung or wrote something that is no reply.
    Error(String),
}

/// What is wrong with an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// In which direction it errs.
    pub kind: FaultKind,
    /// The evidence.
    pub why: String,
}

/// The direction in which an answer errs, from the least grave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FaultKind {
    /// It says no wrongly, loses a solution, or is less precise than it could be.
    Incomplete,
    /// Neither: a false witness, a wrong value, another type than the one to simplify.
    Other,
    /// It says yes wrongly, gives a false solution, or promises more than is true.
    Unsound,
}

impl FaultKind {
    pub(super) fn name(self) -> &'static str {
        match self {
            FaultKind::Incomplete => "incomplete",
            FaultKind::Other => "other",
            FaultKind::Unsound => "unsound",
        }
    }
}

impl Outcome {
    pub(crate) fn wrong(kind: FaultKind, why: impl fmt::Display) -> Self {
        Outcome::Wrong(Fault { kind, why: why.to_string() })
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Outcome::Pass => "pass",
            Outcome::Wrong(_) => "wrong",
            Outcome::Unsupported(_) => "unsupported",
            Outcome::GaveUp(_) => "gave up",
            Outcome::Error(_) => "error",
        }
    }

    pub(crate) fn fault(&self) -> Option<FaultKind> {
        match self {
            Outcome::Wrong(fault) => Some(fault.kind),
            _ => None,
        }
    }

    pub(super) fn why(&self) -> Option<&str> {
        match self {
            Outcome::Pass => None,
            Outcome::Wrong(Fault { why, .. }) => Some(why),
            Outcome::Unsupported(why) | Outcome::GaveUp(why) | Outcome::Error(why) => Some(why),
        }
    }
}

/// The outcome of refusing a request that has an answer.
impl From<&Refusal> for Outcome {
    fn from(refusal: &Refusal) -> Self {
        match refusal.kind {
            RefusalKind::Unsupported => Outcome::Unsupported(refusal.message.clone()),
            RefusalKind::Limit => Outcome::GaveUp(refusal.message.clone()),
            RefusalKind::Syntax | RefusalKind::Invalid => {
                Outcome::Error(format!("refused the request: {refusal}"))
            }
        }
    }
}

impl From<Breakdown> for Outcome {
    fn from(breakdown: Breakdown) -> Self {
        Outcome::Error(breakdown.to_string())
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        if let Some(kind) = self.fault().filter(|&kind| kind != FaultKind::Other) {
            write!(f, " ({})", kind.name())?;
        }
        self.why().map_or(Ok(()), |why| write!(f, ": {why}"))
    }
}
