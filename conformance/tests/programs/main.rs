//! The evaluator, gradual typing, and the values that separate types.

mod advice;
mod evaluator;
mod gradual_programs;
mod gradual_types;
mod limits;
mod separation;

use quickcheck::Gen;
use semsub_conformance::programs::{self, Report, Task};
use semsub_conformance::protocol::{Engine, Settings};
use semsub_conformance::terms;
use semsub_fast::eval;

use semsub_spec::syntax::{self, Reader};
use semsub_spec::term::{Program, System};

/// One source for each of `count` seeds; `SEMSUB_SCALE=20` runs twenty times as many.
fn sources(count: u64, size: usize) -> impl Iterator<Item = Gen> {
    let scale: u64 = std::env::var("SEMSUB_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).map(move |seed| Gen::from_size_and_seed(size, seed))
}

fn parse_program(text: &str) -> Result<Program, syntax::Error> {
    Reader::default().program(text)
}

fn steps(steps: u64) -> eval::Options {
    let mut options = eval::Options::default();
    options.steps = steps;
    options
}

/// What the fast checker says of each item, under `core` unless the program names a system.
fn reports(program: &Program, verify: bool, run: Option<eval::Options>) -> Vec<Report> {
    let mut task = Task::new(Engine::Fast, program.system.or(Some(System::Core)));
    (task.verify, task.run) = (verify, run);
    programs::check(program, task, &Settings::default()).unwrap().collect()
}

/// The outcome of each definition of a well-typed program.
fn values(text: &str, options: eval::Options) -> Vec<Result<String, eval::Failure>> {
    let reports = reports(&parse_program(text).unwrap(), false, Some(options));
    let value =
        |report: Report| report.value.unwrap_or_else(|| panic!("{}: {:?}", report.name, report.outcome));
    reports.into_iter().filter(|report| report.is_definition).map(value).collect()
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
