//! How much of what can be typed each system accepts. With `--nocapture`, the tests print their counts.

use crate::{SYSTEMS, accepts, programs, seeds, sources, verdicts};
use quickcheck::Gen;
use semsub_conformance::terms;
use semsub_fast::program::Options;
use semsub_reference::programs::search;
use semsub_reference::types::Model;
use semsub_spec::term::{Program, System, TermKind};
use semsub_spec::{Declarations, TypeKind};

/// Fails unless `system` accepts `percent` of `programs`. It prints the shortest that it rejects.
fn assert_share(what: &str, system: System, programs: impl Iterator<Item = Program>, percent: usize) {
    let (accepted, mut missed): (Vec<_>, Vec<_>) = programs.partition(|program| accepts(program, system));
    let (accepted, all) = (accepted.len(), accepted.len() + missed.len());
    println!("{system} accepts {accepted} of {all} {what}");
    missed.sort_by_cached_key(|program| program.to_string().len());
    for program in missed.into_iter().take(8) {
        let verdicts = verdicts(&program, Options::new(system));
        let rejection =
            verdicts.into_iter().find_map(|verdict| verdict.outcome.err()).expect("it was missed");
        println!("  {}\n    {rejection}", Program { system: None, ..program }.to_string().trim());
    }
    assert!(all >= 30 && 100 * accepted >= percent * all);
}

#[test]
fn of_the_small_terms_that_the_search_types() {
    let is_typed =
        |term: &_| matches!(search(&Declarations::default(), term, &TypeKind::Any.into()), Ok(Some(_)));
    let small = seeds(100).map(|seed| Gen::from_size_and_seed(3 + seed as usize % 5, seed));
    let small = small.map(|mut source| terms::plain(&mut source, System::Occurrence));
    let typed: Vec<_> = small.filter(is_typed).collect();
    for system in SYSTEMS {
        let programs = typed.iter().map(|term| terms::alone(term.clone(), system));
        assert_share("terms that the search types", system, programs, 90);
    }
}

#[test]
fn of_the_programs_built_from_their_types() {
    for system in SYSTEMS {
        let programs = sources(200).map(|mut source| terms::program(&mut source, system));
        assert_share("programs built from their types", system, programs, 98);
    }
}

/// Whether `implicit` types `program` by giving some parameter the empty type.
fn is_vacuous(program: &Program) -> bool {
    let (model, mut options) = (Model::new(&program.declarations), Options::new(System::Implicit));
    options.derive = true;
    let derivations = verdicts(program, options).into_iter().filter_map(|verdict| verdict.derivation);
    let mut pending: Vec<_> = derivations.map(|derivation| derivation.root).collect();
    while let Some(proof) = pending.pop() {
        let step = proof.kind();
        let mut assumed = step.premises.iter().flat_map(|premise| &premise.assumes);
        let is_function = matches!(step.term.kind(), TermKind::Function(..));
        if is_function && assumed.any(|assumption| model.is_empty(&assumption.scheme.ty) == Ok(true)) {
            return true;
        }
        pending.extend(step.premises.iter().map(|premise| premise.proof.clone()));
    }
    false
}

#[test]
fn of_the_programs_that_implicit_accepts() {
    let accepted = programs(System::Implicit, 150).filter(|program| accepts(program, System::Implicit));
    let (vacuous, others): (Vec<_>, Vec<_>) = accepted.partition(is_vacuous);
    let also = vacuous.iter().filter(|program| accepts(program, System::Unified)).count();
    println!(
        "unified accepts {also} of {} programs that implicit types with an empty parameter",
        vacuous.len()
    );
    assert_share("other programs that implicit accepts", System::Unified, others.into_iter(), 98);
}

#[test]
fn of_the_programs_that_occurrence_accepts() {
    let accepted = programs(System::Occurrence, 150).filter(|program| accepts(program, System::Occurrence));
    assert_share("programs that occurrence accepts", System::Unified, accepted, 100);
}
