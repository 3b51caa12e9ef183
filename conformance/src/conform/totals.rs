//! What a run comes to, in figures and in a few lines.

use super::finding::Finding;
use super::laws::{self, Law, Laws};
use super::outcome::{FaultKind, Outcome};
use super::policy::{Policy, Standing};
use super::run::Run;
use crate::suite::Case;
use serde::Serialize;
use std::collections::BTreeMap;

/// How many missing features the summary names.
const MOST_UNLOCKS: usize = 5;

/// One case of a run.
pub(super) struct Row<'a> {
    pub case: &'a Case,
    pub outcome: &'a Outcome,
    pub finding: Option<&'a Finding>,
    pub standing: Standing,
}

pub(super) fn rows<'a>(run: &'a Run, policy: &'a Policy) -> impl Iterator<Item = Row<'a>> {
    run.outcomes.iter().map(|(case, outcome)| {
        let finding = run.findings.get(case.id.as_str());
        let standing = policy.standing(&case.id, outcome, finding.map_or(&Laws::new(), |found| &found.laws));
        Row { case, outcome, finding, standing }
    })
}

#[derive(Default, Serialize)]
pub(super) struct Totals {
    cases: usize,
    pass: usize,
    wrong: usize,
    unsound: usize,
    incomplete: usize,
    unsupported: usize,
    gave_up: usize,
    error: usize,
    allowed: usize,
    known: usize,
    waived: usize,
    stale: usize,
    failed: usize,
    /// How many more cases each missing op or feature would have asked, by itself.
    unlocks: BTreeMap<&'static str, usize>,
    /// What fails the run and is no case's outcome.
    pub complaints: Vec<String>,
    /// The failed cases that each set of laws explains.
    #[serde(skip)]
    by_law: BTreeMap<Laws, usize>,
}

impl Totals {
    pub fn of(run: &Run, policy: &Policy) -> Totals {
        let mut totals = Totals { cases: run.outcomes.len(), ..Totals::default() };
        rows(run, policy).for_each(|row| totals.count(run, &row));
        totals.complaints.extend(run.stale_laws.iter().copied().map(stale_waiver));
        let (answered, least) = (totals.pass + totals.wrong, policy.least_answered);
        if answered < least {
            totals.complaints.push(format!("only {answered} cases were answered, and {least} must be"));
        }
        totals
    }

    fn count(&mut self, run: &Run, Row { case, outcome, finding, standing }: &Row) {
        *match outcome {
            Outcome::Pass => &mut self.pass,
            Outcome::Wrong(_) => &mut self.wrong,
            Outcome::Unsupported(_) => &mut self.unsupported,
            Outcome::GaveUp(_) => &mut self.gave_up,
            Outcome::Error(_) => &mut self.error,
        } += 1;
        self.unsound += usize::from(outcome.fault() == Some(FaultKind::Unsound));
        self.incomplete += usize::from(outcome.fault() == Some(FaultKind::Incomplete));
        match standing {
            Standing::Fine => {}
            Standing::Allowed => self.allowed += 1,
            Standing::Known => self.known += 1,
            Standing::Waived => self.waived += 1,
            Standing::Stale => self.stale += 1,
            Standing::Failed => self.failed += 1,
        }
        if let Some(finding) = finding.filter(|found| *standing == Standing::Failed && !found.laws.is_empty())
        {
            *self.by_law.entry(finding.laws.clone()).or_default() += 1;
        }
        if let (Outcome::Unsupported(_), [only]) = (outcome, &case.lacks(&run.hello)[..]) {
            *self.unlocks.entry(only).or_default() += 1;
        }
    }

    /// A run that had no case judged shows nothing, and does not pass.
    pub fn passed(&self) -> bool {
        self.failed + self.stale + self.complaints.len() == 0 && self.unsupported + self.gave_up < self.cases
    }

    /// The laws that failed, what would be asked with one more feature, the complaints and last the figures.
    pub fn summary(&self, run: &Run) -> Vec<String> {
        let law = |(laws, &count)| format!("law {}: {}", laws::names(laws), cases(count));
        let mut lines: Vec<String> = self.by_law.iter().map(law).collect();
        let mut unlocks = Vec::from_iter(&self.unlocks);
        unlocks.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        if !unlocks.is_empty() {
            let each = unlocks.iter().take(MOST_UNLOCKS).map(|(name, count)| format!("{name} {count}"));
            lines.push(format!(
                "cases that one more op or feature would unlock: {}",
                Vec::from_iter(each).join(", ")
            ));
        }
        lines.extend(self.complaints.iter().cloned());
        lines.push(self.figures(run));
        lines
    }

    fn figures(&self, run: &Run) -> String {
        let Totals { pass, wrong, unsound, incomplete, unsupported, gave_up, error, .. } = *self;
        let split =
            if wrong > 0 { format!(" ({unsound} unsound, {incomplete} incomplete)") } else { String::new() };
        let mut line = format!("{} {}", run.hello.name, run.hello.version).trim_end().to_owned();
        line += &format!(
            ": {pass} pass, {wrong} wrong{split}, {unsupported} unsupported, {gave_up} gave up, {error} error"
        );
        let remarks = [
            (self.allowed, "allowed"),
            (self.known, "known"),
            (self.waived, "waived"),
            (self.stale, "listed but not failing"),
        ];
        line.extend(
            remarks.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("; {count} {what}")),
        );
        if unsupported + gave_up == self.cases {
            line += "; no case was judged";
        }
        if !run.hello.unknown.is_empty() {
            line += &format!("; unknown names in its `hello`: {:?}", run.hello.unknown);
        }
        line
    }
}

fn cases(count: usize) -> String {
    format!("{count} case{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn stale_waiver(law: Law) -> String {
    format!("the waiver of law {law} is stale: no case fails for want of it")
}
