//! The corners of the reference that generated types seldom reach.

use semsub_reference::types::{Model, free_variables, substitute};
use semsub_spec::syntax::{Reader, parse_element, parse_type};
use semsub_spec::{Name, Resource, Substitution, Type};

fn ty(text: &str) -> Type {
    parse_type(text).unwrap()
}

fn substitution(text: &str) -> Substitution {
    Reader::default().substitution(text).unwrap()
}

#[test]
fn membership_follows_the_definition() {
    for (element, inside, outside) in [
        ("fn{1 => fail}", "String -> Int", "Int -> ~Empty"),
        ("fn{1 => 2, 1 => 3}", "1 -> 2 | 3", "(1 -> 2) | (1 -> 3)"),
        ("fn{}", "Any -> Empty", "~(Any -> Empty)"),
        ("(1^'a, 2)^'b", "('a, ~'a) & 'b", "'a"),
        ("{a = 1, b = 2}", "{a: 1, c?: Empty, ..}", "{a: 1, c?: Any}"),
        ("{}", "{a?: Empty}", "{a: Any, ..}"),
        ("(1, 2, 3)", "(Int, Int, Int)", "(Int, Any)"),
        ("[]", "Atom & List(Empty)", "\"nil\" | ()"),
    ] {
        let member = |text| Model::default().member(&parse_element(element).unwrap(), &ty(text));
        assert_eq!((member(inside), member(outside)), (Ok(true), Ok(false)), "{element}");
    }
}

#[test]
fn parameters_are_not_free() {
    let free = free_variables(&ty("F('b) | 'c where F('a) = ('a, 'd) and G('d) = 'd"));
    assert_eq!(Vec::from_iter(free), ["b", "c", "d"].map(Name::from));
}

#[test]
fn substitution_and_unfolding_capture_nothing() {
    let mut reader = Reader::default();
    reader.declare("type A = Int and Wrap('a) = ((A, 'a) where A = String)").unwrap();
    let model = Model::new(&reader.declarations);
    for (before, sigma, after) in [
        ("('a, 'b)", "{'a := 'b, 'b := 'a}", "('b, 'a)"),
        ("F(Int) where F('b) = ('a, 'b)", "{'a := 'b}", "('b, Int)"),
        ("F(Int) where F('b) = ('a, 'b, 'b1)", "{'a := 'b}", "('b, Int, 'b1)"),
        ("F('a) where F('a) = ('a, 'b)", "{'a := 1}", "(1, 'b)"),
        ("(A, 'a) where A = String", "{'a := A}", "(String, Int)"),
        ("Wrap(A)", "{}", "(String, Int)"),
        ("F(Int) where F('a) = (X, 'a) and X = 'a", "{}", "('a, Int)"),
        ("(F(Y) where Y = 1) where F('a) = ('a, Y) and Y = 2", "{}", "(1, 2)"),
        ("(X, (X where X = (Y, 1))) where X = 2 and Y = X", "{}", "(2, (2, 1))"),
    ] {
        let found = substitute(&reader.ty(before).unwrap(), &reader.substitution(sigma).unwrap());
        assert_eq!(model.equivalent(&found, &ty(after)), Ok(true), "{before} became {found}");
    }
}

#[test]
fn a_solution_may_not_move_a_fixed_variable() {
    let solves =
        |sigma| Model::default().solves(&[(ty("'a"), ty("'b"))], &["b".into()], &substitution(sigma));
    assert_eq!(["{'a := 'b}", "{'b := 'a}", "{'a := Int}"].map(solves), [Ok(true), Ok(false), Ok(false)]);
}

#[test]
fn a_proposed_instance_is_checked() {
    let is_instance = |proposal: &str| {
        let solver = |constraints: &[(Type, Type)], _: &[Name]| {
            Ok(vec![free_variables(&constraints[0].0).into_iter().map(|name| (name, ty(proposal))).collect()])
        };
        let (specific, general) = (substitution("{'a := (1, 1)}"), substitution("{'a := ('c, 'c)}"));
        Model::default().instance(&specific, &general, &["a".into()], &[], solver).unwrap()
    };
    assert_eq!(["1", "Int"].map(is_instance), [Some(substitution("{'c := 1}")), None]);
}

#[test]
fn past_its_budget_it_gives_no_verdict() {
    let (model, list) = (Model::default().with_budget(500), ty("List(List(Int))"));
    assert_eq!(model.subtype(&list, &ty("List(Any)")).unwrap_err().resource, Resource::Work);
    assert!(Model::default().project(&list, 0, usize::MAX).is_err());
}

#[test]
fn depth_is_no_obstacle() {
    let model = Model::default();
    for (open, close) in [("(0, ", ")"), ("{a: ", "}"), ("(0 -> ", ")"), ("~~(", " | 0)")] {
        let nested = |core| ty(&[open.repeat(10_000), core, close.repeat(10_000)].concat());
        let (wide, narrow) = (nested("'a".into()), nested("'a & Int".into()));
        assert_eq!(
            model.subtype(&narrow, &substitute(&wide, &substitution("{'a := Any}"))),
            Ok(true),
            "{open}"
        );
        let witness = model.counterexample(&wide, &narrow).unwrap().unwrap();
        assert_eq!((model.member(&witness, &wide), model.member(&witness, &narrow)), (Ok(true), Ok(false)));
    }
}
