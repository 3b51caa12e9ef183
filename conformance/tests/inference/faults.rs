//! Runs a property, and reports the smallest programs that break it.

use semsub_conformance::terms;
use semsub_spec::term::Program;
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

/// How many programs of each kind of fault are shrunk and shown.
const SHOWN: usize = 3;
/// How long one is shrunk for: where the fault is a limit, each step uses up the budget.
const PATIENCE: Duration = Duration::from_secs(10);

pub struct Fault {
    /// Shrinking keeps it, and the report groups by it.
    pub kind: String,
    pub detail: String,
}

impl Fault {
    pub fn new(kind: impl Into<String>, detail: impl Into<String>) -> Self {
        Fault { kind: kind.into(), detail: detail.into() }
    }
}

/// How many definitions were put to the test.
pub type Examined = Result<usize, Fault>;

/// Fails if `examine` finds a fault or panics, or if it tests fewer definitions than half the programs.
pub fn assert_none(programs: impl Iterator<Item = Program>, mut examine: impl FnMut(&Program) -> Examined) {
    let mut examine = |program: &Program| {
        catch_unwind(AssertUnwindSafe(|| examine(program))).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().cloned();
            let message = message.or(panic.downcast_ref::<&str>().map(|text| text.to_string()));
            Err(Fault::new("a panic", message.unwrap_or_default()))
        })
    };
    let (mut count, mut tested, mut faulty) = (0, 0, BTreeMap::<_, Vec<_>>::new());
    for program in programs {
        count += 1;
        match examine(&program) {
            Ok(definitions) => tested += definitions,
            Err(fault) => faulty.entry(fault.kind).or_default().push(program),
        }
    }
    let failures: usize = faulty.values().map(Vec::len).sum();
    println!("{count} programs, {failures} with a fault; {tested} definitions tested in the others");
    for (kind, programs) in &mut faulty {
        println!("\n=== {kind}: {} programs", programs.len());
        programs.sort_by_cached_key(|program| program.to_string().len());
        let mut shown = BTreeSet::new();
        for program in programs.iter().take(SHOWN) {
            let mut detail =
                |program: &Program| Some(examine(program).err().filter(|f| f.kind == *kind)?.detail);
            let smallest = shrunk(program.clone(), |program| detail(program).is_some());
            if shown.insert(smallest.to_string()) {
                println!("\n{smallest}(* {} *)", detail(&smallest).expect("a verdict does not vary"));
            }
        }
    }
    assert_eq!(failures, 0, "the smallest are printed above");
    assert!(2 * tested >= count, "only {tested} definitions were tested");
}

/// After a step, the search goes on from the same place: what failed before it will mostly fail again.
fn shrunk(mut program: Program, mut is_faulty: impl FnMut(&Program) -> bool) -> Program {
    let (mut start, began) = (0, Instant::now());
    loop {
        let steps = terms::shrink(&program).enumerate().skip(start);
        match steps.take_while(|_| began.elapsed() < PATIENCE).find(|(_, smaller)| is_faulty(smaller)) {
            Some(step) => (start, program) = step,
            None if start > 0 => start = 0,
            None => return program,
        }
    }
}
