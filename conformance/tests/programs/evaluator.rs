//! The fast evaluator against the reference's reduction.

use crate::{assert_decisive, assert_faultless, reports, sources, steps, values};
use semsub_conformance::terms;
use semsub_fast::eval::{Cause, Failure};
use semsub_reference::programs::{self as reference, Machine, Outcome, close};
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Program, System, Term, TermKind, sugar};
use semsub_spec::{Constant, Span};

/// `value` with a variable in place of each function.
fn outline(value: &Term) -> Term {
    Term::from(match value.kind() {
        TermKind::Constant(_) | TermKind::Tuple(_) | TermKind::Record(_) => {
            value.kind().map_children(outline)
        }
        tagged if tagged.as_tagged().is_some() => tagged.map_children(outline),
        _ => TermKind::Variable("code".into()),
    })
}

fn allows(outcome: &Outcome, found: &Result<String, Failure>) -> bool {
    match (outcome, found.as_ref().map_err(|failure| &failure.cause)) {
        (Outcome::Value(value), Ok(text)) => {
            Reader::default().term(&text.replace("<fun>", "code")) == Ok(outline(value))
        }
        (Outcome::Failure(reference::Failure::DivisionByZero), Err(Cause::DivisionByZero)) => true,
        (Outcome::Failure(reference::Failure::Raised(one)), Err(Cause::Raised(other))) => one == other,
        _ => false,
    }
}

/// The reference evaluates only the definitions that one needs, so the comparison ends at the first failure.
fn disagreement(program: &Program, compared: &mut usize) -> Option<String> {
    for (index, report) in reports(program, false, Some(steps(20_000))).into_iter().enumerate() {
        let found = report.value?;
        let outcomes = Machine::new(&program.declarations).outcomes(&close(program, index)?, 2_000).ok()?;
        let is_open = |outcome: &Outcome| {
            matches!(outcome, Outcome::Unfinished | Outcome::Failure(reference::Failure::Undetermined))
        };
        let is_stuck = found.as_ref().is_err_and(|failure| failure.cause == Cause::Stuck);
        if outcomes.iter().any(|outcome| allows(outcome, &found)) {
            *compared += 1;
        } else if is_stuck || !outcomes.iter().any(is_open) {
            return Some(format!("`{}` gives {found:?}, and the reference {outcomes:?}", report.name));
        }
        found.ok()?;
    }
    None
}

#[test]
fn the_evaluators_agree() {
    let mut compared = 0;
    for (mut source, system) in sources(240, 12).zip(System::ALL.into_iter().cycle()) {
        let typed = terms::program(&mut source, system);
        for program in [terms::near_miss(&mut source, &typed), typed] {
            assert_faultless(&program, |program| disagreement(program, &mut compared));
        }
    }
    assert_decisive("definitions with the same outcome", compared, 500);
}

#[test]
fn the_evaluators_match_patterns_alike() {
    let (mut compared, mut matched) = (0, 0);
    for mut source in sources(1000, 6) {
        let (value, pattern) = (terms::value(&mut source), terms::pattern(&mut source));
        let captures = pattern.variables().into_iter().map(|name| TermKind::Variable(name).into());
        let missed = TermKind::Constant(Constant::bool(false)).into();
        let found = sugar::list(Span::default(), captures.collect());
        let branches = vec![(pattern, found), (sugar::wildcard(Span::default()), missed)];
        let program = terms::alone(TermKind::Match(value, branches).into(), System::Core);
        assert_faultless(&program, |program| disagreement(program, &mut compared));
        let value = reports(&program, false, Some(steps(20_000))).remove(0).value;
        matched += usize::from(value.is_some_and(|value| value.is_ok_and(|text| text != "false")));
    }
    assert_decisive("matches compared", compared, 900);
    assert_decisive("matches that succeed", matched, 100);
}

#[test]
fn the_seed_decides_the_choices() {
    let tosses =
        "let rec toss : Int -> List(Int) = fun n -> if n == 0 then [] else choice(0, 1) :: toss (n - 1)
        let it = toss 64";
    let under = |seed| {
        let mut options = steps(100_000);
        options.seed = seed;
        values(tosses, options).remove(1).unwrap()
    };
    assert_eq!(under(7), under(7));
    assert_ne!(under(7), under(8));
    assert!((16..48).contains(&under(7).matches('1').count()));
}

#[test]
fn a_name_without_a_value_fails_where_it_is_needed() {
    let text =
        "val missing : Int let unused = fun (x : Int) -> missing let used = unused 1 let later = used + 1";
    let [unused, used, later] = &values(text, steps(1000))[..] else { panic!() };
    assert_eq!(unused.as_deref(), Ok("<fun>"));
    let place = text.rfind("missing").unwrap() as u32;
    assert_eq!(
        *used,
        Err(Failure::new(Span { start: place, end: place + 7 }, Cause::Undefined("missing".into())))
    );
    assert_eq!(later.clone().unwrap_err().cause, Cause::Undefined("used".into()));
}

/// The checker skips the last branch, as it knows that `n` lacks the arrow. The reference leaves this test
/// undetermined, so it is no case of the suite.
#[test]
fn a_closure_has_the_arrows_that_follow_from_those_its_captures_lack() {
    let text = "let k = fun['a -> Int -> 'a] x -> fun y -> x
        let w = let n = not in if n is Int -> Int then 0 else (if k n is Int -> ~(Int -> Int) then 1 else 1 1)
        let other = (k not is Int -> ~(true -> false))";
    let values = values(text, steps(100_000));
    assert_eq!([values[1].as_deref(), values[2].as_deref()], [Ok("1"), Ok("false")]);
}
