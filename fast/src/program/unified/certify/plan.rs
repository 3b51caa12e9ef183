//! The splits that a typing needs, from the facts that it used.

use super::super::outline::{NodeId, Outline};
use super::super::trace::{FactId, Need, Record, SiteId, TraceId};
use crate::Ty;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(in super::super) struct Plan {
    /// For each site, the types to split each subterm of its subject by.
    pub splits: FxHashMap<SiteId, FxHashMap<TraceId, Vec<Ty>>>,
    /// The sites that split for the sake of other sites.
    pub hoisting: FxHashSet<SiteId>,
    /// The facts that each branch used.
    pub facts: FxHashMap<(SiteId, usize), Vec<FactId>>,
    /// For each occurrence, an equal one that is replaced with it. Following these leads to a leader.
    leaders: Vec<NodeId>,
    /// The occurrences that each leader stands for, if it is not alone.
    twins: FxHashMap<NodeId, Vec<NodeId>>,
}

impl Plan {
    pub fn new(record: &Record, outline: &Outline) -> Self {
        let mut plan = Plan { leaders: (0..outline.nodes.len()).collect(), ..Plan::default() };
        let (mut pending, mut seen) = (record.needs.clone(), FxHashSet::default());
        while let Some(need) = pending.pop() {
            match need {
                _ if !seen.insert(need) => {}
                Need::Fact(fact) => {
                    plan.facts.entry(record.facts[fact].holds_in).or_default().push(fact);
                    pending.push(Need::Grounds(fact));
                }
                Need::Grounds(fact) => pending.extend(&record.facts[fact].rests_on),
                Need::Splits(splits) => {
                    let splits = &record.splits[splits];
                    pending.extend(&splits.rests_on);
                    plan.hoisting.extend(splits.is_hoisted.then_some(splits.site));
                    for &(trace, ty) in &splits.by {
                        let types = plan.splits.entry(splits.site).or_default().entry(trace).or_default();
                        types.extend((!types.contains(&ty) && !types.contains(&!ty)).then_some(ty));
                    }
                }
            }
        }
        for &(first, second) in &record.twins {
            (0..outline.size(first)).for_each(|offset| plan.pair(first + offset, second + offset));
        }
        for node in 0..outline.nodes.len() {
            let leader = plan.leader(node);
            if leader != node {
                plan.twins.entry(leader).or_insert_with(|| vec![leader]).push(node);
            }
        }
        plan
    }

    fn leader(&self, mut node: NodeId) -> NodeId {
        while self.leaders[node] != node {
            node = self.leaders[node];
        }
        node
    }

    fn pair(&mut self, first: NodeId, second: NodeId) {
        let (first, second) = (self.leader(first), self.leader(second));
        self.leaders[first.max(second)] = first.min(second);
    }

    /// The occurrences that one `[∨]` replaces if it replaces `node`.
    pub fn twins(&self, node: NodeId) -> Vec<NodeId> {
        self.twins.get(&self.leader(node)).cloned().unwrap_or_else(|| vec![node])
    }
}
