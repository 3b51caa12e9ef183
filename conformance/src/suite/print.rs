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
        self.note.lines().try_for_each(|line| writeln!(f, "{}", format!("# {line}").trim_end()))?;
        write!(f, "case {}", self.id)?;
        self.covers.iter().try_for_each(|key| write!(f, " [{key}]"))?;
        writeln!(f, "{}", if self.generated { "\n  generated" } else { "" })?;
        f.write_str(&self.body())
    }
}

impl Case {
    /// Its questions and its expectations, indented.
    pub(crate) fn body(&self) -> String {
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
        let expectations = expectations.into_iter().map(|line| format!("expect {line}"));
        let statements = self.earlier.iter().map(before).chain([request]).chain(expectations);
        statements.map(|statement| format!("  {statement}\n")).collect()
    }
}

fn program(check: &Check) -> String {
    let head = check.system.map_or("check".into(), |system| format!("check {system}"));
    let indent = |line: &str| format!("\n    {line}").trim_end_matches(' ').to_owned();
    std::iter::once(head).chain(check.program.lines().map(indent)).collect()
}

impl Answer {
    /// An answer about types, as what follows each `expect`.
    fn lines(&self) -> Vec<String> {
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
