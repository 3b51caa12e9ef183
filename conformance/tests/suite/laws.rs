//! Wrong answers are traced to laws by their meaning, and a waiver hides nothing else.

use semsub_conformance::conform::{self, Breakdown, Implementation, Law, Policy, Report};
use semsub_conformance::protocol::{Answer, Checker, Engine, Hello, Question, Reply};
use semsub_conformance::suite::{self, Case};

/// Gives the opposite of each right verdict.
struct Contrary(Checker);

impl Implementation for Contrary {
    fn hello(&self) -> &Hello {
        self.0.hello()
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        Ok(self.0.answer(question).map(|answer| Answer::from(answer != Answer::Yes)))
    }
}

fn cases(questions: &[&str], expected: bool) -> Vec<Case> {
    let case = |(number, question)| format!("case c{number}\n  ask {question}\n  expect {expected}\n");
    suite::parse(&format!("version 1\n{}", String::from_iter(questions.iter().enumerate().map(case))))
        .unwrap()
}

fn blamed(question: &str, expected: bool) -> Vec<Law> {
    let mut laws = None;
    let contrary = &mut Contrary(Checker::new(Engine::Fast));
    conform::run_under(contrary, &cases(&[question], expected), &Policy::default(), |_, findings| {
        laws = findings.first().map(|finding| finding.laws().collect());
    });
    laws.unwrap_or_else(|| panic!("the answer to {question} is not {expected}"))
}

const EMPTY_COMPONENT: [&str; 4] = [
    "(Empty, Int) <= Empty",
    "(Any, Int & String) <= Atom",
    "(Int, (Bool, Empty), Int) <= ()",
    "Any <= ~(Empty, Any)",
];

#[test]
fn each_law_is_blamed_for_its_own_instances() {
    use Law::*;
    let instances: [(Law, &[&str]); 12] = [
        (FiniteElements, &["(S where S = (Int, S)) <= Empty", "(X where X = {a: Y} and Y = (X, X)) <= Int"]),
        (DisjointKinds, &["Int & {..} <= Empty", "(Int -> Int) <= ~(Any, Any)"]),
        (EmptyComponent, &EMPTY_COMPONENT),
        (TupleLengths, &["(...Int) <= () | (Int, ...Int)"]),
        (
            TupleDistribution,
            &["(Bool, Int) <= (true, Int) | (false, Int)", "(Any, Int) \\ (Int, Int) <= (~Int, Any)"],
        ),
        (
            TupleIntersection,
            &["(Atom, Any) & (Any, Int) <= (Atom, Int)", "List(Int) & List(~0) <= List(Int \\ 0)"],
        ),
        (EmptyField, &["{a: Empty} <= Empty", "{a?: Empty} <= {}"]),
        (RecordDistribution, &["{a: Bool} <= {a: true} | {a: false}", "{a?: Int} <= {} | {a: Int}"]),
        (RecordIntersection, &["{a: Int, ..} & {b: Int, ..} <= {a: Int, b: Int, ..}"]),
        (GenericIntersection, &["class Seq(+'a) in Seq(Atom | 1) & Seq(Int) <= Seq(1)"]),
        (EmptyDomain, &["Empty -> Int <= Empty -> String"]),
        (ArrowIntersection, &["(Int -> Bool) & (String -> Bool) <= Int | String -> Bool"]),
    ];
    for (law, questions) in instances {
        questions.iter().for_each(|question| assert_eq!(blamed(question, true), [law], "{question}"));
    }
    assert_eq!(blamed("{..} <= {a?: Int, ..}", false), [UnlistedFields]);
    assert_eq!(instances.len() + 1, Law::ALL.len());
}

#[test]
fn a_question_may_need_two_laws() {
    let question = "(Int -> Int) & {a: Empty} <= Empty";
    assert_eq!(blamed(question, true), [Law::DisjointKinds, Law::EmptyField]);
}

#[test]
fn what_holds_by_the_shape_of_types_is_blamed_on_no_law() {
    for question in [
        "(1, Bool) <= (Int, Atom)",
        "(Int, Int) <= (...Int)",
        "{} <= {} & {a?: Int}",
        "{a: 1, b: 2} <= {Atom => Int}",
        "type P = (Int, Int) class Seq(+'a) class Path < Seq(P) in Path <= Seq((Int, Int))",
        "Any -> 1 <= Int -> Int",
        "List(1) <= [] | (Int, List(Any))",
        "(X where X = [] | (1, X)) <= List(Int)",
        "'a <= 'a & Int | 'a \\ Int",
    ] {
        assert_eq!(blamed(question, true), [], "{question}");
    }
    assert_eq!(blamed("{a: String, ..} <= {a?: Int, ..}", false), []);
}

fn report(implementation: &mut dyn Implementation, questions: &[&str], list: &str) -> (bool, String, String) {
    let (cases, mut policy) = (cases(questions, true), Policy::default());
    policy.read_known_failures(list, &cases).unwrap();
    let runs = [conform::run_under(implementation, &cases, &policy, |_, _| ())];
    let report = Report::new(&runs, &policy);
    (report.passed(), report.text(false), report.known_failures())
}

#[test]
fn spellings_of_one_law_are_shown_once_and_waived_together() {
    let contrary = &mut Contrary(Checker::new(Engine::Fast));
    let (passed, text, _) = report(contrary, &EMPTY_COMPONENT, "");
    assert!(
        !passed && text.matches("  ask ").count() == 1 && text.contains("law empty-component: 4 cases"),
        "{text}"
    );
    assert!(report(contrary, &EMPTY_COMPONENT, "law empty-component").0);
    let others = [EMPTY_COMPONENT[0], "(Bool,) <= (true,) | (false,)", "(1, 2) <= (Int, Int)"];
    let (passed, text, list) = report(contrary, &others, "law empty-component # why");
    assert!(!passed && text.contains("1 waived"), "{text}");
    assert_eq!(list, "version 1\nlaw empty-component # why\nc1\nc2\n");
}

#[test]
fn a_waiver_is_stale_when_the_law_holds_and_not_when_the_run_missed_it() {
    let (questions, list) = (["1 <= Int"], "law empty-domain\nc0");
    assert!(report(&mut Contrary(Checker::new(Engine::Fast)), &questions, list).0);
    let (passed, text, list) = report(&mut Checker::new(Engine::Fast), &questions, "law empty-domain");
    assert!(!passed && text.contains("the waiver of law empty-domain is stale"), "{text}");
    assert_eq!(list, "version 1\n");
}

#[test]
fn an_unknown_law_is_refused_at_its_line() {
    let error = Policy::default().read_known_failures("version 1\nlaw empty-tuple", &[]).unwrap_err();
    assert!(error.line == 2 && error.message.contains("empty-component"), "{error}");
}
