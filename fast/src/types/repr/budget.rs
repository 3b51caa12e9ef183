//! Counting work and memory, so that every question ends.

use crate::types::{Arena, Limited};
use semsub_spec::{Limit, Resource, with_stack};

/// What one question may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Steps of search. A step is some tens of nanoseconds.
    pub work: u64,
    /// Mebibytes, for the whole arena and the search together.
    pub memory: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { work: 50_000_000, memory: 512 }
    }
}

/// Steps between two looks at memory.
const STRIDE: i64 = 4096;
/// A generous estimate of the stack that one level of a search takes.
const BYTES_PER_LEVEL: usize = 1024;

#[derive(Clone)]
pub(in crate::types) struct Meter {
    budget: Budget,
    /// Steps left in this stride; below zero once it is overrun.
    stride: i64,
    /// Steps spent in earlier strides.
    spent: u64,
    depth: usize,
    running: bool,
    /// Bytes that the running search holds outside the arena.
    pub held: usize,
    /// Steps that went into decision diagrams.
    pub spent_on_diagrams: u64,
}

impl Meter {
    pub fn new(budget: Budget) -> Self {
        Meter { budget, stride: 0, spent: 0, depth: 0, running: false, held: 0, spent_on_diagrams: 0 }
    }

    fn stride_length(&self) -> i64 {
        self.budget.work.saturating_sub(self.spent).min(STRIDE as u64) as i64
    }

    /// The steps spent under the running budget.
    pub fn used(&self) -> u64 {
        self.spent + (self.stride_length() - self.stride) as u64
    }

    fn allow(&mut self, work: u64) {
        self.spent = self.used();
        self.budget.work = work;
        self.stride = self.stride_length();
    }

    /// Notes work where it cannot be refused; the next [`Arena::spend`] answers for it.
    #[inline]
    pub fn charge(&mut self, steps: usize) {
        self.stride -= steps as i64;
    }
}

impl Arena {
    /// What each question may use.
    pub fn budget(&self) -> Budget {
        self.meter.budget
    }

    /// Changes what each question may use, for instance to ask again after a [`Limit`].
    pub fn set_budget(&mut self, budget: Budget) {
        self.meter.allow(budget.work);
        self.meter.budget = budget;
    }

    /// Runs `questions` under one budget for all of them, in place of one each.
    #[inline]
    pub fn metered<R>(&mut self, questions: impl FnOnce(&mut Arena) -> R) -> R {
        let outermost = self.start_metering();
        let result = questions(self);
        self.stop_metering(outermost);
        result
    }

    /// Starts a budget unless one is running, and says whether it did.
    #[inline]
    pub(crate) fn start_metering(&mut self) -> bool {
        let outermost = !self.meter.running;
        if outermost {
            self.meter = Meter { running: true, ..Meter::new(self.meter.budget) };
            self.meter.stride = self.meter.stride_length();
            self.forget_old_meets();
        }
        outermost
    }

    #[inline]
    pub(crate) fn stop_metering(&mut self, outermost: bool) {
        self.meter.running = !outermost;
    }

    /// Gives the running question a whole budget again.
    pub(crate) fn restart_metering(&mut self) {
        self.stop_metering(true);
        self.start_metering();
    }

    /// Counts `steps` against the running budget.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Limited<()> {
        self.meter.charge(steps);
        if self.meter.stride < 0 { self.start_stride() } else { Ok(()) }
    }

    #[cold]
    fn start_stride(&mut self) -> Limited<()> {
        let meter = &mut self.meter;
        let Budget { work, memory } = meter.budget;
        meter.allow(work);
        if meter.spent > work {
            return Err(Limit { resource: Resource::Work, allowed: work });
        }
        let bytes = meter.held + meter.depth * BYTES_PER_LEVEL + self.bytes_used();
        if (bytes >> 20) as u64 >= memory {
            return Err(Limit { resource: Resource::Memory, allowed: memory });
        }
        Ok(())
    }

    /// Gives `search` at most `steps` of the running budget; `None` if they are not enough.
    pub(crate) fn attempt<R>(
        &mut self,
        steps: u64,
        search: impl FnOnce(&mut Arena) -> Limited<R>,
    ) -> Limited<Option<R>> {
        let whole = self.set_aside(steps);
        let outcome = search(self);
        self.resume(whole)?;
        Ok(outcome.ok())
    }

    /// Leaves at most `steps` of the running budget, until [`Arena::resume`] is given what this returns.
    pub(crate) fn set_aside(&mut self, steps: u64) -> u64 {
        let whole = self.meter.budget.work;
        self.meter.allow(whole.min(self.meter.used().saturating_add(steps)));
        whole
    }

    pub(crate) fn resume(&mut self, whole: u64) -> Limited<()> {
        self.meter.allow(whole);
        self.start_stride()
    }

    /// Runs one level of a search.
    #[inline]
    pub(crate) fn descend<R>(&mut self, level: impl FnOnce(&mut Arena) -> Limited<R>) -> Limited<R> {
        self.enter()?;
        let result = with_stack(|| level(self));
        self.leave();
        result
    }

    #[inline]
    pub(in crate::types) fn enter(&mut self) -> Limited<()> {
        self.spend(4)?;
        self.meter.depth += 1;
        Ok(())
    }

    #[inline]
    pub(in crate::types) fn leave(&mut self) {
        self.meter.depth -= 1;
    }
}
