//! Reads a derivation written one step a line, as `spec/judgments.md` describes.

use semsub_spec::derivation::{Assumption, Derivation, Premise, Rule, Step};
use semsub_spec::syntax::Reader;
use semsub_spec::term::System;
use std::iter::Peekable;

pub fn derivation(system: System, text: &str) -> Derivation {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty()).peekable();
    let Premise { assumes, proof } = premise(&mut lines);
    assert_eq!(lines.next(), None, "one root");
    Derivation { system, style: None, declarations: Default::default(), environment: assumes, root: proof }
}

fn premise<'a>(lines: &mut Peekable<impl Iterator<Item = &'a str>>) -> Premise {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let line = lines.next().unwrap();
    let (assumes, mut step) = read(line.trim()).unwrap_or_else(|error| panic!("{line}: {error}"));
    while lines.peek().is_some_and(|next| indent(next) > indent(line)) {
        step.premises.push(premise(lines));
    }
    Premise { assumes, proof: step.into() }
}

fn read(line: &str) -> Result<(Vec<Assumption>, Step), Box<dyn std::error::Error>> {
    let reader = Reader::default();
    let (rule, rest) = line[1..].split_once("] ").ok_or("no rule")?;
    let (rest, side) = rest.split_once(" -- ").unwrap_or((rest, ""));
    let (assumed, judgment) = rest.split_once(" ⊢ ").unwrap_or(("", rest));
    let (term, ty) = judgment.rsplit_once(" : ").ok_or("no type")?;
    let mut step = Step::new(Rule::named(rule).ok_or("unknown rule")?, reader.term(term)?, reader.ty(ty)?);
    for datum in side.split_terminator("; ") {
        match datum.strip_prefix("skip ") {
            Some(branch) => step.skipped.push(branch.parse()?),
            None if datum.contains(":=") => step.substitutions.push(reader.substitution(datum)?),
            None => step.types.push(reader.ty(datum)?),
        }
    }
    let mut assumes = Vec::new();
    for assumption in assumed.split_terminator("; ") {
        let (name, scheme) = assumption.split_once(" : ").ok_or("no scheme")?;
        assumes.push(Assumption::new(name.into(), reader.scheme(scheme)?));
    }
    Ok((assumes, step))
}
