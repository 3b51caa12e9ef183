//! The conformance suite, the protocol that it is run through, and the differential fuzzer.

pub mod conform;
pub mod evidence;
pub mod fuzz;
pub mod generate;
#[doc(hidden)]
pub mod present;
pub mod programs;
pub mod protocol;
pub mod suite;
pub mod terms;
