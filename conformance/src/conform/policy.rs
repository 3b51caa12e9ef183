//! Which outcomes fail a run.

use super::{FaultKind, Outcome, Run};
use crate::suite::{Case, ParseError, VERSION};
use std::collections::{BTreeSet, HashSet};

/// What is forgiven. By default every wrong answer and every error fails a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Policy {
    /// Whether answers that are only incomplete are accepted.
    pub allow_incomplete: bool,
    known: BTreeSet<String>,
}

/// What an outcome means for the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    Fine,
    /// Incomplete, where that is allowed.
    Allowed,
    /// A known failure.
    Known,
    /// A known failure that passes.
    Stale,
    Failed,
}

impl Standing {
    pub fn fails(self) -> bool {
        matches!(self, Standing::Stale | Standing::Failed)
    }
}

impl Policy {
    /// Reads a list of known failures: one id of `cases` on each line, with `#` before comments.
    pub fn read_known_failures(&mut self, text: &str, cases: &[Case]) -> Result<(), ParseError> {
        let ids: HashSet<&str> = cases.iter().map(|case| case.id.as_str()).collect();
        for (line, number) in text.lines().zip(1..) {
            let entry = line.split('#').next().unwrap_or_default().trim();
            if let Some(version) = entry.strip_prefix("version ") {
                ParseError::check_version(number, version.trim())?;
            } else if ids.contains(entry) {
                self.known.insert(entry.to_owned());
            } else if !entry.is_empty() {
                return Err(ParseError::new(number, format_args!("there is no case `{entry}`")));
            }
        }
        Ok(())
    }

    /// The list of known failures under which `runs` pass. Entries that were not run stay in it.
    pub(super) fn write_known_failures(&self, runs: &[Run]) -> String {
        let mut failures: BTreeSet<&str> = self.known.iter().map(String::as_str).collect();
        let all = || {
            runs.iter()
                .flat_map(|run| &run.outcomes)
                .map(|(case, outcome)| (case, self.standing(case, outcome)))
        };
        all()
            .filter(|(_, standing)| *standing == Standing::Stale)
            .for_each(|(case, _)| _ = failures.remove(&*case.id));
        failures
            .extend(all().filter(|(_, standing)| *standing == Standing::Failed).map(|(case, _)| &*case.id));
        std::iter::once(format!("version {VERSION}\n"))
            .chain(failures.iter().map(|id| format!("{id}\n")))
            .collect()
    }

    pub(super) fn standing(&self, case: &Case, outcome: &Outcome) -> Standing {
        match (outcome, self.known.contains(&case.id)) {
            (Outcome::Pass, true) => Standing::Stale,
            (Outcome::Pass | Outcome::Unsupported(_) | Outcome::GaveUp(_), _) => Standing::Fine,
            _ if self.allow_incomplete && outcome.fault() == Some(FaultKind::Incomplete) => Standing::Allowed,
            (_, true) => Standing::Known,
            (_, false) => Standing::Failed,
        }
    }
}
