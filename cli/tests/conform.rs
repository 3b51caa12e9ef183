//! `conform` against programs that misbehave, and `export`.
#![cfg(unix)]

use serde_json::{Value, json};
use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

const CASES: &str = "version 1
case first
  ask Int <= Any
  expect true
case marked
  ask String <= Any
  expect true
case last
  ask Any <= Int
  expect false
";

/// A shell script that answers `CASES` rightly, but runs `marked` on the case that mentions `String`.
fn script(hello: &str, marked: &str) -> String {
    format!(
        r#"reply() {{ printf '{{"id":%s,%s}}\n' "$id" "$1"; }}
        while read -r line; do
          id=${{line#*:}}; id=${{id%%,*}}
          case $line in
            *hello*) reply '"result":{{"name":"<a&b>","protocol":1{hello}}}' ;;
            *expect*|*witness*) exit 9 ;;
            *String*) {marked} ;;
            *'"left":"Any"'*) reply '"result":false' ;;
            *) reply '"result":true' ;;
          esac
        done"#
    )
}

const YES: &str = r#"reply '"result":true'"#;
const NO: &str = r#"reply '"result":false'"#;

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("three.cases"), CASES).unwrap();
    folder
}

fn conform(folder: &Path, flags: &str, script: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_semsub"));
    command.current_dir(folder).args(["conform", "--cases", "three.cases"]).args(flags.split_whitespace());
    command.args(["--", "sh", "-c", script]);
    command
}

fn run(folder: &Path, flags: &str, script: &str) -> (i32, String) {
    let Output { status, stdout, stderr } = conform(folder, flags, script).output().unwrap();
    (status.code().unwrap(), String::from_utf8([stdout, stderr].concat()).unwrap())
}

fn eventually(holds: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while !holds() && start.elapsed() < Duration::from_secs(20) {
        std::thread::sleep(Duration::from_millis(10));
    }
    holds()
}

#[test]
fn each_misbehaviour_costs_one_case() {
    for (marked, outcome, message, status) in [
        (YES, "pass", "", 0),
        (NO, "wrong", "said no", 1),
        ("exit 3", "error", "exit status: 3", 1),
        ("echo debugging", "error", "`debugging`", 1),
        (r"printf '\377\n'", "error", "not the reply", 1),
        ("yes", "error", "not the reply", 1),
        (r#"id=0; reply '"result":true'"#, "error", "`id`", 1),
        (r#"reply '"result":"yes"'"#, "error", "expected a boolean", 1),
        (r#"reply '"error":{"kind":"syntax","message":"what?"}'"#, "error", "what?", 1),
        (r#"reply '"error":{"kind":"limit","message":"slow"}'"#, "gave_up", "slow", 0),
        (r#"reply '"error":{"kind":"unsupported","message":"not yet"}'"#, "unsupported", "not yet", 0),
    ] {
        for hello in ["", r#","batch":10"#] {
            let (code, text) = run(folder().path(), "--format json", &script(hello, marked));
            let report: Value =
                serde_json::Deserializer::from_str(&text).into_iter().next().unwrap().unwrap();
            let cases = report["runs"][0]["cases"].as_array().unwrap();
            let outcomes = Value::from_iter(cases.iter().map(|case| case["outcome"].clone()));
            assert_eq!((code, outcomes), (status, json!(["pass", outcome, "pass"])), "{marked}{hello}");
            assert!(cases[1]["message"].as_str().unwrap_or_default().contains(message), "{}", cases[1]);
        }
    }
}

/// Each process of the script holds the report's standard error open, so the output ends only if all do.
#[test]
fn a_hang_times_out_and_leaves_no_process() {
    let start = Instant::now();
    let (code, text) = run(folder().path(), "--timeout 2", &script("", "sleep 100 & sleep 100"));
    assert!(code == 1 && text.contains("marked: error: timed out") && text.contains("2 pass"), "{text}");
    assert!(start.elapsed() < Duration::from_secs(60));
}

#[test]
fn killing_semsub_leaves_no_process() {
    let folder = folder();
    let mut command = conform(folder.path(), "", &script("", "sleep 100 & touch hung; sleep 100"));
    let mut semsub = command.stderr(Stdio::piped()).spawn().unwrap();
    assert!(eventually(|| folder.path().join("hung").exists()));
    let start = Instant::now();
    semsub.kill().unwrap();
    semsub.wait_with_output().unwrap();
    assert!(start.elapsed() < Duration::from_secs(60));
}

#[test]
fn a_failed_handshake_is_bad_input() {
    for (script, message) in [
        ("exit 4", "exit status: 4"),
        ("echo Welcome; cat", "`Welcome`"),
        (r#"read -r _; echo '{"id":1,"result":{"name":"new","protocol":2}}'"#, "protocol 2"),
    ] {
        let (code, text) = run(folder().path(), "", script);
        assert!(code == 2 && text.contains("hello") && text.contains(message), "{text}");
    }
}

#[test]
fn known_failures_are_forgiven_until_they_pass() {
    let folder = folder();
    let status = |flags, marked| run(folder.path(), flags, &script("", marked)).0;
    assert_eq!(status("--save-failures known", NO), 1);
    assert_eq!(fs::read_to_string(folder.path().join("known")).unwrap(), "version 1\nmarked\n");
    assert_eq!(status("--known-failures known", NO), 0);
    assert_eq!(status("--known-failures known", YES), 1);
    assert_eq!(status("--known-failures known --skip marked", YES), 0);
    for kind in ["unsupported", "limit"] {
        let refusal = format!(r#"reply '"error":{{"kind":"{kind}"}}'"#);
        let (code, text) = run(folder.path(), "--known-failures known", &script("", &refusal));
        assert!(code == 1 && text.contains("marked: is listed as a known failure, but is now"), "{text}");
    }
    fs::write(folder.path().join("known"), "\u{feff}marked # why\r\nrenamed\r\n").unwrap();
    let (code, text) = run(folder.path(), "--known-failures known", &script("", NO));
    assert!(code == 2 && text.contains("line 2: there is no case `renamed`"), "{text}");
}

#[test]
fn an_updated_list_keeps_its_comments() {
    let folder = folder();
    let known = folder.path().join("known");
    fs::write(&known, "version 1\n# By design.\nfirst\nmarked # see the manual\n").unwrap();
    let wrong_twice =
        script("", NO).replace(r#"Any"'*) reply '"result":false'"#, r#"Any"'*) reply '"result":true'"#);
    run(folder.path(), "--known-failures known --save-failures known", &wrong_twice);
    assert_eq!(
        fs::read_to_string(known).unwrap(),
        "version 1\n# By design.\nmarked # see the manual\nlast\n"
    );
}

#[test]
fn a_killed_run_has_shown_and_saved_its_failures_and_lost_no_earlier_one() {
    let folder = folder();
    let known = folder.path().join("known");
    fs::write(&known, "version 1\nlast\n").unwrap();
    let script = script("", "touch hung; sleep 100")
        .replace(r#"*) reply '"result":true'"#, r#"*) reply '"result":false'"#);
    let mut command = conform(folder.path(), "--save-failures known", &script);
    let mut semsub = command.stdout(Stdio::piped()).spawn().unwrap();
    assert!(eventually(|| folder.path().join("hung").exists()));
    semsub.kill().unwrap();
    assert!(semsub.wait_with_output().unwrap().stdout.starts_with(b"first: wrong"));
    assert_eq!(fs::read_to_string(known).unwrap(), "version 1\nlast\nfirst\n");
}

#[test]
fn an_unwritable_list_is_refused_before_the_run() {
    for place in ["missing/known", "."] {
        let folder = folder();
        let (code, text) = run(folder.path(), &format!("--save-failures {place}"), "touch started");
        assert!(
            code == 2 && text.contains("cannot write") && !folder.path().join("started").exists(),
            "{text}"
        );
    }
}

#[test]
fn too_few_answers_fail_the_run() {
    let script = script("", r#"reply '"error":{"kind":"unsupported"}'"#);
    assert_eq!(run(folder().path(), "--min-answered 2", &script).0, 0);
    for format in ["text", "markdown", "json", "junit"] {
        let (code, text) = run(folder().path(), &format!("--min-answered 3 --format {format}"), &script);
        assert!(code == 1 && text.contains("only 2 cases were answered, and 3 must be"), "{text}");
    }
}

#[test]
fn the_summary_says_what_one_more_feature_would_unlock() {
    let (_, text) = run(folder().path(), "", &script(r#","features":["strings"]"#, YES));
    assert!(text.contains("would unlock: integers 2\n"), "{text}");
}

#[test]
fn the_first_suite_is_that_of_the_first_release() {
    let listed = crate::run(&["conform", "--suite", "1", "--list"]).output;
    let ids = Vec::from_iter(listed.lines().filter_map(|line| line.strip_prefix("case ")?.split(' ').next()));
    assert_eq!(ids.len(), 2186);
    assert_eq!(crate::run(&["conform", "--suite", "0"]).status, 2);
}

#[test]
fn incomplete_answers_can_be_allowed_but_not_unsound_ones() {
    assert_eq!(run(folder().path(), "--allow-incomplete", &script("", NO)).0, 0);
    let (code, text) = run(folder().path(), "--allow-incomplete", &script("", YES).replace("false", "true"));
    assert!(code == 1 && text.contains("last: wrong (unsound)"), "{text}");
}

#[test]
fn a_run_that_judges_nothing_does_not_pass() {
    let (code, text) = run(folder().path(), "", &script(r#","features":["unheard-of"]"#, YES));
    assert!(code == 1 && text.contains("3 unsupported") && text.contains("no case was judged"), "{text}");
    assert_eq!(run(folder().path(), "--op tally", &script("", YES)).0, 2);
}

#[test]
fn what_a_program_says_stays_text_in_reports() {
    let script = script("", r#"reply '"error":{"kind":"invalid","message":"\u001b[2J]]></error>\""}'"#);
    assert!(run(folder().path(), "", &script).1.contains(r"\u{1b}[2J"));
    let (_, xml) = run(folder().path(), "--format junit", &script);
    assert!(
        xml.contains(r#"<testsuite name="&lt;a&amp;b&gt;" tests="3" failures="0" errors="1" skipped="0">"#),
        "{xml}"
    );
    assert!(xml.contains(r#"\u{1b}[2J]]&gt;&lt;/error&gt;&quot;">"#), "{xml}");
}

#[test]
fn both_checkers_pass_through_the_protocol() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_semsub"));
    let filters =
        ["paper/", "history/", "refused/", "examples/core"].map(|filter| format!("--filter={filter}"));
    let output = command.arg("conform").args(filters).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && text.matches(" 0 wrong, 0 unsupported").count() == 2, "{text}");
}

#[test]
fn export_writes_a_line_for_each_case() {
    let folder = folder();
    let export = |to: &str| {
        Command::new(env!("CARGO_BIN_EXE_semsub")).arg("export").arg(folder.path().join(to)).output()
    };
    assert!(export("new/folder").unwrap().status.success());
    let lines = fs::read_to_string(folder.path().join("new/folder/cases.jsonl")).unwrap().lines().count();
    assert_eq!(lines, semsub_conformance::suite::cases().len());
    assert_eq!(export("three.cases").unwrap().status.code(), Some(2));
}

#[test]
fn the_exchanges_in_the_manual_are_real() {
    let page = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/protocol.md")).unwrap();
    let lines: Vec<&str> = page.lines().filter(|line| line.starts_with("{\"id\"")).collect();
    let every_other =
        |first| lines.iter().skip(first).step_by(2).map(|line| format!("{line}\n")).collect::<String>();
    assert!(lines.len() >= 12);
    let serve = snapbox::cmd::Command::new(env!("CARGO_BIN_EXE_semsub")).arg("serve").stdin(every_other(0));
    assert_eq!(String::from_utf8(serve.output().unwrap().stdout).unwrap(), every_other(1));
}

#[test]
fn a_misspelt_feature_is_named() {
    let (_, output) = run(folder().path(), "", &script(r#","features":["integer","strings"]"#, YES));
    assert!(output.contains(r#"unknown names in its `hello`: ["integer"]"#), "{output}");
}
