//! How much of what can be typed each system accepts. With `--nocapture`, the tests print their counts.

use crate::{SYSTEMS, accepts, programs, shrunk, sources};
use semsub_conformance::terms;
use semsub_reference::programs::search;
use semsub_spec::term::{Program, System};
use semsub_spec::{Declarations, TypeKind};

/// Fails unless `system` accepts `percent` of `programs`, of which there must be a hundred.
fn assert_share(
    what: &str,
    system: System,
    programs: impl Iterator<Item = Program>,
    percent: usize,
) -> Vec<Program> {
    let (accepted, missed): (Vec<_>, Vec<_>) = programs.partition(|program| accepts(program, system));
    let (accepted, all) = (accepted.len(), accepted.len() + missed.len());
    println!("{system} accepts {accepted} of {all} {what}");
    assert!(all >= 100, "too few cases");
    let example = || missed.iter().map(Program::to_string).min_by_key(String::len).unwrap_or_default();
    assert!(100 * accepted >= percent * all, "{system} misses, among others:\n{}", example());
    missed
}

fn show(system: System, mut missed: Vec<Program>) {
    missed.sort_by_cached_key(|program| program.to_string().len());
    for program in missed.into_iter().take(25) {
        println!("  missed: {}", Program { system: None, ..program.clone() }.to_string().trim());
        for verdict in crate::verdicts(&program, semsub_fast::program::Options::new(system)) {
            if let Err(e) = verdict.outcome {
                println!("      {e}");
                break;
            }
        }
    }
}

#[test]
fn of_the_small_terms_that_the_search_types() {
    let is_typed =
        |term: &_| matches!(search(&Declarations::default(), term, &TypeKind::Any.into()), Ok(Some(_)));
    let small = sources(200).map(|mut source| terms::plain(&mut source, System::Occurrence));
    let typed: Vec<_> = small.filter(is_typed).collect();
    for system in SYSTEMS {
        let programs = typed.iter().map(|term| terms::alone(term.clone(), system));
        show(system, assert_share("terms that the search types", system, programs, 80));
    }
}

#[test]
fn of_the_programs_built_from_their_types() {
    for system in SYSTEMS {
        let programs = sources(300).map(|mut source| terms::program(&mut source, system));
        show(system, assert_share("programs built from their types", system, programs, 80));
    }
}

#[test]
fn of_the_programs_that_the_other_systems_accept() {
    for other in [System::Implicit, System::Occurrence] {
        let accepted = programs(other, 200).filter(|program| accepts(program, other));
        let missed = assert_share(&format!("programs that {other} accepts"), System::Unified, accepted, 80);
        let is_missed = |program: &Program| accepts(program, other) && !accepts(program, System::Unified);
        show(
            System::Unified,
            missed.into_iter().take(40).map(|program| shrunk(program, is_missed)).collect(),
        );
    }
}
