//! Runs the examples of `spec/*.md`, and checks that its entries and the reference match.

use crate::{outline, term};
use semsub_conformance::conform::{self, Outcome};
use semsub_conformance::protocol::{Checker, Engine};
use semsub_conformance::suite;
use semsub_reference::programs::{self, Machine, Progress, Refusal};
use semsub_reference::types::Model;
use semsub_spec::derivation::{Derivation, Rule};
use semsub_spec::syntax::{Limits, Reader, parse_type};
use semsub_spec::{Declarations, Name};
use std::fs;
use std::path::{Path, PathBuf};

/// What stands under one heading.
#[derive(Default)]
struct Entry {
    place: String,
    key: Option<String>,
    functions: Vec<String>,
    /// The words after each opening fence, and the lines up to the closing one.
    blocks: Vec<(String, String)>,
}

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The files at or under `path` whose names end in `.extension`, in order.
pub fn files(path: &Path, extension: &str) -> Vec<PathBuf> {
    let Ok(listing) = fs::read_dir(path) else {
        return Vec::from_iter(path.extension().is_some_and(|found| found == extension).then(|| path.into()));
    };
    let mut found: Vec<_> = listing.flat_map(|entry| files(&entry.unwrap().path(), extension)).collect();
    found.sort();
    found
}

fn entries() -> Vec<Entry> {
    let mut entries = Vec::new();
    for chapter in files(&root().join("spec"), "md") {
        let text = fs::read_to_string(&chapter).unwrap();
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            if line.starts_with('#') {
                let place = format!("{}, {line}", chapter.file_name().unwrap().display());
                entries.push(Entry { place, ..Entry::default() });
            }
            let entry = entries.last_mut().expect("a chapter starts with its title");
            if let Some(kind) = line.strip_prefix("```") {
                let body = lines.by_ref().take_while(|&line| line != "```").map(|line| format!("{line}\n"));
                entry.blocks.push((kind.into(), body.collect()));
            } else if let Some(names) = line.strip_prefix("Key: ") {
                let quoted = names.split('`').skip(1).step_by(2).map(String::from);
                entry.key = quoted.clone().next();
                entry.functions = quoted.filter(|name| name.contains("::")).collect();
            }
        }
    }
    entries
}

/// Each block of a kind, with its entry's place.
fn blocks(kind: &str) -> Vec<(String, String)> {
    let of_kind = |entry: Entry| {
        let bodies = entry.blocks.into_iter().filter(|(found, _)| found == kind);
        bodies.map(move |(_, body)| (entry.place.clone(), body))
    };
    let found: Vec<_> = entries().into_iter().flat_map(of_kind).collect();
    assert!(!found.is_empty(), "no `{kind}` block");
    found
}

fn lines(kind: &str) -> Vec<String> {
    blocks(kind).iter().flat_map(|(_, body)| body.lines().map(String::from)).collect()
}

/// Each derivation, with its entry's rule and whether it should be refused.
fn derivations() -> Vec<(Option<Rule>, Derivation, bool)> {
    let mut found = Vec::new();
    for entry in entries() {
        for (kind, body) in &entry.blocks {
            if let ["derivation", system, rest @ ..] = &kind.split(' ').collect::<Vec<_>>()[..] {
                let rule = entry.key.as_deref().and_then(Rule::named).filter(|_| entry.place.ends_with(']'));
                found.push((rule, outline::derivation(system.parse().unwrap(), body), rest == ["refused"]));
            }
        }
    }
    found
}

#[test]
fn every_rule_has_an_entry_that_states_it() {
    let (entries, derivations) = (entries(), derivations());
    for rule in Rule::all() {
        let statement = rule.statement();
        assert_eq!(statement.rule, rule);
        let is_its = |entry: &&Entry| {
            entry.key.as_deref() == Some(statement.key) && entry.place.ends_with(&rule.to_string())
        };
        let entry = entries.iter().find(is_its).unwrap_or_else(|| panic!("{rule} has no entry"));
        assert!(!entry.functions.is_empty(), "{rule} names no function");
        for line in [statement.premises, statement.conditions, &[statement.conclusion]].concat() {
            assert!(entry.blocks[0].1.contains(line), "the entry of {rule} lacks `{line}`");
        }
        for refused in [false, true] {
            let shows = |(of, derivation, is_refused): &(_, Derivation, bool)| {
                (*of, derivation.root.kind().rule, *is_refused) == (Some(rule), rule, refused)
            };
            assert!(derivations.iter().any(shows), "{rule} needs an accepted and a refused derivation");
        }
    }
}

#[test]
fn every_entry_has_its_function_and_an_example() {
    let mut faults = Vec::new();
    for entry in entries().iter().filter(|entry| entry.key.is_some()) {
        if entry.blocks.iter().all(|(kind, _)| kind == "text" || kind.is_empty()) {
            faults.push(format!("{} has no example", entry.place));
        }
        for path in &entry.functions {
            let (module, function) = (path.split("::").next().unwrap(), path.rsplit("::").next().unwrap());
            let folder = if module == "syntax" { "spec/src" } else { "reference/src" };
            let sources = files(&root().join(folder).join(module), "rs").into_iter();
            let code: String = sources.map(|file| fs::read_to_string(file).unwrap()).collect();
            if !["(", "<"].iter().any(|next| code.contains(&format!("fn {function}{next}"))) {
                faults.push(format!("{} names `{path}`, which does not exist", entry.place));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn derivations_are_accepted_or_refused_at_their_rule() {
    for (_, derivation, refused) in derivations() {
        let root = derivation.root.kind();
        match programs::verify(&derivation, None) {
            Ok(()) => assert!(!refused, "{} on `{}` was accepted", root.rule, root.term),
            Err(Refusal::Invalid(fault))
                if refused && (fault.rule, &fault.term) == (root.rule, &root.term) => {}
            Err(refusal) => panic!("{} on `{}`: {refusal}", root.rule, root.term),
        }
        assert_eq!(Derivation::from_json(&derivation.to_json().unwrap(), Limits::default()), Ok(derivation));
    }
}

#[test]
fn cases_pass_on_both_checkers() {
    let mut faults = Vec::new();
    for (place, body) in blocks("case") {
        let cases = suite::parse(&format!("version 1\ncase example\n{body}"))
            .unwrap_or_else(|error| panic!("{place}: {error}"));
        for &engine in Engine::ALL {
            let outcomes = conform::run(&mut Checker::new(engine), &cases, |_| ()).outcomes;
            // The reference cannot confirm every rejection.
            let may_give_up = engine == Engine::Reference && body.contains("rejected");
            let failed = outcomes.into_iter().filter(|(_, outcome)| match outcome {
                Outcome::GaveUp(_) => !may_give_up,
                other => *other != Outcome::Pass,
            });
            faults.extend(failed.map(|(_, outcome)| format!("{place}, on {engine}: {outcome}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_example_of_the_format_verifies() {
    let (_, text) =
        blocks("json").into_iter().find(|(place, _)| place.starts_with("derivations.md")).unwrap();
    assert_eq!(programs::verify(&Derivation::from_json(&text, Limits::default()).unwrap(), None), Ok(()));
}

#[test]
fn sugar_expands_as_shown() {
    for line in lines("sugar") {
        let (form, expansion) = line.split_once('≡').unwrap();
        assert_eq!(term(form), term(expansion), "{line}");
    }
}

#[test]
fn terms_reduce_as_shown() {
    for line in lines("reduction") {
        let (before, after) = line.split_once('⇝').unwrap();
        match (Machine::new(&Declarations::default()).step(&term(before)).unwrap(), after.trim()) {
            (Progress::Value, "value") | (Progress::Stuck, "stuck") | (Progress::Failure(_), "failure") => {}
            (Progress::Next(next), _) => {
                assert_eq!(next, after.split('‖').map(term).collect::<Vec<_>>(), "{line}")
            }
            (progress, _) => panic!("{line}: {progress:?}"),
        }
    }
}

#[test]
fn patterns_behave_as_shown() {
    let (reader, model) = (Reader::default(), Model::default());
    let is_same = |found, expected: &str| model.equivalent(&found, &parse_type(expected).unwrap()).unwrap();
    for line in lines("patterns") {
        let (question, answer) = line.split_once(" gives ").unwrap();
        let (verb, question) = question.split_once(' ').unwrap();
        let (subject, pattern) = question.split_once(" / ").unwrap_or(("", question));
        let pattern = reader.pattern(pattern).unwrap();
        let bindings = answer.split("; ").filter_map(|binding| binding.split_once(" = "));
        match verb {
            "accepted" => assert!(is_same(programs::accepted(&pattern), answer), "{line}"),
            "type" => {
                let mut found = programs::captures(model, &parse_type(subject).unwrap(), &pattern).unwrap();
                bindings.for_each(|(x, ty)| assert!(is_same(found.remove(x).unwrap(), ty), "{line}"));
                assert!(found.is_empty(), "{line}");
            }
            _ => {
                let expected =
                    (answer != "fail").then(|| bindings.map(|(x, v)| (Name::from(x), term(v))).collect());
                assert_eq!(
                    Machine::new(&reader.declarations).matches(&term(subject), &pattern),
                    Ok(expected),
                    "{line}"
                );
            }
        }
    }
}

#[test]
fn the_search_finds_what_is_shown() {
    for line in lines("search") {
        let (text, goal) = line.rsplit_once(" : ").unwrap();
        let goal = parse_type(goal).unwrap();
        let found = programs::search(&Declarations::default(), &term(text), &goal).unwrap().expect(&line);
        assert_eq!((programs::verify(&found, None), &found.root.kind().ty), (Ok(()), &goal), "{line}");
    }
}

#[test]
fn the_algorithmic_system_decides_as_shown() {
    for (_, text) in blocks("algorithmic") {
        let results = programs::algorithmic(&Reader::default().program(&text).unwrap());
        for (line, result) in text.lines().zip(results) {
            assert_eq!(matches!(result, Err(Refusal::Invalid(_))), line.starts_with("let bad_"), "{line}");
            assert_eq!(result.is_ok(), !line.starts_with("let bad_"), "{line}: {result:?}");
        }
    }
}
