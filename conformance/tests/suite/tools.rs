//! The ops for editors and bindings.

use crate::replies;
use semsub_conformance::conform::{self, Callback, Outcome};
use semsub_conformance::protocol::Settings;
use semsub_conformance::suite;
use serde_json::{Value, json};

fn reply(request: Value) -> Value {
    replies(Settings::default(), request.to_string().as_bytes()).remove(0)
}

/// The text and the type of what covers the character after `§`.
fn hover(system: &str, marked: &str) -> Option<(String, String)> {
    let (before, program) = (marked.split('§').next().unwrap(), marked.replace('§', ""));
    let line = before.split('\n').count();
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    let mut reply =
        reply(json!({"op": "type_at", "program": program, "system": system, "line": line, "column": column}));
    assert_eq!(reply["error"], Value::Null);
    let found = reply["result"].take();
    let [from, to] = ["column", "end_column"].map(|field| found[field].as_u64().map(|at| at as usize - 1));
    let text = program.lines().nth(line - 1).unwrap().chars().take(to?).skip(from?).collect();
    Some((text, found["type"].as_str().unwrap().into()))
}

#[test]
fn a_subterm_has_the_type_that_the_tests_around_it_leave() {
    let all = &["core", "implicit", "occurrence", "unified"][..];
    for (systems, marked, text, ty) in [
        (all, "let f : Int | Bool -> Any = fun x -> if §x is Int then x else not x", "x", "Int | Bool"),
        (all, "let f : Int | Bool -> Any = fun x -> if x is Int then §x else not x", "x", "Int"),
        (all, "let f : Int | Bool -> Any = fun x -> if x is Int then x else not §x", "x", "Bool"),
        (all, "let f : Int | Bool -> Any = fun §x -> if x is Int then x else not x", "x", "Int | Bool"),
        (all, "let f : (Int, Bool) -> Any = function (a, §b) -> a", "b", "Bool"),
        (all, "let n = let §m = 1 + 1 in m", "m", "Int"),
        (all, "let §n = 1 + 1", "n", "Int"),
        (all, "let n = 1§ + 1", "1 + 1", "Int"),
        (all, "let a = 1\nlet s = (\"𝟙é\", §a)\nlet broken = (", "a", "1"),
        (&all[2..], "val f : Any -> Any\nlet n = if f 0 is Int then f§ 0 else 0", "f 0", "Int"),
        (&all[2..], "val f : Any -> Any\nlet n = if f§ 0 is Int then f 0 else 0", "f 0", "Any"),
        (&all[3..], "let step x = if x is Int then x + 1 else not §x", "x", "Bool"),
        (&all[..1], "let wrong = fun (x : String) -> §x + 1", "x", "String"),
    ] {
        for system in systems {
            assert_eq!(hover(system, marked), Some((text.into(), ty.into())), "{system}: {marked}");
        }
    }
    assert_eq!(hover("unified", "let a = 1 §(* no term *)"), None);
    let outside = reply(json!({"op": "type_at", "program": "let a = 1", "line": 2, "column": 1}));
    assert_eq!(outside["error"]["kind"], "invalid");
}

#[test]
fn inspect_keeps_the_definitions_around_a_syntax_error() {
    let program = "#system core\ntype T = Int\nlet a : T = 1\nlet b = )\nlet c = a / 0\nlet d : Bool = a";
    let result = reply(json!({"op": "inspect", "program": program, "run": true}))["result"].take();
    let each = |field: &str| -> Value {
        let definitions = result["definitions"].as_array().unwrap().iter();
        definitions.map(|definition| definition.pointer(field).cloned().unwrap_or_default()).collect()
    };
    assert_eq!(each("/error/kind"), json!([null, "syntax", "failure", "type"]));
    assert_eq!(each("/value"), json!(["1", null, null, null]));
    assert_eq!(each("/error/column"), json!([null, 9, 9, 16]));
    assert_eq!(result["system"], "core");
    let asked = reply(json!({"op": "ask", "question": "T == Int", "declarations": result["declarations"]}));
    assert_eq!(asked["result"], json!({"holds": true, "verdict": "yes"}));
}

#[test]
fn ask_gives_the_evidence_for_either_verdict() {
    let ask = |question: &str| reply(json!({"op": "ask", "question": question, "why": true, "verify": true}));
    let (yes, no) = (ask("(Bool, 1) == (true, 1) | (false, 1)"), ask("1 == 1 | 2"));
    assert!(yes["result"]["proof"].as_str().unwrap().contains("Bool"));
    assert_eq!((&no["result"]["witness"], no["result"].get("proof")), (&json!("2"), None));
    assert!(no["result"]["verdict"].as_str().unwrap().starts_with("no: the right type"));
    assert_eq!([&yes["verified"], &no["verified"]], ["yes", "yes"]);
    assert_eq!(ask("dom Int -> Int")["result"], json!({"holds": true, "type": "Int"}));
    assert_eq!(ask("tally 'a == Int")["result"]["solutions"], json!(["{'a := Int}"]));
    assert_eq!(ask("Int <=")["error"]["kind"], "syntax");
}

#[test]
fn derive_gives_what_verify_reads_or_how_far_it_got() {
    let program = "let one = 1\nlet wrong = one + true\nlet broken = (";
    let derive = |name: &str, format: &str| {
        reply(json!({"op": "derive", "program": program, "system": "core", "name": name, "format": format}))
    };
    let json = derive("one", "json")["result"]["derivation"].take();
    assert_eq!(serde_json::from_str::<Value>(json.as_str().unwrap()).unwrap()["system"], "core");
    assert_eq!(derive("wrong", "text")["result"]["accepted"], false);
    assert_eq!(derive("broken", "text")["error"]["kind"], "syntax");
    assert_eq!(derive("one", "pdf")["error"]["kind"], "invalid");
}

#[test]
fn a_function_can_stand_for_a_process() {
    let served = |line: &str| Ok(replies(Settings::default(), line.as_bytes())[0].to_string());
    let mut cases = suite::cases();
    cases.retain(|case| case.id.starts_with("paper/") || case.id.starts_with("refused/"));
    let run = conform::run(&mut Callback::new(served).unwrap(), &cases, |_| ());
    assert!(cases.len() > 50 && run.outcomes.iter().all(|(_, outcome)| *outcome == Outcome::Pass));
    assert!(Callback::new(|_: &str| Ok("{}".into())).is_err());
}
