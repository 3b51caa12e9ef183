//! Deep, long and endless programs.

use crate::{parse_program, reports, steps, values};
use semsub_conformance::programs::{self, Problem, Task};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_fast::eval::{Cause, Failure, Options};
use semsub_spec::Resource;

use semsub_spec::term::System;

fn exhausted(outcome: &Result<String, Failure>) -> Option<Resource> {
    match outcome {
        Err(Failure { cause: Cause::Limit(limit), .. }) => Some(limit.resource),
        _ => None,
    }
}

const UPTO: &str = "let rec upto : Int -> List(Int) = fun n -> if n == 0 then [] else n :: upto (n - 1)";

#[test]
fn a_million_element_recursion_runs() {
    let text = format!(
        "{UPTO} let rec length : List(Any) -> Int = function [] -> 0 | _ :: t -> 1 + length t
        let it = length (upto 1000000)"
    );
    assert_eq!(values(&text, Options::default())[2].as_deref(), Ok("1000000"));
}

#[test]
fn deep_values_are_compared_tested_and_printed() {
    let text = "type Left = 0 | (Left, 1)
        let rec nest : Int -> Any = fun n -> if n == 0 then 0 else (nest (n - 1), 1)
        let deep = nest 100000  let same = deep == deep  let tested = (deep is Left)";
    let found = values(text, Options::default());
    assert_eq!(found[1], Ok("(".repeat(100_000) + "0" + &", 1)".repeat(100_000)));
    assert_eq!([found[2].as_deref(), found[3].as_deref()], [Ok("true"); 2]);
}

#[test]
fn testing_each_tail_of_a_list_takes_linear_time() {
    let text = format!(
        "{UPTO} let rec count : Any -> Int = function (_, (t : List(Int))) -> 1 + count t | _ -> 0
        let it = count (upto 10000)"
    );
    assert_eq!(values(&text, steps(2_000_000))[2].as_deref(), Ok("10000"));
}

#[test]
fn garbage_does_not_count_and_live_values_survive() {
    let text = format!(
        "{UPTO} let kept = (upto 3, \"a\" ^ \"b\", 99999999999999999999 + 1)
        let rec churn : Int -> Any -> Any = fun n held ->
          if n == 0 then (held, kept) else let waste = (upto 20, \"x\" ^ \"y\") in churn (n - 1) held
        let it = churn 4000 {{a = upto 2, b = \"c\" ^ \"d\"}}"
    );
    let mut options = Options::default();
    options.memory = 2;
    let expected = r#"({a = [2; 1], b = "cd"}, ([3; 2; 1], "ab", 100000000000000000000))"#;
    assert_eq!(values(&text, options)[3].as_deref(), Ok(expected));
}

#[test]
fn a_runaway_meets_a_limit_and_the_next_definition_runs() {
    let runaways = [
        ("Int", "f x", "0", Resource::Steps),
        ("Int", "1 + f x", "0", Resource::Memory),
        ("Any", "f (x, x, x, x)", "0", Resource::Memory),
        ("String", "f (x ^ x)", "\"ab\"", Resource::Memory),
        ("List(Int)", "f (x @ x)", "[1]", Resource::Memory),
        ("Int", "f (x * x)", "3", Resource::Steps),
    ];
    let mut options = steps(500_000);
    options.memory = 1;
    for (domain, body, start, resource) in runaways {
        let text =
            format!("let rec f : {domain} -> Int = fun x -> {body} let it = f {start} let next = [1 + 1]");
        let found = values(&text, options);
        assert_eq!(exhausted(&found[1]), Some(resource), "{body}");
        assert_eq!(found[2].as_deref(), Ok("[2]"));
    }
}

#[test]
fn a_value_that_doubles_is_too_large_to_print_or_compare_but_can_be_used() {
    let text = "let rec double : Int -> Any = fun n -> if n == 0 then 0 else let half = double (n - 1) in (half, half)
        let large = double 100  let same = large == large  let used = (large is X where X = 0 | (X, X))";
    let found = values(text, steps(100_000));
    assert_eq!([exhausted(&found[1]), exhausted(&found[2])], [Some(Resource::Output), Some(Resource::Steps)]);
    assert_eq!(found[3].as_deref(), Ok("true"));
}

#[test]
fn nesting_of_ten_thousand_is_checked_and_run() {
    const DEPTH: usize = 10_000;
    let nested =
        |before: &str, middle: &str, after: &str| before.repeat(DEPTH) + middle + &after.repeat(DEPTH);
    let terms = [
        (nested("1 + (", "0", ")"), "10000"),
        (nested("let x = 1 in ", "x", ""), "1"),
        (nested("if choice(true, 1 < 2) then ", "1", " else 0"), "1"),
        (nested("fun (x : Int) -> ", "x", ""), "<fun>"),
        (format!("([{}] : List(Int)) == []", "1; ".repeat(DEPTH - 1) + "1"), "false"),
    ];
    for (term, expected) in terms {
        assert_eq!(values(&format!("let it = {term}"), Options::default())[0].as_deref(), Ok(expected));
    }
}

#[test]
fn types_that_double_at_each_definition_stay_small() {
    let doubling: String = (0..60).map(|n| format!("let x{} = (x{n}, x{n})\n", n + 1)).collect();
    let last =
        reports(&parse_program(&format!("let x0 = 0\n{doubling}")).unwrap(), false, None).pop().unwrap();
    assert!(last.outcome.unwrap().to_string().len() < 10_000);
}

#[test]
fn a_definition_past_its_budget_is_no_type_error_and_hides_nothing() {
    let text = format!("let long : Int = {}0 let next = long + 1 let bad = long ^ \"\"", "1 + ".repeat(500));
    let mut settings = Settings::default();
    settings.fast.work = 2000;
    let program = parse_program(&text).unwrap();
    let reports = programs::check(&program, Task::new(Engine::Fast, Some(System::Core)), &settings).unwrap();
    let outcomes: Vec<_> = reports.map(|report| report.outcome).collect();
    assert!(matches!(outcomes[..], [Err(Problem::Limit(_)), Ok(_), Err(Problem::Error(_))]), "{outcomes:?}");
}

#[test]
fn a_definition_that_fills_the_arena_leaves_room_for_the_next() {
    let text = format!(
        "type Pair('a) = ('a, 'a)  let keep : 'a -> Int -> 'a = fun x n -> x  let kept = keep 1
        let compose : ('b -> 'c) -> ('a -> 'b) -> 'a -> 'c = fun f g x -> f (g x)
        let guarded : Int -> String = (kept : ?)
        let huge = let f = fun['a -> Pair('a)] x -> (x, x) in {} f
        let next = ((kept is Int -> Int), (kept is Int -> Bool), (keep 1 2, 3))  let blamed = guarded 1
        let user = huge 1",
        "let f = compose f f in ".repeat(30)
    );
    let (mut settings, mut task) = (Settings::default(), Task::new(Engine::Fast, Some(System::Core)));
    (settings.fast.memory, task.run) = (2, Some(Options::default()));
    let reports: Vec<_> = programs::check(&parse_program(&text).unwrap(), task, &settings).unwrap().collect();
    let [.., huge, next, blamed, user] = &reports[..] else { panic!() };
    assert!(matches!(user.outcome, Err(Problem::Limit(_))));
    assert!(matches!(huge.outcome, Err(Problem::Limit(limit)) if limit.resource == Resource::Memory));
    assert_eq!(next.value, Some(Ok("(true, false, (1, 3))".into())));
    assert!(matches!(blamed.value, Some(Err(Failure { cause: Cause::Cast(_), .. }))));
}

#[test]
fn asking_for_a_derivation_costs_no_definition_its_type() {
    use semsub_fast::program::{Options, Session};
    let program = parse_program(include_str!("../terms/readable.sem")).unwrap();
    let accepted = |work, derive| {
        let mut options = Options::new(System::Implicit);
        (options.budget.work, options.derive) = (work, derive);
        let verdicts = Session::new(options).check(&program).unwrap();
        verdicts.iter().filter(|verdict| verdict.outcome.is_ok()).count()
    };
    let counts = [300, 1000, 3000].map(|work| (accepted(work, false), accepted(work, true)));
    assert!(counts[0] < counts[2] && counts.iter().all(|(plain, derived)| plain <= derived), "{counts:?}");
}
