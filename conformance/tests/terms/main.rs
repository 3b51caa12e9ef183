//! The rules, reduction and denotation of terms: the specification's examples, and properties on generated terms.

mod denotation;
mod derivations;
mod evaluation;
mod forged_terms;
mod forger;
mod format;
mod implicit;
mod outline;
mod side_conditions;
mod soundness;
mod specification;
mod trust;

use quickcheck::Gen;
use semsub_conformance::programs::{self, Report, Task};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_conformance::terms;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Program, System, Term};

/// One source for each of `count` seeds; `SEMSUB_SCALE=20` runs twenty times as many.
fn sources(count: u64, size: usize) -> impl Iterator<Item = Gen> {
    let scale: u64 = std::env::var("SEMSUB_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).map(move |seed| Gen::from_size_and_seed(size, seed))
}

fn term(text: &str) -> Term {
    Reader::default().term(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// What the fast checker says of each definition, with its derivation and the reference's verdict on that.
fn reports(program: &Program) -> Vec<Report> {
    let mut task = Task::new(Engine::Fast, None);
    (task.verify, task.derive) = (true, true);
    programs::check(program, task, &Settings::default()).unwrap().collect()
}

/// A well-typed program, a near miss of it, and a plain term.
fn assorted(source: &mut Gen, fragment: impl Into<terms::Fragment>) -> [Program; 3] {
    let fragment = fragment.into();
    let typed = terms::program(source, fragment);
    let plain = terms::alone(terms::plain(source, fragment.system), fragment.system);
    [terms::near_miss(source, &typed), typed, plain]
}

fn monomorphic_core() -> terms::Fragment {
    let mut fragment = terms::Fragment::from(System::Core);
    fragment.polymorphism = false;
    fragment
}

/// Fails with the smallest program that shrinking finds, if `fault` finds one in `program`.
#[track_caller]
fn assert_faultless(program: &Program, mut fault: impl FnMut(&Program) -> Option<String>) {
    let Some(mut why) = fault(program) else { return };
    let mut smallest = program.clone();
    while let Some(found) = terms::shrink(&smallest).find_map(|smaller| Some((fault(&smaller)?, smaller))) {
        (why, smallest) = found;
    }
    panic!("{why}\n{smallest}");
}

/// Fails unless a property had enough cases that could have refuted it.
#[track_caller]
fn assert_decisive(what: &str, count: usize, least: usize) {
    println!("{what}: {count}");
    assert!(count >= least, "only {count} {what}");
}
