use semsub_conformance::protocol::{Feature, Features};
use semsub_conformance::suite::{self, Case};
use std::collections::HashSet;
use std::{fs, path::Path};

fn parse(cases: &str) -> Vec<Case> {
    suite::parse(&format!("version 1\n{cases}")).unwrap()
}

#[test]
fn the_suite_is_large_and_its_ids_are_distinct() {
    let cases = suite::cases();
    assert!(cases.iter().filter(|case| !case.generated).count() >= 1000);
    let mut ids = HashSet::new();
    for case in &cases {
        assert!(ids.insert(&case.id), "two cases are called {}", case.id);
        assert!(!case.covers.is_empty(), "{} names no rule or definition", case.id);
    }
}

#[test]
fn every_case_of_the_first_release_is_still_there() {
    let cases = suite::cases();
    let ids: HashSet<&str> = cases.iter().map(|case| case.id.as_str()).collect();
    let released = Vec::from_iter(suite::released(1).unwrap());
    assert_eq!(released.len(), 2186);
    assert_eq!(Vec::from_iter(released.into_iter().filter(|id| !ids.contains(id))), [""; 0]);
}

#[test]
fn control_characters_are_written_as_escapes_that_keep_the_meaning() {
    let cases = parse("# \u{1b}[2J\ncase x [\u{7}]\n check\n  let a = \"\u{9b}\"\n");
    let written = suite::write(&cases);
    assert!(!written.contains(['\u{1b}', '\u{7}', '\u{9b}']) && written.contains(r"\u{1b}[2J"), "{written}");
    assert!(written.contains(r#"let a = "\u009b""#), "{written}");
}

#[test]
fn every_file_is_built_in() {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("cases")).unwrap();
    let files = folders.flat_map(|folder| fs::read_dir(folder.unwrap().path()).unwrap());
    let count = |file: std::io::Result<fs::DirEntry>| {
        suite::parse(&fs::read_to_string(file.unwrap().path()).unwrap()).unwrap().len()
    };
    assert_eq!(files.map(count).sum::<usize>(), suite::cases().len());
}

#[test]
fn written_cases_read_back_the_same() {
    let mut cases = suite::cases();
    cases.extend(parse(
        "case x\n before check\n  #system core\n\n  let a = 1\n check\n  let a = 1 2\n  let a = 3\n expect a@1 rejected",
    ));
    for (case, read) in cases.iter().zip(suite::parse(&suite::write(&cases)).unwrap()) {
        assert!(*case == read, "{case}came back as\n{read}");
    }
}

#[test]
fn equivalences_and_systems_give_a_case_each() {
    let cases = parse("case e\n ask 1 == 1\n expect true\ncase p [→E]\n check core unified\n  let a = 1\n");
    assert_eq!(
        Vec::from_iter(cases.iter().map(|case| &case.id)),
        ["e/forth", "e/back", "p/core", "p/unified"]
    );
    assert_eq!(cases[2].covers, ["arrow-elim"]);
}

#[test]
fn features_come_from_the_case() {
    use Feature::*;
    let cases: [(&str, &[Feature]); 5] = [
        ("ask Empty <= Any\nexpect true", &[]),
        (
            "ask {a?: 1.., ..} <= ~'a\nexpect false",
            &[OpenRecords, OptionalFields, Integers, Intervals, Negations, Variables],
        ),
        (
            "before true <= Any\nask 9007199254740993 <= Any\nexpect true",
            &[Booleans, IntegerSingletons, BigIntegers],
        ),
        ("check core\n let a : String = \"\"\nexpect a = \"\"", &[Core, Run, Strings, StringSingletons]),
        ("send {\"op\": \"dom\", \"type\": {}}\nexpect refused", &[RefusesTrees]),
    ];
    for (body, features) in cases {
        assert_eq!(
            parse(&format!("case x\n{body}"))[0].features(),
            Features::from_iter(features.iter().copied()),
            "{body}"
        );
    }
}

#[test]
fn a_bad_file_is_refused_at_its_line() {
    for (text, line, message) in [
        ("", 1, "starts with `version 1`"),
        ("# newer\nversion 2", 2, "has version 2"),
        ("version 1\nask 1 <= 1", 2, "expected `case`"),
        ("version 1\ncase a", 2, "has no `ask`"),
        ("version 1\ncase a key\n ask 1 <= 1", 2, "in brackets"),
        ("version 1\ncase a\n ask 1 <= 1", 3, "`expect` is missing"),
        ("version 1\ncase a\n ask 1 <=\n   )\n expect true", 4, "expected a type"),
        ("version 1\ncase a\n ask 1 <= 1\n expect yes", 4, "`true` or `false`"),
        ("version 1\ncase a\n ask 1 == 2\n expect false", 3, "must expect `true`"),
        ("version 1\ncase a\n ask dom 1\n expect undefined\n ask dom 2", 5, "expected `expect` or `case`"),
        ("version 1\ncase a\n check\n  let a = 1\n expect b rejected", 5, "does not define `b`"),
        ("version 1\ncase a\n check ml\n  let a = 1", 3, "unknown system"),
        ("version 1\ncase a\n check\ncase a\n check", 4, "already a case `a`"),
    ] {
        let error = suite::parse(text).unwrap_err();
        assert!(error.line == line && error.message.contains(message), "{text:?}: {error}");
    }
}
