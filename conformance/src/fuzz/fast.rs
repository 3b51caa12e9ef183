//! The fast checker as an implementation under test.

use super::expect;
use crate::conform::{Breakdown, Implementation};
use crate::protocol::{Checker, Engine, Hello, Question, Reply};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The fast checker in this process, under a budget that suits small questions. A panic is a crash.
pub fn fast() -> Box<dyn Implementation> {
    struct Fast(Checker);
    impl Implementation for Fast {
        fn hello(&self) -> &Hello {
            self.0.hello()
        }

        fn ask(&mut self, question: &Question) -> Result<Reply, Breakdown> {
            let reply = unless_it_panics(|| self.0.answer(question));
            reply.inspect_err(|_| self.0 = Checker::with_settings(Engine::Fast, expect::settings()))
        }
    }
    Box::new(Fast(Checker::with_settings(Engine::Fast, expect::settings())))
}

pub(super) fn unless_it_panics<R>(work: impl FnOnce() -> R) -> Result<R, Breakdown> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| Breakdown::Crash("a panic".into()))
}
