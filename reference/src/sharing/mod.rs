//! Occurrence typing by sharing: the intermediate language, its maximal-sharing canonical forms, and
//! their typing rules.

mod forms;
mod rules;

pub use forms::{Violation, check_form, unwind};
pub use rules::{algorithmic, intermediate};
