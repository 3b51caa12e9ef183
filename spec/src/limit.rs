use std::fmt;

/// What can run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resource {
    /// Bytes of input.
    Input,
    /// Levels of nesting.
    Nesting,
    /// Steps of a checker.
    Work,
    /// Mebibytes held by a checker or an evaluator.
    Memory,
    /// Steps of evaluation.
    Steps,
    /// Nodes of a printed type, value or derivation.
    Output,
    /// Cases of a function whose type is inferred.
    Cases,
}

/// A budget ran out before there was an answer. It is never a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    /// What ran out.
    pub resource: Resource,
    /// How much of it was allowed.
    pub allowed: u64,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, unit) = match self.resource {
            Resource::Input => ("input", "bytes"),
            Resource::Nesting => ("nesting", "levels"),
            Resource::Work => ("work", "steps"),
            Resource::Memory => ("memory", "MiB"),
            Resource::Steps => ("evaluation", "steps"),
            Resource::Output => ("output", "nodes"),
            Resource::Cases => ("splitting", "cases"),
        };
        write!(f, "the {name} limit of {} {unit} was reached", self.allowed)
    }
}

impl std::error::Error for Limit {}

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[inline]
pub fn with_stack<R>(level: impl FnOnce() -> R) -> R {
    if has_stack() { level() } else { on_new_segment(level) }
}

#[inline]
pub(crate) fn has_stack() -> bool {
    const RED_ZONE: usize = 128 << 10;
    stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE)
}

#[cold]
#[inline(never)]
pub(crate) fn on_new_segment<R>(level: impl FnOnce() -> R) -> R {
    const SEGMENT: usize = 4 << 20;
    stacker::grow(SEGMENT, level)
}
