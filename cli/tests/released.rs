//! The files in `released/` were read or written by the first release, and never change. Each must open whole.

use crate::{root, run};
use std::fs;

const FOLDER: &str = "cli/tests/released";

/// The paths of the files whose names end in `.extension`.
fn stored(extension: &str) -> Vec<String> {
    let names = fs::read_dir(root().join(FOLDER))
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap());
    let found: Vec<_> =
        names.filter(|name| name.ends_with(extension)).map(|name| format!("{FOLDER}/{name}")).collect();
    assert!(!found.is_empty());
    found
}

/// The name and the value on each line that `run` prints. Which of several equivalent types is shown may change.
fn values(printed: &str) -> Vec<(&str, &str)> {
    printed
        .lines()
        .map(|line| (line.split_once(" : ").unwrap().0, line.split_once(" = ").unwrap().1))
        .collect()
}

#[test]
fn programs_give_the_values_that_they_gave() {
    for program in stored(".sem") {
        let (ran, before) =
            (run(&["run", &program]), fs::read_to_string(root().join(program.replace(".sem", ".out"))));
        assert_eq!(ran.status, 0, "{}", ran.all());
        assert_eq!(values(&ran.output), values(&before.unwrap()));
    }
}

#[test]
fn derivations_verify() {
    for derivation in stored(".json") {
        let verified = run(&["verify", &derivation]);
        assert_eq!(verified.status, 0, "{derivation}: {}", verified.all());
    }
}

#[test]
fn saved_cases_replay() {
    let replayed = run(&["conform", "--engine", "fast", "--cases", &format!("{FOLDER}/found.cases")]);
    assert!(replayed.status == 0 && replayed.output.contains("2 pass, 0 wrong"), "{}", replayed.all());
}

/// The list is that of `adapters/minimal.py`. The fast checker passes its cases, so it is told of each one.
#[test]
fn known_failures_still_name_cases() {
    let list = format!("{FOLDER}/known.txt");
    let ids = fs::read_to_string(root().join(&list)).unwrap();
    let mut arguments = vec!["conform", "--engine", "fast", "--known-failures", &list];
    arguments.extend(ids.lines().skip(1).flat_map(|id| ["--filter", id]));
    let stale = run(&arguments);
    assert_eq!(stale.status, 1, "{}", stale.all());
    for id in ids.lines().skip(1) {
        assert!(stale.output.contains(&format!("{id}: ")), "{id}: {}", stale.all());
    }
}
