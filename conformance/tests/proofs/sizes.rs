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
