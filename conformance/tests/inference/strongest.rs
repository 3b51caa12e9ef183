//! The default system accepts whatever another does.

use crate::faults::{Examined, assert_none};
use crate::samples::{INFERRING, programs, seeds, sources, under};
use crate::verdicts::{is_accepted, must_accept, verdicts, well_typed};
use quickcheck::Gen;
use semsub_conformance::terms;
use semsub_reference::programs::{accepted, search};
use semsub_spec::term::{Item, Program, System, Term, TermKind};
use semsub_spec::{Declarations, Type, TypeKind};

fn accepted_by_default(program: &Program) -> Examined {
    let typed = well_typed(program, verdicts(program).iter().map(is_accepted));
    let by_default = verdicts(&under(System::Unified, program));
    typed
        .iter()
        .try_for_each(|&index| must_accept(&by_default[index], "under unified, a typed definition"))?;
    Ok(typed.len())
}

#[test]
fn unified_accepts_what_implicit_does() {
    assert_none(programs(&[System::Implicit], 400), accepted_by_default);
}

#[test]
fn unified_accepts_what_occurrence_does() {
    assert_none(programs(&[System::Occurrence], 400), accepted_by_default);
}

/// Whether `test` tells one function from another.
fn tests_arrow(test: &Type) -> bool {
    let mut found = matches!(test.kind(), TypeKind::Arrow(domain, _) if *domain.kind() != TypeKind::Empty);
    test.kind().for_each_child(|part| found |= tests_arrow(part));
    found
}

fn needs_core(term: &Term) -> bool {
    let mut found = match term.kind() {
        TermKind::Choice(..) => true,
        TermKind::Case { test, .. } => tests_arrow(test),
        TermKind::Match(_, branches) => branches.iter().any(|(pattern, _)| tests_arrow(&accepted(pattern))),
        _ => false,
    };
    term.kind().for_each_child(|part| found |= needs_core(part));
    found
}

#[test]
fn unified_accepts_what_core_does_without_choice_or_tests_on_arrows() {
    let is_shared = |item: &Item| !matches!(item, Item::Let(definition) if needs_core(&definition.term));
    let shared = programs(&[System::Core], 500).filter(|program| program.items.iter().all(is_shared));
    assert_none(shared, accepted_by_default);
}

#[test]
fn unified_accepts_what_the_reference_finds_a_derivation_for() {
    let is_typed =
        |term: &Term| matches!(search(&Declarations::default(), term, &TypeKind::Any.into()), Ok(Some(_)));
    let small = seeds(100).map(|seed| {
        let mut source = Gen::from_size_and_seed(3 + (seed % 5) as usize, seed);
        terms::plain(&mut source, System::Occurrence)
    });
    assert_none(small.filter(is_typed).map(|term| terms::alone(term, System::Unified)), |program| {
        match must_accept(&verdicts(program)[0], "a term that has a derivation") {
            Err(_) if !matches!(&program.items[0], Item::Let(it) if is_typed(&it.term)) => Ok(0),
            outcome => outcome.map(|()| 1),
        }
    });
}

#[test]
fn programs_built_from_their_types_are_accepted() {
    let built = sources(300)
        .zip(INFERRING.into_iter().cycle())
        .map(|(mut source, system)| terms::program(&mut source, system));
    let missed: Vec<_> = built.filter(|program| !verdicts(program).iter().all(is_accepted)).collect();
    assert!(
        missed.is_empty(),
        "{} missed; the shortest:\n{}",
        missed.len(),
        missed.iter().map(Program::to_string).min_by_key(String::len).unwrap_or_default()
    );
}
