//! `ask`, `check`, `run` and `repl`.

use crate::{Printed, run, run_on, semsub};
use serde_json::{Value, json};
use std::fs;
use std::process::{Command, Stdio};

const SAMPLE: &str = "cli/tests/programs/sample.sem";

#[test]
fn ask_exits_with_the_verdict() {
    for (question, status, shown) in [
        ("-1 <= Int", 0, "yes\n"),
        ("α ∧ 𝟙 ≤ α", 0, "yes\n"),
        ("0..1 == 0", 1, "no: the left type has an element that the right one lacks\nwitness: 1\n"),
        ("0 == 0..1", 1, "no: the right type has an element that the left one lacks\nwitness: 1\n"),
        ("tally 'a <= Int fixed 'a", 1, "no solution\n"),
        ("project 2 of 3, (1, 2, `c)", 0, "`c\n"),
        (
            "field a, {a?: 1}",
            1,
            "undefined: not every element of the type is a record with the field \"a\"\n",
        ),
        ("Int <=", 2, ""),
    ] {
        for engine in ["fast", "reference", "both"] {
            let Printed { status: got, output, .. } = run(&["ask", question, "--engine", engine]);
            assert_eq!((got, &*output), (status, shown), "{question} on {engine}");
        }
    }
}

#[test]
fn ask_takes_pieces_standard_input_and_declared_types() {
    assert_eq!(run(&["ask", "apply", "Int -> Bool", "1"]).output, "Bool\n");
    assert_eq!(run(&["ask", "1", "<=", "Int"]).output, "yes\n");
    assert_eq!(run_on(&["ask", "-"], "\u{feff}`a\r\n<= Atom").output, "yes\n");
    assert_eq!(run(&["ask", "--types", SAMPLE, "Tree(1) <= Tree(Int)"]).output, "yes\n");
}

#[test]
fn a_witness_is_put_in_words_and_as_a_value_that_passes_the_test() {
    let (left, right) = ("1 -> Bool", "1 -> false");
    let output = run(&["ask", "--value", &format!("{left} <= {right}")]).output;
    assert!(output.contains("in words: a function that maps 1 to true\n"), "{output}");
    let (_, value) = output.split_once("value: ").unwrap();
    let program = format!("let v = {value}\nlet separates = (v is ({left}) \\ ({right}))");
    let ran = run_on(&["run", "--system", "core", "-", "separates"], program);
    assert!(ran.output.ends_with(" = true\n"), "{ran:?}");
}

#[test]
fn a_witness_that_doubles_at_each_level_is_cut_short() {
    let equations: Vec<_> = (1..60).map(|level| format!("X{level} = (X{0}, X{0})", level - 1)).collect();
    let leaf = "x".repeat(100);
    let asked = run(&["ask", &format!("X59 where X0 = `{leaf} and {} <= Empty", equations.join(" and "))]);
    assert!(asked.status == 1 && asked.output.contains("too large to print whole"), "{asked:?}");
}

#[test]
fn each_limit_is_named_and_exits_with_3() {
    let looping = "let rec f : Int -> Int = fun x -> f x\nlet y = f 1";
    for (printed, limit) in [
        (run(&["ask", "--max-nesting", "2", "(((1))) <= 1"]), "nesting limit of 2"),
        (run(&["ask", "--max-work", "1", "(Int, (1, 2)) <= (0.., Any) | (..0, Any)"]), "work limit of 1"),
        (run(&["check", "--max-input", "10", SAMPLE]), "input limit of 10"),
        (run_on(&["run", "--max-steps", "1000", "-"], looping), "evaluation limit of 1000"),
        (run_on(&["run", "--max-steps", "10", "--steps", "-"], looping), "evaluation limit of 10"),
    ] {
        assert!(printed.status == 3 && printed.all().contains(limit), "{printed:?}");
    }
}

#[test]
fn one_fault_hides_no_other_verdict() {
    let program = "let a : Int = true\nlet b = (1\nlet c = a + 1\n";
    let checked = run_on(&["check", "-"], program);
    assert_eq!(checked.status, 2);
    assert!(checked.output.contains("<stdin>:1:15") && checked.output.ends_with("c : Int\n"), "{checked:?}");
    assert!(checked.errors.contains("in `b`: expected `,` or `)`"), "{checked:?}");
    let file: Value =
        serde_json::from_str(&run_on(&["check", "--format", "json", "--verify", "-"], program).output)
            .unwrap();
    let [a, b, c] = &file["definitions"].as_array().unwrap()[..] else { panic!("{file}") };
    assert_eq!([&a["error"]["column"], &a["error"]["witness"]], [&json!(15), &json!("true")]);
    assert_eq!(b["error"]["kind"], "syntax");
    assert_eq!(*c, json!({"name": "c", "line": 3, "type": "Int", "verified": "yes"}));
}

#[test]
fn several_files_are_printed_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let files: Vec<_> = (0..20).map(|index| format!("{}/{index}.sem", folder.path().display())).collect();
    let mut expected = String::new();
    for (index, file) in files.iter().enumerate() {
        let count = if index == 0 { 500 } else { 1 };
        fs::write(file, format!("let x = {index}\n").repeat(count)).unwrap();
        expected += &format!("==> {file} <==\n{}", format!("x : {index}\n").repeat(count));
    }
    let arguments: Vec<_> =
        ["check", "missing.sem"].into_iter().chain(files.iter().map(String::as_str)).collect();
    let checked = run(&arguments);
    assert_eq!((checked.status, checked.output), (2, expected));
    assert!(checked.errors.contains("cannot read missing.sem"));
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let clean = fs::read_to_string(crate::root().join(SAMPLE)).unwrap();
    let expected = run_on(&["run", "-"], &clean);
    assert_eq!(expected.status, 0, "{expected:?}");
    let windows = format!("\u{feff}{}", clean.trim_end().replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spaced = clean.replace("  ", "\t").replace(" -> ", "\u{a0}->\u{202f}");
    for saved in [utf16, windows.into_bytes(), spaced.into_bytes()] {
        assert_eq!(run_on(&["run", "-"], saved), expected);
    }
    for (saved, cause) in [(&b"let caf\xe9 = 1"[..], "Latin-1"), ("let s = “a”".as_bytes(), "curly quote")]
    {
        let refused = run_on(&["check", "-"], saved);
        assert!(refused.status == 2 && refused.errors.contains(cause), "{refused:?}");
    }
}

#[test]
fn colour_is_for_terminals_and_source_text_is_not_obeyed() {
    let program = "let x : Int = \"\u{1b}[31m\u{7}\" (* \u{1b}]0;title\u{7} *)";
    let coloured = |variables: &[(&str, &str)]| {
        let output = semsub(&["check", "-"]).envs(variables.iter().copied()).stdin(program).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    let forced = coloured(&[("CLICOLOR_FORCE", "1")]);
    assert!(
        forced.contains("\u{1b}[1m") && !forced.contains("\u{1b}]") && !forced.contains('\u{7}'),
        "{forced:?}"
    );
    assert!(!coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\u{1b}'));
    assert!(!coloured(&[]).contains('\u{1b}'));
}

#[test]
fn a_closed_pipe_is_no_crash() {
    for (arguments, status) in [
        (&["ask", "Int <= 1"][..], 1),
        (&["check", SAMPLE], 0),
        (&["run", "--steps", SAMPLE], 0),
        (&["derive", SAMPLE, "size"], 0),
        (&["completions", "bash"], 0),
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_semsub"));
        let ended = command
            .args(arguments)
            .current_dir(crate::root())
            .stdout(closed)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        assert_eq!((ended.status.code(), &*ended.stderr), (Some(status), &b""[..]), "{arguments:?}");
    }
}

#[test]
fn a_seed_decides_each_choice_and_a_failure_has_its_place() {
    let toss = |seed: u8| {
        run_on(&["run", "--system", "core", "--seed", &seed.to_string(), "-"], "let c = choice(0, 1)")
    };
    let tosses: std::collections::BTreeSet<_> = (0..12).map(|seed| toss(seed).output).collect();
    assert_eq!((tosses.len(), toss(3)), (2, toss(3)));
    let failed = run_on(&["run", "-"], "let a = 1 / 0\nlet b = 2");
    assert!(failed.status == 1 && failed.output.contains("division by zero"), "{failed:?}");
    assert!(failed.output.ends_with("b : 2 = 2\n"), "{failed:?}");
}

#[test]
fn the_prompt_takes_files_questions_expressions_and_commands() {
    let entries = format!(
        "type A = [] | (1, B)\nand B = (2, A)\nlet not = function\n  | 0 -> 1\n  | _ -> 0\n\
         Itn <= Int\nA <= List(Int)\nnot\n  0 + 1\nit <= 3\n1 | 2\n(Int, ())\n:nonsense\n:reset\n:load {SAMPLE}\n:system\n:verify\n\
         :derive café --ascii\n:quit\n1"
    );
    let session = run_on(&["repl"], entries);
    assert_eq!(session.status, 0);
    for shown in [
        "\nyes\nit : Int = 2\nit : Bool = true\n1..2\n(Int, ())\n",
        "\ncore\nverified by the reference: 3 of 3\n",
        "[xI]",
    ] {
        assert!(session.output.contains(shown), "{shown}: {session:?}");
    }
    assert!(
        session.errors.contains("did you mean `Int`") && session.errors.contains(":nonsense"),
        "{session:?}"
    );
    assert!(!session.output.contains("it : 1"));
}

#[test]
fn every_command_has_help_with_examples() {
    let help = run(&["--help"]).output;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.len() > 10, "{help}");
    for command in commands {
        assert!(run(&[command, "--help"]).output.contains("Examples:"), "{command}");
        assert!(run(&["completions", "fish"]).output.contains(command));
    }
}

#[test]
fn what_is_read_by_lines_may_be_in_utf16_or_have_old_line_ends() {
    let request = r#"{"op": "subtype", "left": "1", "right": "Int"}"#;
    for (command, clean) in
        [(&["bench", "-"][..], format!("{request}\n{request}\n")), (&["repl"], "let a = 1\na + 1\n".into())]
    {
        let expected = run_on(command, &clean);
        assert!(expected.status == 0 && expected.output.contains('2'), "{expected:?}");
        let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in [utf16, clean.replace('\n', "\r").into_bytes()] {
            assert_eq!(run_on(command, saved), expected);
        }
    }
}
