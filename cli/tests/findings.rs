//! From a disagreement to a bug report: `fuzz` and `shrink` on a small checker with planted faults.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// Compares types by their shape. Its argument says what else it does wrong.
const CHECKER: &str = r#"
import json, sys, time
fault = sys.argv[1]
features = ["integers", "strings", "tuples", "unions"] + ["recursion", "atom-singletons"] * (fault in ("crash", "hang"))
def below(s, t):
    if s["kind"] == "empty" or t["kind"] == "any": return True
    if s["kind"] == "union": return all(below(each, t) for each in s["items"])
    if t["kind"] == "union": return any(below(s, each) for each in t["items"])
    if s["kind"] == t["kind"] == "tuple":
        return len(s["items"]) == len(t["items"]) and all(map(below, s["items"], t["items"]))
    return s["kind"] == t["kind"] or (fault == "unsound" and (s["kind"], t["kind"]) == ("int", "string"))
asked = 0
for line in sys.stdin:
    request = json.loads(line)
    if request["op"] == "hello":
        reply = {"result": {"name": "shapes", "version": "0.3", "protocol": 1, "types": "tree", "ops": ["subtype"],
                            "features": features, "dry_run": True}}
    else:
        reply = {"reproducer": "```\x1b[2J\ncheck(%s)" % request["left"]["kind"]}
    if request["op"] == "subtype" and not request.get("dry_run"):
        asked += 1
        if '"named"' in json.dumps(request["left"]) and fault == "crash": sys.exit(7)
        if '"named"' in json.dumps(request["left"]) and fault == "hang": time.sleep(100)
        if asked == 2 and fault == "stall":
            open("stalled", "w").close()
            time.sleep(100)
        reply["result"] = below(request["left"], request["right"]) != (fault == "stall")
    print(json.dumps({"id": request["id"], **reply}), flush=True)
"#;

const LAWS: &str = "law empty-component\nlaw tuple-distribution\n";

const LARGE: &str = "version 1
case kept
  ask Int <= Any
  expect true
case large
  ask (Empty | (String, X) where X = [] | Empty | (Int, Y) and Y = (`b, X) | Z and Z = `c and W = (W, Int)) <= Any
  expect true
";

fn semsub(folder: &Path, arguments: &str, fault: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_semsub"));
    command.current_dir(folder).args(arguments.split(' ')).args(["--", "python3", "-c", CHECKER, fault]);
    command
}

fn run(folder: &Path, arguments: &str, fault: &str) -> (i32, String) {
    let ended = semsub(folder, arguments, fault).output().unwrap();
    (ended.status.code().unwrap(), String::from_utf8([ended.stdout, ended.stderr].concat()).unwrap())
}

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("laws"), LAWS).unwrap();
    fs::write(folder.path().join("large.cases"), LARGE).unwrap();
    folder
}

#[test]
fn each_law_is_reported_once() {
    let (code, text) = run(folder().path(), "fuzz --cases 500", "none");
    assert!(
        code == 1 && text.contains(": 2 disagreements") && text.contains("answers (empty-component)"),
        "{text}"
    );
    assert!(text.contains("# law tuple-distribution: a tuple distributes over unions"), "{text}");
}

#[test]
fn a_waiver_leaves_other_faults_in_sight_and_goes_stale() {
    let folder = folder();
    let (code, text) = run(folder.path(), "fuzz --cases 250 --known-failures laws", "none");
    assert!(
        code == 0 && text.contains("nothing wrong but the") && !text.contains("no disagreement"),
        "{text}"
    );
    let (code, text) =
        run(folder.path(), "fuzz --cases 250 --known-failures laws --max-findings 1", "unsound");
    assert!(code == 1 && text.contains("ask Int <= String"), "{text}");
    fs::write(folder.path().join("laws"), format!("{LAWS}law empty-domain")).unwrap();
    let (code, text) = run(folder.path(), "fuzz --cases 250 --known-failures laws", "none");
    assert!(code == 1 && text.contains("law empty-domain is stale"), "{text}");
}

#[test]
fn a_run_can_go_on_after_its_last_finding() {
    let (_, text) = run(folder().path(), "fuzz --cases 300 --max-findings 1 --keep-going", "unsound");
    assert!(text.contains("more were not shrunk") && text.contains("\nall          300"), "{text}");
}

#[test]
fn a_killed_run_keeps_what_it_had_met() {
    let folder = folder();
    let mut fuzz =
        semsub(folder.path(), "fuzz --jobs 1 --timeout 100", "stall").stdout(Stdio::null()).spawn().unwrap();
    let began = Instant::now();
    while !folder.path().join("stalled").exists() && began.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(10));
    }
    fuzz.kill().unwrap();
    fuzz.wait().unwrap();
    let (code, text) = run(folder.path(), "conform --cases fuzz-1.cases --filter fuzz/1/0", "stall");
    assert!(code == 1 && text.contains("1 wrong"), "{text}");
}

#[test]
fn a_place_that_cannot_be_written_loses_nothing() {
    let (code, text) = run(folder().path(), "fuzz --save missing/found.cases", "unsound");
    assert!(code == 2 && text.contains("cannot write") && !text.contains("ask"), "{text}");
    if Path::new("/dev/full").exists() {
        let (code, text) =
            run(folder().path(), "fuzz --max-findings 1 --allow-incomplete --save /dev/full", "unsound");
        assert!(code == 2 && text.contains("ask Int <= String") && !text.contains("saved to"), "{text}");
    }
}

#[test]
fn crashes_and_hangs_lose_their_spare_equations_and_keep_a_reproducer() {
    for (fault, outcome) in [("crash", "exit status: 7"), ("hang", "timed out")] {
        let (code, text) = run(folder().path(), "shrink large.cases large --timeout 1", fault);
        assert!(code == 0 && text.contains(outcome) && text.contains("#   check(where)"), "{text}");
        let [case] = &semsub_conformance::suite::parse(&text).unwrap()[..] else { panic!("{text}") };
        let question = case.question().unwrap().to_string();
        assert!(question.len() < 35 && !question.contains(" and ") && !question.contains('|'), "{text}");
    }
}

#[test]
fn shrinking_in_place_keeps_the_other_cases() {
    let folder = folder();
    assert_eq!(run(folder.path(), "shrink large.cases --save large.cases", "crash").0, 0);
    let saved = fs::read_to_string(folder.path().join("large.cases")).unwrap();
    assert!(
        saved.contains("case kept") && saved.contains("case large") && !saved.contains("and Y"),
        "{saved}"
    );
    assert!(!saved.contains('\u{1b}') && saved.contains(r"\u{1b}[2J"), "{saved}");
}

#[test]
fn shrinking_does_not_turn_the_lack_of_one_law_into_that_of_another() {
    let folder = folder();
    let case = "case it\n  ask (Int | String, Int) <= (Int, Int) | (String, Int)\n  expect true\n";
    fs::write(folder.path().join("cases"), format!("version 1\n{case}")).unwrap();
    let (code, text) = run(folder.path(), "shrink cases", "none");
    assert!(code == 0 && text.contains("law tuple-distribution") && !text.contains("law empty"), "{text}");
}

#[test]
fn only_a_failing_case_is_shrunk() {
    for (id, message) in [("kept", "`kept` does not fail (pass)"), ("larg", "did you mean `large`?")] {
        let (code, text) = run(folder().path(), &format!("shrink large.cases {id}"), "crash");
        assert!(code == 2 && text.contains(message), "{text}");
    }
}

#[test]
fn a_markdown_report_is_ready_to_file() {
    let (_, text) =
        run(folder().path(), "fuzz --allow-incomplete --max-findings 1 --format markdown", "unsound");
    for part in [
        "## `shapes`: an unsound answer to `fuzz/1/",
        "Version: `0.3`",
        "### Reproducer\n\n````text\n```\\u{1b}[2J\ncheck(int)\n````\n",
        "### Question\n\n```text\nask Int <= String\n```",
        "### Expected\n\n```text\nfalse\n```",
        "### Got\n\n```text\nwrong (unsound): said yes",
        "### Witness\n\n```text\n0\n```",
    ] {
        assert!(text.contains(part), "{part}\nis not in\n{text}");
    }
}

#[test]
fn a_report_on_a_wrong_no_holds_the_proof() {
    let (_, text) =
        run(folder().path(), "conform --filter tuples/distributes-both --format markdown", "none");
    let why = crate::run(&[
        "ask",
        "--why",
        "(Int | String, Int | String) <= (Int, Int) | (Int, String) | (String, Int) | (String, String)",
    ]);
    let proof = text
        .split_once("### Proof\n\n```text\n")
        .and_then(|(_, rest)| rest.split_once("\n```"))
        .expect(&text)
        .0;
    assert!(proof.lines().count() > 2 && why.output.contains(proof), "{text}\n{}", why.output);
}
