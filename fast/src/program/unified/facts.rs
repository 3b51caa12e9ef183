//! The facts in force.

use super::Inference;
use super::outline::NodeId;
use super::trace::{Alias, FactId, How, SiteId, TraceId};
use crate::Ty;

pub(super) struct Facts {
    /// The latest fact about each subject.
    latest: Vec<Option<FactId>>,
    stack: Vec<Entry>,
    /// The enclosing tests that say more than their facts do, as `a || b` does when it holds.
    pub disjunctions: Vec<(Alias, Ty)>,
}

struct Entry {
    subject: usize,
    reads: u64,
    fact: FactId,
    hidden: Option<FactId>,
}

#[derive(Clone, Copy)]
pub(super) struct Height {
    pub facts: usize,
    disjunctions: usize,
}

impl Facts {
    pub fn new(subjects: usize) -> Self {
        Facts { latest: vec![None; subjects], stack: Vec::new(), disjunctions: Vec::new() }
    }

    pub fn height(&self) -> Height {
        Height { facts: self.stack.len(), disjunctions: self.disjunctions.len() }
    }

    pub fn undo(&mut self, height: Height) {
        for entry in self.stack.drain(height.facts..).rev() {
            self.latest[entry.subject] = entry.hidden;
        }
        self.disjunctions.truncate(height.disjunctions);
    }

    /// The facts above `height` that no later one hides.
    pub fn since(&self, height: Height) -> Vec<FactId> {
        let visible =
            self.stack[height.facts..].iter().filter(|entry| self.latest[entry.subject] == Some(entry.fact));
        visible.map(|entry| entry.fact).collect()
    }

    /// The facts in force, latest first.
    pub fn recent(&self) -> impl Iterator<Item = FactId> {
        self.stack.iter().rev().map(|entry| entry.fact)
    }

    /// The bits of the variables that the facts after the first `count` may be about.
    pub fn reads_since(&self, count: usize) -> u64 {
        match self.stack.get(count..).unwrap_or_default() {
            recent if recent.len() > 64 => u64::MAX,
            recent => recent.iter().fold(0, |reads, entry| reads | entry.reads),
        }
    }
}

impl Inference<'_> {
    pub(super) fn enforce(&mut self, fact: FactId) {
        let node = self.node_of_fact(fact);
        let subject = self.outline.subject(node);
        let hidden = self.facts.latest[subject].replace(fact);
        self.facts.stack.push(Entry { subject, reads: self.outline.nodes[node].reads, fact, hidden });
    }

    pub(super) fn node_of_fact(&self, fact: FactId) -> NodeId {
        self.record.traces[self.record.facts[fact].about.trace].node
    }

    /// The latest fact about `node` or a term equal to it.
    pub(super) fn fact_at(&self, node: NodeId) -> Option<FactId> {
        self.facts.latest[self.outline.subject(node)]
    }

    /// The fact in force about this very typing of a term.
    pub(super) fn fact_about(&self, trace: TraceId) -> Option<FactId> {
        let fact = self.fact_at(self.record.traces[trace].node)?;
        self.are_one(trace, self.record.facts[fact].about.trace).then_some(fact)
    }

    /// Whether one `[∨]` would replace both.
    pub(super) fn are_one(&self, left: TraceId, right: TraceId) -> bool {
        match (&self.record.traces[left].how, &self.record.traces[right].how) {
            (How::Variable(left), How::Variable(right)) => left == right,
            _ => self.record.origin(left) == self.record.origin(right),
        }
    }

    /// Where the subterms of `alias` are split, when it is reached from the subject of `site`.
    pub(super) fn site_for(&self, alias: Alias, site: SiteId) -> SiteId {
        let subject = self.record.traces[self.record.sites[site].subject].node;
        let is_inside = self.outline.contains(subject, self.record.sites[alias.site].node);
        if is_inside { site } else { alias.site }
    }
}
