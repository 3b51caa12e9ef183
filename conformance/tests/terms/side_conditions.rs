//! Derivations that break one side condition each, beyond those that the specification shows.

use crate::outline::derivation;
use semsub_reference::programs::{Refusal, verify, verify_program};
use semsub_spec::derivation::{Derivation, Style};
use semsub_spec::syntax::Reader;
use semsub_spec::term::System::{self, Core, Implicit, Occurrence, Unified};

#[track_caller]
fn assert_refused(verdict: Result<(), Refusal>, reason: &str) {
    assert!(
        matches!(&verdict, Err(Refusal::Invalid(fault)) if fault.reason.contains(reason)),
        "{reason}: {verdict:?}"
    );
}

/// The system, a part of the reason, and the derivation with `/` between its lines.
const BROKEN: &[(System, &str, &str)] = &[
    (Core, "not in the environment", "[Var] x : Any"),
    (Core, "adds an assumption", "[≤] x : Any/ [Var] x : Int ⊢ x : Int"),
    (Core, "should be about", "[≤] 1 1 : Int/ [Const] 1 : 1"),
    (Core, "should assume `x`", "[→I] x : Int ⊢ fun x -> x : Any -> Int/ [Var] y : Any ⊢ x : Int"),
    (Core, "not a subtype", "[→I] x : Int ⊢ fun x -> x : Any -> Int/ [Var] x : Any ⊢ x : Int"),
    (Core, "form", "[→I] fun[Int -> Int] x -> x : Any -> Any/ [Var] x : Any ⊢ x : Any"),
    (Core, "form", "[×E₁] p : (1, 2) ⊢ snd p : 1/ [Var] p : (1, 2)"),
    (
        Unified,
        "not a subtype",
        "[Rec] rec f -> fun x -> f : Any -> Int/ [→I] f : ? \\ ? ⊢ fun x -> f : Any -> Int/  [≤] x : Any ⊢ f : Int/   [Var] f : ? \\ ?",
    ),
    (Unified, "has `?`", "[≤] 1 : ~'\"?\" | ?/ [Const] 1 : 1"),
    (Core, "brings in a `?`", "[Op] (@) : List(?) -> List(?) -> List(?) -- {'a := ?}"),
    (Core, "brings in a `?`", "[→I] fun x -> 1 : ? -> 1/ [Const] x : ? ⊢ 1 : 1"),
    (Core, "is negated", "[Var] y : ?; x : forall 'a. List('a \\ 'a) -> 1 ⊢ x : List(?) -> 1 -- {'a := ?}"),
    (Occurrence, "monomorphic", "[→I] fun (x : 'a) -> x : 'a -> 'a/ [Var] x : 'a ⊢ x : 'a"),
    (
        Unified,
        "not about the body",
        "[Alias] let f = fun (y : 'a) -> y in (f : forall 'a. 'a -> 'a) : 'b -> 'b\
         / [→I] fun (y : 'a) -> y : 'a -> 'a/  [Var] y : 'a ⊢ y : 'a\
         / [Annot] (fun (y : 'a) -> y : forall 'a. 'a -> 'a) : 'b -> 'b -- {'a := 'b}\
         /  [→I] fun (y : 'a) -> y : 'b -> 'b/   [Var] y : 'b ⊢ y : 'b",
    ),
    (Core, "not complete", "[✗] 1 : Int"),
    (Core, "has an empty type", "[Efq] x : Empty; x : Int ⊢ 1 1 : Int"),
    (Core, "does not have this rule", "[∨≤] 1 : 1/ [Const] 1 : 1/ [Var] x : 1 ⊢ x : 1"),
    (
        Core,
        "no type variable",
        "[→I-Interface] fun['a -> 'a] x -> x : ('a -> 'a) & ~(1 -> 1) -- 1 -> 1/ [Var] x : 'a ⊢ x : 'a",
    ),
    (Core, "only arrows", "[→I-Interface] fun[1 -> 1] x -> x : (1 -> 1) & ~Int -- Int/ [Var] x : 1 ⊢ x : 1"),
    (
        Unified,
        "only `core`",
        "[→I-Interface] fun[1 -> 1] x -> x : (1 -> 1) & ~(2 -> 2) -- 2 -> 2/ [Var] x : 1 ⊢ x : 1",
    ),
    (
        Core,
        "not a subtype",
        "[→I-Interface] fun[(1 -> 1) & (2 -> 2)] x -> x : (1 -> 1) & (2 -> 2)/ [Var] x : 1 ⊢ x : 1",
    ),
    (Core, "is free", "[→I-Interface] y : 'a ⊢ fun['a -> 'a] x -> y : 'a -> 'a/ [Var] x : 'a ⊢ y : 'a"),
    (
        Core,
        "only be renamed",
        "[→I-Interface] fun['a -> 'a] x -> 1 : 1 -> 1 -- {'a := 1}/ [Const] x : 1 ⊢ 1 : 1",
    ),
    (
        Core,
        "is free",
        "[Annot] (fun x -> x : forall 'a 'b. 'a -> 'b) : 'c -> 'c -- {'a := 'c, 'b := 'c}/ [→I] fun x -> x : 'c -> 'c/  [Var] x : 'c ⊢ x : 'c",
    ),
    (Core, "gain negated", "[Annot] f : 1 -> 1 ⊢ (f : ~(2 -> 2)) : ~(2 -> 2) -- 2 -> 2/ [Var] f : 1 -> 1"),
    (
        Core,
        "is free",
        "[Inst∧] (fun x -> x : 'a -> 'a) : 1 -> 1 -- {'a := 1}/ [Annot] (fun x -> x : 'a -> 'a) : 'a -> 'a/  [→I] fun x -> x : 'a -> 'a/   [Var] x : 'a ⊢ x : 'a",
    ),
    (
        Implicit,
        "only annotated",
        "[Inst∧] fun x -> x : 1 -> 1 -- {'a := 1}/ [→I] fun x -> x : 'a -> 'a/  [Var] x : 'a ⊢ x : 'a",
    ),
    (Occurrence, "monomorphic", "[Const] id : forall 'a. 'a -> 'a ⊢ 1 : 1"),
    (Unified, "has `?`", "[→I] fun (x : ?) -> x : ? -> ?/ [Var] x : ? ⊢ x : ?"),
    (
        Core,
        "is free",
        "[Rec] y : 'a ⊢ rec f -> fun x -> y : Any -> 'a/ [→I] f : forall 'a. Any -> 'a ⊢ fun x -> y : Any -> 'a/  [Var] x : Any ⊢ y : 'a",
    ),
    (
        Core,
        "not a subtype",
        "[Rec] rec f -> fun x -> x : 1 -> 1/ [→I] f : 1 -> 2 ⊢ fun x -> x : 1 -> 1/  [Var] x : 1 ⊢ x : 1",
    ),
    (
        Core,
        "that it binds",
        "[Match] x : Int ⊢ match true with x -> x : Int/ [Const] true : true/ [Var] x : Int",
    ),
    (
        Core,
        "that it binds",
        "[Case] x : Int ⊢ if true is Any as x then x else x : Int -- skip 1/ [Const] true : true/ [Var] x : Int",
    ),
    (
        Core,
        "not matched",
        "[Case] y : Any ⊢ if 1 is Int then y else 0 : Int -- skip 1/ [Const] 1 : 1/ [Var] y : Int ⊢ y : Int",
    ),
    (
        Core,
        "not a subtype",
        "[Match] match (1, 2) with (x, _) | (_, x) -> x : 2/ [×I] (1, 2) : (1, 2)/  [Const] 1 : 1/  [Const] 2 : 2/ [Var] x : 2 ⊢ x : 2",
    ),
    (
        Core,
        "not a subtype",
        "[Match] x : (1, 2) ⊢ match x with (x, _) -> x : (1, 2)/ [Var] x : (1, 2)/ [Var] x : (1, 2) ⊢ x : (1, 2)",
    ),
    (
        Core,
        "is free",
        "[Match] y : 'a ⊢ match y with x -> x : 1/ [Var] y : 'a/ [Var] x : forall 'a. 'a ⊢ x : 1 -- {'a := 1}",
    ),
    (Core, "no branch", "[Match] match 1 with _ -> 2 : 2/ [Const] 1 : 1/ [Const] 2 : 2/ [Const] 2 : 2"),
    (
        Implicit,
        "cannot be tested",
        "[Match] match 1 with (Int -> Int) -> 1 | _ -> 2 : 2 -- skip 0/ [Const] 1 : 1/ [Const] 2 : 2",
    ),
    (Unified, "needs a case", "[∨≤] x : Empty ⊢ 1 1 : Int/ [Var] x : Empty"),
    (
        Unified,
        "cannot be polymorphic",
        "[∨≤] 1 : Empty/ [Const] 1 : 1/ [Var] x : forall 'a. 'a ⊢ x : Empty -- {'a := Empty}/ [Var] x : forall 'a. ~'a ⊢ x : Empty -- {'a := Any}",
    ),
    (
        Unified,
        "should be about",
        "[∨≤] b : Bool ⊢ b : true/ [Var] b : Bool/ [Var] x : true ⊢ x : true/ [Const] x : false ⊢ true : true",
    ),
    (Unified, "not that of the cases", "[∨≤] x : 2 ⊢ x : 1/ [Const] 1 : 1/ [Var] x : 1 ⊢ x : 1"),
    (
        Unified,
        "not that of the cases",
        "[∨≤] $_0 : 1 ⊢ fun y -> y : Any -> 1/ [Var] $_0 : 1/ [→I] x : 1 ⊢ fun y -> x : Any -> 1/  [Var] y : Any ⊢ x : 1",
    ),
    (Unified, "not about the body", "[Alias] x : 2 ⊢ let x = 1 in x : 2/ [Const] 1 : 1/ [Var] x : 2"),
    (Unified, "form", "[∈₁≤] x : 2 ⊢ if 1 is Int as x then x else 0 : 2/ [Const] 1 : 1/ [Var] x : 2"),
    (
        Core,
        "not a subtype",
        "[Match] x : 1 | 3 ⊢ match x with 1 -> 0 | 2 -> 0 | 3 -> 0 : 0 -- skip 1; skip 2/ [Var] x : 1 | 3/ [Const] 0 : 0",
    ),
    (
        Core,
        "not a subtype",
        "[Match] x : 1 ⊢ match x with 1 -> 0 | 2 -> 0 | _ -> 0 : 0 -- skip 0; skip 1/ [Var] x : 1/ [Const] 0 : 0",
    ),
    (
        Core,
        "not a subtype",
        "[Match] x : ? ⊢ match x with 1 -> 0 | 2 -> 0 | _ -> 0 : 0 -- skip 0; skip 1/ [Var] x : ?/ [Const] 0 : 0",
    ),
];

fn read(system: System, lines: &str) -> Derivation {
    derivation(system, &lines.replace('/', "\n"))
}

#[test]
fn each_side_condition_is_checked() {
    for (system, reason, lines) in BROKEN {
        assert_refused(verify(&read(*system, lines), None), reason);
    }
}

#[test]
fn shared_terms_may_differ_in_their_bound_names() {
    let lines = "[∨≤] (fun a -> a, fun b -> b) : (1 -> 1, 1 -> 1)/ [→I] fun c -> c : 1 -> 1/  [Var] c : 1 ⊢ c : 1\
                 / [×I] x : 1 -> 1 ⊢ (x, x) : (1 -> 1, 1 -> 1)/  [Var] x : 1 -> 1/  [Var] x : 1 -> 1";
    assert_eq!(verify(&read(Occurrence, lines), None), Ok(()));
}

#[test]
fn a_stated_style_is_enforced() {
    let mut inner_subsumption =
        read(Core, "[→I] fun x -> 1 : Any -> Int/ [≤] x : Any ⊢ 1 : Int/  [Const] 1 : 1");
    inner_subsumption.style = Some(Style::Declarative);
    assert_eq!(verify(&inner_subsumption, None), Ok(()));
    inner_subsumption.style = Some(Style::Canonical);
    assert_refused(verify(&inner_subsumption, None), "canonical");
    let mut otherwise_canonical =
        read(Core, "[→I∧] fun x -> 1 : Any -> Int/ [≤] x : Any ⊢ 1 : Int/  [Const] 1 : 1");
    otherwise_canonical.style = Some(Style::Canonical);
    assert_refused(verify(&otherwise_canonical, None), "canonical");
}

#[test]
fn a_definition_gets_only_what_the_program_gives() {
    let program = Reader::default().program("val n : Int\nlet one : Int = n").unwrap();
    let verdict =
        |system, lines| verify_program(&program, Core, &[Some(read(system, lines))], None).remove(0).unwrap();
    let honest = "[Annot] n : Int ⊢ (n : Int) : Int/ [Var] n : Int";
    assert_eq!(verdict(Core, honest), Ok(()));
    assert_refused(verdict(Unified, honest), "another system");
    assert_refused(verdict(Core, "[Const] 1 : 1"), "another term");
    assert_refused(verdict(Core, "[Annot] n : 1 ⊢ (n : Int) : Int/ [Var] n : 1"), "no earlier definition");
    assert_refused(verdict(Core, "[Efq] one : Empty ⊢ (n : Int) : Int"), "no earlier definition");
    assert_refused(
        verdict(Core, "[≤] n : Int ⊢ (n : Int) : Any/ [Annot] (n : Int) : Int/  [Var] n : Int"),
        "not a subtype",
    );
}
