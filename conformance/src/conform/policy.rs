//! Which outcomes fail a run.

use super::laws::{Law, Laws};
use super::outcome::{FaultKind, Outcome};
use crate::suite::{Case, ParseError, VERSION};
use std::collections::{BTreeSet, HashSet};

/// What is forgiven. By default every wrong answer and every error fails a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Policy {
    /// Whether answers that are only incomplete are accepted.
    pub allow_incomplete: bool,
    /// A run fails unless this many cases get an answer, right or wrong.
    pub least_answered: usize,
    /// The laws that the implementation is known to lack.
    pub waived: BTreeSet<Law>,
    pub(crate) known: BTreeSet<String>,
    /// The lists as they were read, so that their comments outlive an update.
    lines: Vec<String>,
}

/// What an outcome means for the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Fine,
    /// Incomplete, where that is allowed.
    Allowed,
    /// A known failure.
    Known,
    /// Explained by waived laws.
    Waived,
    /// A known failure that no longer fails.
    Stale,
    Failed,
}

impl Standing {
    pub fn fails(self) -> bool {
        matches!(self, Standing::Stale | Standing::Failed)
    }
}

/// A line of a list, without its comment.
fn entry(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

/// What follows `keyword` in an entry. An id holds no space.
fn after<'a>(keyword: &str, entry: &'a str) -> Option<&'a str> {
    entry.split_once(char::is_whitespace).filter(|(first, _)| *first == keyword).map(|(_, rest)| rest.trim())
}

impl Policy {
    /// Reads a list of known failures: on each line an id of `cases`, or `law NAME`, with `#` before comments.
    pub fn read_known_failures(&mut self, text: &str, cases: &[Case]) -> Result<(), ParseError> {
        let ids: HashSet<&str> = cases.iter().map(|case| case.id.as_str()).collect();
        for (line, number) in text.lines().zip(1..) {
            let entry = entry(line);
            if let Some(version) = after("version", entry) {
                ParseError::check_version(number, version)?;
            } else if let Some(name) = after("law", entry) {
                self.waived.insert(name.parse().map_err(|why| ParseError::new(number, why))?);
            } else if ids.contains(entry) {
                self.known.insert(entry.to_owned());
            } else if !entry.is_empty() {
                return Err(ParseError::new(number, format_args!("there is no case `{entry}`")));
            }
            self.lines.push(line.to_owned());
        }
        Ok(())
    }

    /// The list that was read, without what is stale and with the `failed` cases at its end.
    pub(super) fn updated_list(
        &self,
        stale: &BTreeSet<&str>,
        laws: &Laws,
        failed: &BTreeSet<&str>,
    ) -> String {
        let is_stale = |entry: &str| {
            stale.contains(entry) || laws.iter().any(|law| after("law", entry) == Some(law.name()))
        };
        let version = format!("version {VERSION}");
        let has_version = self.lines.iter().any(|line| after("version", entry(line)).is_some());
        let kept = self.lines.iter().map(String::as_str).filter(|line| !is_stale(entry(line)));
        let lines = (!has_version).then_some(&*version).into_iter().chain(kept).chain(failed.iter().copied());
        lines.flat_map(|line| [line, "\n"]).collect()
    }

    /// `laws` are those that explain the outcome.
    pub(crate) fn standing(&self, id: &str, outcome: &Outcome, laws: &Laws) -> Standing {
        match (outcome, self.known.contains(id)) {
            (Outcome::Pass | Outcome::Unsupported(_) | Outcome::GaveUp(_), true) => Standing::Stale,
            (Outcome::Pass | Outcome::Unsupported(_) | Outcome::GaveUp(_), false) => Standing::Fine,
            _ if self.allow_incomplete && outcome.fault() == Some(FaultKind::Incomplete) => Standing::Allowed,
            (_, true) => Standing::Known,
            _ if !laws.is_empty() && laws.is_subset(&self.waived) => Standing::Waived,
            _ => Standing::Failed,
        }
    }
}
