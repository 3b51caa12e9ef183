//! One failure, as a terminal shows it, as a case to keep, and as a report to file.

use super::laws::{self, Law, Laws};
use super::outcome::{FaultKind, Outcome};
use crate::evidence::{draw, prove};
use crate::protocol::{Answer, Checker, Engine, Hello, Question, Settings};
use crate::suite::{Case, Point, printable};
use semsub_spec::render::{Format, Layout};
use semsub_spec::syntax::Notation;

/// The longest line of a case that a terminal is shown.
const WIDEST: usize = 300;
/// The most bytes of a witness or a proof in a report, which a tracker must accept.
const LONGEST_EVIDENCE: usize = 20_000;

/// A case on which an implementation was wrong or broke down, with what is known of why.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(crate) case: Case,
    pub(crate) outcome: Outcome,
    /// Those whose lack explains it.
    pub(crate) laws: Laws,
    pub(crate) reproducer: Option<String>,
    /// The question and its right answer in the implementation's dialect, if that changes the question.
    pub(crate) reading: Option<(Question, Answer)>,
    /// Whether an earlier finding of the run was traced to the same laws.
    pub(crate) repeats: bool,
    pub(crate) remark: Option<&'static str>,
}

impl Finding {
    pub(crate) fn new(case: Case, outcome: Outcome) -> Self {
        let laws = Laws::new();
        Finding { case, outcome, laws, reproducer: None, reading: None, repeats: false, remark: None }
    }

    /// What was asked, as the implementation reads it.
    pub(crate) fn question(&self) -> Option<Question> {
        self.reading.as_ref().map(|(question, _)| question.clone()).or_else(|| self.case.question())
    }

    /// The id of its case.
    pub fn id(&self) -> &str {
        &self.case.id
    }

    /// The laws whose lack explains it; none if no named law does.
    pub fn laws(&self) -> impl Iterator<Item = Law> {
        self.laws.iter().copied()
    }

    /// Its case, with all that is known of the failure as the note.
    pub fn case(&self) -> Case {
        let lines: Vec<String> = [self.outcome.to_string()].into_iter().chain(self.details()).collect();
        Case { note: printable(&lines.join("\n")), ..self.case.clone() }
    }

    /// For a terminal. One that repeats a law takes one line.
    pub fn text(&self) -> String {
        let head = format!("{}: {}", self.case.id, self.outcome).replace('\n', "\\n");
        if self.repeats {
            return printable(&format!("{head}; {} again\n", laws::names(&self.laws)));
        }
        let cut =
            |line: &str| format!("{line:.WIDEST$}{}\n", if line.chars().count() > WIDEST { "…" } else { "" });
        let body: String = self.case.body().lines().map(cut).collect();
        let details: String = self.details().iter().map(|line| format!("  {line}\n")).collect();
        printable(&format!("{head}\n{body}{details}\n"))
    }

    fn details(&self) -> Vec<String> {
        let mut lines: Vec<String> =
            self.laws().map(|law| format!("law {law}: {}", law.statement())).collect();
        if let Some((question, answer)) = &self.reading {
            lines.push(format!("in its dialect: {question}"));
            lines.extend(answer.lines().iter().map(|line| format!("which expects: {line}")));
        }
        lines.extend(self.remark.map(String::from));
        if let Some(reproducer) = &self.reproducer {
            lines.push("reproducer:".into());
            lines.extend(reproducer.lines().map(|line| format!("  {line}")));
        }
        lines
    }

    /// A bug report against the implementation that sent `hello`. One that repeats a law gives nothing.
    pub fn markdown(&self, hello: &Hello) -> String {
        if self.repeats {
            return String::new();
        }
        let what = match (&self.outcome, self.outcome.fault()) {
            (Outcome::Error(_), _) => "no answer",
            (_, Some(FaultKind::Unsound)) => "an unsound answer",
            (_, Some(FaultKind::Incomplete)) => "an incomplete answer",
            _ => "a wrong answer",
        };
        let mut parts = vec![
            format!("## {}: {what} to {}", code(&hello.name), code(&self.case.id)),
            format!(
                "Version: {}. Found by semsub {}.",
                if hello.version.is_empty() { "not given".into() } else { code(&hello.version) },
                env!("CARGO_PKG_VERSION")
            ),
        ];
        parts.extend(self.laws().map(|law| format!("It lacks the law `{law}`: {}.", law.statement())));
        parts.extend(self.remark.map(String::from));
        parts.extend(self.reproducer.as_deref().map(|text| section("Reproducer", text)));
        let (question, expected) = self.case.statements();
        parts.push(section("Question", &question.join("\n")));
        let judged = match (&self.reading, &self.case.point) {
            (Some((question, answer)), _) | (None, Point::Types(question, answer)) => {
                Some((question, answer))
            }
            _ => None,
        };
        parts.extend(self.reading.iter().map(|(read, _)| section("In its dialect", &read.to_string())));
        let expected = match judged {
            Some((_, Answer::No(_))) => vec!["false".into()],
            Some((_, answer)) => answer.lines(),
            None if expected.is_empty() => vec!["every definition is accepted".into()],
            None => expected,
        };
        parts.push(section("Expected", &expected.join("\n")));
        parts.push(section("Got", &self.outcome.to_string()));
        parts.extend(judged.and_then(|(question, answer)| evidence(question, answer)));
        printable(&(parts.join("\n\n") + "\n\n"))
    }
}

/// Why `answer` is right, where that can be shown.
fn evidence(question: &Question, answer: &Answer) -> Option<String> {
    match (question.bare(), answer) {
        (Question::Subtype { .. }, Answer::No(witness)) => {
            let found = || match Checker::new(Engine::Fast).answer(question) {
                Ok(Answer::No(witness)) => witness,
                _ => None,
            };
            let witness = format!("{:.LONGEST_EVIDENCE$}", witness.clone().or_else(found)?);
            Some(
                section("Witness", &witness) + "\n\nThis value is in the left type and not in the right one.",
            )
        }
        (Question::Subtype { left, right }, Answer::Yes) => {
            let settings = Settings::default();
            let proof = prove(left, right, question.declarations(), &settings).ok()??;
            let drawn = draw(&proof, Format::Text(Notation::Unicode), &Layout::default(), &settings).ok()?;
            Some(match drawn.len() {
                ..LONGEST_EVIDENCE => section("Proof", &drawn),
                _ => "The proof is too long to show here; `semsub ask --why` prints it.".into(),
            })
        }
        _ => None,
    }
}

/// More backticks than `text` has in a row, so that it cannot close them.
fn ticks(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

fn section(title: &str, text: &str) -> String {
    let fence = ticks(text, 3);
    format!("### {title}\n\n{fence}text\n{}\n{fence}", text.trim_end())
}

fn code(text: &str) -> String {
    let (ticks, pad) = (ticks(text, 1), if text.contains('`') || text.is_empty() { " " } else { "" });
    format!("{ticks}{pad}{}{pad}{ticks}", text.replace('\n', " "))
}
