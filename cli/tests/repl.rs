//! The commands of the prompt.

use crate::{run, run_on};
use std::fs;

#[test]
fn each_command_shows_what_it_is_for() {
    let entries = [
        (":type fun x -> (x, failwith \"no\")", "fun x -> (x, failwith \"no\") : "),
        ("type Digit = 0..9\nlet one = 1\nlet one = \"one\"\n:env", "type Digit = 0..9\none : \"one\"\n"),
        (":why (1, 2) <= (Int, Int) --ascii", "(Int, Int)"),
        (":derive (1, true) --ascii", "[xI]"),
        (":steps 1 + 2 * 3", "1 + 6"),
        (":constraints fun x -> x + 1", "Int"),
        ("3 : Int", "yes"),
        ("1 + 2 : String", "no"),
        ("(fun x -> x + 1) : Int -> Int", "yes"),
        ("#use list\nlet two = length [1; 1]", "two : Int = 2"),
    ];
    for (entry, shown) in entries {
        let session = run_on(&["repl"], entry);
        assert!(session.errors.is_empty() && session.output.contains(shown), "{entry}: {session:?}");
    }
}

#[test]
fn a_saved_session_is_a_program_and_replaces_no_other_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("saved.sem").display().to_string();
    let entries = "type Digit = 0..9\nlet six : Digit = 6\nlet wrong : Digit = 10\nsix + 1\n";
    assert_eq!(run_on(&["repl"], format!("{entries}:save {file}")).status, 0);
    assert_eq!(run(&["run", &file]).output, "six : Digit = 6\nit : Int = 7\n");

    let saved = fs::read_to_string(&file).unwrap();
    assert_eq!(run_on(&["repl"], format!("let other = 1\n:save {file}")).status, 2);
    assert_eq!(fs::read_to_string(&file).unwrap(), saved);
    assert_eq!(run_on(&["repl"], format!("let other = 1\n:save! {file}")).status, 0);
    assert_eq!(run(&["run", &file]).output, "other : 1 = 1\n");
    assert_eq!(run_on(&["repl"], format!(":save {file}/below.sem")).status, 2);
}
