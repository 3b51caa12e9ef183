//! The table of what a run generated, and of what became of it.

use super::expect::Expectation;
use crate::conform::{Law, Outcome};
use crate::generate::size;
use crate::protocol::{Answer, Op, Question};
use crate::suite::Point;
use semsub_spec::derivation::{Derivation, Rule};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;

const COLUMNS: [&str; 10] =
    ["cases", "yes", "no", "undecided", "pass", "wrong", "allowed", "unsupported", "gave up", "error"];

#[derive(Debug, Default)]
pub(super) struct Counts {
    /// By op and column.
    cells: BTreeMap<(Op, &'static str), u64>,
    /// How many questions of each op have each size.
    sizes: BTreeMap<(Op, usize), u64>,
    rules: BTreeSet<&'static str>,
    /// The laws that allowed answers were traced to.
    pub waivers_used: BTreeSet<Law>,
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

    pub fn judged(&mut self, op: Op, outcome: &Outcome, is_allowed: bool) {
        *self.cells.entry((op, if is_allowed { "allowed" } else { outcome.name() })).or_default() += 1;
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
        self.waivers_used.extend(other.waivers_used);
    }

    fn cell(&self, op: Op, column: &'static str) -> u64 {
        self.cells.get(&(op, column)).copied().unwrap_or(0)
    }

    pub fn total(&self, column: &'static str) -> u64 {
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

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: &'static str| column.len().max(self.total(column).to_string().len()) + 2;
        let row = |f: &mut fmt::Formatter, name: &str, cell: &dyn Fn(&'static str) -> String| {
            write!(f, "{name:9}")?;
            COLUMNS.iter().try_for_each(|column| write!(f, "{:>1$}", cell(column), width(column)))
        };
        row(f, "op", &str::to_owned)?;
        writeln!(f, "  size (median, most)")?;
        for &op in Op::ALL.iter().filter(|&&op| self.cell(op, "cases") > 0) {
            row(f, op.name(), &|column| self.cell(op, column).to_string())?;
            let cases = self.cell(op, "cases");
            let [median, most] = [cases.div_ceil(2), cases].map(|count| self.size_of_first(count, op));
            writeln!(f, "  {median}, {most}")?;
        }
        row(f, "all", &|column| self.total(column).to_string())?;
        writeln!(f)?;
        if !self.rules.is_empty() {
            let reached: Vec<_> = Rule::all()
                .map(|rule| rule.statement().name)
                .filter(|rule| self.rules.contains(rule))
                .collect();
            writeln!(f, "rules reached: {}", reached.join(" "))?;
        }
        Ok(())
    }
}
