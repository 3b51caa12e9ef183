//! What the fuzzer promises of a run, apart from catching faults.

use crate::faults::{Flaw, Textbook, fuzzed};
use semsub_conformance::conform::{Breakdown, Implementation};
use semsub_conformance::fuzz::{self, Plan};
use semsub_conformance::protocol::{Feature, Features, Hello, Op, Question, Reply};
use std::num::NonZero;
use std::sync::{Arc, Mutex};

/// The fast checker, with other features, a record of what it is asked, and a crash on some questions.
struct Watched {
    fast: Box<dyn Implementation>,
    hello: Hello,
    asked: Arc<Mutex<Vec<Question>>>,
    crashes_on: Option<Feature>,
}

impl Watched {
    fn new(asked: &Arc<Mutex<Vec<Question>>>, features: Features) -> Self {
        let mut hello = Hello::new("watched", "");
        (hello.features, hello.ops) = (features, [Op::Subtype, Op::Dom, Op::Tally].into());
        Watched { fast: fuzz::fast(), hello, asked: asked.clone(), crashes_on: None }
    }
}

impl Implementation for Watched {
    fn hello(&self) -> &Hello {
        &self.hello
    }

    fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
        self.asked.lock().unwrap().push(question.clone());
        match self.crashes_on {
            Some(feature) if Features::of(question).contains(feature) => {
                Err(Breakdown::Crash("signal 11".into()))
            }
            _ => self.fast.ask(question),
        }
    }
}

const FEW: [Feature; 4] = [Feature::Integers, Feature::Strings, Feature::Unions, Feature::Arrows];

fn asked(plan: &Plan) -> Vec<Question> {
    let asked = Arc::default();
    fuzz::run(plan, &|| Ok(Box::new(Watched::new(&asked, FEW.into_iter().collect()))), |_| ()).unwrap();
    let mut asked = asked.lock().unwrap().clone();
    asked.sort_by_cached_key(Question::to_string);
    asked
}

#[test]
fn the_fast_checker_agrees_with_the_reference() {
    let mut plan = Plan::default();
    (plan.seed, plan.cases) = (crate::setting("SEMSUB_SEED"), 1050 * crate::setting("SEMSUB_SCALE"));
    let report = fuzz::run(&plan, &|| Ok(fuzz::fast()), |_| ()).unwrap();
    assert!(report.findings.is_empty() && report.compared() > plan.cases * 95 / 100, "{report}");
}

#[test]
fn shards_share_out_the_questions_and_these_keep_to_the_features() {
    let mut plan = Plan::default();
    plan.cases = 800;
    let whole = asked(&plan);
    assert!(whole.len() > 750);
    for question in &whole {
        assert!(Features::of(question).iter().all(|feature| FEW.contains(&feature)), "{question}");
        assert!(matches!(question.op(), Op::Subtype | Op::Dom), "{question}");
    }
    let mut shares = Vec::new();
    for index in 0..3 {
        plan.shard = (index, NonZero::new(3).unwrap());
        shares.extend(asked(&plan));
    }
    shares.sort_by_cached_key(Question::to_string);
    assert_eq!(shares, whole);
    plan.seed += 1;
    assert!(asked(&plan).iter().any(|question| !whole.contains(question)));
}

#[test]
fn the_report_does_not_depend_on_the_number_of_jobs() {
    let report = |jobs| {
        let mut plan = Plan::default();
        (plan.jobs, plan.most_findings) = (NonZero::new(jobs).unwrap(), NonZero::new(3).unwrap());
        fuzz::run(&plan, &|| Ok(Box::new(Textbook::new(Some(Flaw::OverloadsMerged)))), |_| ())
            .unwrap()
            .to_string()
    };
    let alone = report(1);
    assert!(alone.contains("wrong (unsound): said yes, but fn{"), "{alone}");
    assert_eq!(report(3), alone);
}

#[test]
fn incompleteness_can_be_allowed() {
    let findings = |flaw, cases| {
        let mut plan = Plan::default();
        (plan.cases, plan.allow_incomplete, plan.most_findings) = (cases, true, NonZero::<usize>::MIN);
        fuzz::run(&plan, &|| Ok(Box::new(Textbook::new(Some(flaw)))), |_| ()).unwrap().findings.len()
    };
    assert_eq!(findings(Flaw::ProductNotDistributed, 500), 0);
    assert_eq!(findings(Flaw::ProductsMerged, 5000), 1);
}

#[test]
fn a_crash_is_shrunk_like_a_wrong_answer() {
    let start = || Watched {
        crashes_on: Some(Feature::OptionalFields),
        ..Watched::new(&Arc::default(), Features::all())
    };
    let [case] = &fuzzed(500, start).findings[..] else { panic!("one finding was asked for") };
    assert!(case.note.contains("signal 11") && case.question().unwrap().to_string().len() < 30, "{case}");
}
