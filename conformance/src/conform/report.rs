//! Runs as text, Markdown, JSON and JUnit XML.

use super::finding::Finding;
use super::laws::{self, Law, Laws};
use super::outcome::{FaultKind, Outcome};
use super::policy::{Policy, Standing};
use super::run::Run;
use super::totals::{Row, Totals, rows};
use crate::suite::{VERSION, printable};
use serde_json::json;
use std::collections::BTreeSet;

/// Some runs, and the policy that they are held to.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    runs: &'a [Run<'a>],
    policy: &'a Policy,
}

impl<'a> Report<'a> {
    /// The report on `runs`.
    pub fn new(runs: &'a [Run<'a>], policy: &'a Policy) -> Self {
        Report { runs, policy }
    }

    /// Whether in each run enough cases were judged, none failed, and nothing that the policy lists is stale.
    pub fn passed(&self) -> bool {
        self.runs.iter().all(|run| Totals::of(run, self.policy).passed())
    }

    /// The list of known failures under which the runs would pass. Comments, and entries that were not run,
    /// stay in it.
    pub fn known_failures(&self) -> String {
        let with = |wanted| -> BTreeSet<&str> {
            let all = self.runs.iter().flat_map(|run| rows(run, self.policy));
            all.filter(|row| row.standing == wanted).map(|row| row.case.id.as_str()).collect()
        };
        let laws: Laws = self.runs.iter().flat_map(|run| run.stale_laws.iter().copied()).collect();
        self.policy.updated_list(&with(Standing::Stale), &laws, &with(Standing::Failed))
    }

    /// The cases that failed, then the [`summary`](Self::summary).
    pub fn text(&self, verbose: bool) -> String {
        let run = |run| {
            let failed = rows(run, self.policy).filter(|row| row.standing == Standing::Failed);
            let findings: String = failed.filter_map(|row| row.finding).map(Finding::text).collect();
            findings + &Report::new(std::slice::from_ref(run), self.policy).summary(verbose)
        };
        self.runs.iter().map(run).collect()
    }

    /// What follows the findings: the stale entries and the totals; if `verbose`, a line for each other case.
    pub fn summary(&self, verbose: bool) -> String {
        let mut lines = Vec::new();
        for run in self.runs {
            let is_due = |row: &Row| match row.standing {
                Standing::Failed => row.finding.is_none(),
                standing => verbose || standing.fails(),
            };
            let due = rows(run, self.policy).filter(is_due);
            lines.extend(due.map(|row| format!("{}: {}", row.case.id, describe(&row))));
            lines.extend(Totals::of(run, self.policy).summary(run));
        }
        lines.iter().map(|line| printable(&line.replace('\n', "\\n")) + "\n").collect()
    }

    /// One JSON document, with every case.
    pub fn json(&self) -> String {
        let case = |Row { case, outcome, finding, standing }| {
            json!({
                "id": case.id,
                "outcome": outcome.name().replace(' ', "_"),
                "fault": outcome.fault().map(FaultKind::name),
                "message": outcome.why(),
                "fails": standing.fails(),
                "laws": Vec::from_iter(finding.into_iter().flat_map(Finding::laws).map(Law::name)),
                "reproducer": finding.and_then(|finding| finding.reproducer.as_deref()),
            })
        };
        let run = |run: &'a Run<'a>| {
            let cases: Vec<_> = rows(run, self.policy).map(case).collect();
            json!({"implementation": run.hello, "totals": Totals::of(run, self.policy), "cases": cases})
        };
        let runs: Vec<_> = self.runs.iter().map(run).collect();
        format!("{:#}\n", json!({"version": VERSION, "passed": self.passed(), "runs": runs}))
    }

    /// JUnit XML, with a `testsuite` for each run. What neither passes nor fails the run is `skipped`.
    pub fn junit(&self) -> String {
        let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n");
        for run in self.runs {
            let (name, complaints) = (escape(&run.hello.name), Totals::of(run, self.policy).complaints);
            let count = |wanted| rows(run, self.policy).filter(|row| tag(row) == Some(wanted)).count();
            let [failures, errors, skipped] = ["failure", "error", "skipped"].map(count);
            let (tests, failures) = (run.outcomes.len() + complaints.len(), failures + complaints.len());
            let counts =
                format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}""#);
            xml += &format!("  <testsuite name=\"{name}\" {counts}>\n");
            let test = |id: &str, detail: String| {
                format!("    <testcase classname=\"{name}\" name=\"{}\">{detail}</testcase>\n", escape(id))
            };
            for row in rows(run, self.policy) {
                let detail = tag(&row).map(|tag| {
                    let reproducer = row.finding.and_then(|finding| finding.reproducer.as_deref());
                    let body = match row.standing.fails() {
                        true => escape(&(row.case.body() + reproducer.unwrap_or_default())),
                        false => String::new(),
                    };
                    format!("<{tag} message=\"{}\">{body}</{tag}>", escape(&describe(&row)))
                });
                xml += &test(&row.case.id, detail.unwrap_or_default());
            }
            for complaint in &complaints {
                xml += &test("the run", format!("<failure message=\"{}\"></failure>", escape(complaint)));
            }
            xml += "  </testsuite>\n";
        }
        xml + "</testsuites>\n"
    }
}

fn describe(Row { outcome, finding, standing, .. }: &Row) -> String {
    match (standing, outcome) {
        (Standing::Fine | Standing::Failed, _) => outcome.to_string(),
        (Standing::Allowed, _) => format!("allowed, {outcome}"),
        (Standing::Known, _) => format!("known, {outcome}"),
        (Standing::Waived, _) => {
            format!(
                "waived ({}), {outcome}",
                finding.map(|found| laws::names(&found.laws)).unwrap_or_default()
            )
        }
        (Standing::Stale, Outcome::Pass) => "passes, but is listed as a known failure".into(),
        (Standing::Stale, _) => format!("is listed as a known failure, but is now {outcome}"),
    }
}

/// The element that JUnit puts inside a `testcase`.
fn tag(row: &Row) -> Option<&'static str> {
    match (row.outcome, row.standing.fails()) {
        (Outcome::Error(_), true) => Some("error"),
        (_, true) => Some("failure"),
        (Outcome::Pass, false) => None,
        (_, false) => Some("skipped"),
    }
}

fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
