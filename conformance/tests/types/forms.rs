//! Properties on questions that may bring classes and other declarations.

use crate::{check, decided, fast, random, setting};
use quickcheck::{Arbitrary, Gen, TestResult};
use semsub_conformance::conform::{Outcome, judge};
use semsub_conformance::generate::{Generator, shrink_question};
use semsub_conformance::protocol::{
    Answer, Checker, Engine, Feature, Features, Op, Question, RefusalKind, Settings,
};
use semsub_reference::types::Model;
use semsub_spec::syntax::Reader;
use std::fmt;

/// A question whose op is the `OP`th, and that the first release could not ask.
#[derive(Clone)]
struct Later<const OP: usize>(Question);

impl<const OP: usize> Arbitrary for Later<OP> {
    fn arbitrary(random: &mut Gen) -> Self {
        let is_later = |question: &Question| {
            question.op() > Op::Denote
                || Features::of(question).without(Features::first()) != Features::default()
        };
        let mut questions =
            (0..1000).filter_map(|_| Generator::new(random, Features::all()).question(Op::ALL[OP]));
        Later(questions.find(is_later).expect("the op has questions"))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(shrink_question(&self.0).map(Later))
    }
}

impl<const OP: usize> fmt::Debug for Later<OP> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

const SUBTYPE: usize = Op::Subtype as usize;

fn model(question: &Question) -> Model<'_> {
    Model::new(question.declarations()).with_budget(3_000_000)
}

/// Each checker's answer passes for the other's, witness included, and is read back as it is printed.
fn agree<const OP: usize>(Later(question): Later<OP>) -> TestResult {
    let mut settings = Settings::default();
    (settings.reference, settings.fast.work) = (Some(3_000_000), 1_000_000);
    let answers = [Engine::Reference, Engine::Fast]
        .map(|engine| Checker::with_settings(engine, settings).answer(&question));
    let [own, other] = match answers {
        [Ok(own), Ok(other)] => [own, other],
        _ if answers
            .iter()
            .filter_map(|each| each.as_ref().err())
            .all(|why| why.kind == RefusalKind::Limit) =>
        {
            return TestResult::discard();
        }
        _ => return TestResult::error(format!("{answers:?}")),
    };
    let reader = Reader::with(question.declarations());
    let reread = |answer: &Answer| match answer {
        Answer::No(Some(witness)) => Answer::No(Some(reader.element(&witness.to_string()).unwrap())),
        Answer::Type(Some(ty)) => Answer::Type(Some(reader.ty(&ty.to_string()).unwrap())),
        _ => answer.clone(),
    };
    // An answer that is the expected one is not examined, so the expected one has no witness.
    let plain = |answer: &Answer| if let Answer::No(_) = answer { Answer::No(None) } else { answer.clone() };
    for (expected, got) in [(&own, &other), (&other, &own)] {
        match judge(&question, &plain(expected), &Ok(reread(got))) {
            Outcome::Pass => {}
            Outcome::GaveUp(_) => return TestResult::discard(),
            outcome => return TestResult::error(outcome.to_string()),
        }
    }
    TestResult::passed()
}

macro_rules! agreement {
    ($($name:ident: $op:ident $cases:literal,)*) => {$(
        #[test]
        fn $name() {
            check($cases, agree::<{ Op::$op as usize }> as fn(_) -> _);
        }
    )*};
}

agreement! {
    the_checkers_agree_on_subtyping: Subtype 2000,
    the_checkers_agree_on_precision: Precision 200,
    the_reference_confirms_tallying: Tally 300,
    the_reference_confirms_simplifying: Simplify 300,
    the_checkers_agree_on_apply: Apply 100,
    the_checkers_agree_on_project: Project 300,
    the_checkers_agree_on_lookup: Lookup 300,
    the_checkers_agree_on_put: Put 200,
    the_checkers_agree_on_remove: Remove 200,
    the_checkers_agree_on_insert: Insert 200,
    the_checkers_agree_on_merge: Merge 200,
    the_checkers_agree_on_compatible: Compatible 200,
}

#[test]
fn both_verdicts_are_common() {
    let mut random = random();
    let yes = (0..1000).filter(|_| fast(&Later::<SUBTYPE>::arbitrary(&mut random).0) == Answer::Yes).count();
    assert!((300..700).contains(&yes), "{yes} of 1000 hold");
}

#[test]
fn a_class_is_below_its_parents_and_has_an_instance() {
    fn property(Later(question): Later<SUBTYPE>) -> TestResult {
        let (model, declarations) = (model(&question), question.declarations());
        decided(|| {
            let mut verdict = None;
            for class in declarations.classes() {
                let arguments = class
                    .parameters
                    .iter()
                    .map(|(name, _)| semsub_spec::TypeKind::Variable(name.clone()).into());
                let own = semsub_spec::TypeKind::Named(class.name.clone(), arguments.collect()).into();
                let mut holds = !model.is_empty(&own)?;
                for parent in &class.parents {
                    holds &= model.subtype(&own, parent)? && !model.subtype(parent, &own)?;
                }
                verdict = Some(verdict.unwrap_or(true) && holds);
            }
            Ok(verdict)
        })
    }
    check(200, property as fn(_) -> _);
}

/// The check of a declaration looks at its text; this holds the variance that it admits against the domain.
#[test]
fn a_declared_variance_holds() {
    fn property(Later(question): Later<SUBTYPE>) -> TestResult {
        let (model, reader) = (model(&question), Reader::with(question.declarations()));
        decided(|| {
            let mut verdict = None;
            for class in question.declarations().classes() {
                for (index, (_, variance)) in class.parameters.iter().enumerate() {
                    let [narrow, wide] = ["1", "Int"].map(|argument| {
                        let arguments =
                            (0..class.parameters.len()).map(|at| if at == index { argument } else { "Bool" });
                        reader
                            .ty(&format!("{}({})", class.name, Vec::from_iter(arguments).join(", ")))
                            .unwrap()
                    });
                    let expected = [semsub_spec::Variance::Covariant, semsub_spec::Variance::Contravariant]
                        .map(|each| each == *variance);
                    let holds = [model.subtype(&narrow, &wide)?, model.subtype(&wide, &narrow)?] == expected;
                    verdict = Some(verdict.unwrap_or(true) && holds);
                }
            }
            Ok(verdict)
        })
    }
    check(100, property as fn(_) -> _);
}

#[test]
fn shrinking_drops_the_declarations_that_are_not_needed() {
    let mut random = random();
    let needs_a_final_class = |question: &Question| Features::of(question).contains(Feature::FinalClasses);
    let questions = (0..100 * setting("SEMSUB_SCALE")).map(|_| Later::<SUBTYPE>::arbitrary(&mut random).0);
    let questions: Vec<_> = questions.filter(needs_a_final_class).collect();
    assert!(questions.len() > 5);
    for mut question in questions {
        while let Some(smaller) = shrink_question(&question).find(needs_a_final_class) {
            question = smaller;
        }
        assert_eq!(question.declarations().equations().len(), 1, "{question}");
    }
}
