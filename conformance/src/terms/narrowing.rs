//! Tests within tests, on a few terms that keep recurring. Programs built from their types seldom have these.

use super::build::Dice;
use quickcheck::Gen;
use semsub_spec::syntax::Reader;
use semsub_spec::term::Program;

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

/// Some declarations, and one definition that tests a term made of tests and returns what it may have refined.
pub fn nested_tests(source: &mut Gen) -> Program {
    let dice = &mut Dice(source);
    let [first, second] = [(); 2].map(|()| dice.pick(RECURRING));
    let (named, test) = (term(dice, 2, &[first, second]), dice.pick(TESTS));
    let (subject, all) = (term(dice, 3, &[first, second, "w"]), format!("{first}, {second}, w"));
    let body = format!("let w = {named} in if {subject} is {test} then (1, {all}) else (2, {all})");
    Reader::default().program(&format!("{DECLARED} let it = {body}")).expect("each form is well formed")
}

fn term(dice: &mut Dice, depth: usize, recurring: &[&str]) -> String {
    let one = dice.among(recurring).unwrap_or_default();
    if depth == 0 {
        return dice.pick([one, one, one, "true", "false", "0"]).to_string();
    }
    let (form, variable) = (dice.pick(FORMS), format!("v{depth}"));
    let mut text = String::new();
    for piece in form.split_inclusive(|next: char| !next.is_alphabetic()) {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|last: char| !last.is_alphabetic()).len());
        let inner = depth.saturating_sub(dice.pick([1, 2]));
        text += &match word {
            "E" => term(dice, inner, recurring),
            "B" => term(dice, inner, &[recurring, &[&variable]].concat()),
            "A" => one.into(),
            "T" => dice.pick(TESTS).to_string(),
            "V" => variable.clone(),
            _ => word.into(),
        };
        text += rest;
    }
    format!("({text})")
}
