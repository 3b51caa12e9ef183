//! The systems `occurrence` and `unified`. `SEMSUB_SCALE=N` runs N times as many generated cases.

mod forms;
mod growth;
mod narrowing;
mod soundness;

use quickcheck::Gen;
use semsub_conformance::terms;
use semsub_fast::program::{Options, Session, Verdict};
use semsub_spec::syntax::Reader;
use semsub_spec::term::{Program, System};

const SYSTEMS: [System; 2] = [System::Occurrence, System::Unified];

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("SEMSUB_SCALE").map_or(1, |scale| scale.parse().expect("a number"))
}

/// One seeded source for each case, of sizes from 4 to 16.
fn sources(count: u64) -> impl Iterator<Item = Gen> {
    seeds(count).map(|seed| Gen::from_size_and_seed(4 + seed as usize % 13, seed))
}

/// For each seed: a program built from its types, a near miss of it, and a plain term.
fn programs(system: System, count: u64) -> impl Iterator<Item = Program> {
    sources(count).flat_map(move |mut source| {
        let program = terms::program(&mut source, system);
        [
            terms::near_miss(&mut source, &program),
            terms::alone(terms::plain(&mut source, system), system),
            program,
        ]
    })
}

fn parse(text: &str) -> Program {
    Reader::default().program(text).expect("a well-formed program")
}

fn verdicts(program: &Program, options: Options) -> Vec<Verdict> {
    Session::new(options).check(program).expect("small declarations")
}

/// A smallest program, by shrinking, that `is_faulty` still holds of.
fn shrunk(mut program: Program, is_faulty: impl Fn(&Program) -> bool) -> Program {
    while let Some(smaller) = terms::shrink(&program).find(&is_faulty) {
        program = smaller;
    }
    program
}

/// Fails with the first few programs, shrunk, in which `examine` finds a fault. Otherwise gives the number
/// of decisive cases that it counted.
fn assert_none(
    programs: impl Iterator<Item = Program>,
    examine: impl Fn(&Program) -> Result<usize, String>,
) -> usize {
    let (mut decisive, mut faults) = (0, Vec::new());
    for program in programs {
        match examine(&program) {
            Ok(count) => decisive += count,
            Err(_) if faults.len() >= 12 => break,
            Err(_) => {
                let program = shrunk(program, |program| examine(program).is_err());
                faults.push(format!(
                    "{program}\n{}",
                    examine(&program).expect_err("it was kept for its fault")
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    decisive
}
