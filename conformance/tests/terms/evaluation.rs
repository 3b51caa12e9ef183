//! Reduction against types, and patterns against their types.

use crate::{assert_decisive, assert_faultless, assorted, monomorphic_core, reports, sources, term};
use semsub_conformance::programs::{Task, check};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_conformance::terms;
use semsub_reference::programs::{
    Failure, Machine, Outcome, Progress, Refusal, accepted, algorithmic, captures, close,
};
use semsub_reference::types::Model;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Operator, Program, System, Term, TermKind};
use semsub_spec::{Declarations, Type, TypeKind};

const STEPS: u64 = 2_000;

/// Why evaluating `term` shows that it cannot have the type `ty`, if it does.
fn unsoundness(term: &Term, ty: &Type, values: &mut usize) -> Option<String> {
    let declarations = Declarations::default();
    let machine = Machine::new(&declarations);
    machine.outcomes(term, STEPS).ok()?.into_iter().find_map(|outcome| match outcome {
        Outcome::Stuck(at) => Some(format!("stuck at {at}")),
        Outcome::Failure(Failure::Undefined(name)) => Some(format!("{name} is not bound")),
        Outcome::Value(value) => {
            *values += 1;
            (machine.has_type(&value, ty) == Ok(Some(false))).then(|| format!("{value} is not in {ty}"))
        }
        _ => None,
    })
}

#[test]
fn generated_terms_end_in_a_value_of_their_type() {
    let mut values = 0;
    for (mut source, system) in sources(1000, 14).zip(System::ALL.into_iter().cycle()) {
        let (term, ty) = terms::typed(&mut source, system);
        assert_eq!(unsoundness(&term, &ty, &mut values), None, "{term}");
    }
    assert_decisive("values", values, 900);
}

#[test]
fn accepted_programs_do_not_get_stuck() {
    let mut values = 0;
    let mut fault = |program: &Program| {
        let types = reports(program).into_iter().map_while(|report| report.outcome.ok());
        types.enumerate().find_map(|(index, ty)| unsoundness(&close(program, index)?, &ty, &mut values))
    };
    for (mut source, system) in sources(240, 10).zip(System::ALL.into_iter().cycle()) {
        assorted(&mut source, system).iter().for_each(|program| assert_faultless(program, &mut fault));
    }
    assert_decisive("values", values, 600);
}

/// Whether `shown` is how the fast evaluator prints `value`.
fn shows(shown: &str, value: &Term) -> bool {
    fn without_functions(value: &Term) -> Term {
        Term::from(match value.kind().map_children(without_functions) {
            TermKind::Record(mut fields) => {
                fields.sort_by(|a, b| a.0.cmp(&b.0));
                TermKind::Record(fields)
            }
            data @ (TermKind::Constant(_) | TermKind::Tuple(_)) => data,
            tagged if tagged.as_tagged().is_some() => tagged,
            _ => TermKind::Operator(Operator::Not),
        })
    }
    without_functions(&term(&shown.replace("<fun>", "not"))) == without_functions(value)
}

#[test]
fn the_evaluators_agree() {
    let (mut values, mut failures) = (0, 0);
    let mut disagreement = |program: &Program| {
        let mut task = Task::new(Engine::Fast, None);
        task.run = Some(Default::default());
        let results = check(program, task, &Settings::default()).unwrap().map_while(|report| report.value);
        for (index, result) in results.enumerate() {
            let outcomes =
                Machine::new(&program.declarations).outcomes(&close(program, index)?, STEPS).ok()?;
            let agrees = outcomes.iter().any(|outcome| match (outcome, &result) {
                (Outcome::Value(value), Ok(shown)) => shows(shown, value),
                (Outcome::Unfinished | Outcome::Failure(Failure::Undetermined), _)
                | (Outcome::Failure(_), Err(_)) => true,
                _ => false,
            });
            if !agrees {
                return Some(format!("definition {index} gave {result:?}, not one of {outcomes:?}"));
            }
            if result.is_err() {
                failures += 1;
                break;
            }
            values += 1;
        }
        None
    };
    for (mut source, system) in sources(300, 12).zip(System::ALL.into_iter().cycle()) {
        assert_faultless(&terms::program(&mut source, system), &mut disagreement);
    }
    assert_decisive("equal values", values, 400);
    assert_decisive("failures in both", failures, 1);
}

#[test]
fn reduction_preserves_types() {
    let (declarations, mut steps) = (Declarations::default(), 0);
    let least_type = |term: &Term| algorithmic(&terms::alone(term.clone(), System::Core)).remove(0);
    for mut source in sources(250, 12) {
        let mut fragment = monomorphic_core();
        let (mut term, mut ty) = terms::typed(&mut source, fragment);
        // `x == 0` refines `x`, and so may leave a branch dead. In `core`, its reduct `0 == 0` is only a Boolean.
        if ["==", "<>"].iter().any(|sign| term.to_string().contains(sign)) {
            fragment.later_forms = false;
            (term, ty) = terms::typed(&mut source, fragment);
        }
        loop {
            match least_type(&term) {
                Ok(least) => {
                    assert_ne!(
                        Model::default().subtype(&least, &ty),
                        Ok(false),
                        "{term} : {least}, not {ty}"
                    );
                    (ty, steps) = (least, steps + 1);
                }
                Err(refusal) => assert!(!matches!(refusal, Refusal::Invalid(_)), "{term}: {refusal}"),
            }
            match Machine::new(&declarations).step(&term).unwrap() {
                Progress::Next(next) => term = source.choose(&next).unwrap().clone(),
                Progress::Stuck => panic!("stuck at {term}"),
                _ => break,
            }
        }
    }
    assert_decisive("terms retyped", steps, 700);
}

#[test]
fn a_value_matches_exactly_when_it_has_the_accepted_type() {
    let (declarations, mut matched, mut missed) = (Declarations::default(), 0, 0);
    for mut source in sources(3000, 8) {
        let (value, pattern, machine) =
            (terms::value(&mut source), terms::pattern(&mut source), Machine::new(&declarations));
        let ty = algorithmic(&terms::alone(value.clone(), System::Core)).remove(0).unwrap();
        let found = machine.matches(&value, &pattern).unwrap();
        assert_eq!(
            Ok(found.is_some()),
            Model::default().subtype(&ty, &accepted(&pattern)),
            "{value} / {pattern}"
        );
        assert_eq!(
            Ok(Some(found.is_some())),
            machine.has_type(&value, &accepted(&pattern)),
            "{value} / {pattern}"
        );
        *if found.is_some() { &mut matched } else { &mut missed } += 1;
        for (x, part) in found.into_iter().flatten() {
            for whole in [ty.clone(), TypeKind::Any.into()] {
                let captured = captures(Model::default(), &whole, &pattern).unwrap();
                assert_eq!(
                    machine.has_type(&part, &captured[&x]),
                    Ok(Some(true)),
                    "{x} in {value} / {pattern}"
                );
            }
        }
    }
    assert_decisive("matches", matched, 400);
    assert_decisive("misses", missed, 400);
}

#[test]
fn every_outcome_of_choice_is_found() {
    let declarations = Declarations::default();
    let outcomes = |text| Machine::new(&declarations).outcomes(&term(text), STEPS).unwrap();
    assert_eq!(
        outcomes("choice(1, 2) + choice(0, 1)"),
        ["1", "2", "3"].map(|value| Outcome::Value(term(value)))
    );
    assert_eq!(
        outcomes("choice((fun x -> x x) (fun x -> x x), 1)"),
        [Outcome::Value(term("1")), Outcome::Unfinished]
    );
}

#[test]
fn a_declared_name_is_not_captured_by_a_definition() {
    let program = Reader::default().program("let x = 1 let y = x val x : Int let z = (y, x)").unwrap();
    let outcomes = Machine::new(&program.declarations).outcomes(&close(&program, 2).unwrap(), STEPS);
    assert_eq!(outcomes, Ok(vec![Outcome::Failure(Failure::Undefined("x".into()))]));
}
