//! Typing a term again, for each part of the type of a subterm that it depends on more than once.

use super::outline::{NodeId, VariableId};
use super::trace::{Branch, How, Source, TraceId};
use super::{Halt, Inference, Mismatch, Outcome, Snapshot};
use crate::Ty;
use crate::types::View;
use rustc_hash::FxHashMap;
use semsub_spec::term::TermKind;

/// How many splits may be nested.
const MOST_RETRIES: usize = 6;
/// How many subterms are looked at for one.
const REACH: usize = 400;
/// How many parts a type is split into.
const MOST_PARTS: usize = 64;

/// How many enclosing tests and `let`s are tried for one fault, and how many such tries may be nested.
const MOST_LEADS_FOLLOWED: usize = 3;

/// Splits that might have avoided a fault, had they come before some test or `let` around it.
pub(super) struct Leads {
    /// Where the fault is.
    node: NodeId,
    splits: Vec<(NodeId, Ty)>,
    followed: usize,
}

impl Inference<'_> {
    /// Tries `node` by cases after `mismatch`, which arose in it. Its failed attempt started at `before`,
    /// and made the traces from `first` on.
    pub(super) fn retried(
        &mut self,
        node: NodeId,
        expected: Option<Ty>,
        mut mismatch: Box<Mismatch>,
        before: &Snapshot,
        first: TraceId,
    ) -> Outcome<TraceId> {
        let split = match &mut mismatch.leads {
            Some(leads) => self.lead_at(node, leads),
            None => {
                mismatch.leads = Some(self.leads(node, mismatch.culprit)?);
                self.promising_split(node, first, mismatch.culprit)?
            }
        };
        self.roll_back(before);
        let Some((subject, parts)) = split else { return Err(Halt::Mismatch(mismatch)) };
        match self.by_cases(node, expected, subject, &parts) {
            Ok(None) | Err(Halt::Mismatch(_)) => {
                self.roll_back(before);
                Err(Halt::Mismatch(mismatch))
            }
            Ok(Some(trace)) => Ok(trace),
            Err(halt) => Err(halt),
        }
    }

    /// The facts in force that bear on `node`, and those that would give it its type.
    fn leads(&mut self, node: NodeId, culprit: Option<(TraceId, Ty)>) -> Outcome<Leads> {
        let mut facts = culprit.map_or(Ok(Vec::new()), |(trace, expected)| self.probe(trace, expected))?;
        facts.extend(self.facts.recent().take(MOST_PARTS));
        let mut splits = Vec::new();
        for fact in facts {
            let (about, ty) = (self.node_of_fact(fact), self.record.facts[fact].ty);
            if self.outline.nodes[about].reads & self.outline.nodes[node].reads != 0 && !self.has_unknowns(ty)
            {
                splits.push((about, ty));
            }
        }
        Ok(Leads { node, splits, followed: 0 })
    }

    /// A lead on a subterm of the subject of `node`, if facts cannot pass between the two.
    fn lead_at(&self, node: NodeId, leads: &mut Leads) -> Option<(NodeId, Vec<Ty>)> {
        let outline = self.outline;
        let is_site =
            matches!(outline.kind(node), TermKind::Case { .. } | TermKind::Match(..) | TermKind::Let(..));
        if !is_site
            || outline.contains(node + 1, leads.node)
            || leads.followed.max(self.retries) >= MOST_LEADS_FOLLOWED
        {
            return None;
        }
        let inside = node + 1..outline.nodes[node + 1].end;
        let is_polymorphic = |variable: VariableId| {
            self.scope[variable].is_some_and(|binding| !self.record.bindings[binding].quantified.is_empty())
        };
        let is_opaque = outline.nodes[inside.clone()].iter().any(|inner| {
            matches!(inner.term.kind(), TermKind::Function(..)) || inner.variable.is_some_and(is_polymorphic)
        });
        let found = leads.splits.iter().find_map(|&(about, ty)| {
            let is_tested_later = outline.nodes[about].variable.is_none() && !inside.contains(&about);
            let mut twins = inside.clone().filter(|&inner| outline.subject(inner) == outline.subject(about));
            let twin = (is_opaque || is_tested_later).then(|| twins.next())??;
            outline.can_be_written_at(twin, node).then(|| (twin, vec![ty]))
        });
        leads.followed += usize::from(found.is_some());
        found
    }

    /// `None` if the parts do not divide the type of `subject`.
    fn by_cases(
        &mut self,
        node: NodeId,
        expected: Option<Ty>,
        subject: NodeId,
        parts: &[Ty],
    ) -> Outcome<Option<TraceId>> {
        self.retries += 1;
        let subject = self.typed(subject, None)?;
        let ty = self.type_of(subject)?;
        if self.is_below(ty, parts[0])? || self.are_disjoint(ty, parts[0])? {
            return Ok(None);
        }
        let (site, mut rest) = (self.open_site(node, subject, true), Ty::ANY);
        for (index, &part) in parts.iter().chain([&Ty::ANY]).enumerate() {
            let (region, before) = (self.cx.arena.meet(rest, part), self.facts.height());
            rest = self.cx.arena.difference(rest, part);
            if self.assume(site, index, region)? {
                let body = self.typed(node, expected)?;
                self.record.sites[site].branches.push(Branch { index, region, bindings: 0..0, body });
            }
            self.facts.undo(before);
        }
        self.retries -= 1;
        Ok(Some(self.close_site(site, expected)))
    }

    /// A subterm and parts of its type, under which `node` may have a type after all.
    fn promising_split(
        &mut self,
        node: NodeId,
        first: TraceId,
        culprit: Option<(TraceId, Ty)>,
    ) -> Outcome<Option<(NodeId, Vec<Ty>)>> {
        if self.retries >= MOST_RETRIES {
            return Ok(None);
        }
        let reached = self.reached(node, first);
        let mut uses = FxHashMap::<usize, usize>::default();
        for &trace in &reached {
            *uses.entry(self.outline.subject(self.record.traces[trace].node)).or_default() += 1;
        }
        let mut questions = Vec::new();
        if let Some((trace, expected)) = culprit {
            questions.extend(self.alternatives(expected)?.into_iter().map(|part| (trace, part)));
        }
        for &trace in &reached {
            self.note_questions(trace, &mut questions)?;
        }
        for (trace, ty) in questions.into_iter().take(REACH) {
            for fact in self.probe(trace, ty)? {
                let (about, ty) = (self.record.facts[fact].about.trace, self.record.facts[fact].ty);
                if self.is_worth_splitting(node, about, &uses) && !self.has_unknowns(ty) {
                    return Ok(Some((self.record.traces[about].node, vec![ty])));
                }
            }
        }
        for &trace in &reached {
            let ty = self.type_of(trace)?;
            let is_variable = matches!(self.record.traces[trace].how, How::Variable(_));
            let may_have_facts = is_variable || self.outline.is_repeated(self.record.traces[trace].node);
            if may_have_facts && !self.has_unknowns(ty) && self.is_worth_splitting(node, trace, &uses) {
                let parts = self.alternatives(ty)?;
                if !parts.is_empty() {
                    return Ok(Some((self.record.traces[trace].node, parts)));
                }
            }
        }
        Ok(None)
    }

    /// The traces that the children of `node` are made of, through definitions, once for each use.
    fn reached(&self, node: NodeId, first: TraceId) -> Vec<TraceId> {
        let traces = &self.record.traces;
        let mut reached = Vec::new();
        let mut end = self.outline.nodes[node].end;
        for trace in (first..traces.len()).rev().take(8 * REACH) {
            // The latest trace of each outermost subterm that has one.
            if (node..end).contains(&traces[trace].node) {
                end = traces[trace].node;
                reached.push(trace);
            }
        }
        let mut next = 0;
        while let Some(&trace) = reached.get(next).filter(|_| reached.len() < REACH) {
            match (&traces[trace].how, self.definition_of(trace)) {
                (_, Some(definition)) => reached.push(definition),
                (How::Function(..) | How::Annotated(..), _) => {}
                _ => reached.extend(self.record.children(trace)),
            }
            next += 1;
        }
        reached
    }

    /// The subject that a variable was taken from, or the earlier occurrence of a known term.
    fn definition_of(&self, trace: TraceId) -> Option<TraceId> {
        match self.record.traces[trace].how {
            How::Known(alias) => Some(alias.trace),
            How::Variable(binding) => match self.record.bindings[binding].source {
                Source::Subject { alias, .. } => Some(alias.trace),
                _ => None,
            },
            _ => None,
        }
    }

    /// Appends the subterms and types that the type of `trace` turns on.
    fn note_questions(&mut self, trace: TraceId, questions: &mut Vec<(TraceId, Ty)>) -> Outcome<()> {
        match (&self.record.traces[trace].how, self.outline.kind(self.record.traces[trace].node)) {
            (&How::Site(site), _) => {
                let site = &self.record.sites[site];
                questions.extend(site.branches.iter().skip(1).map(|branch| (site.subject, branch.region)));
            }
            (How::Parts(parts), TermKind::Apply(..)) => {
                let (function, argument) = (parts[0], parts[1]);
                let ty = self.type_of(function)?;
                let arrows = self.cx.arrows(ty)?.filter(|arrows| arrows.len() > 1);
                questions.extend(arrows.into_iter().flatten().map(|(domain, _)| (argument, domain)));
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether to know more of `trace` tells more of another subterm of `node`.
    fn is_worth_splitting(&self, node: NodeId, trace: TraceId, uses: &FxHashMap<usize, usize>) -> bool {
        let node_of = |trace: TraceId| self.record.traces[trace].node;
        let is_used_twice =
            |trace| uses.get(&self.outline.subject(node_of(trace))).is_some_and(|&count| count > 1);
        let reads = self.outline.nodes[node_of(trace)].reads;
        let mut disjunctions = self.facts.disjunctions.iter();
        let is_connected = is_used_twice(trace)
            || self.definition_of(trace).is_some_and(is_used_twice)
            || disjunctions.any(|(test, _)| self.outline.nodes[node_of(test.trace)].reads & reads != 0);
        let is_projection =
            matches!(self.outline.kind(node_of(trace)), TermKind::Project(..) | TermKind::Select(..));
        is_connected
            && !is_projection
            && node_of(trace) != node
            && self.outline.can_be_written_at(node_of(trace), node)
    }

    /// Two or more types whose union is `ty`, or none.
    fn alternatives(&mut self, ty: Ty) -> Outcome<Vec<Ty>> {
        let mut parts = Vec::new();
        for clause in self.cx.arena.some_clauses(ty, MOST_PARTS)?.unwrap_or_default() {
            match self.cx.arena.view(clause)? {
                View::Constants => parts.extend(self.cx.cases(clause, 1)?),
                _ => parts.push(clause),
            }
        }
        Ok(if parts.len() > 1 { parts } else { Vec::new() })
    }
}
