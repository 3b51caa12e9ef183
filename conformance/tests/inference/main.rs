//! What inference guarantees, on generated programs. No property tolerates a miss.
//!
//! `SEMSUB_SCALE=N` runs N times as many programs, `SEMSUB_SEED=N` others, and `--nocapture` shows the counts.

mod faults;
mod kept;
mod limits;
mod ml;
mod modularity;
mod released;
mod samples;
mod strongest;
mod verdicts;
mod verification;
