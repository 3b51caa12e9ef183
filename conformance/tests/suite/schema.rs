//! Holds the export, and real traffic, against the JSON Schema.

use crate::replies;
use boon::{Compiler, Schemas};
use semsub_conformance::protocol::{Feature, Settings};
use semsub_conformance::suite;
use serde_json::{Value, json};

fn exported(name: &str) -> String {
    suite::export(&suite::cases()).into_iter().find(|(file, _)| *file == name).unwrap().1
}

/// Says why a value is not what a definition of the schema describes.
fn validator() -> impl Fn(&str, &Value) -> Result<(), String> {
    let (mut schemas, mut compiler) = (Schemas::new(), Compiler::new());
    let schema: Value = serde_json::from_str(&exported("protocol.schema.json")).unwrap();
    assert_eq!(schema["$defs"]["hello"]["properties"]["features"]["items"]["examples"], json!(Feature::ALL));
    compiler.add_resource("urn:semsub", schema.clone()).unwrap();
    let compile = |name: &String| {
        (name.clone(), compiler.compile(&format!("urn:semsub#/$defs/{name}"), &mut schemas).unwrap())
    };
    let definitions: std::collections::HashMap<_, _> =
        schema["$defs"].as_object().unwrap().keys().map(compile).collect();
    move |name, value| {
        // The validator takes many large frames for each level of a tree.
        let validate =
            || schemas.validate(value, definitions[name]).map_err(|error| format!("{value}: {error:#}"));
        stacker::maybe_grow(16 << 20, 32 << 20, validate)
    }
}

#[test]
fn exported_cases_and_the_replies_to_them_are_valid() {
    let (validate, export) = (validator(), exported("cases.jsonl"));
    let mut requests = vec![json!({"op": "hello"})];
    // serde_json does not read the deepest trees.
    for case in export.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
        validate("case", &case).unwrap();
        // Programs are slow, and their replies vary little.
        if case["op"] != "check" || case["id"].as_str().unwrap().ends_with("/core") {
            requests.extend(["text", "tree"].iter().filter_map(|&form| {
                let mut request = case[form].get("request")?.clone();
                request["reply"] = json!(form);
                Some(request)
            }));
        }
    }
    assert!(requests.len() > 1000);
    let input: String = requests.iter().map(|request| format!("{request}\n")).collect();
    for (request, reply) in requests.iter().zip(replies(Settings::default(), input.as_bytes())) {
        validate("reply", &reply).unwrap();
        let result = match request["op"].as_str().unwrap() {
            "hello" => "hello",
            "subtype" | "precision" | "denote" | "compatible" => "verdict",
            "tally" => "solutions",
            "check" => "definitions",
            _ => "operator",
        };
        reply.get("result").map(|value| validate(result, value)).transpose().unwrap();
    }
}

#[test]
fn the_schema_refuses_what_the_protocol_does() {
    let validate = validator();
    for (definition, value) in [
        ("request", json!({"op": "subtype", "left": "Int"})),
        ("request", json!({"op": "dom", "type": {"kind": "not", "type": {"kind": "list"}}})),
        ("request", json!({"op": "project", "type": "Any", "arity": 2})),
        ("request", json!({"op": "put", "type": "Any", "index": 0})),
        ("request", json!({"op": "dom", "type": "A", "declarations": [{"kind": "type", "name": "A"}]})),
        ("element", json!({"kind": "tag", "name": "a"})),
        ("reply", json!({"id": 1})),
        ("reply", json!({"id": 1, "error": {"kind": "crash", "message": ""}})),
        ("definitions", json!([{"name": "x"}])),
    ] {
        assert!(validate(definition, &value).is_err(), "{value}");
    }
}
