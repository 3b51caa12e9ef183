//! The arena as an embedder uses it. Agreement with the reference is tested in `semsub-conformance`.

mod budget;
mod cliffs;
mod embedding;
mod kinds;
mod simplify;
mod tally;
mod wide;

use semsub_fast::{Arena, Budget, Ty};
use semsub_spec::syntax::parse_type;

fn build(arena: &mut Arena, text: &str) -> Ty {
    arena.build(&parse_type(text).unwrap()).unwrap()
}

fn with_work(steps: u64) -> Arena {
    let mut budget = Budget::default();
    budget.work = steps;
    Arena::with_budget(budget)
}

fn joined(count: usize, separator: &str, part: impl FnMut(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}
