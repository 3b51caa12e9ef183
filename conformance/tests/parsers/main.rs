//! The targets of `fuzz/`, on their samples and on seeded mutations of those.
//!
//! An input that fuzzing has found is kept as one more sample.

mod targets {
    pub mod cases;
    pub mod derivations;
    pub mod programs;
    pub mod protocol;
    pub mod types;
}

use quickcheck::{Arbitrary, Gen};
use std::fs;
use std::ops::Range;
use std::path::Path;

const MUTANTS: usize = 3000;

fn piece(random: &mut Gen, bytes: &[u8]) -> Range<usize> {
    let mut below = |bound: usize| (u32::arbitrary(random).wrapping_mul(0x9e37_79b9) >> 8) as usize % bound;
    let start = below(bytes.len() + 1);
    start..bytes.len().min(start + below(6))
}

fn exercise(target: &str, check: fn(&[u8]) -> bool) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/parsers/samples").join(target);
    let mut samples: Vec<_> =
        fs::read_dir(folder).unwrap().map(|file| fs::read(file.unwrap().path()).unwrap()).collect();
    samples.sort();
    samples.retain(|sample| check(sample));
    let (random, mut read) = (&mut Gen::from_size_and_seed(100, 1), 0);
    for _ in 0..MUTANTS {
        let [mut mutant, other] = [(); 2].map(|()| random.choose(&samples).unwrap().clone());
        let (removed, added) = (piece(random, &mutant), piece(random, &other));
        mutant.splice(removed, other[added].iter().copied());
        let outcome = std::panic::catch_unwind(|| check(&mutant));
        read += usize::from(outcome.unwrap_or_else(|_| panic!("on {}", mutant.escape_ascii())));
    }
    assert!((MUTANTS / 50..MUTANTS).contains(&read), "{read} of {MUTANTS} mutants were read");
}

macro_rules! tests {
    ($($target:ident)*) => {$(
        #[test]
        fn $target() {
            exercise(stringify!($target), targets::$target::check);
        }
    )*};
}

tests!(types programs cases protocol derivations);
