//! The fields of a JSON tree that mean nothing. They are ignored, so a misspelt one changes the answer.

use semsub_spec::syntax::closest;
use serde_json::value::RawValue;
use std::collections::BTreeMap;

/// A reply names no more than this many.
const MOST: usize = 10;

/// The fields of an object with this `kind`, or else of one in the list `within`.
fn known(kind: Option<&str>, within: &str) -> Option<&'static [&'static str]> {
    Some(match (within, kind) {
        ("fields", _) => &["label", "optional", "type"],
        ("domains", _) => &["key", "type"],
        ("bounds", _) => &["lower", "upper"],
        ("equations", _) => &["name", "parameters", "type"],
        ("parameters", _) => &["name", "variance"],
        (_, Some("any" | "empty" | "bool" | "unknown")) => &["kind"],
        (_, Some("string" | "atom")) => &["kind", "value"],
        (_, Some("int" | "interval")) => &["kind", "value", "min", "max"],
        (_, Some("variable")) => &["kind", "name"],
        (_, Some("tuple")) => &["kind", "items", "rest"],
        (_, Some("record")) => &["kind", "fields", "open"],
        (_, Some("map")) => &["kind", "fields", "domains"],
        (_, Some("row")) => &["kind", "fields", "row"],
        (_, Some("tag")) => &["kind", "name", "type"],
        (_, Some("instance")) => &["kind", "name", "bounds"],
        (_, Some("arrow")) => &["kind", "domain", "codomain"],
        (_, Some("union" | "intersection")) => &["kind", "items"],
        (_, Some("difference")) => &["kind", "left", "right"],
        (_, Some("not")) => &["kind", "type"],
        (_, Some("where")) => &["kind", "type", "equations"],
        (_, Some("named")) => &["kind", "name", "arguments"],
        (_, Some("type")) => &["kind", "name", "parameters", "type"],
        (_, Some("class")) => &["kind", "name", "modifier", "parameters", "parents"],
        _ => return None,
    })
}

#[derive(Default)]
struct Object {
    keys: Vec<String>,
    kind: Option<String>,
}

/// The fields of a request that may hold trees.
const PLACES: [&str; 9] =
    ["left", "right", "constraints", "type", "function", "argument", "key", "value", "declarations"];

/// A warning for each stray field in the trees of a request.
pub(super) fn warnings(line: &[u8]) -> Vec<String> {
    let mut warnings = Vec::new();
    let with_trees = str::from_utf8(line).ok().filter(|line| line.contains(r#""kind""#));
    let request: Option<BTreeMap<String, &RawValue>> =
        with_trees.and_then(|line| serde_json::from_str(line).ok());
    for (place, json) in request.iter().flatten().filter(|(place, _)| PLACES.contains(&place.as_str())) {
        warn(place, json, &mut warnings);
    }
    warnings
}

/// Adds a warning for each stray field of the trees in `json`, which stands at `place` in a request.
/// It goes over the text, as a tree may be too deep to recurse into.
fn warn(place: &str, json: &RawValue, warnings: &mut Vec<String>) {
    let (mut rest, mut open) = (json.get(), Vec::<Object>::new());
    if rest.starts_with('"') {
        return;
    }
    while let Some(at) = rest.find(['{', '}', '"']) {
        let mark = rest.as_bytes()[at];
        if mark == b'"' {
            let mut strings = serde_json::Deserializer::from_str(&rest[at..]).into_iter::<String>();
            let Some(Ok(text)) = strings.next() else { return };
            rest = &rest[at + strings.byte_offset()..];
            match open.last_mut() {
                Some(object) if rest.trim_start().starts_with(':') => object.keys.push(text),
                Some(object) if object.keys.last().is_some_and(|key| key == "kind") => {
                    object.kind = Some(text)
                }
                _ => {}
            }
            continue;
        }
        rest = &rest[at + 1..];
        if mark == b'{' {
            open.push(Object::default());
        } else if let Some(Object { keys, kind }) = open.pop() {
            let within = open.last().and_then(|parent| parent.keys.last()).map_or("", String::as_str);
            let Some(known) = known(kind.as_deref(), within) else { continue };
            for key in keys.iter().filter(|key| !known.contains(&key.as_str())) {
                let hint =
                    closest(key, known.iter().copied()).map(|near| format!("; did you mean `{near}`?"));
                let (key, hint) = (key.escape_debug().to_string(), hint.unwrap_or_default());
                let warning = format!("`{place}`: the unknown field `{key:.40}` is ignored{hint}");
                if warnings.len() < MOST && !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
    }
}
