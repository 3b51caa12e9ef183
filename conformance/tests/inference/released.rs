//! Nothing is lost: what another build of semsub accepts, this one does.
//!
//! `SEMSUB_RELEASED=path/to/semsub cargo test --test inference released -- --ignored`

use crate::faults::assert_none;
use crate::samples::{INFERRING, programs};
use crate::verdicts::{must_accept, verdicts, well_typed};
use semsub_conformance::conform::{Implementation, Process};
use semsub_conformance::protocol::{Answer, Check, Question};
use semsub_spec::term::{Item, Program};
use std::time::Duration;

/// For each item, whether `released` accepts it.
fn accepted(released: &mut Process, program: &Program) -> Vec<bool> {
    let check = Check { program: program.to_string(), system: None, verify: false, run: false };
    let reply = released.ask(&Question::Check(check));
    let Ok(Ok(Answer::Definitions(entries))) = reply else { panic!("the other build replied {reply:?}") };
    let mut entries = entries.into_iter();
    let is_accepted = |item: &Item| {
        matches!(item, Item::Val { .. }) || entries.next().expect("an entry for each").error.is_none()
    };
    program.items.iter().map(is_accepted).collect()
}

#[test]
#[ignore = "needs another build, named by SEMSUB_RELEASED"]
fn what_a_release_accepts_is_still_accepted() {
    let path = std::env::var_os("SEMSUB_RELEASED").expect("SEMSUB_RELEASED names a semsub binary");
    let mut released = Process::spawn(&[path, "serve".into()], Duration::from_secs(600)).expect("it starts");
    assert_none(programs(&INFERRING, 1000), |program| {
        let own = verdicts(program);
        // If nothing is rejected, nothing is lost, and the other build need not be waited for.
        if own.iter().all(|verdict| verdict.outcome.is_ok()) {
            return Ok(own.len());
        }
        let typed = well_typed(program, accepted(&mut released, program));
        typed.iter().try_for_each(|&index| must_accept(&own[index], "what the release accepts"))?;
        Ok(typed.len())
    });
}
