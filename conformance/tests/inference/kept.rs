//! Programs that once broke a property.

use crate::limits::independent_of_the_budget;
use crate::verdicts::{describe, is_accepted, parse, verdicts};

#[test]
fn each_is_accepted() {
    for text in [
        // A variable that only an arrow inside a named type takes.
        "type Handler('a) = (`on, 'a -> Int)
         let keep : Handler('a) -> Handler('a) = fun h -> h
         let numbers : Handler(Int) -> Handler(Int) = keep",
        "type Tree('a) = `leaf | (`node, 'a -> String, Tree('a))
         let make : Int -> Tree('a) = fun _ -> `leaf
         let nested : Int -> Tree(Tree(Int)) = make",
        // A polymorphic union of arrows, at one of its instances.
        "val either : ((Any -> 0) | ('a -> 'a), Int)
         val take : ((Any -> 0) | (Int -> Int), Int) -> Int
         let same : ((Any -> 0) | ('a -> 'a), Int) = either
         let passed = take either",
        // A loop that feeds a call its own result, where the type leaves a choice of instances.
        "val wrap : 'a | 'b -> ('a, 'b) | ('b, 'a) | {inner: 'a | 'b}
         let rec repeat n f x = if n <= 0 then x else repeat (n - 1) f (f x)
         let deep = repeat 3 (fun x -> {inner = wrap x}) {inner = 1}",
    ] {
        for verdict in verdicts(&parse(text)) {
            assert!(is_accepted(&verdict), "{} in\n{text}", describe(&verdict));
        }
    }
}

#[test]
fn a_function_that_does_not_fit_is_shown_what_it_was_called_on() {
    let text = "val map : ('a -> 'b) -> List('a) -> List('b)  let lengths = map strlen [1; 2]";
    let said = describe(&verdicts(&parse(text))[1]);
    assert!(said.contains("expected: 1..2 -> Any"), "{said}");
}

#[test]
fn a_type_that_a_limit_left_vague_rejects_no_use() {
    for text in [
        "#system occurrence\nlet zero = fun x -> 0  let used = zero 0",
        "let outer = fun x -> let inner : forall 'b. 'b -> 'b = fun y -> y in x  let same : 'a -> 'a = outer",
    ] {
        if let Err(fault) = independent_of_the_budget(&parse(text)) {
            panic!("{}: {}", fault.kind, fault.detail);
        }
    }
}
