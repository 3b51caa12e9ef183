//! What a run generated, and what it found.

use super::counts::Counts;
use super::plan::Plan;
use crate::conform::Finding;
use crate::conform::laws::{self, Laws};
use crate::conform::totals::stale_waiver;
use crate::protocol::Hello;
use crate::suite::Case;
use std::fmt;

/// The result of a run. `Display` gives the findings, then the [`summary`](Self::summary).
#[derive(Debug)]
pub struct Report {
    /// The disagreements, shrunk. The note of each says what went wrong.
    pub findings: Vec<Case>,
    heading: String,
    counts: Counts,
    groups: Vec<Group>,
    skipped: u64,
    stale_laws: Laws,
}

/// A finding, and how many disagreements it stands for.
#[derive(Debug)]
pub(super) struct Group {
    pub finding: Finding,
    pub count: u64,
}

impl Report {
    pub(super) fn new(
        plan: &Plan,
        hello: &Hello,
        counts: Counts,
        groups: Vec<Group>,
        skipped: u64,
        stale_laws: Laws,
    ) -> Self {
        let shard = match plan.shard {
            (index, shards) if shards.get() > 1 => format!(", shard {}/{shards}", index.saturating_add(1)),
            _ => String::new(),
        };
        let name = format!("{} {}", hello.name, hello.version);
        let heading = format!("{}, seed {}{shard}", name.trim().escape_debug(), plan.seed);
        let findings = groups.iter().map(|group| group.finding.case()).collect();
        Report { findings, heading, counts, groups, skipped, stale_laws }
    }

    /// How many questions were generated.
    pub fn generated(&self) -> u64 {
        self.counts.total("cases")
    }

    /// How many answers of the implementation were found right or wrong.
    pub fn compared(&self) -> u64 {
        ["pass", "wrong", "allowed"].into_iter().map(|column| self.counts.total(column)).sum()
    }

    /// Whether nothing was found, and no waiver is stale.
    pub fn passed(&self) -> bool {
        self.findings.is_empty() && self.stale_laws.is_empty()
    }

    /// The table of what was generated, how often each finding was met, and the verdict.
    pub fn summary(&self) -> String {
        let mut lines = Vec::new();
        for Group { finding, count } in self.groups.iter().filter(|group| group.count > 1) {
            let law =
                if finding.laws.is_empty() { "shrunk alike".into() } else { laws::names(&finding.laws) };
            lines.push(format!("{} stands for {count} answers ({law})", finding.id()));
        }
        if self.skipped > 0 {
            lines.push(format!("{} more were not shrunk, and may repeat these or not", self.skipped));
        }
        lines.extend(self.stale_laws.iter().copied().map(stale_waiver));
        let verdict = match (self.findings.len(), self.counts.total("allowed")) {
            (0, 0) => "no disagreement".into(),
            (0, allowed) => format!("nothing wrong but the {allowed} allowed"),
            (1, _) => "1 disagreement".into(),
            (count, _) => format!("{count} disagreements"),
        };
        format!(
            "{}{}{}: {verdict}\n",
            self.counts,
            lines.iter().map(|line| format!("{line}\n")).collect::<String>(),
            self.heading
        )
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.findings.iter().try_for_each(|case| writeln!(f, "{case}"))?;
        f.write_str(&self.summary())
    }
}
