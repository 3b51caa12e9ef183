//! Tests within tests, on a few terms that keep recurring. Programs built from their types seldom have these.

use crate::soundness::verified;
use crate::{SYSTEMS, assert_none, parse, sources};
use quickcheck::Gen;

const DECLARED: &str = "
    type U = (Bool, Int | String) | String | Int | {a: Int | Bool} | Bool
    val g : Any -> U
    val kind : (Int -> true) & (String -> 0) & (~(Int | String) -> false)
    val both : (Int -> Int -> true) & (Any -> ~Int -> false) & (~Int -> Any -> false)
    val x : U
    val y : (Int, Int) | (String, Bool) | Bool";
const RECURRING: [&str; 6] = ["x", "y", "(g 1)", "(g x)", "(x : U)", "(kind x)"];
const TESTS: [&str; 9] =
    ["Int", "String", "Bool", "true", "~false", "0", "(Any, Int)", "(true, Any)", "{a: Int}"];

/// `E` is a term, `A` one recurring term, `T` a test, `V` a new variable and `B` a term in its scope.
const FORMS: [&str; 15] = [
    "if E is T then E else E",
    "if E then E else E",
    "if A is (Any, Any) then fst A else E",
    "if A is ~(Any, Any) then E else fst A",
    "if A is ~{a: Any} then E else A.a",
    "E && E",
    "E || E",
    "E is T",
    "kind E",
    "both E E",
    "E, E",
    "let V = E in B",
    "match E with (V, _) -> B | T -> E | _ -> E",
    "if E is T as V then B else B",
    "(fun V -> B) E",
];

fn term(source: &mut Gen, depth: usize, recurring: &[&str]) -> String {
    let one = *source.choose(recurring).unwrap();
    if depth == 0 {
        return source.choose(&[one, one, one, "true", "false", "0"]).unwrap().to_string();
    }
    let (form, variable) = (source.choose(&FORMS).unwrap(), format!("v{depth}"));
    let mut text = String::new();
    for piece in form.split_inclusive(|next: char| !next.is_alphabetic()) {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|last: char| !last.is_alphabetic()).len());
        let inner = depth.saturating_sub(*source.choose(&[1, 2]).unwrap());
        text += &match word {
            "E" => term(source, inner, recurring),
            "B" => term(source, inner, &[recurring, &[&variable]].concat()),
            "A" => one.into(),
            "T" => source.choose(&TESTS).unwrap().to_string(),
            "V" => variable.clone(),
            _ => word.into(),
        };
        text += rest;
    }
    format!("({text})")
}

#[test]
fn what_nested_tests_tell_is_verified() {
    for system in SYSTEMS {
        let programs = sources(400).map(|mut source| {
            let [first, second] = [(); 2].map(|()| *source.choose(&RECURRING).unwrap());
            let (named, test) = (term(&mut source, 2, &[first, second]), source.choose(&TESTS).unwrap());
            let (subject, all) = (term(&mut source, 3, &[first, second, "w"]), format!("{first}, {second}, w"));
            parse(&format!("{DECLARED} let it = let w = {named} in if {subject} is {test} then (1, {all}) else (2, {all})"))
        });
        let count = assert_none(programs, |program| verified(program, system));
        assert!(count >= 700, "only {count} derivations were verified");
    }
}
