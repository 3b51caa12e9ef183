//! What people are told, apart from how it is laid out. The command and the protocol's ops for tools share it.

mod answers;
mod derivations;
mod places;
mod reports;
mod subterms;

pub use answers::{Inclusion, Response, explanation};
pub use derivations::{Picture, derive, end_at};
pub use places::Places;
pub(crate) use reports::{LONGEST_PRINTED, compact};
pub use reports::{fault, gave_up, is_printable, program_json};
pub(crate) use subterms::type_at;
