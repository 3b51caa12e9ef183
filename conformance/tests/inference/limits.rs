//! A limit is no verdict: what is decided within a small budget is decided the same way within a large one.

use crate::faults::{Examined, Fault, assert_none};
use crate::samples::{INFERRING, programs};
use crate::verdicts::{decision, describe, founded, is_accepted, options, verdicts};
use semsub_fast::program::Session;
use semsub_spec::term::Program;

pub fn independent_of_the_budget(program: &Program) -> Examined {
    let (ample, mut tested) = (verdicts(program), 0);
    let mut options = options(program);
    for work in (0..12).map(|step| 100 * 3_u64.pow(step)) {
        options.budget.work = work;
        let Ok(scant) = Session::new(options).check(program) else { continue };
        let founded = founded(program, scant.iter().map(is_accepted));
        for ((scant, ample), is_founded) in scant.iter().zip(&ample).zip(founded) {
            let kind = match (decision(scant), decision(ample)) {
                (Some(false), Some(true)) => "more work turns a rejection into an acceptance",
                (Some(true), Some(false) | None) if is_founded => "more work loses an acceptance",
                _ => continue,
            };
            let detail = format!("in {work} steps, {}; by default, {}", describe(scant), describe(ample));
            return Err(Fault::new(kind, detail));
        }
        let limited = scant.iter().filter(|verdict| decision(verdict).is_none()).count();
        tested = tested.max(limited);
        if scant.iter().zip(&ample).all(|(scant, ample)| decision(scant) == decision(ample)) {
            break;
        }
    }
    Ok(tested)
}

#[test]
fn more_work_changes_no_verdict() {
    assert_none(programs(&INFERRING, 300), independent_of_the_budget);
}
