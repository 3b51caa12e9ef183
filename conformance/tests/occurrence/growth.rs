//! Splits that do not interact do not multiply. Work is counted in steps of the budget, and not timed.

use crate::{SYSTEMS, parse, verdicts};
use semsub_fast::program::{Options, Rejection};
use semsub_spec::term::System;

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// Functions with `n` tests or branches, by name.
fn families(n: usize) -> Vec<(&'static str, String)> {
    let parameters = each(n, " ", |i| format!("x{i}"));
    let signature = format!("{} -> Int", each(n, " -> ", |_| "Any".into()));
    let record = format!("{{{}}} -> Int", each(n, ", ", |i| format!("a{i}: Int | String")));
    let sum = each(n, " + ", |i| format!("(if x{i} is Int then x{i} else 0)"));
    let fields = each(n, " + ", |i| format!("(if r.a{i} is Int then r.a{i} else strlen r.a{i})"));
    let aliases = each(n, " ", |i| format!("let t{i} = (x{i} is Int) in"));
    let uses = each(n, " + ", |i| format!("(if t{i} then x{i} else 0)"));
    let chain =
        each(n - 1, " ", |i| format!("if (x{i} is Int) && (x{0} is Int) then x{i} + x{0} else", i + 1));
    let running = each(n, " ", |i| format!("let s = if r.a{i} is Int then s + r.a{i} else s in"));
    let tuple = each(n, ", ", |i| format!("if x{i} is Int then 1 else 2"));
    let constants = each(n, " ", |i| format!("| {i} -> \"s{i}\""));
    let tags = each(n, " ", |i| format!("| (`t{i}, v) -> v + {i}"));
    let tagged = each(n, " | ", |i| format!("(`t{i}, Int)"));
    vec![
        ("sum", format!("let f {parameters} = {sum}")),
        ("annotated sum", format!("let f : {signature} = fun {parameters} -> {sum}")),
        ("fields", format!("let f : {record} = fun r -> {fields}")),
        ("aliases", format!("let f : {signature} = fun {parameters} -> {aliases} {uses}")),
        ("chain", format!("let f : {signature} = fun {parameters} -> {chain} 0")),
        ("running", format!("let f : {record} = fun r -> let s = 0 in {running} s")),
        ("tuple", format!("let f {parameters} = ({tuple})")),
        ("constants", format!("let f = function {constants}")),
        ("tags", format!("let f = function {tags}")),
        ("annotated tags", format!("let f : {tagged} -> Int = function {tags}")),
    ]
}

fn outcome(text: &str, system: System, work: u64) -> Result<(), Rejection> {
    let mut options = Options::new(system);
    options.budget.work = work;
    verdicts(&parse(text), options).remove(0).outcome.map(drop)
}

#[test]
fn work_is_bounded_by_the_number_of_tests() {
    const STEPS_PER_TEST: u64 = 20_000;
    for (n, system) in [30, 90].into_iter().flat_map(|n| SYSTEMS.map(|system| (n, system))) {
        for (name, text) in families(n) {
            assert_eq!(outcome(&text, system, STEPS_PER_TEST * n as u64), Ok(()), "{name}, {n}, {system}");
        }
    }
}

#[test]
fn a_fault_among_many_tests_is_found() {
    for (name, text) in
        families(30).into_iter().filter(|(name, _)| !["tuple", "constants", "tags"].contains(name))
    {
        let mut options = Options::new(System::Unified);
        options.budget.work = 10_000_000;
        let found = verdicts(&parse(&format!("{text} + \"one\"")), options).remove(0);
        // Without an annotation, the rules type a function at no argument.
        let fault = match &found.outcome {
            Err(Rejection::Error(fault)) => Some(&**fault),
            Ok(_) if name == "sum" => found.warnings.first(),
            _ => None,
        };
        assert_eq!(fault.map(|fault| fault.span.end as usize), Some(text.len() + 8), "{name}: {found:?}");
    }
}

#[test]
fn a_function_with_more_cases_than_could_be_listed_has_them_all() {
    let parameters = each(30, " ", |i| format!("x{i} y{i}"));
    let sum = each(30, " + ", |i| format!("(if x{i} is Int then y{i} else strlen y{i})"));
    let arguments = each(29, " ", |i| ["0 1", "true \"a\""][i % 2].into());
    let text =
        format!("let f {parameters} = {sum} let right = f {arguments} 0 1 let wrong = f {arguments} true 1");
    let found: Vec<_> = verdicts(&parse(&text), Options::new(System::Unified))
        .into_iter()
        .map(|verdict| verdict.outcome)
        .collect();
    assert!(matches!(found[..], [Ok(_), Ok(_), Err(Rejection::Error(_))]), "{found:?}");
}
