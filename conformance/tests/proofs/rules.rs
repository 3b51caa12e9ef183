//! Each rule, on an inclusion that needs it and on forgeries that break one of its conditions.

use crate::{Inclusion, rules_of};
use semsub_reference::proofs::{Refusal, verify};
use semsub_spec::proof::{Proof, Rule};
use semsub_spec::syntax::Limits;
use serde_json::json;

pub const EXAMPLES: [(Rule, &str); 19] = [
    (Rule::Same, "'a <= 'a"),
    (Rule::Kinds, "(1, 2) <= ~{..}"),
    (Rule::Kinds, "disjoint class A disjoint class B class C < A in C <= ~B"),
    (Rule::Basic, "0..9 <= ..3 | 4 | 5.."),
    (Rule::Open, "'a & 'b <= 'a"),
    (Rule::Cases, "1 | 2 <= Int"),
    (Rule::Cases, "(`a | `b | `c | `d | `e | `f | `g | `h | `i | `j | `k | `l | `m | 1..2) & `z <= Empty"),
    (Rule::Row, "{a: 1, Int => 2} <= {a?: Int, b?: Int, Any => Int}"),
    (Rule::Row, "List(1) <= List(Int)"),
    (Rule::Row, "`some(1) <= `some(Int)"),
    (Rule::Split, "(Bool, Int) <= (true, Int) | (false, Int)"),
    (Rule::Split, "{a?: Int} <= {} | {a: Int}"),
    (Rule::Split, "(Int | String,) <= (Int,) | (...String)"),
    (Rule::Length, "(...Int) <= () | (Int, ...Int)"),
    (Rule::Entries, "{a: Bool, ..'r} <= {a: true, ..'r} | {a: false, ..}"),
    (Rule::Entries, "{a: 1, Int => 2} <= {..((`a, 1) | ((), 2) | (Atom \\ `a,))}"),
    (Rule::Arrow, "(Int -> Int) & (Bool -> Bool) <= Int | Bool -> Int | Bool"),
    (Rule::Instance, "class Box('a) in Box(1) & Box(2) <= #Box(1 | 2 <= Empty)"),
    (Rule::Instance, "class A class B < A in #B <= A"),
];

#[test]
fn each_rule_proves_its_example() {
    for (rule, text) in EXAMPLES {
        let proof = Inclusion::read(text).proof().expect(text);
        assert_eq!(verify(&proof, None), Ok(()), "{text}");
        assert!(rules_of(&proof).contains(&rule), "{text} does without {rule}");
    }
}

#[test]
fn the_specification_states_each_rule() {
    let page = include_str!("../../../spec/proofs.md");
    let code = include_str!("../../../reference/src/proofs/rules.rs");
    for rule in Rule::all() {
        let entry = page
            .split("\n### ")
            .find(|entry| entry.starts_with(&rule.to_string()))
            .unwrap_or_else(|| panic!("{rule}"));
        for line in [rule.premises(), rule.conditions(), &[rule.conclusion()]].concat() {
            assert!(entry.contains(line), "the entry of {rule} lacks `{line}`");
        }
        assert!(code.contains(&format!("fn {}(", rule.name().to_lowercase())), "{rule} has no function");
        let example = entry
            .split("```proof\n")
            .nth(1)
            .and_then(|block| block.lines().next())
            .unwrap_or_else(|| panic!("{rule}"));
        assert!(rules_of(&Inclusion::read(example).proof().expect(example)).contains(&rule), "{example}");
    }
    let example = page.split("```json\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(verify(&Proof::from_json(example, Limits::default()).unwrap(), None), Ok(()));
}

/// Type 2 is the left side, type 3 the right one, and the last step is the root.
#[track_caller]
fn refuses(inclusion: &str, types: serde_json::Value, steps: serde_json::Value, reason: &str) {
    let Inclusion { left, right, declarations } = &Inclusion::read(inclusion);
    assert_eq!(Inclusion::read(inclusion).holds(), Some(false), "{inclusion}");
    let argument = json!({"types": types, "root": steps.as_array().unwrap().len() - 1, "steps": steps});
    let text = json!({"format": "semsub-proof", "version": 1, "declarations": declarations.to_string(),
        "left": left.to_string(), "right": right.to_string(), "arguments": [argument]});
    match verify(&Proof::from_json(&text.to_string(), Limits::default()).unwrap(), None) {
        Err(Refusal::Invalid(found)) => assert!(found.contains(reason), "{inclusion}: {found}"),
        other => panic!("{inclusion}: {other:?}"),
    }
}

#[test]
fn axioms_are_refused_where_an_element_is_left() {
    let axiom = |rule| json!([{"rule": rule, "sequent": [2, -3], "on": 2, "by": -3}]);
    refuses("'a <= 'b", json!([]), axiom("same"), "both sides");
    for inclusion in
        ["1 <= ~Int", "(1, 2) <= ~(..)", "(1, 2) <= {..}", "'a <= ~Int", "class A class B in A <= ~B"]
    {
        refuses(inclusion, json!([]), axiom("kinds"), "different kinds");
    }
    let basic = [
        "1 <= 2",
        "Bool <= true",
        "Atom <= Bool",
        "String <= Atom",
        "Int <= 0..",
        "Int <= ..0",
        "0..5 <= 0..4",
    ];
    for inclusion in basic.into_iter().chain(["0..5 <= 1..5", "Any <= Int", "0..5 <= ~5..9", "Atom <= ~Bool"])
    {
        refuses(inclusion, json!([]), axiom("basic"), "some constant");
    }
    refuses("1 <= 2", json!([]), json!([{"rule": "same", "sequent": [2, -2]}]), "root");
    refuses("1 <= 2", json!([]), json!([{"rule": "same", "sequent": [9, -9]}]), "before it mentions");
    refuses("1 <= 2", json!([{"part": [2, 0]}]), axiom("same"), "lacks");
}

#[test]
fn a_cycle_must_pass_through_a_constructor() {
    refuses(
        "1 & Int <= 2",
        json!([]),
        json!([{"rule": "open", "sequent": [2, -3], "on": 2, "premises": [0]}]),
        "earlier",
    );
    let cases = json!([{"rule": "cases", "sequent": [2, -3], "on": 2, "premises": [0, 0]}]);
    refuses("1 | 3 <= 2", json!([]), cases, "earlier");
    let split = json!([{"rule": "split", "sequent": [2, -3], "on": 2, "columns": [0], "cases": [{"type": 1}], "premises": [0]}]);
    refuses("(1, 1) <= 2", json!([]), split, "earlier");
}

#[test]
fn connectives_are_taken_apart_only_on_their_own_side() {
    let steps = |rule| json!([{"rule": "same", "sequent": [4, -3]}, {"rule": rule, "sequent": [2, -3], "on": 2, "premises": [0]}]);
    refuses("1 | 2 <= 1", json!([{"part": [2, 0]}]), steps("open"), "no intersection");
    refuses("1 | 2 <= 1", json!([{"part": [2, 0]}]), steps("cases"), "each case");
    refuses("1 & Int <= 2", json!([]), json!([{"rule": "cases", "sequent": [2, -3], "on": 2}]), "no union");
    refuses(
        "1 | 2 <= 3",
        json!([]),
        json!([{"rule": "cases", "sequent": [2, -3], "on": 2, "by": -3}]),
        "no tag",
    );
    refuses(
        "Int | 2 <= ~3",
        json!([]),
        json!([{"rule": "cases", "sequent": [2, -3], "on": 2, "by": -3}]),
        "each case",
    );
    let by_field = json!([{"rule": "cases", "sequent": [2, -3], "on": 2, "by": -3, "columns": ["a"]}]);
    refuses("{a?: 1} | {a?: 2} <= ~{a?: 3}", json!([]), by_field, "no tag");
}

#[test]
fn a_row_must_cover_every_column() {
    let row = json!([{"rule": "row", "sequent": [2, -3], "on": -3}]);
    for (inclusion, reason) in [
        ("{a?: 1} <= {a: 1}", "absent"),
        ("(1,) <= (1, 1)", "absent"),
        ("{a: 1, b: 1} <= {a: 1}", "a part"),
        ("{a: 1, ..} <= {a: 1}", "a part"),
        ("(1, ...1) <= (1,)", "a part"),
        ("(1, 2) <= (...1)", "a part"),
        ("{Int => 1} <= {Int => 2, Any => Any}", "a part"),
        ("{Atom => 1, Int => 2} <= {a?: 2, ..}", "a part"),
        ("Any <= {..}", "that kind"),
        ("`a(1) <= `b(1)", "that kind"),
        ("() <= ~(..)", "on the side"),
    ] {
        refuses(inclusion, json!([]), row.clone(), reason);
    }
}

#[test]
fn a_split_must_leave_nothing_out() {
    let empty = |column| json!([{"rule": "split", "sequent": [2], "on": 2, "columns": [column]}]);
    refuses("{a?: Empty} <= Empty", json!([]), empty(json!("a")), "absent");
    refuses("{} <= Empty", json!([]), empty(json!(null)), "absent");
    refuses("(1,) <= Empty", json!([]), empty(json!(1)), "absent");
    refuses("(1,) <= Empty", json!([]), empty(json!(0)), "a part");
    let on_the_rest = json!([{"rule": "same", "sequent": [-1]},
        {"rule": "split", "sequent": [2], "on": 2, "columns": [null], "cases": [{"type": 1, "optional": true}], "premises": [0]}]);
    refuses("{..} <= Empty", json!([]), on_the_rest, "no such column");
    let length = json!([{"rule": "length", "sequent": [2, -3], "on": -3, "premises": [0, 0]}]);
    refuses("1 <= (..)", json!([]), length, "not on the left");
}

#[test]
fn arrows_and_instances_need_their_kind_on_the_left() {
    let trivial = json!({"rule": "same", "sequent": [-1]});
    let arrow = json!([trivial, {"rule": "arrow", "sequent": [2, -3], "on": -3, "premises": [0, 0]}]);
    refuses("1 <= Empty -> Any", json!([]), arrow.clone(), "no arrow on the left");
    refuses("1 -> 1 <= 2 -> Any", json!([]), arrow.clone(), "a part");
    refuses("1 -> 1 <= ~(1 -> 1)", json!([]), arrow, "no arrow on the right");
    let instance = json!([{"rule": "instance", "sequent": [2, -3], "on": -3}]);
    refuses("class A class B < A in #A <= #B", json!([]), instance.clone(), "inherits");
    refuses("class A('a) in #A(1 <= 1) <= #A(2 <= 2)", json!([]), instance, "two premises");
}

#[test]
fn a_gradual_inclusion_needs_both_extrema() {
    let mut proof = Inclusion::read("? & Int <= Int | ?").proof().unwrap();
    assert_eq!((verify(&proof, None), proof.arguments.len()), (Ok(()), 2));
    proof.arguments.pop();
    assert!(verify(&proof, None).is_err());
    assert_eq!(Inclusion::read("? <= Int").proof(), None);
}
