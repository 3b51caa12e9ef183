//! How a command ends.

use crate::report;
use semsub_conformance::protocol::{Refusal, RefusalKind};
use semsub_spec::Limit;
use semsub_spec::syntax::ErrorKind;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

/// The exit status. Of several, the greatest is that of the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Holds,
    Limit,
    Fails,
    BadInput,
}

impl Status {
    pub fn of(holds: bool) -> Self {
        if holds { Status::Holds } else { Status::Fails }
    }
}

impl From<ErrorKind> for Status {
    fn from(kind: ErrorKind) -> Self {
        if matches!(kind, ErrorKind::Limit(_)) { Status::Limit } else { Status::BadInput }
    }
}

/// What a command returns.
pub type Outcome<T = Status> = Result<T, Failure>;

/// Why a command stops early.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    /// For standard error, with its colours.
    pub text: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Failure { status, text: report::error(&message.to_string()) }
    }

    pub fn bad_input(message: impl Display) -> Self {
        Failure::new(Status::BadInput, message)
    }

    pub fn report(self) -> Status {
        // There is nowhere left to tell of an error in writing an error.
        _ = anstream::stderr().write_all(self.text.as_bytes());
        self.status
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Failure::new(Status::Limit, limit)
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Failure::new(
            if refusal.kind == RefusalKind::Limit { Status::Limit } else { Status::BadInput },
            refusal,
        )
    }
}

impl From<io::Error> for Failure {
    /// A reader that has seen enough and closes the pipe is no fault.
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure { status: Status::Holds, text: String::new() },
            _ => Failure::bad_input(error),
        }
    }
}

static HAS_LOST_OUTPUT: AtomicBool = AtomicBool::new(false);

/// Whether a [`print()`] has failed since this was last asked.
pub fn has_lost_output() -> bool {
    HAS_LOST_OUTPUT.swap(false, Ordering::Relaxed)
}

/// Writes to standard output. A closed pipe is passed over, so that the exit status is still the verdict.
pub fn print(text: &str) -> Outcome<()> {
    let mut output = anstream::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            HAS_LOST_OUTPUT.store(true, Ordering::Relaxed);
            Err(error.into())
        }
        _ => Ok(()),
    }
}
