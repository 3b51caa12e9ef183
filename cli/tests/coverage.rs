//! The suite and the specification name the same rules and definitions.

use semsub_conformance::suite;
use semsub_spec::derivation::Rule;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

fn keys() -> BTreeSet<String> {
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("spec")).unwrap();
    let chapters =
        files.map(|file| file.unwrap().path()).filter(|path| path.extension() == Some("md".as_ref()));
    let text: String = chapters.map(|path| fs::read_to_string(path).unwrap()).collect();
    let defined = text.lines().filter_map(|line| line.strip_prefix("Key: `")?.split('`').next());
    defined.chain(Rule::all().map(|rule| rule.statement().key)).map(String::from).collect()
}

#[test]
fn every_rule_and_definition_has_a_case() {
    let (keys, covered) =
        (keys(), BTreeSet::from_iter(suite::cases().into_iter().flat_map(|case| case.covers)));
    let (uncovered, unknown) = (&keys - &covered, &covered - &keys);
    assert!(
        uncovered.is_empty() && unknown.is_empty(),
        "without a case: {uncovered:?}\nunknown: {unknown:?}"
    );
}
