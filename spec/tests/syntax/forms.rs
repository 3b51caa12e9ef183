//! Tags, rests, key domains and classes.

use crate::assert_refused;
use semsub_spec::syntax::{
    KeyKind, Notation, Print, Reader, declarations_to_json, element_to_json, parse_element, type_to_json,
};
use semsub_spec::{Element, ElementView, Shape};
use serde_json::value::RawValue;

const DECLARED: &str = "\
class Named
class Both < Named, Sized
class Sized
disjoint class Shape
disjoint class Error
final class Float
class Seq(+'a)
class Sink(-'a)
class Stack('a) < Seq('a), Sink('a)
class Text < Seq(Text)
type Table = {Key => Table}
and Key = Int | Named
and Pipe('a, 'b) = 'a -> ('b, Pipe('a, 'b))
class Stage(-'a, +'b) < Seq(Pipe('a, 'b)), Sink(~'b)";

fn reader() -> Reader {
    let mut reader = Reader::default();
    reader.declare(DECLARED).unwrap();
    reader
}

fn raw(json: String) -> Box<RawValue> {
    RawValue::from_string(json).unwrap()
}

#[test]
fn types_print_as_they_read() {
    let reader = reader();
    for text in [
        "`some(Int) | `node(1, 2) | `a((1,)) | `a(()) | `true(`nil(Any)) | `\"two words\"(1) | `some",
        "(1,) | (..) | (1, ..) | (1, 2, ...(Int | String)) | (...(..3)) | (0.., ...~1) | (..3,)",
        "{a: 1, b?: 2, Int | String => 3, (..) => 4, {..} => 5, Empty -> Any => 6, `t(Any) => 7, ..}",
        "{Any => Any, Key => 1, Named & Sized => 2} | {Int: 1} | {Any => Int}",
        "Stack(Int) & ~Named & #Both & #Stage(1 <= Int, Empty <= ?)",
        "X where X = `a(X) | (...X) | {Int => X} | Seq(X)",
    ] {
        let ty = reader.ty(text).unwrap();
        assert_eq!(ty.to_string(), text);
        assert_eq!(reader.ty(&ty.pretty_in(Notation::Unicode, 10)).unwrap(), ty);
        assert_eq!(reader.json_type(&raw(type_to_json(&ty))).unwrap(), ty);
    }
}

#[test]
fn other_spellings() {
    for (text, usual) in [
        ("`node((1, 2))", "`node(1, 2)"),
        ("`some (1)", "`some(1)"),
        ("`a(1,)", "`a((1,))"),
        ("(1, ...Any)", "(1, ..)"),
        ("(...1 | 2,)", "(...(1 | 2))"),
        ("(1, 2,)", "(1, 2)"),
        ("{Any => Any}", "{..}"),
        ("{Int => 1, a: 2}", "{a: 2, Int => 1}"),
    ] {
        assert_eq!(reader().ty(text).unwrap(), reader().ty(usual).unwrap(), "{text}");
    }
}

#[test]
fn faults_in_types_have_a_place_and_a_cause() {
    for (text, place, cause) in [
        ("(...Int, 1)", "...Int", "must come last"),
        ("(1, .., 2)", "..", "must come last"),
        ("(1, ...)", ")", "a type after `...`"),
        ("{Bool => 1}", "Bool", "finite"),
        ("{Int | 1..5 => 1}", "1..5", "finite"),
        ("{\"a\" => 1}", "\"a\"", "finite"),
        ("{..3 => 1}", "..3", "whole kind"),
        ("{Int \\ 0 => 1}", "Int \\ 0", "whole kind"),
        ("{`t(Int) => 1}", "`t(Int)", "whole kind"),
        ("{'a => 1}", "'a", "finitely many"),
        ("{Seq(Any) => 1}", "Seq(Any)", "arguments"),
        ("{Table => 1}", "Table", "whole kind"),
        ("{Shape & Error => 1}", "Shape & Error", "disjoint classes"),
        ("{Named => 1} where Named = 1", "Named", "`where`"),
        ("{Int => 1, ..'r}", "..'r", "either key domains or a row"),
        ("Nmaed", "Nmaed", "did you mean `Named`"),
        ("#Table", "#Table", "unknown class"),
        ("#Seq", "#Seq", "takes 1 argument"),
        ("Stack", "Stack", "takes 1 argument"),
    ] {
        assert_refused(reader().ty(text), text, place, cause);
    }
}

#[test]
fn faults_in_classes_have_a_place_and_a_cause() {
    let mut reader = reader();
    for (text, place, cause) in [
        ("class A < Nmaed", "Nmaed", "unknown class `Nmaed`; did you mean `Named`"),
        ("class A < A", "A", "cyclic: A < A"),
        ("class A < B class B < C class C < B", "B", "cyclic: B < C < B"),
        ("class A < Key", "Key", "a parent is a class"),
        ("class A < Int", "Int", "a parent is a class"),
        ("class A < Float", "Float", "is final"),
        ("class A < Shape class B < A, Error", "B", "disjoint classes"),
        ("class Named", "Named", "already declared"),
        ("class A class A", "A", "already declared"),
        ("class Int", "Int", "built in"),
        ("class A('a, 'a)", "A", "given twice"),
        ("class A < Seq('a)", "'a", "not a parameter"),
        ("class A < Seq", "Seq", "takes 1 argument"),
        ("class A < Seq(?)", "Seq(?)", "`?`"),
        ("class A(+'a) < Sink('a)", "Sink('a)", "is contravariant in it"),
        ("class A(-'a) < Stack('a)", "Stack('a)", "is invariant in it"),
        ("class A(+'a) < Seq(Pipe('a, 1))", "Seq(Pipe('a, 1))", "is contravariant in it"),
        ("class A(+'a) < Seq(X where X = ('a, ~X))", "Seq(X where X = ('a, ~X))", "is invariant in it"),
        ("class A('a) < Seq(A(('a, 'a)))", "A(('a, 'a))", "no finite unfolding"),
        ("class A < Seq({1 => 1})", "1", "finite"),
        ("type A = {B => 1} and B = Bool", "B", "finite"),
    ] {
        let error = reader.declare(text).expect_err(text);
        let span = error.span();
        assert_eq!(&text[span.start as usize..span.end as usize], place, "{text}");
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
    assert_eq!(reader.declarations, self::reader().declarations);
}

#[test]
fn declarations_print_as_they_read() {
    let declarations = reader().declarations;
    assert_eq!(declarations.to_string(), DECLARED);
    let mut other = Reader::default();
    other.json_declare(&raw(declarations_to_json(&declarations))).unwrap();
    assert_eq!(other.declarations, declarations);
    let stack = declarations.get("Stack").unwrap();
    assert_eq!(stack.to_string(), "Stack('a) = #Stack('a <= 'a) & Seq('a) & Sink('a)");
    let kinds = declarations.key_kinds(&other.ty("Key | Atom").unwrap()).unwrap();
    assert_eq!(kinds, [KeyKind::Int, KeyKind::Instance(vec!["Named".into()]), KeyKind::Atom]);
}

#[test]
fn elements_print_as_they_read() {
    for text in [
        "(`some(1), `node(1, 2)^'a, `a((1, 2)^'a), `a((1,)), (1,), `some)",
        "{a = 1, \"b\" => 2, (1,) => 3, 2 => \"b\", fn{} => 4, new{} => 5}",
        "new{Named, Stage(_, gives 1 gives `a refuses (2,))}#3^'a",
        "((`\"semsub form: tag\", `a, 1),)",
    ] {
        let element = parse_element(text).unwrap();
        assert_eq!(element.to_string(), text);
        assert_eq!(Reader::default().json_element(&raw(element_to_json(&element))).unwrap(), element);
    }
    assert_eq!(parse_element("{2 => 0, `a => 1, 1 => 0}"), parse_element("{a = 1, 1 => 0, 2 => 0}"));
    assert_refused(parse_element("{1 => 2, 1 => 3}"), "{1 => 2, 1 => 3}", "1", "given twice");
    assert_refused(parse_element("{1^'a => 2}"), "{1^'a => 2}", "1^'a", "no type variable");
}

#[test]
fn a_tuple_is_never_taken_for_another_form() {
    let Shape::Tuple(encoded) = Shape::tag("a", parse_element("1").unwrap()) else { panic!() };
    assert_eq!(Element::from(Shape::tuple(encoded.clone())).view(), ElementView::Tuple(&encoded));
}

#[test]
fn new_words_are_names_where_a_name_can_stand() {
    let items = |text: &str| {
        let program = Reader::default().program(text).unwrap();
        assert_eq!(Reader::default().program(&program.to_string()).unwrap().to_string(), program.to_string());
        (program.items.len(), program.declarations.classes().count())
    };
    assert_eq!(
        items("let f x = x\nclass A\nlet y = f 1\nfinal class B < A\nval z : B disjoint class C"),
        (3, 3)
    );
    assert_eq!(items("let class x = x let A = 1 let final = class let y = final\nclass A"), (4, 0));
    assert_eq!(items("let class = 1;;\nclass A"), (1, 1));
    assert_eq!(items("let f class final disjoint = disjoint\n  final class"), (1, 0));
    assert_eq!(items("let f `a(x) = x let g `b (x, y) = y"), (2, 0));
    assert_eq!(items("let f = function `a(Int) | (1, ...Int) | {Int => 1} | {(..) => 1} -> 1"), (1, 0));
}

#[test]
fn questions_print_as_they_read() {
    for text in [
        "project 1, (1, ..)",
        "project 0 of 1, (1,)",
        "lookup Int, {Int => 1}",
        "put a, 1, {..}",
        "put \"0\", 1, {..}",
        "remove 0, (1, 2)",
        "insert 2, 3, (1, 2)",
        "merge {a: 1}, {..}",
        "compatible ?, Int",
        "class A final class B < A type C = A and D = B in merge {C => 1}, {a: D}",
        "merge where merge = 1 <= Int",
        "class where class = 1 <= Int",
        "type put('a) = 'a in put(1) <= Int",
    ] {
        assert_eq!(Reader::default().inquiry(text).unwrap().to_string(), text);
    }
    for (text, place, cause) in
        [("merg {}, {}", "merg", "did you mean `merge`"), ("put -1, 1, ()", "-", "a label")]
    {
        assert_refused(Reader::default().inquiry(text), text, place, cause);
    }
}

#[test]
fn a_broken_class_hides_no_other_item() {
    for (broken, cause) in
        [("class B < Z", "unknown class `Z`"), ("class B < (", "a parent class"), ("class B < B", "cyclic")]
    {
        let text = format!("let w = 0\nclass A\n{broken}\nclass C < A\nval x : A\nlet y = (x is C)");
        let (program, errors) = Reader::default().program_with_errors(&text);
        assert!(matches!(&errors[..], [only] if only.error.to_string().contains(cause)), "{errors:?}");
        assert_eq!((program.items.len(), program.declarations.classes().count()), (3, 2));
    }
}
