//! Proofs of subtyping: the prover against the domain, and the checker against proofs that are wrong.
//!
//! `SEMSUB_SCALE` multiplies the number of generated cases.

mod damage;
mod rules;
mod sizes;
mod tallying;

use quickcheck::Gen;
use semsub_conformance::evidence;
use semsub_conformance::generate::Generator;
use semsub_conformance::protocol::{Features, Op, Question, Settings};
use semsub_reference::gradual;
use semsub_reference::proofs::verify;
use semsub_reference::types::Model;
use semsub_spec::proof::{Proof, Rule};
use semsub_spec::syntax::{Limits, Reader};
use semsub_spec::{Declarations, Type};
use std::collections::BTreeSet;

#[derive(Clone)]
struct Inclusion {
    left: Type,
    right: Type,
    declarations: Declarations,
}

impl Inclusion {
    fn of(question: &Question) -> Inclusion {
        let Question::Subtype { left, right } = question.bare().clone() else { panic!("{question}") };
        Inclusion { left, right, declarations: question.declarations().clone() }
    }

    /// As `semsub ask` reads it.
    fn read(text: &str) -> Inclusion {
        let inquiry = Reader::default().inquiry(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        Inclusion::of(&Question::from_inquiry(inquiry)[0])
    }

    fn proof(&self) -> Option<Proof> {
        let found = evidence::prove(&self.left, &self.right, &self.declarations, &Settings::default());
        found.unwrap_or_else(|limit| panic!("{self}: {limit}"))
    }

    /// By enumerating the domain; `None` for the rare one that takes long.
    fn holds(&self) -> Option<bool> {
        gradual::subtype(&Model::new(&self.declarations).with_budget(3_000_000), &self.left, &self.right).ok()
    }
}

impl std::fmt::Display for Inclusion {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} in {:.2000} <= {:.2000}", self.declarations, self.left, self.right)
    }
}

fn sources(count: u64, size: usize) -> impl Iterator<Item = Gen> {
    let scale: u64 = std::env::var("SEMSUB_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).map(move |seed| Gen::from_size_and_seed(size, seed))
}

fn generated(count: u64) -> impl Iterator<Item = Inclusion> {
    let question = |mut random| Generator::new(&mut random, Features::all()).question(Op::Subtype);
    sources(count, 20).filter_map(question).map(|question| Inclusion::of(&question))
}

fn rules_of(proof: &Proof) -> BTreeSet<Rule> {
    proof.arguments.iter().flat_map(|argument| &argument.steps).map(|step| step.rule).collect()
}

#[test]
fn just_the_inclusions_that_hold_have_a_proof_which_reads_back() {
    let (mut used, mut counts) = (BTreeSet::new(), [0, 0]);
    for inclusion in generated(4000) {
        let proof = inclusion.proof();
        if let Some(holds) = inclusion.holds() {
            assert_eq!(proof.is_some(), holds, "{inclusion}");
            counts[usize::from(holds)] += 1;
        }
        if let Some(proof) = proof {
            let read = Proof::from_json(&proof.to_json(), Limits::default()).unwrap();
            assert_eq!((verify(&read, None), &read), (Ok(()), &proof), "{inclusion}");
            used.extend(rules_of(&proof));
        }
    }
    println!("refuted and proved: {counts:?}");
    assert!(counts.iter().all(|&count| count > 800), "{counts:?}");
    assert_eq!(used, Rule::all().collect());
}

#[test]
fn one_prover_serves_many_inclusions_whether_they_hold_or_not() {
    let (declarations, settings) = (Declarations::default(), Settings::default());
    let lemmas = evidence::lemmas(&declarations, &settings);
    for inclusion in generated(1500).filter(|inclusion| inclusion.declarations == declarations) {
        let Some(holds) = inclusion.holds() else { continue };
        assert_eq!(
            gradual::subtype(&lemmas.model(), &inclusion.left, &inclusion.right),
            Ok(holds),
            "{inclusion}"
        );
        assert_eq!(lemmas.refusal(), None, "{inclusion}");
    }
}
