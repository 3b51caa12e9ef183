use semsub_spec::syntax::{ErrorKind, Limits, Print, Reader, element_to_json, type_to_json};
use semsub_spec::{Limit, Resource};
use serde_json::value::RawValue;

const DEPTH: usize = 10_000;

fn nest([open, middle, close]: [&str; 3]) -> String {
    [open.repeat(DEPTH), middle.into(), close.repeat(DEPTH)].concat()
}

#[test]
fn deep_types_are_read_printed_and_dropped() {
    let reader = Reader::default();
    for shape in [
        ["(1, ", "1", ")"],
        ["(", "1", " -> 1)"],
        ["1 -> ", "1", ""],
        ["~", "1", ""],
        ["", "1", r" \ 2 & 3"],
        ["{a: ", "1", "}"],
        ["List(", "1", ")"],
        ["`a(", "1", ")"],
        ["(", "1", ",)"],
        ["(1, ...", "1", ")"],
        ["{Int => ", "1", "}"],
        ["(X where X = List(", "1", "))"],
        ["(F(1) where F('a) = ('a, ", "1", "))"],
    ] {
        let ty = reader.ty(&nest(shape)).unwrap();
        assert!(reader.ty(&ty.to_string()).unwrap() == ty, "{shape:?}");
        assert!(reader.ty(&ty.pretty(80)).unwrap() == ty, "{shape:?}");
        assert!(reader.json_type(&RawValue::from_string(type_to_json(&ty)).unwrap()).unwrap() == ty);
    }
    for shape in [["fn{1 => (1, ", "1", ")}"], ["`a(({1 => ", "1", "},))"], ["new{A(gives ", "1", ")}"]] {
        let element = reader.element(&nest(shape)).unwrap();
        assert!(element.to_string() == nest(shape), "{shape:?}");
        assert!(
            reader.json_element(&RawValue::from_string(element_to_json(&element)).unwrap()).unwrap()
                == element
        );
    }
}

#[test]
fn deep_hierarchies_are_declared() {
    let line = |n: usize| format!("disjoint class C{n}(+'a) < C{}('a)\n", n + 1);
    let mut reader = Reader::default();
    reader.declare(&format!("{}class C{DEPTH}(+'a)", String::from_iter((0..DEPTH).map(line)))).unwrap();
    assert_eq!(reader.declarations.ancestors("C0").len(), DEPTH + 1);
    reader.declare(&format!("class D('a) < C0({})", nest(["C0(", "'a", ")"]))).unwrap();
}

#[test]
fn deep_terms_are_read_printed_and_dropped() {
    let reader = Reader::default();
    for shape in [
        ["(1, ", "1", ")"],
        ["1 :: ", "x", ""],
        ["", "1", " + 1"],
        ["", "x", ".a"],
        ["f (", "1", ")"],
        ["fun x -> ", "1", ""],
        ["rec f -> fun x -> ", "1", ""],
        ["let x = 1 in ", "1", ""],
        ["let x = ", "1", " in 1"],
        ["if a then b else ", "1", ""],
        ["function _ -> ", "1", ""],
    ] {
        let term = reader.term(&nest(shape)).unwrap();
        assert!(reader.term(&term.pretty(80)).unwrap() == term, "{shape:?}");
    }
    for shape in [["(1, ", "x", ")"], ["1 | ", "2", ""], ["(", "1", " -> 1)"], ["_ :: ", "x", ""]] {
        let pattern = reader.pattern(&nest(shape)).unwrap();
        assert!(reader.pattern(&pattern.pretty(80)).unwrap() == pattern, "{shape:?}");
    }
}

#[test]
fn past_a_limit_the_error_names_it() {
    let mut limits = Limits::default();
    (limits.input, limits.nesting) = (100, 3);
    let reader = Reader::new(limits);
    let limit = |resource, allowed| ErrorKind::Limit(Limit { resource, allowed });
    reader.ty("(((1)))").unwrap();
    assert_eq!(reader.ty("((((1))))").unwrap_err().kind(), limit(Resource::Nesting, 3));
    assert_eq!(reader.program("let x = [[[[1]]]]").unwrap_err().kind(), limit(Resource::Nesting, 3));
    assert_eq!(reader.program(&" ".repeat(101)).unwrap_err().kind(), limit(Resource::Input, 100));
}
