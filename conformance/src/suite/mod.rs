//! The cases: questions with their answers, as text that people read and write.
//!
//! ```
//! let text = "version 1\ncase arrows/contravariance [arrow]\n  ask Any -> Int <= Int -> Int\n  expect true\n";
//! let cases = semsub_conformance::suite::parse(text)?;
//! assert_eq!(cases[0].id, "arrows/contravariance");
//! # Ok::<(), semsub_conformance::suite::ParseError>(())
//! ```

mod case;
mod export;
mod parse;
mod print;
mod statements;

pub use case::Case;
pub(crate) use case::{Claim, Point};
pub use export::export;
pub use parse::parse;
pub(crate) use print::printable;
pub use print::write;
pub use statements::ParseError;
pub(crate) use statements::VERSION;

use std::sync::LazyLock;

macro_rules! files {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../cases/", $name, ".cases")))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "types/paper",
    "types/basic",
    "types/connectives",
    "types/tuples",
    "types/records",
    "types/arrows",
    "types/recursion",
    "types/variables",
    "types/operators",
    "types/tally",
    "types/reported",
    "types/families",
    "types/history",
    "types/refused",
    "types/gradual",
    "types/generated",
    "programs/rules",
    "programs/denotation",
    "programs/examples",
    "programs/core",
    "programs/patterns",
    "programs/evaluation",
    "programs/gradual",
    "programs/implicit",
    "programs/occurrence",
    "programs/unified",
    "types/hosts",
    "types/hosts-generated",
    "programs/structures",
    "programs/languages",
    "programs/instances",
    "types/found",
    "types/tags",
    "types/rests",
    "types/maps",
    "types/classes",
    "types/operations",
    "types/malformed",
    "programs/forms",
    "types/rows",
    "programs/rows",
];

/// The cases that are built in.
///
/// # Panics
///
/// If a built-in file does not parse, which the tests rule out.
pub fn cases() -> Vec<Case> {
    built_in().to_vec()
}

pub(crate) fn built_in() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let read =
            |(name, text): &(&str, &str)| parse(text).unwrap_or_else(|error| panic!("{name}.cases, {error}"));
        FILES.iter().flat_map(read).collect()
    });
    &CASES
}

/// The ids of the cases that were built into a release, counted from 1; `None` if there is no such release.
pub fn released(number: u32) -> Option<impl Iterator<Item = &'static str>> {
    (number == 1).then(|| include_str!("../../releases/1.txt").lines())
}
