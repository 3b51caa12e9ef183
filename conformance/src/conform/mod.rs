//! Runs cases against an implementation, and judges what it replies.
//!
//! ```
//! use semsub_conformance::conform::{self, Outcome};
//! use semsub_conformance::protocol::{Checker, Engine};
//!
//! let cases = semsub_conformance::suite::parse("version 1\ncase top\n  ask Int <= Any\n  expect true\n")?;
//! let run = conform::run(&mut Checker::new(Engine::Fast), &cases, |_done| ());
//! assert_eq!(run.outcomes[0].1, Outcome::Pass);
//! # Ok::<(), semsub_conformance::suite::ParseError>(())
//! ```

pub(crate) mod blame;
mod callback;
mod child;
mod compare;
mod definitions;
mod dialect;
mod finding;
mod implementation;
mod judge;
pub(crate) mod laws;
mod outcome;
pub(crate) mod policy;
mod process;
mod report;
pub(crate) mod run;
pub(crate) mod totals;
mod verdict;
mod weakening;

pub use callback::Callback;
pub use finding::Finding;
pub use implementation::{Breakdown, Implementation};
pub use judge::{judge, judge_in};
pub use laws::Law;
pub use outcome::{Fault, FaultKind, Outcome};
pub use policy::Policy;
pub use process::Process;
pub use report::Report;
pub use run::{Run, run, run_part, run_under};
