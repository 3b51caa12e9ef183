//! `[∨]` at a site, until its branches have the facts that they used.

use super::super::outline::{NodeId, VariableId};
use super::super::trace::{Branch, How, Site, SiteId, TraceId};
use super::{Certifier, Checked, Stop, Typed};
use crate::program::Scheme;
use crate::{Solution, Ty};
use semsub_spec::derivation::Rule;
use semsub_spec::term::TermKind;
use semsub_spec::{Name, with_stack};

/// A branch with fewer subterms than this is derived again in each case, and not named.
const WORTH_NAMING: usize = 16;

/// What `[∨]` is charged for each subterm of its conclusion. To check it is to substitute in them all, so a
/// long chain of tests takes quadratic time.
const SUBSTITUTION_COST: usize = 16;

/// A subterm, its typing, and the parts of that type.
struct Split {
    trace: TraceId,
    typed: Typed,
    parts: Vec<Ty>,
}

impl Certifier<'_, '_> {
    pub(super) fn site(&mut self, site: SiteId) -> Checked<Typed> {
        if let Some(typed) = self.by_alias(site)? {
            return Ok(typed);
        }
        let Site { node, subject: trace, is_by_cases, .. } = self.inference.record.sites[site];
        let subject = self.derive(trace)?;
        let live = self.live(site, subject.ty)?;
        let is_ready =
            !self.plan.hoisting.contains(&site) && self.is_ready(site, subject.ty, live.as_deref())?;
        if !is_ready && let Some(split) = self.next_split(site, trace)? {
            let named = self.branch_to_name(site, live.as_deref().unwrap_or_default())?;
            return self.split(site, named.unwrap_or(split));
        }
        let Some(live) = live else { return self.gap(node) };
        match (self.inference.outline.kind(node), &live[..]) {
            (_, [only]) if is_by_cases => self.derive(only.body),
            _ if is_by_cases => self.gap(node),
            (TermKind::Case { binder: None, .. }, []) => {
                Ok(self.step(Rule::CaseEmpty, node, Ty::EMPTY, &[subject.proof]))
            }
            (TermKind::Case { binder: None, .. }, [only]) => {
                let body = self.derive(only.body)?;
                let rule = if only.index == 0 { Rule::CaseThenCanonical } else { Rule::CaseElseCanonical };
                Ok(self.step(rule, node, body.ty, &[subject.proof, body.proof]))
            }
            (TermKind::Case { binder: None, .. }, [then, ..]) => {
                let parts = self.parts(subject.ty, then.region)?;
                self.split(site, Split { trace, typed: subject, parts })
            }
            _ => self.binding_branches(site, subject, &live),
        }
    }

    /// The branches that a value of `ty` may take; `None` if it may take none, or one that was not typed.
    fn live(&mut self, site: SiteId, ty: Ty) -> Checked<Option<Vec<Branch>>> {
        let Site { node, is_by_cases, .. } = self.inference.record.sites[site];
        let mut live = Vec::new();
        if is_by_cases || matches!(self.inference.outline.kind(node), TermKind::Let(..)) {
            for mut branch in self.inference.record.sites[site].branches.clone() {
                branch.region = self.inference.resolve(branch.region)?;
                if self.inference.is_below(ty, branch.region)? {
                    return Ok(Some(vec![branch]));
                }
            }
            return Ok(None);
        }
        let arms = self.inference.arms(node)?;
        for index in arms.live(&mut self.inference.cx.arena, ty)? {
            let typed = &self.inference.record.sites[site].branches;
            let Ok(position) = typed.binary_search_by_key(&index, |branch| branch.index) else {
                return Ok(None);
            };
            live.push(typed[position].clone());
        }
        Ok(self.inference.is_below(ty, arms.covered())?.then_some(live))
    }

    /// Whether each live branch has the facts that it used.
    fn is_ready(&mut self, site: SiteId, subject: Ty, live: Option<&[Branch]>) -> Checked<bool> {
        let Some(live) = live else { return Ok(false) };
        let Site { node, subject: tested, .. } = self.inference.record.sites[site];
        let is_plain = matches!(self.inference.outline.kind(node), TermKind::Case { binder: None, .. });
        for branch in live {
            for fact in self.plan.facts.get(&(site, branch.index)).cloned().unwrap_or_default() {
                let fact = &self.inference.record.facts[fact];
                let (about, needed) = (fact.about.trace, fact.ty);
                let known = if about == tested && (is_plain || self.is_variable(tested)) {
                    Some(self.inference.cx.arena.meet(subject, branch.region))
                } else {
                    self.if_typable(about)?.map(|typed| typed.ty)
                };
                let needed = self.inference.resolve(needed)?;
                if !known.map_or(Ok(false), |known| self.inference.is_below(known, needed))? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn is_variable(&self, trace: TraceId) -> bool {
        let trace = &self.inference.record.traces[self.as_written(trace)];
        matches!(trace.how, How::Variable(_)) || self.replaced.contains_key(&trace.node)
    }

    /// A subterm of a branch may have a type only where that branch is taken.
    fn if_typable(&mut self, trace: TraceId) -> Checked<Option<Typed>> {
        match self.derive(trace) {
            Err(Stop::Error(_)) => Ok(None),
            typed => typed.map(Some),
        }
    }

    /// The inhabited ones of `ty & by` and `ty \ by`.
    fn parts(&mut self, ty: Ty, by: Ty) -> Checked<Vec<Ty>> {
        let (by, mut parts) = (self.inference.resolve(by)?, Vec::new());
        for side in [by, !by] {
            if !self.inference.are_disjoint(ty, side)? {
                parts.push(self.inference.cx.arena.meet(ty, side));
            }
        }
        Ok(parts)
    }

    /// The first split of `site` inside `trace` that is still to be made, in the order of evaluation.
    fn next_split(&mut self, site: SiteId, trace: TraceId) -> Checked<Option<Split>> {
        let Some(splits) = self.plan.splits.get(&site) else { return Ok(None) };
        let (types, node) =
            (splits.get(&trace).cloned().unwrap_or_default(), self.inference.record.traces[trace].node);
        self.inference.cx.arena.spend(2)?;
        if !self.replaced.contains_key(&node)
            && let Some(split) = with_stack(|| self.next_split_inside(site, trace))?
        {
            return Ok(Some(split));
        }
        if types.is_empty()
            || !self.inference.outline.is_in_scope(node, self.inference.record.sites[site].node)
        {
            return Ok(None);
        }
        let Some(typed) = self.if_typable(trace)? else { return Ok(None) };
        for by in types {
            if let parts @ [_, _] = &self.parts(typed.ty, by)?[..] {
                return Ok(Some(Split { trace, typed, parts: parts.to_vec() }));
            }
        }
        Ok(None)
    }

    fn next_split_inside(&mut self, site: SiteId, trace: TraceId) -> Checked<Option<Split>> {
        let children = match self.inference.record.traces[trace].how {
            _ if let Some(alias) = self.alias_at(trace) => return self.next_split(alias.site, alias.trace),
            How::Site(inner) => return self.next_split_in_site(site, inner),
            How::Parts(_) | How::Instances(..) => self.inference.record.children(trace),
            _ => return Ok(None),
        };
        for child in children {
            if let Some(split) = self.next_split(site, child)? {
                return Ok(Some(split));
            }
        }
        Ok(None)
    }

    fn next_split_in_site(&mut self, site: SiteId, inner: SiteId) -> Checked<Option<Split>> {
        let trace = self.inference.record.sites[inner].subject;
        if let Some(split) = self.next_split(site, trace)? {
            // Once a part of its subject has a name, the inner site can no longer split inside that part.
            let own = if self.is_variable(split.trace) { None } else { self.next_split(inner, trace)? };
            let (outline, record) = (self.inference.outline, &self.inference.record);
            let is_in_scope =
                |own: &Split| outline.is_in_scope(record.traces[own.trace].node, record.sites[site].node);
            return Ok(Some(own.filter(is_in_scope).unwrap_or(split)));
        }
        let branches = self.inference.record.sites[inner].branches.iter();
        if branches
            .map(|branch| &self.inference.record.traces[branch.body].how)
            .all(|how| matches!(how, How::Leaf))
        {
            return Ok(None);
        }
        let Some(subject) = self.if_typable(trace)? else { return Ok(None) };
        // A branch may look live until a `let` around it has made its splits.
        let live = self.live(inner, subject.ty)?;
        for branch in live.unwrap_or_else(|| self.inference.record.sites[inner].branches.clone()) {
            let (assumptions, mut found) = (self.captured(inner, &branch, subject.ty)?, None);
            self.assuming(assumptions, |certifier| {
                found = certifier.next_split(site, branch.body)?;
                Ok(subject)
            })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// A large branch that needs none of the splits, as a split with one part. Named first, it is derived
    /// once, however many cases take it.
    fn branch_to_name(&mut self, site: SiteId, live: &[Branch]) -> Checked<Option<Split>> {
        let has_few_splits = self.plan.splits.get(&site).is_none_or(|splits| splits.len() < 2);
        if has_few_splits
            || self.plan.hoisting.contains(&site)
            || self.inference.record.sites[site].is_by_cases
        {
            return Ok(None);
        }
        let is_apart = |branch: &&Branch| {
            let node = self.inference.record.traces[branch.body].node;
            self.inference.outline.size(node) >= WORTH_NAMING
                && branch.bindings.is_empty()
                && !self.plan.facts.contains_key(&(site, branch.index))
                && !self.replaced.contains_key(&node)
                && self.plan.twins(node).len() == 1
        };
        let Some(trace) = live.iter().find(is_apart).map(|branch| branch.body) else { return Ok(None) };
        Ok(self.if_typable(trace)?.map(|typed| Split { trace, typed, parts: vec![typed.ty] }))
    }

    /// `[∨≤]` or `[∨∀]` around `site`.
    fn split(&mut self, site: SiteId, Split { trace, mut typed, mut parts }: Split) -> Checked<Typed> {
        let (node, mut quantified, mut splits) =
            (self.inference.record.traces[trace].node, Vec::new(), Vec::new());
        if let How::Variable(binding) = self.inference.record.traces[trace].how
            && !self.replaced.contains_key(&node)
            && !self.inference.record.bindings[binding].quantified.is_empty()
        {
            let declared = self.inference.record.bindings[binding].quantified.clone();
            quantified = declared.iter().map(|_| self.inference.cx.arena.fresh_variable()).collect();
            let renaming: Solution =
                declared.into_iter().zip(quantified.iter().map(|&var| var.into())).collect();
            let by = self.closed_split(trace, parts[0], parts[1])?;
            typed = self.variable(node, binding, &[renaming])?;
            splits = vec![by, !by];
            parts = splits.iter().map(|&side| self.inference.cx.arena.meet(typed.ty, side)).collect();
        }
        let size = self.inference.outline.size(self.inference.record.sites[site].node);
        self.inference.cx.arena.spend(SUBSTITUTION_COST * size)?;
        let (mut premises, mut types) = (vec![typed.proof], Vec::new());
        for part in parts {
            let scheme = Scheme { quantified: quantified.clone(), ty: self.tidy(part)? };
            let case = self.where_it_has(trace, scheme, |certifier| with_stack(|| certifier.site(site)))?;
            premises.push(case.proof);
            types.push(case.ty);
        }
        let rule = if splits.is_empty() { Rule::UnionCanonical } else { Rule::UnionPolymorphic };
        let ty = self.joined(site, types)?;
        let typed = self.step(rule, self.inference.record.sites[site].node, ty, &premises);
        self.inference.cx.amend(typed, |step| step.types = splits);
        Ok(typed)
    }

    /// The type of the plan that separates two parts of a polymorphic variable.
    fn closed_split(&mut self, trace: TraceId, inside: Ty, outside: Ty) -> Checked<Ty> {
        let planned = self.plan.splits.values().filter_map(|splits| splits.get(&trace));
        for by in planned.flatten().copied().collect::<Vec<_>>() {
            if self.inference.is_below(inside, by)? && self.inference.are_disjoint(outside, by)? {
                return Ok(by);
            }
        }
        self.gap(self.inference.record.traces[trace].node)
    }

    /// Runs `inside` where a variable of type `scheme` stands for `trace`. A variable stands for itself.
    fn where_it_has(
        &mut self,
        trace: TraceId,
        scheme: Scheme,
        inside: impl FnOnce(&mut Self) -> Checked<Typed>,
    ) -> Checked<Typed> {
        let trace = self.as_written(trace);
        let node = self.inference.record.traces[trace].node;
        let earlier = self.replaced.get(&node).cloned();
        if earlier.is_none() && self.is_variable(trace) {
            return self.assuming(vec![(self.inference.outline.subject(node), scheme)], inside);
        }
        self.depth += 1;
        let name =
            earlier.as_ref().map_or_else(|| Name::from(format!("${}", self.depth)), |(name, _)| name.clone());
        let (twins, terms) = (self.plan.twins(node), std::mem::take(&mut self.terms));
        self.inference.cx.arena.spend(twins.len())?;
        self.replaced.extend(twins.iter().map(|&twin| (twin, (name.clone(), scheme.ty))));
        let typed = inside(self);
        for twin in twins {
            match &earlier {
                Some(earlier) => self.replaced.insert(twin, earlier.clone()),
                None => self.replaced.remove(&twin),
            };
        }
        (self.terms, self.depth) = (terms, self.depth - 1);
        let typed = typed?;
        Ok(Typed { proof: self.inference.cx.under([(name, scheme)], typed.proof), ..typed })
    }

    /// A type for all the cases or branches of `site`.
    fn joined(&mut self, site: SiteId, types: Vec<Ty>) -> Checked<Ty> {
        Ok(match self.inference.record.sites[site].expected {
            _ if types.len() == 1 => types[0],
            Some(expected) => self.inference.resolve(expected)?,
            None => {
                let union = self.inference.cx.arena.union(types);
                self.tidy(union)?
            }
        })
    }

    /// The assumptions on the variables that `branch` binds.
    fn captured(&mut self, site: SiteId, branch: &Branch, subject: Ty) -> Checked<Vec<(VariableId, Scheme)>> {
        if branch.bindings.is_empty() {
            return Ok(Vec::new());
        }
        let (outline, node) = (self.inference.outline, self.inference.record.sites[site].node);
        let share = self.inference.cx.arena.meet(subject, branch.region);
        let variables = outline.nodes[outline.child(node, branch.index + 1)].binds.clone();
        let mut assumptions = Vec::new();
        for ((variable, binding), ty) in
            variables.zip(branch.bindings.clone()).zip(self.inference.captures(node, branch.index, share)?)
        {
            let is_polymorphic = !self.inference.record.bindings[binding].quantified.is_empty();
            let scheme = match is_polymorphic {
                true => self.scheme(binding)?,
                false if ty == subject => ty.into(),
                false => self.tidy(ty)?.into(),
            };
            assumptions.push((variable, scheme));
        }
        Ok(assumptions)
    }

    /// `[Let]`, `[Match]` or `[Case]`. A subject that is a variable is refined where a branch needs that.
    fn binding_branches(&mut self, site: SiteId, subject: Typed, live: &[Branch]) -> Checked<Typed> {
        let Site { node, subject: tested, .. } = self.inference.record.sites[site];
        let (mut premises, mut types) = (vec![subject.proof], Vec::new());
        for branch in live {
            let assumptions = self.captured(site, branch, subject.ty)?;
            let is_refined = self.plan.facts.contains_key(&(site, branch.index)) && self.is_variable(tested);
            let derive = |certifier: &mut Self| {
                certifier.assuming(assumptions, |certifier| certifier.derive(branch.body))
            };
            let body = if is_refined {
                let share = self.inference.cx.arena.meet(subject.ty, branch.region);
                let (share, mut inner) = (self.tidy(share)?, None);
                let outer = self.where_it_has(tested, share.into(), |certifier| {
                    derive(certifier).inspect(|body| inner = Some(*body))
                })?;
                self.merged(outer, inner)
            } else {
                derive(self)?
            };
            premises.push(body.proof);
            types.push(body.ty);
        }
        let (ty, source) = (self.joined(site, types)?, &self.inference.outline.nodes[node]);
        let typed = self.step(super::rule_for(source.term), node, ty, &premises);
        let is_skipped = |index: &NodeId| live.binary_search_by_key(index, |branch| branch.index).is_err();
        self.inference
            .cx
            .amend(typed, |step| step.skipped = (0..source.children.len() - 1).filter(is_skipped).collect());
        Ok(typed)
    }

    /// One premise with the assumptions of `inner`, and those of `outer` that they do not hide.
    fn merged(&mut self, outer: Typed, inner: Option<Typed>) -> Typed {
        let all = &self.inference.cx.proofs.assumptions;
        let of = |typed: Typed| all[typed.proof.assumes as usize - 1].clone();
        let (mut assumptions, own) = (of(outer), inner.map(of).unwrap_or_default());
        assumptions.retain(|(name, _)| own.iter().all(|(other, _)| other != name));
        Typed { proof: self.inference.cx.under(assumptions.into_iter().chain(own), outer.proof), ..outer }
    }
}
