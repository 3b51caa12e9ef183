//! Cases as the text that they are read from.

use super::{Case, Claim, Point, VERSION};
use crate::protocol::{Answer, Check, Question};
use semsub_spec::syntax::print_substitution;
use std::fmt;

/// A file that holds `cases`.
pub fn write(cases: &[Case]) -> String {
    std::iter::once(format!("version {VERSION}\n"))
        .chain(cases.iter().map(|case| format!("\n{case}")))
        .collect()
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(&self.note)
            .lines()
            .try_for_each(|line| writeln!(f, "{}", format!("# {line}").trim_end()))?;
        write!(f, "case {}", self.id)?;
        self.covers.iter().try_for_each(|key| write!(f, " [{}]", printable(key)))?;
        writeln!(f, "{}", if self.generated { "\n  generated" } else { "" })?;
        f.write_str(&self.body())
    }
}

impl Case {
    /// Its questions and its expectations, indented.
    pub(crate) fn body(&self) -> String {
        let (questions, expectations) = self.statements();
        let expectations = expectations.into_iter().map(|line| format!("expect {line}"));
        let body: String =
            questions.into_iter().chain(expectations).map(|line| format!("  {line}\n")).collect();
        // Such a character can only stand in a comment or between quotes, where this escape reads back as it.
        escaped(&body, |c| format!("\\u{:04x}", u32::from(c)))
    }

    /// The statements that ask, and what follows each `expect`.
    pub(crate) fn statements(&self) -> (Vec<String>, Vec<String>) {
        let before = |question: &Question| match question {
            Question::Check(check) => format!("before {}", program(check)),
            question => format!("before {question}"),
        };
        let (request, expectations) = match &self.point {
            Point::Types(question, answer) => (format!("ask {question}"), answer.lines()),
            Point::Program(check, _, claims) => (program(check), claim_lines(claims)),
            Point::BadProgram(check) => (program(check), vec!["refused".into()]),
            Point::BadRequest(.., members) => (format!("send {{{members}}}"), vec!["refused".into()]),
        };
        (self.earlier.iter().map(before).chain([request]).collect(), expectations)
    }
}

/// `text` with an escape such as `\u{1b}` for each character that a terminal would obey or XML refuse.
pub(crate) fn printable(text: &str) -> String {
    escaped(text, |c| c.escape_default().to_string())
}

fn escaped(text: &str, escape: impl Fn(char) -> String) -> String {
    let is_unfit = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\t'))
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if is_unfit(c) { escape(c) } else { c.into() }).collect()
}

fn program(check: &Check) -> String {
    let head = check.system.map_or("check".into(), |system| format!("check {system}"));
    let indent = |line: &str| format!("\n    {line}").trim_end_matches(' ').to_owned();
    std::iter::once(head).chain(check.program.lines().map(indent)).collect()
}

impl Answer {
    /// An answer about types, as what follows each `expect`.
    pub(crate) fn lines(&self) -> Vec<String> {
        vec![match self {
            Answer::Yes => "true".into(),
            Answer::No(None) => "false".into(),
            Answer::No(Some(witness)) => format!("false, witness {witness}"),
            Answer::Solutions(solutions) if solutions.is_empty() => "no solution".into(),
            Answer::Solutions(solutions) => return solutions.iter().map(print_substitution).collect(),
            Answer::Type(None) => "undefined".into(),
            Answer::Type(Some(ty)) => ty.to_string(),
            Answer::Definitions(_) => return Vec::new(),
        }]
    }
}

fn claim_lines(claims: &[Claim]) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, claim) in claims.iter().enumerate() {
        let namesakes = |claims: &[Claim]| claims.iter().filter(|other| other.name == claim.name).count();
        let rank = namesakes(&claims[..=index]);
        let subject =
            if rank == namesakes(claims) { claim.name.clone() } else { format!("{}@{rank}", claim.name) };
        let predicates = [
            claim.rejected.then(|| "rejected".into()),
            claim.ty.as_ref().map(|ty| format!(": {ty}")),
            claim.value.as_ref().map(|value| format!("= {value}")),
            claim.fails.then(|| "fails".into()),
            claim.warns.then(|| "warns".into()),
        ];
        lines.extend(predicates.into_iter().flatten().map(|predicate| format!("{subject} {predicate}")));
    }
    lines
}
