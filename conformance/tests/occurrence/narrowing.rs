//! Tests within tests, on a few terms that keep recurring.

use crate::soundness::verified;
use crate::{SYSTEMS, assert_none, sources};
use semsub_conformance::terms;

#[test]
fn what_nested_tests_tell_is_verified() {
    for system in SYSTEMS {
        let programs = sources(400).map(|mut source| terms::nested_tests(&mut source));
        let count = assert_none(programs, |program| verified(program, system));
        assert!(count >= 700, "only {count} derivations were verified");
    }
}
