//! `semsub fuzz`, on semsub itself and on a program that says yes to everything.

use crate::{run, semsub};

const YES: &str = r#"
import json, sys
hello = {"name": "yes", "protocol": 1, "ops": ["subtype"], "features": ["integers", "strings", "tuples"]}
for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({"id": request["id"], "result": hello if request["op"] == "hello" else True}), flush=True)
"#;

#[test]
fn the_protocol_changes_nothing_in_the_report() {
    let own = run(&["fuzz", "--seed", "5", "--cases", "63"]);
    assert!(own.status == 0 && own.output.ends_with("seed 5: no disagreement\n"), "{own:?}");
    assert_eq!(
        run(&["fuzz", "--seed", "5", "--cases", "63", "--", env!("CARGO_BIN_EXE_semsub"), "serve"]),
        own
    );
}

#[test]
fn findings_are_saved_in_a_new_file_and_replay() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["fuzz-1.cases", "fuzz-2.cases"].map(|name| folder.path().join(name));
    std::fs::write(&first, "kept").unwrap();
    let fuzz = semsub(&["fuzz", "--max-findings", "1", "--", "python3", "-c", YES]);
    fuzz.current_dir(folder.path()).assert().code(1);
    assert_eq!(std::fs::read_to_string(first).unwrap(), "kept");
    let saved = std::fs::read_to_string(&second).unwrap();
    assert!(saved.contains("wrong (unsound)") && saved.contains("ask Any <= Empty"), "{saved}");
    let replay = ["conform", "--cases", second.to_str().unwrap()];
    assert_eq!(run(&replay).status, 0);
    assert_eq!(run(&[&replay[..], &["--", "python3", "-c", YES]].concat()).status, 1);
}

#[test]
fn a_run_that_cannot_test_anything_is_bad_usage() {
    for (arguments, message) in [
        (&["--shard", "0/2"][..], "K from 1 to N"),
        (&["--shard", "3/2"], "K from 1 to N"),
        (&["--cases", "0"], "--cases"),
        (&["--op", "tally", "--without", "variables"], "no question fits"),
        (&["--", "no-such-program"], "no-such-program"),
    ] {
        let printed = run(&[&["fuzz"], arguments].concat());
        assert!(printed.status == 2 && printed.errors.contains(message), "{printed:?}");
    }
}
