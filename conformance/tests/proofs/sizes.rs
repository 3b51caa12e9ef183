//! What the enumeration gives up on is verified by proofs, and those stay small.

use crate::Inclusion;
use semsub_conformance::programs::{Task, check};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_reference::proofs::verify;
use semsub_spec::syntax::Reader;

fn each(separator: &str, n: usize, part: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..n).map(part)).join(separator)
}

fn untagged(n: usize, ty: &str) -> String {
    each(" | ", n, |i| format!("{{a{i}: {ty}, b{i}: String, ..}}"))
}

#[test]
fn proofs_grow_as_their_inclusions_do() {
    let shapes: [fn(usize) -> String; 5] = [
        |n| format!("{} <= {}", untagged(n, "0.."), untagged(n, "Int")),
        |n| {
            format!(
                "{} <= {}",
                each(" | ", n, |i| format!("(`t{i}, {i})")),
                each(" | ", n, |i| format!("(`t{i}, Int)"))
            )
        },
        |n| format!("{} <= 0..{} -> Int", each(" & ", n, |i| format!("({i} -> {i})")), n - 1),
        |n| format!("{}[]{} <= List(Int)", each("", n, |i| format!("({i}, ")), ")".repeat(n)),
        |n| {
            format!(
                "{{k: {}, ..}} <= {}",
                each(" | ", n, |i| format!("`t{i}")),
                each(" | ", n, |i| format!("{{k: `t{i}, ..}}"))
            )
        },
    ];
    for shape in shapes {
        let [small, large] = [100, 400].map(|n| {
            let proof = Inclusion::read(&shape(n)).proof().unwrap();
            assert_eq!(verify(&proof, None), Ok(()));
            proof.arguments[0].steps.iter().map(|step| 1 + step.sequent.len()).sum::<usize>()
        });
        assert!(large < 5 * small, "{}: {small}, then {large}", shape(2));
    }
}

#[test]
fn wide_matches_are_verified_with_no_enumeration() {
    let atoms = format!(
        "let f : {} -> Int = function {}",
        each(" | ", 400, |i| format!("`k{i}")),
        each(" | ", 400, |i| format!("`k{i} -> {i}"))
    );
    let records = format!(
        "let f : {} -> Int = function {}",
        untagged(40, "Int"),
        each(" | ", 40, |i| format!("{{a{i} = (x : Int), ..}} -> x"))
    );
    let tags = format!(
        "let f : {} -> Int = function {}",
        each(" | ", 300, |i| format!("{{kind: {i}, v{i}: Int}}")),
        each(" | ", 300, |i| format!("{{kind = {i}, v{i} = x}} -> x"))
    );
    let (mut task, mut settings) = (Task::new(Engine::Fast, None), Settings::default());
    (task.verify, settings.reference) = (true, Some(0));
    let overloaded = format!(
        "let f : {} = function {}",
        each(" & ", 200, |i| format!("(`k{i} -> {i})")),
        each(" | ", 200, |i| format!("`k{i} -> {i}"))
    );
    for text in [atoms, records, tags, format!("#system core {overloaded}")] {
        let program = Reader::default().program(&text).unwrap();
        let verdicts =
            Vec::from_iter(check(&program, task, &settings).unwrap().map(|report| report.verified));
        assert_eq!(verdicts, [Some(Ok(()))], "{text:.100}");
    }
}

/// Each definition of `text` is accepted and verified, with no more `work` for each question than that.
fn assert_verified_within(work: u64, text: &str) {
    let (mut task, mut settings) = (Task::new(Engine::Fast, None), Settings::default());
    (task.verify, settings.fast.work, settings.reference) = (true, work, Some(work));
    let program = Reader::default().program(text).unwrap();
    for report in check(&program, task, &settings).unwrap() {
        assert_eq!(report.verified, Some(Ok(())), "{} in {text:.100}", report.name);
    }
}

#[test]
fn a_match_is_verified_whether_or_not_its_branches_use_the_subject() {
    for (system, body) in [("unified", "x"), ("unified", "x + g t"), ("core", "x"), ("core", "x + g t")] {
        let branches = each(" | ", 40, |i| format!("{{a{i} = (x : Int), ..}} -> {body}"));
        let declared = format!("#system {system} type T = {} let g (t : T) = 1", untagged(40, "Int"));
        assert_verified_within(
            5_000_000,
            &format!("{declared} let f (t : T) : Int = match t with {branches}"),
        );
    }
}

#[test]
fn types_that_share_their_parts_are_verified_and_written_as_json() {
    let step = "let step node on = if on then {marks = \"s\" :: node.marks} else node";
    let steps = format!("{step} let all node on = {}node", "let node = step node on in ".repeat(30));
    let pairs = format!("let all x = {}x", "let x = (x, x) in ".repeat(60));
    for text in [steps, pairs] {
        assert_verified_within(
            5_000_000,
            &format!("{text} let twice y = (all {{marks = y}}, all {{marks = 1}})"),
        );
        let mut task = Task::new(Engine::Fast, None);
        task.derive = true;
        let program = Reader::default().program(&text).unwrap();
        let report = check(&program, task, &Settings::default()).unwrap().last().unwrap();
        assert!(report.derivation.unwrap().to_json().is_ok(), "{text:.100}");
    }
}

#[test]
fn a_tangle_of_recursive_types_has_a_proof() {
    let tangle = |last: &str| {
        format!(
            "X(0.., 0..) where X('a, 'b) = ((X('b, 'a), X('b, 'a) & X('b, 'a)) \
             | ((X('b, 'a), X('a, 'b), X('b, 'a)) | (X('b, 'a), X('b, Any), X('a, 0)), X('b, 1)) | (X('a, 'b), 'b)) \
             \\ ({{b: Any, ..}} & (X('b, 'a), Empty, ...X(Empty, 'a)), {{Int => {last}}}) | 0"
        )
    };
    let proof = Inclusion::read(&format!("{} <= {}", tangle("X('b, 'a)"), tangle("0"))).proof().unwrap();
    assert_eq!(verify(&proof, None), Ok(()));
}
