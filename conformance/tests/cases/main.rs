//! Each case of the suite, on each checker.

use libtest_mimic::{Arguments, Completion, Failed, Trial};
use semsub_conformance::conform::{self, Outcome};
use semsub_conformance::protocol::{Answer, Checker, Engine, Question, Verified};
use semsub_conformance::suite::{self, Case};
use std::process::ExitCode;

fn main() -> ExitCode {
    let trials = suite::cases().into_iter().flat_map(|case| {
        Engine::ALL.iter().map(move |&engine| {
            let case = case.clone();
            Trial::ignorable_test(format!("{engine}::{}", case.id), move || check(engine, case))
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn check(engine: Engine, case: Case) -> Result<Completion, Failed> {
    let run = conform::run(&mut Checker::new(engine), std::slice::from_ref(&case), |_| ());
    match &run.outcomes[0].1 {
        Outcome::Pass => Ok(Completion::Completed),
        // Outside monomorphic `core`, the reference can confirm that a program is typed, but not that it is not.
        Outcome::GaveUp(why) if engine == Engine::Reference && why.contains("cannot search") => {
            verify_evidence(&case)
                .map(|()| Completion::ignored_with("the reference cannot confirm a rejection"))
        }
        outcome => Err(format!("{outcome}\n{case}").into()),
    }
}

/// The reference verifies each definition of the case that the fast checker accepts. A rejection has no evidence.
fn verify_evidence(case: &Case) -> Result<(), Failed> {
    let Some(Question::Check(mut check)) = case.question() else { return Err("it is no program".into()) };
    check.verify = true;
    let Answer::Definitions(entries) = Checker::new(Engine::Fast).answer(&Question::Check(check))? else {
        return Err("it has no verdicts".into());
    };
    let unverified =
        entries.iter().find(|entry| entry.error.is_none() && entry.verified != Some(Verified::Yes));
    unverified.map_or(Ok(()), |entry| Err(format!("`{}` is not verified\n{case}", entry.name).into()))
}
