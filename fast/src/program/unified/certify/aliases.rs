//! `[Alias]`: the splits of a `let` hold for its whole body, so those of many `let`s would multiply. A
//! small definition is put in the place of its variable, and split where it is tested.

use super::super::outline::NodeId;
use super::super::trace::{Alias, How, Site, SiteId, TraceId};
use super::{Certifier, Checked, Typed};
use semsub_spec::derivation::Rule;
use semsub_spec::term::TermKind;

/// With no more sites than this that split for others, all keep their splits.
const FEW_SITES: usize = 3;
/// The most subterms of a definition that is put in place, with those put in it.
const SMALL: usize = 64;

impl Certifier<'_, '_> {
    /// The derivation of `site` by `[Alias]`, if it is a `let` that gains from it.
    pub(super) fn by_alias(&mut self, site: SiteId) -> Checked<Option<Typed>> {
        let (outline, record) = (self.inference.outline, &self.inference.record);
        let Site { node, subject, is_by_cases, ref branches, .. } = record.sites[site];
        let is_let = !is_by_cases && matches!(outline.kind(node), TermKind::Let(..));
        let is_hoisting = self.plan.hoisting.len() > FEW_SITES && self.plan.hoisting.contains(&site);
        if !is_let || !is_hoisting || self.size_in_place(node + 1) > SMALL {
            return Ok(None);
        }
        let (body, scope) = (branches[0].body, outline.child(node, 1));
        let variable = Some(outline.nodes[scope].binds.start);
        let uses: Vec<NodeId> = (scope..outline.nodes[scope].end)
            .filter(|&inner| outline.nodes[inner].variable == variable)
            .collect();
        self.inference.cx.arena.spend(outline.size(scope) + uses.len() * outline.variables.len())?;
        if !uses.iter().all(|&place| self.can_be_put_at(node + 1, place)) {
            return Ok(None);
        }
        let definition = self.derive(subject)?;
        let terms = std::mem::take(&mut self.terms);
        self.in_place.extend(uses.iter().map(|&place| (place, Alias { site, trace: subject })));
        let body = self.derive(body);
        uses.iter().for_each(|place| _ = self.in_place.remove(place));
        self.terms = terms;
        let body = body?;
        Ok(Some(self.step(Rule::Alias, node, body.ty, &[definition.proof, body.proof])))
    }

    /// The definitions that are put in `node`.
    fn put_in(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let inside = self.in_place.range(node..self.inference.outline.nodes[node].end);
        inside.map(|(_, alias)| self.inference.record.traces[alias.trace].node)
    }

    fn size_in_place(&self, node: NodeId) -> usize {
        self.inference.outline.size(node)
            + self.put_in(node).map(|inner| self.size_in_place(inner)).sum::<usize>()
    }

    fn can_be_put_at(&self, node: NodeId, place: NodeId) -> bool {
        self.inference.outline.can_be_written_at(node, place)
            && self.put_in(node).all(|inner| self.can_be_put_at(inner, place))
    }

    /// The definition that stands in the place of `trace`, if it is such a variable.
    pub(super) fn alias_at(&self, trace: TraceId) -> Option<Alias> {
        let trace = &self.inference.record.traces[trace];
        let is_variable = matches!(trace.how, How::Variable(_)) && !self.replaced.contains_key(&trace.node);
        self.in_place.get(&trace.node).copied().filter(|_| is_variable)
    }

    /// What is written in the place of `trace`.
    pub(super) fn as_written(&self, mut trace: TraceId) -> TraceId {
        while let Some(alias) = self.alias_at(trace) {
            trace = alias.trace;
        }
        trace
    }
}
