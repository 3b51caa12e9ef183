//! All that a run has found so far, so that nothing is lost if it is cut short.

use crate::conform::Finding;
use crate::protocol::Hello;
use crate::suite::Case;
use std::sync::{Mutex, PoisonError};

/// What a run tells as it goes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This share of it is done, from 0 to 1.
    Progress(f64),
    /// These are now the disagreements to keep: the shrunk ones, then those that wait for it.
    Keep(&'a [Case]),
    /// A new disagreement with the implementation that greeted so, shrunk.
    Found(&'a Hello, &'a Finding),
}

pub(super) const UNFINISHED: &str = "It is not fully shrunk; `semsub shrink` goes on from here.";

pub(super) struct Keeper<'a> {
    pub observe: &'a (dyn Fn(Event) + Sync),
    most_waiting: usize,
    lists: Mutex<Lists>,
}

#[derive(Default)]
struct Lists {
    shrunk: Vec<Finding>,
    waiting: Vec<Finding>,
    is_closed: bool,
}

impl<'a> Keeper<'a> {
    pub fn new(observe: &'a (dyn Fn(Event) + Sync), most_waiting: usize) -> Self {
        Keeper { observe, most_waiting, lists: Mutex::default() }
    }

    /// Keeps a disagreement as it was met, or as far as it is shrunk, unless its laws are already shown.
    pub fn hold(&self, finding: &Finding) {
        self.change(|Lists { shrunk, waiting, is_closed }| {
            let held = Finding { remark: Some(UNFINISHED), ..finding.clone() };
            let repeats = |other: &Finding| !finding.laws.is_empty() && other.laws == finding.laws;
            let is_new = !shrunk.iter().chain(&*waiting).any(repeats);
            match waiting.iter().position(|other| other.id() == finding.id()) {
                Some(at) => waiting[at] = held,
                None if is_new && !*is_closed && waiting.len() < self.most_waiting => waiting.push(held),
                None => return false,
            }
            true
        });
    }

    /// Replaces the disagreement `id` by what it has shrunk to, if that is new.
    pub fn settle(&self, id: &str, shrunk: Option<&Finding>) {
        self.change(|lists| {
            let before = lists.waiting.len();
            lists.waiting.retain(|other| other.id() != id);
            lists.shrunk.extend(shrunk.cloned());
            shrunk.is_some() || lists.waiting.len() < before
        });
    }

    /// Drops those beyond the last one that the run shrinks.
    pub fn close(&self) {
        self.change(|lists| {
            lists.is_closed = true;
            !std::mem::take(&mut lists.waiting).is_empty()
        });
    }

    /// `change` says whether it changed anything. The lock is held while the observer saves, to keep the order.
    fn change(&self, change: impl FnOnce(&mut Lists) -> bool) {
        let mut lists = self.lists.lock().unwrap_or_else(PoisonError::into_inner);
        if change(&mut lists) {
            let cases: Vec<Case> = lists.shrunk.iter().chain(&lists.waiting).map(Finding::case).collect();
            (self.observe)(Event::Keep(&cases));
        }
    }
}
