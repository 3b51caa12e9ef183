//! Answers that are not inclusions: their check, and that tallying misses no solution.

use crate::sources;
use semsub_conformance::evidence::verify_answer;
use semsub_conformance::generate::Generator;
use semsub_conformance::protocol::{Answer, Checker, Engine, Features, Op, Question, Settings};
use semsub_reference::types::{Model, free_variables};
use semsub_spec::syntax::{Reader, parse_element, parse_type, print_substitution};
use semsub_spec::{Declarations, Name, Substitution, Type};
use std::collections::BTreeSet;

fn fast(question: &Question) -> Option<Answer> {
    Checker::new(Engine::Fast).answer(question).ok()
}

#[test]
fn the_answers_of_the_fast_checker_are_verified() {
    for op in [Op::Subtype, Op::Precision, Op::Tally, Op::Dom, Op::Apply, Op::Project, Op::Simplify] {
        let mut count = 0;
        for mut random in sources(300, 16) {
            let Some(question) = Generator::new(&mut random, Features::all()).question(op) else { continue };
            let Some(answer) = fast(&question) else { continue };
            let verdict = verify_answer(&question, &Declarations::default(), &answer, &Settings::default());
            assert_eq!(verdict, Ok(()), "{question}");
            count += 1;
        }
        assert!(count > 200, "{op}: {count}");
    }
}

#[test]
fn wrong_answers_are_refused() {
    let ty = |text| Answer::Type(Some(parse_type(text).unwrap()));
    let solution = |text| Answer::Solutions(vec![Reader::default().substitution(text).unwrap()]);
    for (text, answer) in [
        ("Int <= 1", Answer::Yes),
        ("1 <= Int", Answer::No(None)),
        ("Int <= 1", Answer::No(parse_element("1").ok())),
        ("Int <= 1", Answer::No(parse_element("true").ok())),
        ("precision Int, ?", Answer::Yes),
        ("precision ?, Int", Answer::No(None)),
        ("compatible ?, Int", Answer::No(None)),
        ("tally 'a <= Int", solution("{'a := Bool}")),
        ("tally 'a <= Any fixed 'a", solution("{'a := Bool}")),
        ("dom 1 -> 2", ty("Int")),
        ("dom 1 -> 2", Answer::Type(None)),
        ("apply 1 -> Int, 1", ty("1")),
        ("apply 1 -> Int, 1", Answer::Type(None)),
        ("snd (1, 2)", ty("1")),
        ("field a, {a?: 1}", ty("1")),
        ("simplify Int", ty("1")),
        ("simplify 1", ty("Int")),
        ("remove a, {a: 1, b: 2}", ty("{..}")),
        ("remove a, {a: 1, b: 2}", Answer::Type(None)),
        ("1 <= Int", ty("1")),
    ] {
        let question = &Question::from_inquiry(Reader::default().inquiry(text).unwrap())[0];
        assert!(
            verify_answer(question, &Declarations::default(), &answer, &Settings::default()).is_err(),
            "{text}"
        );
    }
}

/// Closed types: a few of each kind, and those that stand in the problem.
fn small_types(constraints: &[(Type, Type)]) -> Vec<Type> {
    let common = ["Empty", "Any", "Int", "~Int", "true", "(Any, Any)", "Int -> Int"];
    let mut types = Vec::from_iter(common.map(|text| parse_type(text).unwrap()));
    let mut pending = Vec::from_iter(constraints.iter().flat_map(|(s, t)| [s, t]));
    while let Some(ty) = pending.pop().filter(|_| types.len() < 12) {
        if free_variables(ty).is_empty() && !types.contains(ty) {
            types.push(ty.clone());
        }
        if !matches!(ty.kind(), semsub_spec::TypeKind::Where(..)) {
            ty.kind().for_each_child(|part| pending.push(part));
        }
    }
    types
}

#[test]
fn each_small_ground_solution_is_an_instance_of_one_returned() {
    let (mut solutions_seen, mut unsolvable) = (0, 0);
    for mut random in sources(400, 10) {
        let Some(question) = Generator::new(&mut random, Features::all()).question(Op::Tally) else {
            continue;
        };
        let (Question::Tally { constraints, fixed }, Some(Answer::Solutions(returned))) =
            (question.bare(), fast(&question))
        else {
            continue;
        };
        let all: BTreeSet<Name> =
            constraints.iter().flat_map(|(s, t)| [s, t]).flat_map(free_variables).collect();
        let variables = Vec::from_iter(all.into_iter().filter(|name| !fixed.contains(name)));
        let types = &small_types(constraints)[..if variables.len() > 2 { 4 } else { 7 }];
        let types = if variables.len() > 1 { types.to_vec() } else { small_types(constraints) };
        let grounds = variables.iter().fold(vec![Substitution::new()], |grounds, name| {
            let with = |ground: &Substitution, ty: &Type| {
                ground.clone().into_iter().chain([(name.clone(), ty.clone())]).collect()
            };
            grounds.iter().flat_map(|ground| types.iter().map(move |ty| with(ground, ty))).collect()
        });
        let model = Model::new(question.declarations()).with_budget(3_000_000);
        // The fast checker only proposes how to instantiate, and the reference checks that.
        let propose = |constraints: &[(Type, Type)], fixed: &[Name]| {
            let matching = Question::Tally { constraints: constraints.to_vec(), fixed: fixed.to_vec() };
            match fast(&matching.under(question.declarations().clone())) {
                Some(Answer::Solutions(proposals)) => Ok(proposals),
                _ => Err(semsub_spec::Limit { resource: semsub_spec::Resource::Work, allowed: 0 }),
            }
        };
        unsolvable += usize::from(returned.is_empty());
        for ground in grounds.iter().filter(|ground| model.solves(constraints, fixed, ground) == Ok(true)) {
            let is_missed = |general| model.instance(ground, general, &variables, fixed, propose) == Ok(None);
            assert!(!returned.iter().all(is_missed), "{question} misses {}", print_substitution(ground));
            solutions_seen += 1;
        }
    }
    println!("ground solutions: {solutions_seen}; problems with no solution: {unsolvable}");
    assert!(solutions_seen > 2000 && unsolvable > 10, "{solutions_seen}, {unsolvable}");
}
