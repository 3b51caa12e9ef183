//! Programs as a course has them: in several files, and with a beginner's mistakes.

use crate::{Printed, root, run, run_on};
use std::fs;

/// Runs the first of some files, which are given by name.
fn run_files(files: &[(&str, &str)]) -> Printed {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    run(&["run", folder.path().join(files[0].0).to_str().unwrap()])
}

#[test]
fn a_file_that_is_used_twice_is_read_once() {
    let printed = run_files(&[
        ("main.sem", "#use \"left.sem\"\n#use \"right.sem\"\nlet sum : Int = left + right"),
        ("left.sem", "#use \"base.sem\"\nlet left : Digit = base"),
        ("right.sem", "#use \"base.sem\"\nlet right = base + 1"),
        ("base.sem", "type Digit = 0..9\nlet base = 1"),
    ]);
    assert!(printed.status == 0 && printed.output.ends_with("sum : Int = 3\n"), "{printed:?}");
}

#[test]
fn the_empty_record_can_be_updated() {
    assert_eq!(run_on(&["run", "-"], "let r = {{} with a = 1}").output, "r : {a: 1} = {a = 1}\n");
}

#[test]
fn a_fault_in_a_used_file_is_shown_there() {
    let main = ("main.sem", "#use \"other.sem\"\nlet one = 1");
    for (files, status, shown) in [
        (&[main][..], 2, "main.sem:1:"),
        (&[main, ("other.sem", "\n#use \"main.sem\"")], 2, "other.sem:2:"),
        (&[main, ("other.sem", "\n\nlet wrong = 1 + true")], 1, "other.sem:3:17"),
    ] {
        let printed = run_files(files);
        assert!(printed.status == status && printed.all().contains(shown), "{printed:?}");
    }
}

#[test]
fn the_course_s_programs_do_what_their_names_say() {
    for file in fs::read_dir(root().join("docs/examples/course")).unwrap() {
        let file = file.unwrap().path();
        let printed = run(&["run", file.to_str().unwrap()]).all();
        let text = fs::read_to_string(&file).unwrap();
        for name in text.lines().filter_map(|line| line.strip_prefix("let ")?.split(' ').next()) {
            let is_true = printed
                .lines()
                .any(|line| line.starts_with(&format!("{name} : ")) && line.ends_with("= true"));
            assert!(is_true || !name.starts_with("yes_"), "{name}: {printed}");
        }
        assert_eq!(printed.matches("error: in `bad_").count(), text.matches("let bad_").count(), "{printed}");
        assert_eq!(printed.matches("error: ").count(), text.matches("let bad_").count(), "{printed}");
    }
}

#[test]
fn a_mistake_is_told_with_its_cause() {
    let helpers = "let add a b = a + b\nlet double n = n * 2\nlet len (l : List(Any)) = 1\n";
    let mistakes = [
        ("let f x = if x = 1 then 2 else 3", "equality is written `==`"),
        ("let l = [1, 2]", "separated by `;`"),
        ("let r = {a = 1; b = 2}", "separated by `,`"),
        ("let s = \"a\" + \"b\"", "joined with `^`"),
        ("let n = add (1, 2)", "`add 1 2`"),
        ("let n = double -1", "`double (-1)`"),
        ("let n = double len [1]", "`double (len [1])`"),
        ("let n = add 1 2 3", "`add` takes 2 arguments, but is given 3"),
        ("let n = {name = 1}.nmae", "did you mean `name`?"),
        ("let n = {name = 1}.nmae", " ^^^^\n"),
        ("let f (x : `some(Int) | `none) = 1\nlet n = f (`smoe 1)", "did you mean `some?"),
        ("let f x =\n  let y = x\n  y + 1\nlet g = 1", "this `let` has no `in`"),
        ("let f x = if x then 1\nlet g = 1", "this `if` has no `else`"),
        (
            "let f (a : Bool) (b : Bool) = match a with\n| true ->\n  match b with\n  | true -> 1\n  | false -> 2\n| false -> 3",
            "in parentheses",
        ),
        ("let f (n : Int) = if n mod 2 then 1 else 0", "never `false`"),
        ("let o = Some 1", "starts with a backquote"),
        ("type t = A | B of int", "a variant type is a union"),
    ];
    for (text, cause) in mistakes {
        let printed = run_on(&["check", "-"], format!("{helpers}{text}")).all();
        assert!(printed.contains(cause), "{text}\n{printed}");
        assert!(!printed.contains("never returns"), "{text}\n{printed}");
    }
}
