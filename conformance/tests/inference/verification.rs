//! The reference refuses no accepted program, and none goes wrong.

use crate::faults::{Examined, Fault, assert_none};
use crate::samples::{INFERRING, programs};
use crate::verdicts::{describe, is_accepted, verdicts, well_typed};
use semsub_conformance::programs::{self, Task};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_reference::programs::{Machine, Outcome, Refusal, close};
use semsub_spec::term::{Item, Program};

/// How many derivations the reference confirms. Only its own limits may keep it from one.
pub fn verified(program: &Program) -> Examined {
    let (mut task, mut settings) = (Task::new(Engine::Fast, None), Settings::default());
    (task.verify, settings.reference) = (true, Some(3_000_000));
    let reports = programs::check(program, task, &settings).expect("small declarations");
    let mut count = 0;
    for (report, verdict) in reports.zip(verdicts(program)) {
        let fault =
            |kind: &str, why: String| Err(Fault::new(kind, format!("{}; {why:.600}", describe(&verdict))));
        match (&report.outcome, report.unfinished, &report.verified) {
            _ if !report.is_definition || !is_accepted(&verdict) => {}
            (Err(problem), ..) => {
                return fault("asking for a derivation loses an acceptance", problem.to_string());
            }
            (_, Some(limit), _) => return fault("a derivation is unfinished", limit.to_string()),
            (.., None) => return fault("a derivation is missing", String::new()),
            (.., Some(Ok(()))) => count += 1,
            (.., Some(Err(Refusal::Limit(_)))) => {}
            (.., Some(Err(refusal))) => return fault("a derivation is refused", refusal.to_string()),
        }
    }
    Ok(count)
}

#[test]
fn no_accepted_definition_is_refused() {
    assert_none(programs(&INFERRING, 400), verified);
}

/// How many accepted definitions are seen to give a value of their shown type.
fn evaluated(program: &Program) -> Examined {
    if program.items.iter().any(|item| matches!(item, Item::Val { .. })) {
        return Ok(0);
    }
    let (machine, verdicts, mut count) = (Machine::new(&program.declarations), verdicts(program), 0);
    for index in well_typed(program, verdicts.iter().map(is_accepted)) {
        let (Some(term), Ok(ty)) = (close(program, index), &verdicts[index].outcome) else { continue };
        let fault =
            |kind, term| Err(Fault::new(kind, format!("{}; {term:.300}", describe(&verdicts[index]))));
        for outcome in machine.outcomes(&term, 300).unwrap_or_default() {
            match outcome {
                Outcome::Stuck(at) => return fault("an accepted definition is stuck", at),
                Outcome::Value(value) => match machine.has_type(&value, ty) {
                    Ok(Some(false)) => return fault("a value is outside its type", value),
                    decided => count += usize::from(decided == Ok(Some(true))),
                },
                _ => {}
            }
        }
    }
    Ok(count)
}

#[test]
fn no_accepted_definition_goes_wrong() {
    assert_none(programs(&INFERRING, 400), evaluated);
}
