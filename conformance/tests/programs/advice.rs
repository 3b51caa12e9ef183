//! The help that comes with the usual mistakes.

use crate::parse_program;
use semsub_fast::program::{Options, Rejection, Session};
use semsub_spec::term::System;

fn help(system: System, text: &str) -> Option<String> {
    let verdicts = Session::new(Options::new(system)).check(&parse_program(text).unwrap()).unwrap();
    let Err(Rejection::Error(error)) = &verdicts[0].outcome else { panic!("accepted: {text}") };
    error.help.clone()
}

#[test]
fn each_system_names_the_usual_mistakes() {
    let mistakes = [
        ("let f : Int -> Int = fun n -> f n", "`let rec`"),
        ("let g = let f : Int -> Int = fun n -> f n in f", "`let rec`"),
        ("let sum : Int = (+) 1", "an argument may be missing"),
    ];
    for system in [System::Core, System::Implicit, System::Occurrence, System::Unified] {
        for (text, expected) in mistakes {
            let help = help(system, text);
            assert!(help.as_ref().is_some_and(|help| help.contains(expected)), "{system}: {text}: {help:?}");
        }
    }
}

#[test]
fn other_mistakes_get_none_of_it() {
    for text in
        ["let g = let h = 1 in undefined h", "let f (x : Any) (y : Any) = if y == 1 then x + 1 else 0"]
    {
        assert_eq!(help(System::Unified, text), None, "{text}");
    }
}
