//! Reading and printing.

mod files;
mod forms;
mod limits;
mod programs;
mod types;

use semsub_spec::syntax::Error;
use std::fmt::Debug;

/// Checks that reading `text` failed at `place`, with a message that holds `cause`.
#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, Error>, text: &str, place: &str, cause: &str) {
    let error = result.expect_err(text);
    let span = error.span();
    assert!(error.to_string().contains(cause), "{text}: {error}");
    assert_eq!(&text[span.start as usize..span.end as usize], place, "{text}: {error}");
}
