use crate::assert_refused;
use semsub_spec::syntax::{
    ErrorKind, Notation, Print, Reader, check_type, parse_element, parse_type, type_to_json,
};
use semsub_spec::{Declarations, Type, TypeKind};
use serde_json::value::RawValue;

const PRINTED: &[&str] = &[
    "Any | Empty | Int | String | Atom | Bool | ? | [] | true | `red | 'a",
    "-3 | 1..5 | 0.. | ..-1 | -123456789012345678901234567890..99999999999999999999",
    r#""a\"b\\c\n\u001b\u202e é" | `"two words" | '"a#1" | {"a b": Int, type?: ?, ..}"#,
    "((), (Int, Int), {}, {..}, {a: 0.., ..})",
    "(Int -> Int) -> Int | Bool -> ~Int & ~~Bool",
    r"'a & 'b \ 'c \ ('d \ 'e) | ('a | 'b) & ('c \ 'd)",
    "(X, (Y where Y = (Y, X))) where X = [] | List(X) and F('a, 'b) = ('a, F('b, 'a))",
    "{a: Int} | ('a | 'b)",
];

fn json(text: &str) -> Result<Type, semsub_spec::syntax::Error> {
    Reader::default().json_type(&RawValue::from_string(text.into()).unwrap())
}

#[test]
fn every_form_prints_as_it_reads() {
    for text in PRINTED {
        let ty = parse_type(text).unwrap();
        assert_eq!(ty.to_string(), *text);
        assert_eq!(parse_type(&ty.pretty_in(Notation::Unicode, 10)).unwrap(), ty);
        assert_eq!(json(&type_to_json(&ty)).unwrap(), ty);
    }
}

#[test]
fn precedence_and_other_spellings() {
    for (text, explicit) in [
        (r"~1 & 2 \ 3 & 4 | 5 -> 6 -> 7", r"(((((~1) & 2) \ 3) & 4) | 5) -> (6 -> 7)"),
        ("¬α ∨ 𝟘 ∧ 𝟙 → β", "~'α | Empty & Any -> 'β"),
        ("1 ∨ 2 × 3 × 4 → 5", "(1 | 2, 3, 4) -> 5"),
        ("0..->..0", "(0..) -> (..0)"),
        ("`true | `nil", "true | []"),
        ("Int\u{a0}(* a (* nested *) comment *)\t|\r\nBool", "Int | Bool"),
        ("(X where X = (X, X), Int)", "((X where X = (X, X)), Int)"),
        (r#""\ud83d\ude00\/""#, "\"😀/\""),
    ] {
        assert_eq!(parse_type(text).unwrap(), parse_type(explicit).unwrap(), "{text}");
    }
}

#[test]
fn faults_have_a_place_and_a_cause() {
    for (text, place, cause) in [
        ("Int |", "", "expected a type, found the end"),
        ("(Int, Bool]", "]", "expected `,` or `)`"),
        ("1 .. 5", "..", "no spaces"),
        ("1 | 1.5", "1.", "integer"),
        ("“a”", "“", "curly quote"),
        ("\"a”", "\"a”", "curly quote"),
        ("‘a", "‘", "curly quote"),
        ("1 \u{202e}", "\u{202e}", "character U+202E"),
        (r#""\q""#, r#""\q""#, "escape"),
        ("Int (* open", "(*", "never closed"),
        ("{.., a: Int}", ",", "`}` after `..`"),
        ("Strnig", "Strnig", "did you mean `String`"),
        ("integer", "integer", "did you mean `Int`"),
        ("List(Int, Int)", "List(Int, Int)", "takes 1 argument, not 2"),
        ("1 | {a: 1, b: 2, a: 3}", "{a: 1, b: 2, a: 3}", "`a` is given twice"),
        ("X where X = 1 and X = 2", "X", "defined twice"),
        ("1 where Int = 1", "Int", "built in"),
        ("1 where F('a, 'a) = 1", "F", "given twice"),
        ("((X where X = 1), X)", "X", "unknown type"),
    ] {
        assert_refused(parse_type(text), text, place, cause);
    }
}

#[test]
fn recursion_must_be_guarded() {
    for text in [
        "X where X = X | Int",
        "1 where X = ~Y and Y = Int & X",
        "X where X = (Y where Y = X)",
        "X where X = (Int, Y where Y = Y)",
        "X where X = Id(X) and Id('a) = 'a",
        "X where X = F(X) and F('a) = (Y where Y = 'a | (Y, Y))",
        "X where X = F(1, X) and F('a, 'b) = G('b, 'a) and G('a, 'b) = 'a | ('b, 'b)",
    ] {
        let error = parse_type(text).expect_err(text);
        assert_eq!(error.kind(), ErrorKind::Invalid);
        assert!(error.to_string().contains("does not pass through"), "{text}: {error}");
    }
    for text in [
        "X where X = List(X)",
        "X where X = Y and Y = {a: X}",
        "Id(Id(1)) where Id('a) = 'a",
        "X where X = (X where X = 1)",
        "X where X = F(X, 1) and F('a, 'b) = G('b, 'a) and G('a, 'b) = 'a | ('b, 'b)",
    ] {
        parse_type(text).expect(text);
    }
}

#[test]
fn recursion_must_be_regular() {
    for text in [
        "type T('a) = (Int, T(('a, 'a)))",
        "type T('a) = (Int, U(List('a))) and U('b) = T('b)",
        "type T('a, 'b) = (Int, T('b, ~'a))",
        "type T('a) = (Int, T(Y)) where Y = (Z, Z) and Z = 'a",
        "type T('a) = (Int, T(T('a)))",
    ] {
        let error = Reader::default().declare(text).expect_err(text);
        assert!(error.to_string().contains("no finite unfolding"), "{text}: {error}");
    }
    for text in [
        "type T('a, 'b) = ('a, T('b, 'a))",
        "type T('a) = ('a, T(T(Int)))",
        "type T('a) = (Y, T(T(Int))) where Y = ('a, Y)",
        "type T('a, 'b) = ('b, T('a, ('a, 'a)))",
        "type T('a) = U(('a, 'a)) and U('b) = ('b, U('b))",
    ] {
        Reader::default().declare(text).expect(text);
    }
}

#[test]
fn declarations_are_closed_and_made_once() {
    let mut reader = Reader::default();
    reader.declare("type Id('a) = 'a type Box('a) = {item: 'a}").unwrap();
    reader.ty("X where X = Box(X)").unwrap();
    for (text, place, cause) in [
        ("type X = Id(X)", "X", "does not pass through"),
        ("type X = 'a", "'a", "not a parameter"),
        ("type Id = 1", "Id", "already declared"),
        ("type List = 1", "List", "built in"),
        ("type X = Bix(1)", "Bix(1)", "did you mean `Box`"),
    ] {
        assert_refused(reader.declare(text), text, place, cause);
    }
    assert_eq!(reader.declarations.equations().len(), 2);
}

#[test]
fn json_trees_are_checked_like_text() {
    let tree = r#"{"kind": "interval", "min": -100000000000000000000, "max": "7", "note": []}"#;
    assert_eq!(json(tree).unwrap().to_string(), "-100000000000000000000..7");
    assert_eq!(json(r#""Int""#).unwrap().to_string(), "Int");
    for (tree, kind) in [
        ("3", ErrorKind::Syntax),
        (r#"{"kind": "arrow"}"#, ErrorKind::Syntax),
        (r#"{"kind": "int", "value": 1.5}"#, ErrorKind::Syntax),
        (r#"{"kind": "named", "name": "`a", "arguments": [{"kind": "any"}]}"#, ErrorKind::Syntax),
        (
            r#"{"kind": "map", "domains": [{"key": {"kind": "bool"}, "type": {"kind": "any"}}]}"#,
            ErrorKind::Invalid,
        ),
        (r#"{"kind": "named", "name": "X"}"#, ErrorKind::Invalid),
    ] {
        assert_eq!(json(tree).unwrap_err().kind(), kind, "{tree}");
    }
}

#[test]
fn a_shared_tree_is_checked_and_cut_short_quickly() {
    let doubled =
        (0..200).fold(parse_type("List(1)").unwrap(), |ty, _| TypeKind::Tuple(vec![ty.clone(), ty]).into());
    check_type(&doubled, &Declarations::default()).unwrap();
    assert_eq!(format!("{doubled:.5}"), "(((((...");
}

#[test]
fn long_types_break_at_their_connectives() {
    let ty = parse_type("(Int -> {name: String, age: Int}) & (Bool -> X) where X = [] | (Int, X)").unwrap();
    assert_eq!(ty.pretty(40), "(Int -> {name: String, age: Int})\n& (Bool -> X)\nwhere X = [] | (Int, X)");
}

#[test]
fn elements_and_questions_print_as_they_read() {
    for text in ["(1^'a, -2)^'a^'b", "fn{true => fail, () => {a = [], b = \"s\"}}", "fn{}^'a"] {
        assert_eq!(parse_element(text).unwrap().to_string(), text);
    }
    for text in [
        "X where X = (X, X) <= Empty",
        "1 == 1..1",
        "precision ?, Int",
        "tally 'a <= Int, 'b <= 'a fixed 'a 'c",
        "dom Int -> Int",
        "apply Int -> Int, 1",
        "project 2 of 3, (1, 2, 3)",
        "field a, {a: 1}",
        "simplify ~~1",
    ] {
        assert_eq!(Reader::default().query(text).unwrap().to_string(), text);
    }
    assert_refused(Reader::default().query("simplfy 1"), "simplfy 1", "simplfy", "did you mean `simplify`");
}
