//! Reading the derivation format.

use semsub_reference::programs::{Refusal, verify};
use semsub_spec::derivation::Derivation;
use semsub_spec::syntax::Limits;

fn document(steps: &str) -> String {
    format!(r#"{{"format": "semsub-derivation", "version": 1, "system": "core", "steps": [{steps}]}}"#)
}

#[test]
fn faults_are_named() {
    let one = r#"{"rule": "constant", "term": "1", "type": "1"}"#;
    for (text, message) in [
        ("é[".to_string(), "not a derivation"),
        (document(""), "`steps` is empty"),
        (document(one).replace("1,", "2,"), "version 2"),
        (document(one).replace("semsub-", ""), "the format is"),
        (document(one).replace("core", "ml"), "unknown system"),
        (document(&one.replace("constant", "magic")), "in step 0: there is no rule"),
        (document(&one.replace(r#""type": "1""#, r#""type": "X where X = X""#)), "in step 0"),
        (document(&one.replace('}', r#", "premises": [{"step": 0}]}"#)), "not an earlier step"),
        (document(r#"{"rule": "constant", "type": "1"}"#), "missing field `term`"),
    ] {
        let error = Derivation::from_json(&text, Limits::default()).unwrap_err();
        assert!(error.located(&text).contains(message), "{text}: {error}");
    }
}

/// `steps` uses of `[∧]`, each with the one before as all its `width` premises.
fn tower(steps: usize, width: usize) -> Derivation {
    let step = |below| {
        let premises = vec![format!(r#"{{"step": {below}}}"#); width].join(",");
        format!(r#",{{"rule": "∧", "term": "1", "type": "1", "premises": [{premises}]}}"#)
    };
    let steps: String = (0..steps).map(step).collect();
    let text = document(&format!(r#"{{"rule": "Const", "term": "1", "type": "1"}}{steps}"#));
    Derivation::from_json(&text, Limits::default()).unwrap()
}

#[test]
fn a_deep_derivation_verifies() {
    let deep = tower(20_000, 1);
    assert_eq!(verify(&deep, None), Ok(()));
    assert_eq!(deep.to_json().unwrap().lines().count(), 20_003);
}

#[test]
fn sharing_cannot_make_the_checker_hang() {
    let shared = tower(80, 2);
    assert!(matches!(verify(&shared, None), Ok(()) | Err(Refusal::Limit(_))));
    assert_eq!(shared.to_json().unwrap().lines().count(), 83);
}

#[test]
fn derivations_that_version_1_wrote_still_verify() {
    let folder = crate::specification::root().join("conformance/tests/terms/released");
    let files = crate::specification::files(&folder, "json");
    assert!(!files.is_empty());
    for file in files {
        let derivation =
            Derivation::from_json(&std::fs::read_to_string(&file).unwrap(), Limits::default()).unwrap();
        assert_eq!(semsub_reference::programs::verify(&derivation, None), Ok(()), "{}", file.display());
    }
}
