//! Runs as text, JSON and JUnit XML.

use super::policy::Standing;
use super::{FaultKind, Outcome, Policy, Run};
use crate::suite::{Case, VERSION};
use serde::Serialize;
use serde_json::json;

/// The longest line of a case that the text report shows.
const WIDEST: usize = 300;

/// Some runs, and the policy that they are held to.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    runs: &'a [Run<'a>],
    policy: &'a Policy,
}

#[derive(Default, Serialize)]
struct Totals {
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
    stale: usize,
    failed: usize,
}

impl Totals {
    /// A run that had no case judged shows nothing, and does not pass.
    fn passed(&self) -> bool {
        self.failed + self.stale == 0 && self.unsupported + self.gave_up < self.cases
    }
}

impl<'a> Report<'a> {
    /// The report on `runs`.
    pub fn new(runs: &'a [Run<'a>], policy: &'a Policy) -> Self {
        Report { runs, policy }
    }

    /// Whether in each run some case was judged, and none failed.
    pub fn passed(&self) -> bool {
        self.runs.iter().all(|run| self.totals(run).passed())
    }

    /// The list of known failures under which the runs would pass.
    pub fn known_failures(&self) -> String {
        self.policy.write_known_failures(self.runs)
    }

    /// The cases that failed and the totals; if `verbose`, a line for each other case too.
    pub fn text(&self, verbose: bool) -> String {
        let mut lines = Vec::new();
        for run in self.runs {
            for (case, outcome, standing) in self.rows(run) {
                if verbose || standing.fails() {
                    lines.push(format!("{}: {}", case.id, describe(outcome, standing)));
                }
                if standing == Standing::Failed {
                    let cut = |line: &str| {
                        format!("{line:.WIDEST$}{}", if line.chars().count() > WIDEST { "…" } else { "" })
                    };
                    lines.extend(case.body().lines().map(cut).chain([String::new()]));
                }
            }
            lines.push(self.summary(run));
        }
        lines.iter().map(|line| printable(line, char::is_control) + "\n").collect()
    }

    /// One JSON document, with every case.
    pub fn json(&self) -> String {
        let case = |(case, outcome, standing): (&Case, &Outcome, Standing)| {
            json!({
                "id": case.id,
                "outcome": outcome.name().replace(' ', "_"),
                "fault": outcome.fault().map(FaultKind::name),
                "message": outcome.why(),
                "fails": standing.fails(),
            })
        };
        let run = |run: &'a Run<'a>| {
            let cases: Vec<_> = self.rows(run).map(case).collect();
            json!({"implementation": run.hello, "totals": self.totals(run), "cases": cases})
        };
        let runs: Vec<_> = self.runs.iter().map(run).collect();
        format!("{:#}\n", json!({"version": VERSION, "passed": self.passed(), "runs": runs}))
    }

    /// JUnit XML, with a `testsuite` for each run. What neither passes nor fails the run is `skipped`.
    pub fn junit(&self) -> String {
        let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n");
        for run in self.runs {
            let name = escape(&run.hello.name);
            let count = |wanted| {
                self.rows(run)
                    .filter(|&(_, outcome, standing)| tag(outcome, standing) == Some(wanted))
                    .count()
            };
            let (tests, [failures, errors, skipped]) =
                (run.outcomes.len(), ["failure", "error", "skipped"].map(count));
            let counts =
                format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}""#);
            xml += &format!("  <testsuite name=\"{name}\" {counts}>\n");
            for (case, outcome, standing) in self.rows(run) {
                let detail = tag(outcome, standing).map(|tag| {
                    let body = if standing.fails() { escape(&case.body()) } else { String::new() };
                    format!("<{tag} message=\"{}\">{body}</{tag}>", escape(&describe(outcome, standing)))
                });
                let (id, detail) = (escape(&case.id), detail.unwrap_or_default());
                xml += &format!("    <testcase classname=\"{name}\" name=\"{id}\">{detail}</testcase>\n");
            }
            xml += "  </testsuite>\n";
        }
        xml + "</testsuites>\n"
    }

    fn rows(&self, run: &'a Run<'a>) -> impl Iterator<Item = (&'a Case, &'a Outcome, Standing)> {
        run.outcomes.iter().map(|(case, outcome)| (*case, outcome, self.policy.standing(case, outcome)))
    }

    fn totals(&self, run: &'a Run<'a>) -> Totals {
        let mut totals = Totals { cases: run.outcomes.len(), ..Totals::default() };
        for (_, outcome, standing) in self.rows(run) {
            *match outcome {
                Outcome::Pass => &mut totals.pass,
                Outcome::Wrong(_) => &mut totals.wrong,
                Outcome::Unsupported(_) => &mut totals.unsupported,
                Outcome::GaveUp(_) => &mut totals.gave_up,
                Outcome::Error(_) => &mut totals.error,
            } += 1;
            totals.unsound += usize::from(outcome.fault() == Some(FaultKind::Unsound));
            totals.incomplete += usize::from(outcome.fault() == Some(FaultKind::Incomplete));
            match standing {
                Standing::Fine => {}
                Standing::Allowed => totals.allowed += 1,
                Standing::Known => totals.known += 1,
                Standing::Stale => totals.stale += 1,
                Standing::Failed => totals.failed += 1,
            }
        }
        totals
    }

    fn summary(&self, run: &'a Run<'a>) -> String {
        let totals = self.totals(run);
        let Totals { pass, wrong, unsound, incomplete, unsupported, gave_up, error, .. } = totals;
        let split =
            if wrong > 0 { format!(" ({unsound} unsound, {incomplete} incomplete)") } else { String::new() };
        let mut line = format!("{} {}", run.hello.name, run.hello.version).trim_end().to_owned();
        line += &format!(
            ": {pass} pass, {wrong} wrong{split}, {unsupported} unsupported, {gave_up} gave up, {error} error"
        );
        let remarks =
            [(totals.allowed, "allowed"), (totals.known, "known"), (totals.stale, "listed but passing")];
        line.extend(
            remarks.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("; {count} {what}")),
        );
        if unsupported + gave_up == totals.cases {
            line += "; no case was judged";
        }
        if !run.hello.unknown.is_empty() {
            line += &format!("; unknown names in its `hello`: {:?}", run.hello.unknown);
        }
        line
    }
}

fn describe(outcome: &Outcome, standing: Standing) -> String {
    match standing {
        Standing::Fine | Standing::Failed => outcome.to_string(),
        Standing::Allowed => format!("allowed, {outcome}"),
        Standing::Known => format!("known, {outcome}"),
        Standing::Stale => "passes, but is listed as a known failure".into(),
    }
}

/// The element that JUnit puts inside a `testcase`.
fn tag(outcome: &Outcome, standing: Standing) -> Option<&'static str> {
    match (outcome, standing.fails()) {
        (Outcome::Error(_), true) => Some("error"),
        (_, true) => Some("failure"),
        (Outcome::Pass, false) => None,
        (_, false) => Some("skipped"),
    }
}

/// `text` with an escape such as `\u{1b}` for each character that is `unfit`.
fn printable(text: &str, unfit: impl Fn(char) -> bool) -> String {
    text.chars().map(|c| if unfit(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

fn escape(text: &str) -> String {
    let text = printable(text, |c| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}'));
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
