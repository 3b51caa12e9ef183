use semsub_conformance::conform::{self, Breakdown, FaultKind, Implementation, Outcome};
use semsub_conformance::protocol::{Answer, Features, Hello, Question, Reply};
use semsub_conformance::suite;
use semsub_spec::syntax::{Reader, parse_element, parse_type};

struct Always(Hello, Answer);

impl Implementation for Always {
    fn hello(&self) -> &Hello {
        &self.0
    }

    fn ask(&mut self, _: &Question) -> Result<Reply, Breakdown> {
        Ok(Ok(self.1.clone()))
    }
}

const PASS: Option<FaultKind> = None;
const UNSOUND: Option<FaultKind> = Some(FaultKind::Unsound);
const INCOMPLETE: Option<FaultKind> = Some(FaultKind::Incomplete);
const OTHER: Option<FaultKind> = Some(FaultKind::Other);

pub fn outcome(hello: Hello, body: &str, answer: Answer) -> Outcome {
    let cases = suite::parse(&format!("version 1\ncase x\n{body}")).unwrap();
    conform::run(&mut Always(hello, answer), &cases, |_| ()).outcomes.remove(0).1
}

/// Checks the fault found in each of several answers to one case.
#[track_caller]
fn judged(body: &str, answer: impl Fn(&str) -> Answer, expected: &[(&str, Option<FaultKind>)]) {
    for &(text, kind) in expected {
        match outcome(Hello::new("always", ""), body, answer(text)) {
            Outcome::Pass => assert_eq!(PASS, kind, "{text}"),
            Outcome::Wrong(fault) => assert_eq!(Some(fault.kind), kind, "{text}: {}", fault.why),
            other => panic!("{text}: {other}"),
        }
    }
}

fn verdict(text: &str) -> Answer {
    text.parse::<bool>().map_or_else(|_| Answer::No(parse_element(text).ok()), Answer::from)
}

pub fn ty(text: &str) -> Answer {
    Answer::Type((text != "undefined").then(|| parse_type(text).unwrap()))
}

fn solutions(text: &str) -> Answer {
    Answer::Solutions(
        text.split_terminator(';').map(|one| Reader::default().substitution(one).unwrap()).collect(),
    )
}

fn entries(json: &str) -> Answer {
    Answer::Definitions(serde_json::from_str(json).unwrap())
}

#[test]
fn verdicts_have_a_direction_and_witnesses_are_checked() {
    judged("ask 1 <= Int\nexpect true", verdict, &[("true", PASS), ("false", INCOMPLETE), ("1", INCOMPLETE)]);
    let answers =
        [("true", UNSOUND), ("-1", PASS), ("-99^'a", PASS), ("3", OTHER), ("\"s\"", OTHER), ("false", OTHER)];
    judged("ask Int <= 0..\nexpect false, witness -1", verdict, &answers);
}

#[test]
fn only_what_is_declared_is_asked_for() {
    let mut hello = Hello::new("plain", "");
    hello.features = Features::default();
    assert_eq!(outcome(hello.clone(), "ask Any <= Empty\nexpect false", Answer::No(None)), Outcome::Pass);
    assert_eq!(
        outcome(hello, "ask Int <= Any\nexpect true", Answer::Yes),
        Outcome::Unsupported("needs integers".into())
    );
}

#[test]
fn types_are_compared_by_what_they_hold() {
    let answers = [
        ("true | false", PASS),
        ("true", UNSOUND),
        ("Atom", INCOMPLETE),
        ("Int", UNSOUND),
        ("undefined", INCOMPLETE),
    ];
    judged("ask fst (Bool, Int)\nexpect Bool", ty, &answers);
    judged(
        "ask dom Bool -> Int\nexpect Bool",
        ty,
        &[("true", INCOMPLETE), ("Atom", UNSOUND), ("Int", UNSOUND)],
    );
    judged("ask dom Int\nexpect undefined", ty, &[("undefined", PASS), ("Empty", UNSOUND)]);
    judged(
        "ask simplify List(1)\nexpect List(1)",
        ty,
        &[("X where X = (1, X) | []", PASS), ("List(Int)", OTHER)],
    );
}

#[test]
fn any_principal_set_passes() {
    let answers = [
        ("{'a := 'a & 'b}", PASS),
        ("{'b := 'a | 'b}", PASS),
        ("{'a := 'b & 'a, 'b := 'a}", PASS),
        ("{'a := Empty}; {'a := 'x, 'b := 'x | 'y, 'unused := 1}", PASS),
        ("{'a := 'b}", INCOMPLETE),
        ("{'a := Empty}; {'b := Any}", INCOMPLETE),
        ("", INCOMPLETE),
        ("{'a := 'a & 'b}; {}", UNSOUND),
    ];
    judged("ask tally 'a <= 'b\nexpect {'a := 'a & 'b}", solutions, &answers);
    let answers =
        [("{'b := 'a | 'c, 'a := 'a}", PASS), ("{'a := Empty}", UNSOUND), ("{'b := 'a}", INCOMPLETE)];
    judged("ask tally 'a <= 'b fixed 'a\nexpect {'b := 'a | 'b}", solutions, &answers);
    judged("ask tally 1 <= 2\nexpect no solution", solutions, &[("", PASS), ("{}", UNSOUND)]);
}

#[test]
fn definitions_are_judged_by_verdict_type_and_value() {
    let answers = [
        (r#"[{"name": "f", "type": "'x -> 'x"}]"#, PASS),
        (r#"[{"name": "f", "type": "(Bool -> Bool) & (Int -> 0)"}]"#, PASS),
        (r#"[{"name": "f", "type": {"kind": "empty"}}]"#, PASS),
        (r#"[{"name": "f", "type": "Any -> Any"}]"#, INCOMPLETE),
        (r#"[{"name": "f", "error": "no"}]"#, INCOMPLETE),
        (r#"[{"name": "f", "type": "'x -> 'x", "verified": "no"}]"#, UNSOUND),
        ("[]", OTHER),
    ];
    judged("check\n let f x = x\nexpect f : (Int -> Int) & (Bool -> Bool)", entries, &answers);
    let answers = [
        (r#"[{"name": "v", "type": "Any", "value": "{b=(1,[]), a=2}"}, {"name": "w", "error": ""}]"#, PASS),
        (r#"[{"name": "v", "type": "Any", "value": "{a = 2, b = [2]}"}, {"name": "w", "error": ""}]"#, OTHER),
        (r#"[{"name": "v", "type": "Any", "value": "2"}, {"name": "w", "type": "Any"}]"#, UNSOUND),
        (r#"[{"name": "v", "error": ""}, {"name": "w", "type": "Any"}]"#, INCOMPLETE),
    ];
    let case =
        "check\n let v = {a = 2, b = [1]}\n let w = 1 2\nexpect v = {a = 2, b = [1]}\nexpect w rejected";
    judged(case, entries, &answers);
    let limit = entries(r#"[{"name": "v", "error": "", "limit": true}, {"name": "w", "type": "Any"}]"#);
    assert!(matches!(outcome(Hello::new("", ""), case, limit), Outcome::GaveUp(_)));
}
