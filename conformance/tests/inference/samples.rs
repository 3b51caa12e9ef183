//! Seeded programs from every generator. Each names the system to check it under.

use quickcheck::Gen;
use semsub_conformance::terms::{self, ml};
use semsub_spec::term::{Item, Program, System};

pub const INFERRING: [System; 3] = [System::Unified, System::Implicit, System::Occurrence];

pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let setting = |name| std::env::var(name).map_or(1, |number| number.parse::<u32>().expect("a number"));
    let first = u64::from(setting("SEMSUB_SEED") ^ 1) << 32;
    first..first + count * u64::from(setting("SEMSUB_SCALE"))
}

/// One source for each case, of sizes from 4 to 16.
pub fn sources(count: u64) -> impl Iterator<Item = Gen> {
    seeds(count).map(|seed| Gen::from_size_and_seed(4 + (seed % 13) as usize, seed))
}

pub fn under(system: System, program: &Program) -> Program {
    Program { system: Some(system), ..program.clone() }
}

pub fn programs(systems: &[System], count: u64) -> impl Iterator<Item = Program> {
    sources(count).enumerate().map(|(number, mut source)| {
        let (source, system) = (&mut source, systems[number % systems.len()]);
        let kind = number / systems.len() % 8;
        let program = match kind {
            0 => terms::alone(terms::plain(source, system), system),
            1 => terms::nested_tests(source),
            2..6 => terms::program(source, system),
            _ if system == System::Core => ml::program(source),
            _ => without_annotated(ml::erased(&ml::program(source))),
        };
        under(system, &if matches!(kind, 4..7) { terms::near_miss(source, &program) } else { program })
    })
}

fn without_annotated(mut program: Program) -> Program {
    program.items.retain(|item| matches!(item, Item::Let(definition) if definition.annotation().is_none()));
    program
}
