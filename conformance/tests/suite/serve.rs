use crate::replies;
use semsub_conformance::protocol::{self, Checker, Engine, Settings};
use semsub_spec::syntax::parse_type;
use serde_json::{Value, json};

const GOOD: &str = r#"{"id": "after", "op": "subtype", "left": "Int", "right": "Int \\ 7"}"#;

/// The reply to `line`, which must not disturb the next request.
fn reply_under(settings: Settings, line: impl AsRef<[u8]>) -> Value {
    let [first, second] = &replies(settings, &[line.as_ref(), b"\n", GOOD.as_bytes()].concat())[..] else {
        panic!("not one reply for each request");
    };
    assert_eq!(*second, json!({"id": "after", "result": false, "witness": "7"}));
    first.clone()
}

fn reply(line: impl AsRef<[u8]>) -> Value {
    reply_under(Settings::default(), line)
}

#[test]
fn bad_requests_get_their_kind_of_error() {
    let requests: [(&[u8], Value, &str); 14] = [
        (b"not json", json!(null), "syntax"),
        (b"[1, \"subtype\"]", json!(null), "syntax"),
        (b"\xff\xfe\0", json!(null), "syntax"),
        (b"{\"id\": 1, \"op\": \"subtype\", \"left\": \"\xe9\"}", json!(1), "syntax"),
        (br#"{"id": 2, "op": "subty"#, json!(2), "syntax"),
        (br#"{"id": 3, "op": "hello"} trailing"#, json!(3), "syntax"),
        (br#"{"id": 4, "op": "dom", "type": "Int", "type": "Int"}"#, json!(4), "syntax"),
        (br#"{"id": 5}"#, json!(5), "invalid"),
        (br#"{"id": 6, "op": 6}"#, json!(6), "invalid"),
        (br#"{"id": 7, "op": "unify"}"#, json!(7), "unsupported"),
        (br#"{"id": 8, "op": "dom", "type": "\ud800"}"#, json!(8), "syntax"),
        (br#"{"id": 9, "op": "dom", "type": "X where X = ~X"}"#, json!(9), "invalid"),
        (br#"{"id": 10, "op": "project", "type": "Any", "index": 0, "arity": 1e99}"#, json!(10), "invalid"),
        (br#"{"id": 11, "op": "check", "program": "", "system": "ml"}"#, json!(11), "invalid"),
    ];
    for (line, id, kind) in requests {
        let reply = reply(line);
        assert_eq!((&reply["id"], &reply["error"]["kind"]), (&id, &json!(kind)), "{}", line.escape_ascii());
    }
}

#[test]
fn an_error_names_its_field_and_its_place() {
    let reply = reply(r#"{"op": "tally", "constraints": [["'a", "Int"], ["Int", "(Int, "]]}"#);
    let message = reply["error"]["message"].as_str().unwrap();
    assert!(message.starts_with("`constraints[1][1]`, line 1, column "), "{message}");
}

#[test]
fn any_id_comes_back_and_other_fields_are_ignored() {
    let reply = reply(
        "{\"id\": {\"run\":\r[1.5, null]}, \"op\": \"dom\", \"type\": \"Int\", \"index\": \"x\", \"new\": {}}",
    );
    assert_eq!(reply, json!({"id": {"run": [1.5, null]}, "result": null}));
}

#[test]
fn marks_returns_and_blank_lines_are_passed_over() {
    let input = format!("\u{feff}{GOOD}\r\n\r\n \t\n\u{a0}\n{GOOD}");
    let results: Vec<_> =
        replies(Settings::default(), input.as_bytes()).iter().map(|r| r["result"].clone()).collect();
    assert_eq!(results, [false, false]);
}

#[test]
fn a_line_past_the_limit_is_refused_under_its_id() {
    let mut settings = Settings::default();
    settings.input.input = 100;
    let reply =
        reply_under(settings, format!(r#"{{"id": 1, "op": "dom", "type": "{}Int"}}"#, " ".repeat(5000)));
    assert_eq!((&reply["id"], &reply["error"]["kind"]), (&json!(1), &json!("limit")));
}

#[test]
fn deep_nesting_is_answered() {
    let nest =
        |open: &str, core, close: &str| format!("{}{core}{}", open.repeat(10_000), close.repeat(10_000));
    let tree = nest(r#"{"kind": "not", "type": "#, r#"{"kind": "int"}"#, "}");
    let (text, junk) = (nest("(", "Int", ")"), nest("[", "", "]"));
    let line = format!(r#"{{"op": "subtype", "left": {tree}, "right": "{text}", "junk": {junk}}}"#);
    assert_eq!(reply(line)["result"], true);
    assert_eq!(reply(format!(r#"{{"op": "dom", "type": {junk}}}"#))["error"]["kind"], "syntax");
}

#[test]
fn a_spent_budget_is_a_limit() {
    let mut settings = Settings::default();
    settings.fast.work = 200;
    let rows: Vec<_> = (0..300).map(|n| format!("({n}, {n})")).collect();
    let reply = reply_under(
        settings,
        json!({"op": "subtype", "left": "(0, 1)", "right": rows.join(" | ")}).to_string(),
    );
    assert_eq!(reply["error"]["kind"], "limit");
}

#[test]
fn types_in_replies_parse_on_their_own() {
    let reply = reply(r#"{"op": "tally", "constraints": [["'a", "{f: 'a} | 1"], ["{f: 'a} | 1", "'a"]]}"#);
    let text = reply["result"][0]["'a"].as_str().unwrap();
    assert!(text.contains("where") && parse_type(text).is_ok(), "{text}");
}

#[test]
fn bench_counts_verdicts_solutions_and_errors() {
    let tally = r#"{"op": "tally", "constraints": [["('a, 'b)", "Empty"]]}"#;
    let input = format!("{GOOD}\n\n{tally}\nnonsense\n{{\"op\": \"dom\", \"type\": \"1 -> 2\"}}\n");
    for &engine in Engine::ALL {
        let totals = protocol::bench(&mut Checker::new(engine), input.as_bytes()).unwrap();
        assert_eq!(totals.to_string(), "4 questions: 2 yes, 1 no, 2 solutions, 1 errors");
        assert_eq!(totals.first_error.unwrap().0, 4);
    }
}

#[test]
fn the_type_of_a_definition_parses_without_its_program() {
    let program = "type Leaf = 0..9 type Unused = 1 type Tree('a) = Leaf | ('a, Tree('a)) let t : Tree(Bool) = (true, 3)";
    let reply = reply(json!({"op": "check", "program": program}).to_string());
    let ty = reply["result"][0]["type"].as_str().unwrap();
    assert_eq!(ty, "Tree(Bool) where Leaf = 0..9 and Tree('a) = Leaf | ('a, Tree('a))");
    parse_type(ty).unwrap();
}

#[test]
fn an_unknown_field_of_a_tree_is_ignored_with_a_warning() {
    let ask = |field: &str| {
        let right = format!(
            r#"{{"fields": [{{"label": "{{\"", {field}: true, "type": {{"kind": "int"}}}}], "kind": "record"}}"#
        );
        reply(format!(
            r#"{{"op": "subtype", "left": "{{}}", "right": {right}, "note": {{"kind": "any", "x": 1}}}}"#
        ))
    };
    assert_eq!(ask(r#""optional""#), json!({"id": null, "result": true}));
    let misspelt = ask(r#""optinal""#);
    assert_eq!(misspelt["result"], json!(false));
    assert_eq!(
        misspelt["warnings"],
        json!(["`right`: the unknown field `optinal` is ignored; did you mean `optional`?"])
    );
    let misplaced = reply(r#"{"op": "dom", "type": {"kind": "tuple", "items": [], "open": true}}"#);
    assert_eq!(misplaced["warnings"], json!(["`type`: the unknown field `open` is ignored"]));
}

#[test]
fn the_trees_that_semsub_writes_have_no_unknown_field() {
    let (_, exported) = semsub_conformance::suite::export(&semsub_conformance::suite::cases()).remove(0);
    let mut settings = Settings::default();
    settings.fast.work = 1;
    let mut requests = String::new();
    for line in exported.lines().filter(|line| !line.contains(r#""refused":true"#)) {
        let (_, tree) = line.rsplit_once(r#""request":"#).unwrap();
        requests.extend([tree.rsplit_once(r#","expect":"#).unwrap().0, "\n"]);
    }
    let replies = crate::replies(settings, requests.as_bytes());
    assert!(replies.len() > 2000);
    assert_eq!(replies.iter().find(|reply| reply.get("warnings").is_some()), None);
}

#[test]
fn declarations_hold_for_their_own_request_alone() {
    let trees = json!([
        {"kind": "class", "name": "Seq", "parameters": [{"name": "a", "variance": "covariant"}]},
        {"kind": "type", "name": "Bits", "type": {"kind": "named", "name": "Seq", "arguments": [{"kind": "bool"}]}},
    ]);
    for declarations in [json!("class Seq(+'a)\ntype Bits = Seq(Bool)"), trees] {
        let mut request =
            json!({"op": "subtype", "left": "Bits", "right": "Seq(Atom)", "declarations": declarations});
        let first = request.to_string();
        request["declarations"] = json!(null);
        let both = replies(Settings::default(), format!("{first}\n{request}").as_bytes());
        assert_eq!((&both[0]["result"], &both[1]["error"]["kind"]), (&json!(true), &json!("invalid")));
    }
    let faulty = reply(r#"{"op": "dom", "type": "A", "declarations": "class A\nclass B < C"}"#);
    assert_eq!(faulty["error"]["message"], "`declarations`, line 2, column 11: unknown class `C`");
}

#[test]
fn a_reply_is_written_as_trees_on_request() {
    let asked = |mut request: Value| {
        request["reply"] = json!("tree");
        reply(request.to_string())
    };
    let (one, class) =
        (json!({"kind": "int", "value": "1"}), json!({"kind": "named", "name": "A", "arguments": []}));
    let witness = asked(json!({"op": "subtype", "left": "`a(1)", "right": "Empty"}))["witness"].clone();
    assert_eq!(witness, json!({"kind": "tag", "name": "a", "content": one}));
    assert_eq!(asked(json!({"op": "project", "type": "(1, ..)", "index": 0}))["result"], one);
    let solutions = asked(json!({"op": "tally", "constraints": [["'a", "1"], ["1", "'a"]]}));
    assert_eq!(solutions["result"], json!([{"'a": one}]));
    let checked = asked(json!({"op": "check", "declarations": "class A", "program": "val a : A let b = a"}));
    assert_eq!(checked["result"], json!([{"name": "b", "type": class}]));
    assert_eq!(reply(r#"{"op": "dom", "type": "Any", "reply": "xml"}"#)["error"]["kind"], "invalid");
}

#[test]
fn the_type_of_a_definition_parses_without_the_names_of_its_key_domains() {
    let program = "type Key = Int | String and Table = {Key => Table} val t : Table let u = t";
    let checked = reply(json!({"op": "check", "program": program}).to_string());
    parse_type(checked["result"][0]["type"].as_str().unwrap()).unwrap();
}
