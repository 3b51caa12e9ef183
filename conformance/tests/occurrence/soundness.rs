//! Every derivation verifies, and accepted programs run to values of their types.

use crate::{SYSTEMS, assert_none, programs, verdicts};
use semsub_fast::program::Options;
use semsub_reference::programs::{Machine, Outcome, Refusal, close, verify_program};
use semsub_spec::derivation::Style;
use semsub_spec::term::{Item, Program, System};

/// How many derivations of `program` verify, in the canonical rules and in the declarative ones.
pub fn verified(program: &Program, system: System) -> Result<usize, String> {
    let mut options = Options::new(system);
    options.derive = true;
    let (verdicts, mut count) = (verdicts(program, options), 0);
    for style in [Style::Canonical, Style::Declarative] {
        let mut derivations = Vec::new();
        let definitions =
            verdicts.iter().zip(&program.items).filter(|(_, item)| matches!(item, Item::Let(_)));
        for (verdict, _) in definitions {
            let accepted = verdict.derivation.as_ref().filter(|_| verdict.outcome.is_ok());
            let restyled =
                accepted.map(|derivation| derivation.restyled(style).ok_or(format!("not {style}")));
            derivations.push(restyled.transpose()?);
        }
        for outcome in verify_program(program, system, &derivations, None).into_iter().flatten() {
            match outcome {
                Ok(()) => count += 1,
                Err(Refusal::Limit(_)) => {}
                Err(refusal) => return Err(format!("{system}, {style}: {refusal}")),
            }
        }
    }
    Ok(count)
}

#[test]
fn every_derivation_verifies() {
    for system in SYSTEMS {
        let count = assert_none(programs(system, 100), |program| verified(program, system));
        assert!(count >= 400, "only {count} derivations were verified");
    }
}

/// How many definitions of `program` are seen to give a value of their type.
fn evaluated(program: &Program, system: System) -> Result<usize, String> {
    let (machine, mut count) = (Machine::new(&program.declarations), 0);
    let types = verdicts(program, Options::new(system)).into_iter().map_while(|verdict| verdict.outcome.ok());
    for (ty, term) in types.enumerate().filter_map(|(index, ty)| Some((ty, close(program, index)?))) {
        for outcome in machine.outcomes(&term, 300).unwrap_or_default() {
            match outcome {
                Outcome::Stuck(at) => return Err(format!("{system}: stuck at {at}")),
                Outcome::Value(value) => match machine.has_type(&value, &ty) {
                    Ok(Some(false)) => return Err(format!("{system}: {value} is not in {ty}")),
                    Ok(Some(true)) => count += 1,
                    _ => {}
                },
                _ => {}
            }
        }
    }
    Ok(count)
}

#[test]
fn accepted_programs_give_values_of_their_types() {
    for system in SYSTEMS {
        let count = assert_none(programs(system, 200), |program| evaluated(program, system));
        assert!(count >= 200, "only {count} values were checked");
    }
}
