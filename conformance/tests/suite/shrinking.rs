//! Cases of every sort are shrunk, and written ones are mutated.

use semsub_conformance::conform::{Breakdown, Implementation, Outcome, Policy};
use semsub_conformance::fuzz::{self, Plan};
use semsub_conformance::protocol::{Answer, Hello, Op, Question, Reply};
use semsub_conformance::suite;
use std::time::Duration;

/// The fast checker, whose replies go through a function.
struct Altered(Box<dyn Implementation>, fn(&Question, Reply) -> Result<Reply, Breakdown>);

impl Implementation for Altered {
    fn hello(&self) -> &Hello {
        self.0.hello()
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        self.1(question, self.0.ask(question)?)
    }
}

fn shrunk(body: &str, alter: fn(&Question, Reply) -> Result<Reply, Breakdown>) -> Result<String, Outcome> {
    let case = suite::parse(&format!("version 1\ncase x\n{body}")).unwrap().remove(0);
    let finding =
        fuzz::shrink(&case, &mut Altered(fuzz::fast(), alter), &Policy::default(), Duration::MAX, |_| ())?;
    Ok(finding.case().to_string())
}

#[test]
fn a_program_shrinks_under_its_claim_about_a_type() {
    let body = "check core\n  let spare = (1, 2)\n  let kept = if true then 1 + 2 else 3\nexpect kept : Int";
    let text = shrunk(body, |_, mut reply| {
        if let Ok(Answer::Definitions(entries)) = &mut reply {
            entries
                .iter_mut()
                .filter(|entry| entry.ty.is_some())
                .for_each(|entry| entry.ty = Some("Any".into()));
        }
        Ok(reply)
    });
    let text = text.unwrap();
    assert!(text.contains("expect kept : Int") && !text.contains("spare") && !text.contains("if "), "{text}");
}

#[test]
fn a_program_that_must_be_refused_loses_its_good_lines() {
    let body = "check core\n  let spare = 1\n  let broken = (\nexpect refused";
    let text = shrunk(body, |_, reply| Ok(reply.or(Ok(Answer::Definitions(Vec::new()))))).unwrap();
    assert!(text.contains("broken") && !text.contains("spare"), "{text}");
}

#[test]
fn a_fault_does_not_shrink_to_a_missing_law() {
    let body = "ask ((Int | String, Int), 7) <= ((Any, Any), 7)\nexpect true";
    let says_no_to_pairs = |question: &Question, reply| {
        Ok(if question.types()[0].to_string().contains(',') { Ok(Answer::No(None)) } else { reply })
    };
    let text = shrunk(body, says_no_to_pairs).unwrap();
    assert!(text.contains(") <= Any\n") && !text.contains("law "), "{text}");
}

#[test]
fn a_case_that_is_itself_wrong_is_told_apart() {
    let text = shrunk("ask (Int, Int) <= String\nexpect true", |_, reply| Ok(reply)).unwrap();
    assert!(text.contains("so the case is wrong") && text.contains("(Int, Int) <= String"), "{text}");
    assert_eq!(shrunk("ask Int <= Any\nexpect true", |_, reply| Ok(reply)), Err(Outcome::Pass));
}

/// Only written cases have the atom `ok`, which no generator draws.
#[test]
fn the_fuzzer_reaches_what_only_the_suite_has() {
    let crashes_on_it = |question: &Question, reply| match question.to_string().contains("`ok") {
        true => Err(Breakdown::Crash("signal 11".into())),
        false => Ok(reply),
    };
    let mut plan = Plan::default();
    (plan.cases, plan.ops, plan.most_findings) = (5000, [Op::Subtype].into(), 1.try_into().unwrap());
    let report = fuzz::run(&plan, &|| Ok(Box::new(Altered(fuzz::fast(), crashes_on_it))), |_| ()).unwrap();
    assert!(report.findings.first().is_some_and(|case| case.note.contains("signal 11")), "{report}");
}
