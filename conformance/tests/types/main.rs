//! Properties of both checkers on generated types, and the fuzzer held against planted faults.
//!
//! `SEMSUB_SEED` picks other cases, and `SEMSUB_SCALE` multiplies their number.

mod faults;
mod forms;
mod fuzzer;
mod generators;
mod operators;
mod reference;
mod subtyping;
mod tables;
mod tallying;
mod values;

use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};
use semsub_conformance::generate::{Generator, shrink_question, shrink_type};
use semsub_conformance::protocol::{Answer, Checker, Engine, Feature, Features, Op, Question};
use semsub_reference::types::Model;
use semsub_spec::Type;
use std::fmt;

const SIZE: usize = 24;

fn setting(name: &str) -> u64 {
    std::env::var(name).map_or(1, |value| value.parse().expect("a number"))
}

fn random() -> Gen {
    Gen::from_size_and_seed(SIZE, setting("SEMSUB_SEED"))
}

/// Checks `property` on `decisive` cases that it does not discard, and fails if they are too rare.
fn check(decisive: u64, property: impl Testable) {
    let decisive = decisive * setting("SEMSUB_SCALE");
    let runner = QuickCheck::new().rng(random()).tests(decisive).max_tests(10 * decisive);
    runner.min_tests_passed(decisive).quickcheck(property);
}

/// The verdict of a property that a limit of the reference leaves undecided.
fn decided(property: impl FnOnce() -> Result<Option<bool>, semsub_spec::Limit>) -> TestResult {
    property().ok().flatten().map_or(TestResult::discard(), TestResult::from_bool)
}

/// A small budget, so that the rare hard case is discarded quickly.
fn model() -> Model<'static> {
    Model::default().with_budget(3_000_000)
}

fn fast(question: &Question) -> Answer {
    Checker::new(Engine::Fast).answer(question).expect("the fast checker answers")
}

fn is_subtype(left: &Type, right: &Type) -> bool {
    fast(&Question::Subtype { left: left.clone(), right: right.clone() }) == Answer::Yes
}

/// Those of the types that mean the same in every model. `forms` has the properties of the others.
fn static_features() -> Features {
    Features::all().without([Feature::Gradual, Feature::Declarations].into_iter().collect())
}

/// Static types with a vocabulary in common, shown as text when a property fails.
#[derive(Clone)]
struct Types<const N: usize>([Type; N]);

impl<const N: usize> Arbitrary for Types<N> {
    fn arbitrary(random: &mut Gen) -> Self {
        let mut generator = Generator::new(random, static_features());
        Types(std::array::from_fn(|_| generator.ty()))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let types = self.0.clone();
        Box::new((0..N).flat_map(move |index| {
            let types = types.clone();
            shrink_type(&types[index]).map(move |smaller| {
                let mut types = types.clone();
                types[index] = smaller;
                Types(types)
            })
        }))
    }
}

impl<const N: usize> fmt::Debug for Types<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(Type::to_string)).finish()
    }
}

/// A question without `?` or declarations, whose op is the `OP`th.
#[derive(Clone)]
struct Asked<const OP: usize>(Question);

const SUBTYPE: usize = Op::Subtype as usize;

impl<const OP: usize> Arbitrary for Asked<OP> {
    fn arbitrary(random: &mut Gen) -> Self {
        let question = (0..100).find_map(|_| Generator::new(random, static_features()).question(Op::ALL[OP]));
        Asked(question.expect("the op has questions"))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(shrink_question(&self.0).map(Asked))
    }
}

impl<const OP: usize> fmt::Debug for Asked<OP> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

impl Asked<SUBTYPE> {
    fn sides(&self) -> (&Type, &Type) {
        (self.0.types()[0], self.0.types()[1])
    }
}
