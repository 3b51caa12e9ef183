//! Closing the circle: where subtyping fails on closed types, a program value shows it.

use crate::{assert_decisive, parse_program, reports, sources, steps};
use semsub_conformance::generate::Generator;
use semsub_conformance::programs::separating_value;
use semsub_conformance::protocol::{Feature, Features};
use semsub_fast::Arena;
use semsub_spec::syntax::parse_type;
use semsub_spec::term::Term;
use semsub_spec::{Declarations, Type};

/// The value for `sub` and `sup`, if there is one, once it has been checked, verified and tested.
fn separated(sub: &Type, sup: &Type) -> Option<Term> {
    let mut arena = Arena::new();
    let (left, right) = (arena.build(sub).unwrap(), arena.build(sup).unwrap());
    let witness = arena.counterexample(left, right).unwrap()?;
    let value = separating_value(&Declarations::default(), sub, sup, &witness).unwrap()?;
    let text = format!(
        "let it : ({sub}) \\ ({sup}) = {value}\nlet free : Any = {value}\nlet tests = ((free is ({sub})), (free is ({sup})))"
    );
    let reports = reports(&parse_program(&text).unwrap(), true, Some(steps(1_000_000)));
    for report in &reports {
        report.outcome.as_ref().unwrap_or_else(|problem| panic!("{problem}\n{text}"));
        report.verified.clone().unwrap().unwrap_or_else(|refusal| panic!("{refusal}\n{text}"));
    }
    assert_eq!(reports[2].value, Some(Ok("(true, false)".into())), "{text}");
    Some(value)
}

#[test]
fn a_well_typed_value_separates_closed_types() {
    let features: Features =
        Features::all().iter().filter(|&feature| feature != Feature::Variables).collect();
    let (mut values, mut functions) = (0, 0);
    for mut source in sources(600, 10) {
        let mut generator = Generator::new(&mut source, features);
        let one = generator.ty();
        let other = generator.near(&one);
        for value in [separated(&one, &other), separated(&other, &one)].into_iter().flatten() {
            values += 1;
            functions += usize::from(value.to_string().contains("fun"));
        }
    }
    assert_decisive("values", values, 200);
    assert_decisive("values that hold a function", functions, 20);
}

#[test]
fn the_three_ingredients_of_core_cduce_are_all_used() {
    let value = |sub, sup| {
        separated(&parse_type(sub).unwrap(), &parse_type(sup).unwrap()).map(|value| value.to_string())
    };
    assert_eq!(value("Int -> Int", "Bool -> Int").unwrap().split(" x ").next(), Some("fun[Int -> Int]"));
    assert!(value("(Int -> Bool) & (Bool -> Int)", "Int | Bool -> Empty").unwrap().contains("if x is"));
    assert!(value("() -> 0 | 1", "(() -> 0) | (() -> 1)").unwrap().contains("choice("));
    assert_eq!(value("'a", "Int"), None);
    assert_eq!(value("(Int, `some(Int))", "Empty"), None);
    assert!(
        value("{Atom => (...(Int -> Int))}", "{Atom => () | (Any,)}").unwrap().contains("fun[Int -> Int]")
    );
}
