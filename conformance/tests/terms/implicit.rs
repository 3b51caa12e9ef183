//! Reconstruction: against the literal algorithm, on generated derivations, and the types that it shows.

use crate::specification::root;
use crate::{assert_decisive, assert_faultless, assorted, reports, sources};
use semsub_conformance::programs::{self, Report, Task, reconstruct};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_conformance::terms::{self, Fragment};
use semsub_reference::constraints;
use semsub_reference::programs::Refusal;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Definition, Item, Program, System, Term, TermKind};
use semsub_spec::{Span, Substitution, Type, TypeKind};

fn checked(program: &Program) -> Vec<Report> {
    let task = Task::new(Engine::Fast, Some(System::Implicit));
    programs::check(program, task, &Settings::default()).unwrap().collect()
}

/// Adds `let again : ty = term`.
fn claim(program: &mut Program, term: Term, ty: &Type) {
    let term = TermKind::Ascribe(term, ty.clone().into()).into();
    program.items.push(Item::Let(Definition { name: "again".into(), span: Span::default(), term }));
}

fn first_rejection(program: &Program) -> Option<String> {
    checked(program).into_iter().enumerate().find_map(|(index, report)| {
        let Item::Let(definition) = &program.items[index] else { return None };
        Some(format!("{} = {}: {}", report.name, definition.term, report.outcome.err()?))
    })
}

#[test]
fn whatever_the_literal_algorithm_types_is_typed_as_well() {
    let mut settings = Settings::default();
    (settings.fast.work, settings.reference) = (200_000, Some(200_000));
    let (mut solutions, mut rejected) = (0, 0);
    let mut fault = |program: &Program| {
        for (index, literal) in reconstruct(program, &settings).unwrap().enumerate() {
            let mut claims = Program { items: program.items[..=index].to_vec(), ..program.clone() };
            let Item::Let(Definition { name, .. }) = &program.items[index] else { return None };
            if let Err(refusal) = literal.outcome {
                rejected += usize::from(matches!(refusal, Refusal::Invalid(_)));
                return None;
            }
            let types = literal.simplifications.iter().flat_map(|each| each.types.iter().flatten());
            for ty in types.take(12) {
                claim(&mut claims, TermKind::Variable(name.clone()).into(), ty);
                solutions += 1;
            }
            if let Some(why) = first_rejection(&claims) {
                return Some(why);
            }
        }
        None
    };
    for mut source in sources(100, 5) {
        assorted(&mut source, System::Implicit)
            .iter()
            .for_each(|program| assert_faultless(program, &mut fault));
    }
    assert_decisive("solutions of the literal algorithm", solutions, 300);
    assert_decisive("definitions that it rejects", rejected, 30);
}

#[test]
fn what_the_literal_algorithm_types_has_a_derivation() {
    let mut settings = Settings::default();
    (settings.fast.work, settings.reference) = (200_000, Some(200_000));
    let mut verified = 0;
    for mut source in sources(100, 6) {
        let term = terms::plain(&mut source, System::Implicit);
        let mut program = terms::alone(term, System::Implicit);
        let Some(Ok(ty)) = reconstruct(&program, &settings).unwrap().next().map(|found| found.outcome) else {
            continue;
        };
        claim(&mut program, TermKind::Variable("it".into()).into(), &ty);
        for report in reports(&program) {
            assert!(
                matches!(report.verified, Some(Ok(()) | Err(Refusal::Limit(_)))),
                "{report:?}\n{program}"
            );
            verified += usize::from(report.verified == Some(Ok(())));
        }
    }
    assert_decisive("derivations", verified, 60);
}

#[test]
fn a_term_derived_without_intersections_is_accepted_at_its_type() {
    let mut fragment = Fragment::from(System::Implicit);
    fragment.intersections = false;
    for mut source in sources(300, 12) {
        let (term, ty) = terms::typed(&mut source, fragment);
        let mut program = terms::alone(term.clone(), System::Implicit);
        claim(&mut program, TermKind::Variable("it".into()).into(), &ty);
        claim(&mut program, term, &ty);
        assert_eq!(first_rejection(&program), None, "{program}");
    }
}

#[test]
fn well_typed_programs_are_accepted() {
    for mut source in sources(300, 12) {
        let program = terms::program(&mut source, System::Implicit);
        assert_eq!(first_rejection(&program), None, "{program}");
    }
}

#[test]
fn the_literal_algorithm_trusts_no_solution() {
    let program = Reader::default().program("let wrong = 1 + true").unwrap();
    let anything = |constraints: &[(Type, Type)], _: &[_]| {
        let variables = constraints.iter().flat_map(|(s, t)| [s, t]).flat_map(Type::written_variables);
        Ok(vec![Substitution::new(), variables.map(|name| (name, TypeKind::Any.into())).collect()])
    };
    let found = constraints::reconstruct(&program, None, Box::new(anything)).next().unwrap();
    assert!(matches!(found.outcome, Err(Refusal::Invalid(_))));
}

/// Each definition of `text` stands under a comment `(*: type *)` that holds the type shown for it.
fn assert_shown(text: &str) -> usize {
    let program = Reader::default().program(text).unwrap();
    let expected = text.lines().filter_map(|line| line.strip_prefix("(*: ")?.strip_suffix(" *)"));
    let shown: Vec<String> = reports(&program)
        .into_iter()
        .filter(|report| report.is_definition)
        .map(|report| {
            assert_eq!(report.verified, Some(Ok(())), "{}: {:?}", report.name, report.outcome);
            assert_eq!(report.warnings, [], "{}", report.name);
            report.outcome.unwrap().to_string()
        })
        .collect();
    let expected = Vec::from_iter(expected);
    shown.iter().zip(&expected).for_each(|(shown, expected)| assert_eq!(shown, expected));
    assert_eq!(shown.len(), expected.len());
    shown.len()
}

#[test]
fn the_library_has_the_types_that_it_states() {
    let text = std::fs::read_to_string(root().join("docs/examples/lists_and_trees.sem")).unwrap();
    assert!(assert_shown(&text) >= 25);
}

#[test]
fn ordinary_programs_have_readable_types() {
    assert_shown(include_str!("readable.sem"));
}

#[test]
fn long_and_deep_definitions_are_reconstructed() {
    const N: usize = 3000;
    let each = |line: &dyn Fn(usize) -> String| String::from_iter((0..N).map(line));
    for (text, expected) in [
        (format!("let f x0 = {} x{N}", each(&|i| format!("let x{} = x{i} + 1 in ", i + 1))), "Int -> Int"),
        (
            format!("let id x = x let f x0 = {} x{N}", each(&|i| format!("let x{} = id x{i} in ", i + 1))),
            "'a -> 'a",
        ),
        (format!("let id x = x let f x = {}x{}", "id (".repeat(N), ")".repeat(N)), "'a -> 'a"),
        (format!("let f x = {} x + 0", each(&|i| format!("if x == {i} then {i} else "))), "Int -> Int"),
        (format!("let f = [{}0] @ []", each(&|i| format!("{i}; "))), "List(0..2999)"),
    ] {
        let report = checked(&Reader::default().program(&text).unwrap()).pop().unwrap();
        assert_eq!(report.outcome.unwrap().to_string(), expected);
    }
}
