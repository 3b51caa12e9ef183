//! What a run generated, and what it found.

use super::Plan;
use super::expect::Expectation;
use crate::conform::Outcome;
use crate::generate::size;
use crate::protocol::{Answer, Hello, Op, Question};
use crate::suite::{Case, Point};
use semsub_spec::derivation::{Derivation, Rule};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;

/// The result of a run. `Display` gives the findings, then a table of what was generated.
#[derive(Debug)]
pub struct Report {
    /// The disagreements, shrunk. The note of each says what went wrong.
    pub findings: Vec<Case>,
    heading: String,
    counts: Counts,
}

const COLUMNS: [&str; 9] =
    ["cases", "yes", "no", "undecided", "pass", "wrong", "unsupported", "gave up", "error"];

#[derive(Debug, Default)]
pub(super) struct Counts {
    /// By op and column.
    cells: BTreeMap<(Op, &'static str), u64>,
    /// How many questions of each op have each size.
    sizes: BTreeMap<(Op, usize), u64>,
    rules: BTreeSet<&'static str>,
}

impl Counts {
    pub fn generated(&mut self, question: &Question, expectation: &Expectation) {
        let verdict = match expectation {
            Expectation::Known(case) => match &case.point {
                Point::Types(_, Answer::No(_) | Answer::Type(None)) => "no",
                Point::Types(_, Answer::Solutions(solutions)) if solutions.is_empty() => "no",
                Point::Program(.., claims) if claims.iter().any(|claim| claim.rejected) => "no",
                _ => "yes",
            },
            Expectation::Unknown | Expectation::Refuted(..) => "undecided",
        };
        let size = match question {
            Question::Check(check) => check.program.split_whitespace().count(),
            _ => question.types().into_iter().map(size).sum(),
        };
        for column in ["cases", verdict] {
            *self.cells.entry((question.op(), column)).or_default() += 1;
        }
        *self.sizes.entry((question.op(), size)).or_default() += 1;
    }

    pub fn judged(&mut self, op: Op, outcome: &Outcome) {
        *self.cells.entry((op, outcome.name())).or_default() += 1;
    }

    pub fn derived(&mut self, derivation: &Derivation) {
        let (mut pending, mut seen) = (vec![&derivation.root], HashSet::new());
        while let Some(proof) = pending.pop() {
            if !proof.is_shared() || seen.insert(proof) {
                self.rules.insert(proof.kind().rule.statement().name);
                pending.extend(proof.kind().premises.iter().map(|premise| &premise.proof));
            }
        }
    }

    pub fn add(&mut self, other: Counts) {
        other.cells.into_iter().for_each(|(cell, count)| *self.cells.entry(cell).or_default() += count);
        other.sizes.into_iter().for_each(|(size, count)| *self.sizes.entry(size).or_default() += count);
        self.rules.extend(other.rules);
    }

    fn cell(&self, op: Op, column: &'static str) -> u64 {
        self.cells.get(&(op, column)).copied().unwrap_or(0)
    }

    fn total(&self, column: &'static str) -> u64 {
        Op::ALL.iter().map(|&op| self.cell(op, column)).sum()
    }

    /// The least size that `count` questions of the op do not exceed.
    fn size_of_first(&self, count: u64, op: Op) -> usize {
        let mut so_far = 0;
        let reaches = |(_, own): &(_, &u64)| {
            so_far += **own;
            so_far >= count
        };
        self.sizes.range((op, 0)..=(op, usize::MAX)).find(reaches).map_or(0, |((_, size), _)| *size)
    }
}

impl Report {
    pub(super) fn new(plan: &Plan, hello: &Hello, counts: Counts, findings: Vec<Case>) -> Self {
        let shard = match plan.shard {
            (index, shards) if shards.get() > 1 => format!(", shard {}/{shards}", index.saturating_add(1)),
            _ => String::new(),
        };
        let name = format!("{} {}", hello.name, hello.version);
        Report {
            findings,
            counts,
            heading: format!("{}, seed {}{shard}", name.trim().escape_debug(), plan.seed),
        }
    }

    /// How many questions were generated.
    pub fn generated(&self) -> u64 {
        self.counts.total("cases")
    }

    /// How many answers of the implementation were found right or wrong.
    pub fn compared(&self) -> u64 {
        self.counts.total("pass") + self.counts.total("wrong")
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.findings.iter().try_for_each(|case| writeln!(f, "{case}"))?;
        let counts = &self.counts;
        let width = |column: &'static str| column.len().max(counts.total(column).to_string().len()) + 2;
        let row = |f: &mut fmt::Formatter, name: &str, cell: &dyn Fn(&'static str) -> String| {
            write!(f, "{name:9}")?;
            COLUMNS.iter().try_for_each(|column| write!(f, "{:>1$}", cell(column), width(column)))
        };
        row(f, "op", &str::to_owned)?;
        writeln!(f, "  size (median, most)")?;
        for &op in Op::ALL.iter().filter(|&&op| counts.cell(op, "cases") > 0) {
            row(f, op.name(), &|column| counts.cell(op, column).to_string())?;
            let cases = counts.cell(op, "cases");
            let [median, most] = [cases.div_ceil(2), cases].map(|count| counts.size_of_first(count, op));
            writeln!(f, "  {median}, {most}")?;
        }
        row(f, "all", &|column| counts.total(column).to_string())?;
        writeln!(f)?;
        if !counts.rules.is_empty() {
            let reached: Vec<_> = Rule::all()
                .map(|rule| rule.statement().name)
                .filter(|rule| counts.rules.contains(rule))
                .collect();
            writeln!(f, "rules reached: {}", reached.join(" "))?;
        }
        match self.findings.len() {
            0 => writeln!(f, "{}: no disagreement", self.heading),
            1 => writeln!(f, "{}: 1 disagreement", self.heading),
            count => writeln!(f, "{}: {count} disagreements", self.heading),
        }
    }
}
