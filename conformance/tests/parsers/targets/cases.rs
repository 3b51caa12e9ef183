//! Files of cases.

use semsub_conformance::suite::{parse, write};
use semsub_spec::syntax::decode;

/// Whether `bytes` were read. What is read must be written as a file that reads as the same cases.
pub fn check(bytes: &[u8]) -> bool {
    let Some(cases) = decode(bytes.to_vec()).ok().and_then(|text| parse(&text).ok()) else { return false };
    let written = write(&cases);
    assert_eq!(write(&parse(&written).unwrap()), written);
    true
}
