//! Tags, rests, key domains and classes: what they print as, and the operators on them.

use semsub_fast::gradual::{self, Gradual};
use semsub_fast::{Arena, Names, Ty};
use semsub_spec::syntax::Reader;

const CLASSES: &str = "
    class Named
    class Sized
    class Both < Named, Sized
    disjoint class Shape
    disjoint class Round < Shape
    disjoint class Square < Shape
    final class Float
    class Seq(+'a)
    class Sink(-'a)
    class Stack('a) < Seq('a), Sink('a)
    class Text < Seq(Text)
    type Scalar = Int | String";

struct World {
    arena: Arena,
    reader: Reader,
}

impl World {
    fn new() -> Self {
        let (mut arena, mut reader) = (Arena::new(), Reader::default());
        reader.declare(CLASSES).unwrap();
        gradual::declare(&mut arena, &reader.declarations).unwrap();
        World { arena, reader }
    }

    fn ty(&mut self, text: &str) -> Ty {
        self.arena.build(&self.reader.ty(text).unwrap()).unwrap()
    }

    fn gradual(&mut self, text: &str) -> Gradual {
        Gradual::build(&mut self.arena, &self.reader.declarations, &self.reader.ty(text).unwrap()).unwrap()
    }

    fn shown(&mut self, ty: Ty) -> String {
        let simple = self.arena.simplify(ty).unwrap();
        self.arena.to_syntax(simple, Names::Declared).unwrap().to_string()
    }

    #[track_caller]
    fn assert_is(&mut self, found: Option<Ty>, expected: Option<&str>) {
        let shown = found.map(|found| self.shown(found));
        assert_eq!(shown.is_some(), expected.is_some(), "found {shown:?}");
        if let Some((shown, expected)) = shown.zip(expected) {
            let (read, wanted) = (self.ty(&shown), self.ty(expected));
            assert!(self.arena.is_equivalent(read, wanted).unwrap(), "found {shown}, not {expected}");
        }
    }
}

#[test]
fn simplified_types_read_as_a_person_would_write_them() {
    let mut wrong = Vec::new();
    for (written, expected) in [
        ("`some(1) | `some(2)", "`some(1..2)"),
        (r"`some(Int | String) \ `some(Int)", "`some(String)"),
        ("() | (Int, ...Int)", "(...Int)"),
        (r"(Int, ...Int) \ (Int,)", "(Int, Int, ...Int)"),
        ("(Int, ..) & (Any, String, ...Atom)", "(Int, String, ...Atom)"),
        ("(...Int) & (...String)", "()"),
        ("{Int => 1, String => 1}", "{Int | String => 1}"),
        ("{Scalar => Int} & {Int => 0.., ..}", "{Int => 0.., String => Int}"),
        ("{a?: Int, Atom => Int}", "{Atom => Int}"),
        ("{Int => Any, ..}", "{..}"),
        ("{Named => Int} & {Sized => 0..}", "{Named & Sized => 0..}"),
        ("Both & Named", "Both"),
        ("Round | Shape", "Shape"),
        ("Round & Square", "Empty"),
        ("Seq(Int) & Seq(0..)", "Seq(0..)"),
        ("Stack(Int) & Seq(Any)", "Stack(Int)"),
        ("#Stack(Int <= Int) & Seq(Int) & Sink(Int)", "Stack(Int)"),
        (r"(Stack(Int) | Float) \ Float", "Stack(Int)"),
        ("#Text & Seq(Text)", "Text"),
    ] {
        let mut world = World::new();
        let ty = world.ty(written);
        let shown = world.shown(ty);
        wrong.extend((shown != expected).then(|| format!("{written} is shown as {shown}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn witnesses_have_a_key_or_a_component_for_each_negative() {
    for (sub, sup, expected) in [
        ("{Int => Bool}", "{Int => true} | {Int => false}", "{0 => false, 1 => true}"),
        ("{Atom => Bool}", "{Atom => true} | {Atom => false}", "{other = false, other1 = true}"),
        ("(...Bool)", "(...true) | (...false)", "(false, true)"),
        ("Seq(Bool)", "Seq(true) | Seq(false)", "new{Seq(gives false gives true)}"),
        ("Any", "Int | String | Atom | (..) | `other(Any)", "`other1(())"),
    ] {
        let mut world = World::new();
        let (sub, sup) = (world.ty(sub), world.ty(sup));
        assert_eq!(world.arena.counterexample(sub, sup).unwrap().unwrap().to_string(), expected);
    }
}

#[test]
fn components_of_tuples_of_any_length() {
    let mut world = World::new();
    for (tuple, index, expected) in [
        (r"(..) \ () \ (Any,)", 1, Some("Any")),
        (r"(...Int) \ (...1)", 0, Some("Int")),
        (r"(...1..2) \ (...1) \ (...2)", 1, Some("1..2")),
        (r"(...1..2) \ (...1) \ (...2)", 2, None),
        ("(1, ..)", usize::MAX, None),
        ("Empty", usize::MAX, Some("Empty")),
    ] {
        let tuple = world.ty(tuple);
        let found = world.arena.component(tuple, index).unwrap();
        world.assert_is(found, expected);
    }
}

#[test]
fn the_content_of_a_tag() {
    let mut world = World::new();
    for (tagged, expected) in
        [(r"`a(Int) \ `a(0) | `a(Atom)", Some(r"Int \ 0 | Atom")), ("`a(1) | `b(1)", None)]
    {
        let tagged = world.ty(tagged);
        let found = world.arena.untag(tagged, &"a".into()).unwrap();
        world.assert_is(found, expected);
    }
}

#[test]
fn updates_keep_what_the_negatives_say_of_the_other_places() {
    let mut world = World::new();
    for (map, expected) in [
        (r"{..} \ {}", "{a: 1, ..}"),
        (r"{..} \ {a?: Any}", r"{a: 1, ..} \ {a: 1}"),
        (r"{a: Bool, b: Int} \ {a: true, b: 0..1} \ {a: false, b: 1..2}", r"{a: 1, b: Int \ 1}"),
    ] {
        let (map, value) = (world.ty(map), world.ty("1"));
        let found = world.arena.put_field(map, &"a".into(), value).unwrap();
        world.assert_is(found, Some(expected));
    }
    let tuple = world.ty(r"(...1..2) \ (...1)");
    let found = world.arena.remove_component(tuple, 0).unwrap();
    world.assert_is(found, Some("(...1..2)"));
    let found = world.arena.insert_component(tuple, 1, Ty::ANY).unwrap();
    world.assert_is(found, Some(r"(1..2, Any, ...1..2) \ (1, Any, ...1)"));
}

#[test]
fn a_merge_keeps_the_entries_that_its_sides_need() {
    let mut world = World::new();
    for (left, right, expected) in [
        (r"{Int => 1} \ {}", "{Int => 2}", r"{Int => 1..2} \ {}"),
        ("{Int => 1}", r"{Int => 2} \ {}", r"{Int => 1..2} \ {Int => 1}"),
        (r"{..} \ {}", "{a: 1}", "{a: 1, ..}"),
        ("{Named => 1}", "{Sized => 2}", "{Named & Sized => 1..2, Named => 1, Sized => 2}"),
        (
            r"({Atom => 1..2} \ {Atom => 1} \ {Atom => 2}) \ {a: 9, ..}",
            "{Atom => 3}",
            r"{Atom => 1..3} \ {Atom => 1} \ {Atom => 2}",
        ),
    ] {
        let (left, right) = (world.ty(left), world.ty(right));
        let found = world.arena.merge(left, right).unwrap();
        world.assert_is(found, Some(expected));
    }
}

#[test]
fn an_unknown_argument_of_an_invariant_class_stands_for_any() {
    let mut world = World::new();
    let [unknown, known, other] = ["Stack(?)", "Stack(Int)", "Seq(Int)"].map(|text| world.gradual(text));
    assert!(unknown.materializes_into(known, &mut world.arena).unwrap());
    assert!(known.is_compatible(unknown, &mut world.arena).unwrap());
    assert!(unknown.is_compatible(known, &mut world.arena).unwrap());
    assert!(!other.is_compatible(unknown, &mut world.arena).unwrap());
}

#[test]
fn unknown_arguments_are_written_as_arguments() {
    let mut world = World::new();
    for text in ["Stack(?)", "Stack(? & Int)", "(Stack(?), 1)", "(Stack(?), ?)"] {
        let (declarations, tree) = (&world.reader.declarations, world.reader.ty(text).unwrap());
        assert_eq!(gradual::simplify(&mut world.arena, declarations, &tree).unwrap().to_string(), text);
    }
    let first = world.gradual("(Stack(?), 1)").project(0, 2, &mut world.arena).unwrap().unwrap();
    assert_eq!(first.to_syntax(&mut world.arena, Names::Declared).unwrap().to_string(), "Stack(?)");
}
