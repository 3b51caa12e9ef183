//! Finding the branches that a definition's type leaves out.

use super::outline::NodeId;
use super::trace::{Branch, How, Site, TraceId};
use super::{Fault, Inference, Limited};
use crate::program::Diagnostic;
use semsub_spec::term::TermKind;

impl Inference<'_> {
    /// For each node, whether some typing under `root` reaches it.
    pub(super) fn reached_nodes(&mut self, root: TraceId) -> Limited<Vec<bool>> {
        let mut reached = vec![false; self.outline.nodes.len()];
        let mut pending = vec![root];
        while let Some(trace) = pending.pop() {
            reached[self.record.traces[trace].node] = true;
            let emptied = self.emptied_branches(trace)?;
            pending.extend(self.record.children(trace).into_iter().filter(|child| !emptied.contains(child)));
        }
        Ok(reached)
    }

    /// Warns of each branch within the node `own` that no typing takes.
    pub(super) fn warn(&mut self, is_typed: &[bool], own: NodeId) {
        let nodes = &self.outline.nodes;
        for (id, node) in nodes.iter().enumerate().skip(own) {
            // The branches of a term known by an earlier test are those of that test.
            let is_branching = matches!(node.term.kind(), TermKind::Case { .. } | TermKind::Match(..));
            if !is_typed[id] || !is_branching || !is_typed[node.children[0]] {
                continue;
            }
            for &branch in node.children[1..].iter().filter(|&&branch| !is_typed[branch]) {
                let span = nodes[branch].term.span();
                // The `false` that `&&` stands for is not the user's.
                if span == node.term.span() {
                    continue;
                }
                let is_inside = |fault: &&Fault| span.start <= fault.span.start && fault.span.end <= span.end;
                if let Some(fault) = self.dropped.iter().find(is_inside) {
                    let message = format!(
                        "{}, so the function does not accept the arguments that lead here",
                        fault.message
                    );
                    self.cx.warnings.push(Diagnostic::new(fault.span, message));
                } else {
                    self.cx.note_branch(span, false);
                }
            }
        }
    }

    /// The branches of `trace` that were typed, but that later choices have left no value for.
    fn emptied_branches(&mut self, trace: TraceId) -> Limited<Vec<TraceId>> {
        let How::Site(site) = self.record.traces[trace].how else { return Ok(Vec::new()) };
        let Site { node, subject, ref branches, .. } = self.record.sites[site];
        let (is_let, count) = (matches!(self.outline.kind(node), TermKind::Let(..)), branches.len());
        if is_let || self.cx.arena.is_closed(self.record.traces[subject].ty) {
            return Ok(Vec::new());
        }
        let (ty, mut emptied) = (self.type_of(subject)?, Vec::new());
        for index in 0..count {
            let Branch { region, body, .. } = self.record.sites[site].branches[index];
            emptied.extend(self.are_disjoint(ty, region)?.then_some(body));
        }
        Ok(emptied)
    }
}
