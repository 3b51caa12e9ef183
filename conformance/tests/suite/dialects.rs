//! An implementation that declares a dialect is judged under it.

use crate::judge::{outcome, ty};
use semsub_conformance::conform::Outcome;
use semsub_conformance::protocol::{Answer, Dialect, Features, Hello};

fn speaking(dialect: &[Dialect]) -> Hello {
    let mut hello = Hello::new("host", "");
    hello.features = Features::all();
    hello.dialect = dialect.iter().copied().collect();
    hello
}

#[test]
fn verdicts_follow_the_dialect() {
    use Dialect::*;
    for (dialect, question, plainly, in_the_dialect) in [
        (Lists, "List(Int) <= Atom | (Any, Any)", true, false),
        (Lists, "[] & Atom <= Empty", false, true),
        (Lists, "[] <= List(Int)", true, true),
        (Lists, "List(Int) & List(String) <= []", true, true),
        (Lists, "((Int, Int) -> Int) <= Empty -> Any", true, true),
        (Arities, "((Int, Int) -> Int) <= Empty -> Any", true, false),
        (Arities, "((Int, Int) -> Int) & (Int -> Int) <= Empty", false, true),
        (Arities, "((Int, Any) -> Int) <= (1, 2) -> Any", true, true),
        (Arities, "(Any -> Int) <= (Int,) -> Int", true, true),
        (Arities, "List(Int) <= Atom | (Any, Any)", true, true),
    ] {
        let body = format!("ask {question}\nexpect {plainly}");
        let mut hello = speaking(&[dialect]);
        hello.features = hello.features.without(["witnesses".parse().unwrap()].into_iter().collect());
        assert_eq!(outcome(hello.clone(), &body, in_the_dialect.into()), Outcome::Pass, "{question}");
        assert!(matches!(outcome(hello, &body, (!in_the_dialect).into()), Outcome::Wrong(_)), "{question}");
    }
}

#[test]
fn operators_and_their_results_are_read_in_the_dialect() {
    let hello = || speaking(&[Dialect::Lists, Dialect::Arities]);
    let apply = "ask apply ((Int, Int) -> List(Int)) & ((Atom, Int) -> Atom), (1, 2)\nexpect List(Int)";
    assert_eq!(outcome(hello(), apply, ty("List(Int)")), Outcome::Pass);
    assert!(matches!(outcome(hello(), apply, ty("[] | (Int, List(Int))")), Outcome::Wrong(_)));
    let mixed = "ask dom ((Int, Int) -> Int) & (Int -> Int)\nexpect Int | (Int, Int)";
    assert!(matches!(outcome(hello(), mixed, Answer::Type(None)), Outcome::Unsupported(_)));
    let plain = "ask dom Any -> Int\nexpect Any";
    assert_eq!(outcome(hello(), plain, ty("List(Any) | ~List(Any)")), Outcome::Pass);
}
