//! Compares an implementation with the reference on generated questions.
//!
//! Each generated question becomes a case with the reference's answer, and is run and judged like those
//! of the suite.
//!
//! ```
//! use semsub_conformance::fuzz::{self, Plan};
//!
//! let mut plan = Plan::default();
//! plan.cases = 20;
//! let report = fuzz::run(&plan, &|| Ok(fuzz::fast()), |_done| ())?;
//! assert!(report.findings.is_empty());
//! # Ok::<(), semsub_conformance::conform::Breakdown>(())
//! ```

mod counts;
mod expect;
mod fast;
mod keeper;
mod mutate;
mod oracle;
mod plan;
mod programs;
mod report;
mod run;
mod schedule;
mod shrink;
mod smaller;

pub use fast::fast;
pub use keeper::Event;
pub use plan::Plan;
pub use report::Report;
pub use run::{Start, run, watch};
pub use shrink::shrink;
