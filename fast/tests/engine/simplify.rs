use semsub_fast::{Arena, Names};
use semsub_spec::syntax::Reader;

const DECLARED: &[&str] = &[
    "type Color = `red | `green | `blue",
    "type Option('a) = `none | (`some, 'a)",
    "type Tree('a) = `leaf | {value: 'a, left: Tree('a), right: Tree('a)}",
    "type Age = Int",
];

#[track_caller]
fn assert_reads(text: &str, expected: &str) {
    let mut reader = Reader::default();
    DECLARED.iter().for_each(|declaration| reader.declare(declaration).unwrap());
    let mut arena = Arena::new();
    arena.declare(&reader.declarations).unwrap();
    let ty = arena.build(&reader.ty(text).unwrap()).unwrap();
    let simple = arena.simplify(ty).unwrap();
    assert!(arena.is_equivalent(ty, simple).unwrap());
    assert_eq!(arena.to_syntax(simple, Names::Declared).unwrap().to_string(), expected);
}

#[test]
fn empty_and_redundant_parts_go() {
    assert_reads("Int | (X where X = (Int, X))", "Int");
    assert_reads("(1, 2) | (Int, Int)", "(Int, Int)");
    assert_reads("'a & Int | ~Int", "'a | ~Int");
    assert_reads("String | 0 | 'a & (..-1 | 1..)", "0 | String | 'a & Int");
    assert_reads("(Int -> Int) & (1 -> Any)", "Int -> Int");
    assert_reads("List(Int & String)", "[]");
    assert_reads("{a?: Int & String, b: Int}", "{b: Int}");
}

#[test]
fn products_and_arrows_are_merged() {
    assert_reads("(1, `a) | (2, `a) | (1, `b) | (2, `b)", "(1..2, `a | `b)");
    assert_reads("{a: Int, b: 1} | {a: Int}", "{a: Int, b?: 1}");
    assert_reads("(Int | String, Int) \\ (String, Any)", "(Int, Int)");
    assert_reads("{a: Bool, ..} \\ {a: true, ..}", "{a: false, ..}");
    assert_reads("(Int -> 'a) & (String -> 'a)", "Int | String -> 'a");
    assert_reads("(Int -> Int) & (Int | String -> Int | String)", "(Int -> Int) & (String -> Int | String)");
    assert_reads("'a & (1, 1) | 'a & (Int -> Int)", "'a & ((1, 1) | (Int -> Int))");
}

#[test]
fn a_negation_is_used_where_it_is_shorter() {
    assert_reads("~(Any, Any) | (~1, Any) | (Any, ~2)", "~(1, 2)");
    assert_reads("~Int | ..-1 | 1..", "~0");
}

#[test]
fn lists_are_recovered() {
    assert_reads("X where X = [] | (Int, X)", "List(Int)");
    assert_reads("[] | (Int, [] | (Int, List(Int)))", "List(Int)");
    assert_reads("X where X = [] | (Int, Y) and Y = [] | (Int, X)", "List(Int)");
    assert_reads("X where X = [] | (Y, X) and Y = [] | ('a, Y)", "List(List('a))");
    assert_reads("Int | [] | (Int, List(Int))", "Int | List(Int)");
    assert_reads("'a \\ [] \\ (Any, List(Any))", "'a \\ List(Any)");
    assert_reads("[] | ('a, List(Any) & X) where X = ~((~'a, List(Any)) | (Any, ~X))", "List('a)");
    assert_reads("List(Int | String) & List(Int | Bool)", "List(Int)");
    assert_reads("X where X = [] | (X, X)", "X where X = List(X)");
}

#[test]
fn declared_names_are_recovered() {
    assert_reads("`blue | `green | `red -> Int", "Color -> Int");
    assert_reads("`none | (`some, `red | `green | `blue)", "Option(Color)");
    assert_reads("T where T = `leaf | {value: Int, left: T, right: T}", "Tree(Int)");
    assert_reads("Age -> Int", "Age -> Int");
    assert_reads("Color \\ `red \\ `green", "`blue");
}

#[test]
fn equivalent_recursions_become_one() {
    assert_reads("(X, Y) where X = 1 | (X, X) and Y = 1 | (Y, X)", "(X, X) where X = 1 | (X, X)");
    assert_reads("X where X = 1 | (X & Int, 2)", "1 | (1, 2)");
}
