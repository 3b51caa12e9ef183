//! Casts, blame, and what gradual typing guarantees of programs.

use crate::{assert_decisive, assert_faultless, parse_program, reports, sources, steps, values};
use semsub_conformance::programs::{Runnable, Task, check};
use semsub_conformance::protocol::Engine;
use semsub_conformance::terms;
use semsub_fast::eval::Cause;
use semsub_reference::programs::Refusal;
use semsub_spec::derivation::{Proof, Rule};
use semsub_spec::{Span, Type, TypeKind};

use semsub_spec::term::{BuiltIn, Item, Program, Signature, System, Term, TermKind};
use std::collections::BTreeSet;

/// Well-typed programs with one, two or three of their annotations made less precise.
fn blurred(count: u64) -> impl Iterator<Item = Program> {
    sources(count, 12).zip([1, 2, 3].into_iter().cycle()).map(|(mut source, times)| {
        let program = terms::program(&mut source, System::Core);
        (0..times).fold(program, |program, _| terms::blur(&mut source, &program))
    })
}

#[test]
fn a_static_program_gets_no_cast_and_the_same_types_beside_gradual_ones() {
    let gradual = parse_program("let dynamic = fun (x : ?) -> x + 1").unwrap();
    let mut compared = 0;
    for mut source in sources(150, 12) {
        let program = terms::program(&mut source, System::Core);
        let mixed = Program { items: [&gradual.items[..], &program.items].concat(), ..program.clone() };
        for (alone, beside) in
            reports(&program, false, None).into_iter().zip(&reports(&mixed, false, None)[1..])
        {
            assert!(alone.with_casts.is_none() && beside.with_casts.is_none(), "{program}");
            let [one, other] = [&alone, beside].map(|report| report.outcome.as_ref().ok());
            assert_eq!(one.is_some(), other.is_some(), "{program}");
            let model = semsub_reference::types::Model::default();
            assert!(
                one.zip(other).is_none_or(|(one, other)| model.equivalent(one, other) != Ok(false)),
                "{program}"
            );
            compared += usize::from(one.is_some());
        }
    }
    assert_decisive("definitions compared", compared, 200);
}

/// A branch that was dead need not be well typed, so a program with one is left out.
#[test]
fn a_less_precise_annotation_keeps_a_program_well_typed() {
    let mut changed = 0;
    for mut source in sources(600, 8) {
        let program = parse_program(&terms::program(&mut source, System::Core).to_string()).unwrap();
        let precise = reports(&program, false, None);
        let blurred = terms::blur(&mut source, &program);
        if blurred != program
            && precise.iter().all(|report| report.outcome.is_ok() && report.warnings.is_empty())
        {
            changed += 1;
            let problem = reports(&blurred, false, None).into_iter().find_map(|report| report.outcome.err());
            assert!(problem.is_none(), "{}\n{program}\n{blurred}", problem.unwrap());
        }
    }
    assert_decisive("programs made less precise", changed, 70);
}

fn materialized_terms(proof: &Proof, found: &mut BTreeSet<Span>) {
    let step = proof.kind();
    found.extend((step.rule == Rule::Materialization).then(|| step.term.span()));
    step.premises.iter().for_each(|premise| materialized_terms(&premise.proof, found));
}

fn cast_terms(term: &Term, found: &mut BTreeSet<Span>) {
    found.extend(
        (matches!(term.kind(), TermKind::Cast(..)) && term.kind().primitive().is_none()).then(|| term.span()),
    );
    term.kind().for_each_child(|child| cast_terms(child, found));
}

#[test]
fn derivations_verify_and_casts_stand_just_where_they_materialize() {
    let mut task = Task::new(Engine::Fast, None);
    (task.verify, task.derive) = (true, true);
    let mut with_casts = 0;
    for program in blurred(200) {
        assert_faultless(&program, |program| {
            // Read back, so that each term has a place.
            let program = parse_program(&program.to_string()).ok()?;
            check(&program, task, &Default::default()).unwrap().find_map(|report| {
                if let Err(refusal @ Refusal::Invalid(_)) = report.verified? {
                    return Some(refusal.to_string());
                }
                let (mut materialized, mut cast) = Default::default();
                materialized_terms(&report.derivation?.root, &mut materialized);
                report.with_casts.iter().for_each(|term| cast_terms(term, &mut cast));
                with_casts += usize::from(!cast.is_empty());
                // The other casts check instances.
                let is_polymorphic = program.to_string().contains('\'');
                (if is_polymorphic { !materialized.is_subset(&cast) } else { materialized != cast })
                    .then(|| format!("materialized at {materialized:?}, cast at {cast:?}"))
            })
        });
    }
    assert_decisive("definitions with casts", with_casts, 40);
}

fn definition(item: &Item) -> Option<&Term> {
    if let Item::Let(definition) = item { Some(&definition.term) } else { None }
}

/// `term` without its annotations, and with `?` on each parameter. If `everywhere`, on each part too.
fn untyped(term: &Term, everywhere: bool) -> Term {
    let unknown = || Type::from(TypeKind::Unknown);
    let node = match term.kind().map_children(|part| untyped(part, everywhere)) {
        TermKind::Ascribe(inner, _) => return inner,
        TermKind::Function(parameter, _, body) => {
            TermKind::Function(parameter, Signature::Domain(unknown()), body)
        }
        TermKind::Recursive(name, function) => {
            let function = if let TermKind::Ascribe(bare, _) = function.kind() { bare } else { &function };
            return TermKind::Ascribe(TermKind::Recursive(name, function.clone()).into(), unknown().into())
                .into();
        }
        node => node,
    };
    // A guarded branch keeps its shape, `if guard then body else #next`.
    let last = if let TermKind::Case { otherwise, .. } = &node { otherwise.kind() } else { &node };
    if everywhere && last.as_built_in() != Some(BuiltIn::Next) {
        TermKind::Ascribe(node.into(), unknown().into()).into()
    } else {
        node.into()
    }
}

#[test]
fn accepted_programs_never_get_stuck() {
    let (mut ended, mut blamed) = (0, 0);
    for (program, mut source) in blurred(150).zip(sources(150, 12)) {
        let mut programs = vec![terms::near_miss(&mut source, &program), program];
        let mut bare: Vec<_> = (0..6).map(|_| terms::plain(&mut source, System::Core)).collect();
        bare.extend(programs[0].items.first().and_then(definition).cloned());
        for (term, everywhere) in bare.iter().flat_map(|term| [(term, false), (term, true)]) {
            programs.push(terms::alone(untyped(term, everywhere), System::Core));
        }
        for program in programs {
            assert_faultless(&program, |program| {
                reports(program, false, Some(steps(50_000))).into_iter().find_map(|report| {
                    match report.value?.map_err(|failure| failure.cause) {
                        Err(Cause::Stuck) => return Some(format!("`{}` is stuck", report.name)),
                        Err(Cause::Cast(_)) => blamed += 1,
                        Ok(_) => ended += usize::from(report.with_casts.is_some()),
                        Err(_) => {}
                    }
                    None
                })
            });
        }
    }
    assert_decisive("values of definitions with casts", ended, 100);
    assert_decisive("failed casts", blamed, 30);
}

#[test]
fn with_the_unknown_everywhere_any_term_is_accepted_and_keeps_its_value() {
    let mut compared = 0;
    for mut source in sources(150, 12) {
        let (term, _) = terms::typed(&mut source, System::Unified);
        assert_faultless(&terms::alone(term, System::Unified), |program| {
            let term = definition(program.items.first()?)?;
            let expected = reports(program, false, Some(steps(50_000))).remove(0).value?.ok()?;
            let dynamic = terms::alone(untyped(term, true), System::Core);
            let found = reports(&dynamic, false, Some(steps(5_000_000))).remove(0);
            compared += 1;
            (found.value != Some(Ok(expected)))
                .then(|| format!("{:?} {:?}", found.outcome.err(), found.value))
        });
    }
    assert_decisive("values compared", compared, 100);
}

#[test]
fn the_casts_of_a_program_that_was_well_typed_without_them_do_not_fail() {
    let mut compared = 0;
    for program in blurred(200) {
        let reports = reports(&program, false, Some(steps(50_000)));
        let runnable = Runnable::new(&program, &reports);
        for (position, report) in
            reports.iter().enumerate().filter(|_| reports.iter().any(|r| r.with_casts.is_some()))
        {
            let reference = runnable.reductions(position, steps(500)).last().and_then(Result::err);
            for failure in report.value.clone().and_then(Result::err).into_iter().chain(reference) {
                assert!(
                    !matches!(failure.cause, Cause::Cast(_) | Cause::Stuck),
                    "{failure} in {}\n{program}",
                    report.name
                );
            }
            compared += usize::from(report.value.is_some());
        }
    }
    assert_decisive("definitions run with casts", compared, 100);
}

#[test]
fn casts_are_printed() {
    let program = parse_program("let it = fun (f : ?) (x : ?) -> if x is Int then f x else not x").unwrap();
    assert_eq!(
        reports(&program, false, None).remove(0).with_casts.unwrap().to_string(),
        "fun (f : ?) (x : ?) -> if x is Int then (f : ? => Any -> ?) x else not (x : ? \\ Int => Bool)"
    );
}

#[test]
fn a_cast_into_a_type_variable_is_printed_as_written_and_checked_at_each_instance() {
    let text = "let coerce = fun['a -> 'b] x -> (x : ?)  let n = (coerce 1 : Int)";
    let casts = reports(&parse_program(text).unwrap(), false, None)
        .into_iter()
        .map(|it| it.with_casts.unwrap().to_string());
    let casts = Vec::from_iter(casts);
    assert_eq!(casts[0], "fun['a -> 'b] x -> ((x : ?) : ? => 'b)");
    assert!(casts[1].contains("(coerce : ? => "), "{}", casts[1]);
}

/// Definitions named `blame` must fail at a cast, and those named `yes` must be true, on both evaluators.
#[test]
fn no_value_lies_outside_its_type() {
    let text = r#"
        let coerce = fun['a -> 'b] x -> (x : ?)
        let yes = (coerce 1 : Int) == 1
        let yes = coerce 1 + 1 == 2
        let blame : String = coerce 1
        let blame : Empty = coerce 1
        let same : Int -> Int = coerce
        let yes = same 1 == 1
        let text : Int -> String = coerce
        let blame = text 1
        let twice = fun['a -> ('b, 'b)] x -> (coerce x, coerce x)
        let yes = (twice 1 : (Int, Int)) == (1, 1)
        let blame : (Bool, Any) = twice 1
        let wrong = fun['a -> 'a] x -> ("s" : ?)
        let blame = wrong 1
        let yes = wrong "s" == "s"
        let hidden = (wrong : ?)
        let blame = (hidden : Int -> Int) 1
        let feed = fun[('a -> Int) -> Int] f -> f ("s" : ?)
        let blame = feed (fun[Int -> Int] n -> n)
        let yes = feed (fun[String -> Int] s -> 0) == 0
        let pair = (wrong, 1)
        let blame = (fst pair) 1
        let blame : 'a = (1 : ?)
        let blame : List('a) = ([1] : ?)
        let none : List('a) = ([] : ?)
        let yes = none == []
        let blame = let local = fun['a -> 'b] x -> (x : ?) in (local 1 : Bool)
        let flip = fun[(Int -> Int) & (Bool -> Bool)] x -> (true : ?)
        let blame = flip 1
        let yes = flip false
        let hide = fun[(Int -> Any -> Int) & (Bool -> Any -> Bool)] x -> fun x -> (x : ?)
        let blame = hide 1 true
        let yes = hide false true
        let both = fun[(Int -> Bool -> Bool) & (Bool -> String -> Int)] x -> fun y -> let x = 0 in let y = 0 in (true : ?)
        let blame = both true "s"
        let yes = both 1 false
        let apply = fun[('a -> 'b) -> 'a -> 'b] f -> fun x -> f x
        let blame = (apply (fun[Int -> Int] n -> n + 1) : ?) "s"
    "#;
    let program = parse_program(text).unwrap();
    for &engine in Engine::ALL {
        let mut task = Task::new(engine, Some(System::Core));
        (task.verify, task.run) = (true, Some(steps(100_000)));
        for report in check(&program, task, &Default::default()).unwrap() {
            let line = text[report.span.start as usize..].lines().next().unwrap();
            assert_eq!(report.verified, Some(Ok(())), "{line}: {:?}", report.outcome);
            match (report.name.as_str(), report.value.unwrap().map_err(|failure| failure.cause)) {
                ("blame", Err(Cause::Cast(_))) => {}
                (name, Ok(value)) if name != "blame" && (name != "yes" || value == "true") => {}
                (_, value) => panic!("{line}, on {engine}: {value:?}"),
            }
        }
    }
}

#[test]
fn a_function_cast_is_checked_at_each_call_and_blamed_at_its_place() {
    let text = "let half : ? = fun[Int -> Int | String] n -> if n mod 2 == 0 then n / 2 else \"odd\"
        let exact : Int -> Int = half  let fine = exact 4  let broken = exact 5  let fine_again = exact 6";
    let found = values(text, steps(10_000));
    assert_eq!([found[2].as_deref(), found[4].as_deref()], [Ok("2"), Ok("3")]);
    let failure = found[3].clone().unwrap_err();
    assert_eq!(failure.span.start as usize, text.rfind("half").unwrap());
    assert_eq!(failure.to_string(), "a cast failed: the result \"odd\" is not in Int");
}

#[test]
fn another_system_says_which_one_has_the_unknown_type() {
    for system in [System::Implicit, System::Occurrence, System::Unified] {
        let text = format!(
            "#system {system}\ntype Loose = (?, Int)\nlet direct = fun (x : ?) -> x let named : Loose = (1, 1)"
        );
        for report in reports(&parse_program(&text).unwrap(), false, None) {
            assert!(report.outcome.unwrap_err().to_string().contains("system `core` does"));
        }
    }
}
