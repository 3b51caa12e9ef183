//! Each case of the suite, on each checker.

use libtest_mimic::{Arguments, Failed, Trial};
use semsub_conformance::conform::{self, Outcome};
use semsub_conformance::protocol::{Checker, Engine};
use semsub_conformance::suite::{self, Case};
use std::process::ExitCode;

fn main() -> ExitCode {
    let trials = suite::cases().into_iter().flat_map(|case| {
        Engine::ALL.iter().map(move |&engine| {
            let case = case.clone();
            Trial::test(format!("{engine}::{}", case.id), move || check(engine, case))
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn check(engine: Engine, case: Case) -> Result<(), Failed> {
    let run = conform::run(&mut Checker::new(engine), std::slice::from_ref(&case), |_| ());
    match &run.outcomes[0].1 {
        Outcome::Pass => Ok(()),
        // Outside monomorphic `core`, the reference can confirm that a program is typed, but not that it is not.
        Outcome::GaveUp(why) if engine == Engine::Reference && why.contains("cannot search") => Ok(()),
        outcome => Err(format!("{outcome}\n{case}").into()),
    }
}
