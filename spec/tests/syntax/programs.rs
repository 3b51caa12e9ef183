use crate::assert_refused;
use semsub_spec::syntax::{Print, Reader};
use semsub_spec::term::{Item, System, Term};

fn term(text: &str) -> Term {
    Reader::default().term(text).unwrap_or_else(|error| panic!("{text}: {}", error.located(text)))
}

#[test]
fn every_form_prints_as_it_reads() {
    for text in [
        "f (g x) (-1) - -2 * (a + b) mod c.d.e",
        "a || b && c == d @ e ^ f",
        "((), (1, 2), [1; 2], {a = (1).b}, h :: i :: t, (1, (2, 3)))",
        "fun x (y : Int) -> fun[Int -> Int] z -> fst x",
        "function (`a, x) | (x, _) -> (match x with 1..3 -> 1) | [p; q] -> (fst) | h :: _ -> ( * )",
        "match x with (y : Int | Bool) & (_ : Int -> Int) -> y | {a = 1, ..} | {b: Int} -> (x is Int)",
        "let rec f : forall 'a. 'a -> 'a = fun x -> f x in let y = choice(1, 2) in (y : Int)",
        "if x is Int as y then (if y then 1 else 2) else if z then not z else (+)",
        "fun not fst -> (not, #not, fst x, #fst x)",
        "(rec f -> fun $1 -> ($1 : ? => Int)) $\"not\" $\"a b\"",
    ] {
        let tree = term(text);
        assert_eq!(tree.to_string(), text);
        assert_eq!(term(&tree.pretty(10)), tree, "{text}");
    }
}

#[test]
fn sugar_and_precedence() {
    for (text, explicit) in [
        ("1 - 2 - 3 :: a :: b", "(((-) ((-) 1 2) 3), (a, b))"),
        ("f -1", "f - 1"),
        ("-x * y", "(0 - x) * y"),
        ("fst p q", "(fst p) q"),
        ("f snd p", "f (fun $x -> snd $x) p"),
        ("1 + if a then b else c + 2", "1 + (if a is ~false then b else (c + 2))"),
        ("let f x : Int = x in f", "let f = fun x -> (x : Int) in f"),
        ("let (a, b) = p in a", "match p with (a, b) -> a"),
        ("fun (a, b) c -> a", "function (a, b) -> fun c -> a"),
        ("function a :: b | [a; b] as c -> 1", "function ((a, b & List(Any)) | (a, (b, []))) & c -> 1"),
        (r"function Int \ 0 -> 1", "function Int & ~0 -> 1"),
        ("function ((1, 2) -> X where X = 1) -> 1", "function (_ : (1, 2) -> X where X = 1) -> 1"),
    ] {
        assert_eq!(term(text), term(explicit), "{text}");
    }
}

#[test]
fn faults_have_a_place_and_a_cause() {
    for (text, place, cause) in [
        ("let f = function (x, x) -> x", "x", "bound twice"),
        ("let f = function (x, 1) | (1, y) -> x", "x", "both sides"),
        ("let f = {a = 1, a = 2}", "a", "given twice"),
        ("let rec f = 1", "1", "only a function"),
        ("let f x = x is Int", "is", "(e is t)"),
        ("let f = (fun x -> x is Int)", "is", "(e is t)"),
        ("let f = $x", "$x", "expected a name"),
        ("let f = (1 : Int => Int)", "=>", "expected"),
        ("let x = 1 in x", "in", "top-level"),
        ("let x = 1\n#system core", "#system", "first"),
        ("#system cor", "cor", "unknown system"),
        ("let x : Itn = 1", "Itn", "did you mean `Int`"),
    ] {
        assert_refused(Reader::default().program(text), text, place, cause);
    }
}

#[test]
fn a_broken_item_hides_no_other() {
    let text = "#system core
let a = (1
let b : Int = let x = 1 in
  let y = ) in y
type T = T
let c =
let d = 1
let e : Foo = 1
let f = \"open
val g : Int";
    let (program, broken) = Reader::default().program_with_errors(text);
    let names: Vec<_> = broken.iter().map(|each| each.name.as_deref()).collect();
    assert_eq!(names, [Some("a"), Some("b"), None, Some("c"), Some("e"), Some("f")]);
    assert_eq!(program.to_string(), "#system core\nval b : Int\nlet d = 1\nval g : Int\n");
    assert_eq!(program.system, Some(System::Core));
}

#[test]
fn a_definition_hides_a_built_in_word_from_then_on() {
    let program = Reader::default().program("let not x = not x;; let y = not").unwrap();
    let [Item::Let(first), Item::Let(second)] = &program.items[..] else { panic!() };
    assert_eq!(first.term, term("fun x -> #not x"));
    assert_eq!(second.term, term("$\"not\""));
    assert_eq!(program.to_string(), "let not = fun x -> not x\nlet y = not\n");
}
