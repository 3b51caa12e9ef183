//! From the outcome of a test to facts about its subterms.

use super::terms::{constructed, holding};
use super::trace::{Alias, BindingId, Fact, FactId, How, Need, SiteId, Source, Splits, SplitsId, TraceId};
use super::{Inference, Limited, Outcome};
use crate::Ty;
use semsub_spec::term::{PatternKind, TermKind};
use semsub_spec::with_stack;
use smallvec::{SmallVec, smallvec};

/// How many subterms one walk may look at, beyond some for each subterm of the test. Through `let`s, a
/// test can stand for a term of exponential size.
const REACH: usize = 200;
const REACH_PER_SUBTERM: usize = 16;
/// How many of the enclosing disjunctions are looked at again after each test.
const DISJUNCTIONS: usize = 4;
/// In a function type with more arrows, each is considered alone.
const MOST_ARROWS_COMBINED: usize = 8;

/// A disjunction gives no fact that has more cases than this.
const MOST_CLAUSES: usize = 6;

/// One pass down the subject of a site.
struct Walk {
    holds_in: (SiteId, usize),
    /// What all its facts rest on.
    root: SplitsId,
    first_fact: FactId,
    reach: usize,
    is_disjunctive: bool,
}

impl Inference<'_> {
    /// Puts in force what follows from the subject of `site` being in `region`; `false` if it cannot be.
    pub(super) fn assume(&mut self, site: SiteId, branch: usize, region: Ty) -> Outcome<bool> {
        let (subject, before) = (Alias { site, trace: self.record.sites[site].subject }, self.facts.height());
        let Some(own) = self.walk(subject, region, (site, branch))? else { return Ok(false) };
        if self.record.sites[site].is_by_cases {
            self.record.needs.push(Need::Splits(own.root));
        }
        let changed = self.facts.reads_since(before.facts);
        let recent: SmallVec<[_; DISJUNCTIONS]> =
            self.facts.disjunctions.iter().rev().take(DISJUNCTIONS).copied().collect();
        for (earlier, region) in recent {
            let reads = self.outline.nodes[self.record.traces[earlier.trace].node].reads;
            if reads & changed != 0 && self.walk(earlier, region, (site, branch))?.is_none() {
                return Ok(false);
            }
        }
        self.facts.disjunctions.extend(own.is_disjunctive.then_some((subject, region)));
        Ok(true)
    }

    /// The facts that would follow from `trace` being in `ty`. It may ask for a parameter to be split.
    pub(super) fn probe(&mut self, trace: TraceId, ty: Ty) -> Outcome<Vec<FactId>> {
        let (before, needs) = (self.facts.height(), self.record.needs.len());
        let site = self.open_site(self.record.traces[trace].node, trace, true);
        let is_possible = self.walk(Alias { site, trace }, ty, (site, 0))?.is_some();
        let facts = if is_possible { self.facts.since(before) } else { Vec::new() };
        self.facts.undo(before);
        self.record.needs.truncate(needs);
        Ok(facts)
    }

    fn walk(&mut self, subject: Alias, ty: Ty, holds_in: (SiteId, usize)) -> Outcome<Option<Walk>> {
        let root = self.new_splits(subject.site, subject.site != holds_in.0, None);
        let reach = REACH + REACH_PER_SUBTERM * self.outline.size(self.record.traces[subject.trace].node);
        let mut walk =
            Walk { holds_in, root, first_fact: self.record.facts.len(), reach, is_disjunctive: false };
        let is_possible = self.learn(&mut walk, root, subject.trace, ty)?;
        self.record.needs.extend((!is_possible).then_some(Need::Splits(root)));
        Ok(is_possible.then_some(walk))
    }

    pub(super) fn new_splits(
        &mut self,
        site: SiteId,
        is_hoisted: bool,
        parent: Option<SplitsId>,
    ) -> SplitsId {
        let rests_on = parent.map(Need::Splits).into_iter().collect();
        self.record.splits.push(Splits { site, is_hoisted, by: Vec::new(), rests_on });
        self.record.splits.len() - 1
    }

    /// Learns from the value of `trace` being in `ty`; `false` if it cannot be.
    fn learn(&mut self, walk: &mut Walk, splits: SplitsId, trace: TraceId, ty: Ty) -> Outcome<bool> {
        self.cx.arena.spend(4)?;
        let recorded = self.type_of(trace)?;
        if walk.reach == 0 || self.is_below(recorded, ty)? {
            return Ok(true);
        }
        walk.reach -= 1;
        self.record.splits[splits].by.push((trace, ty));
        let mut rests_on = smallvec![Need::Splits(splits)];
        let mut known = recorded;
        if let Some(earlier) = self.fact_about(trace) {
            let ty = self.resolve(self.record.facts[earlier].ty)?;
            known = self.narrower(ty, recorded)?;
            rests_on.push(if earlier >= walk.first_fact {
                Need::Grounds(earlier)
            } else {
                Need::Fact(earlier)
            });
        }
        if self.are_disjoint(known, ty)? {
            self.record.splits[walk.root].rests_on.extend(rests_on);
            return Ok(false);
        }
        if known != recorded && self.is_below(known, ty)? {
            return Ok(true);
        }
        let is_subject = self.is_subject_of_facts(walk, trace, recorded);
        if !with_stack(|| self.learn_inside(walk, splits, trace, ty))? {
            return Ok(false);
        }
        if is_subject {
            let about = Alias { site: self.record.splits[splits].site, trace };
            let ty = self.narrower(ty, known)?;
            self.state(Fact { about, ty, holds_in: walk.holds_in, rests_on });
        }
        Ok(true)
    }

    fn state(&mut self, fact: Fact) {
        self.record.facts.push(fact);
        self.enforce(self.record.facts.len() - 1);
    }

    /// Whether a fact about `trace` could be of use. One about a projection follows from one about its whole.
    fn is_subject_of_facts(&mut self, walk: &Walk, trace: TraceId, ty: Ty) -> bool {
        let node = self.record.traces[trace].node;
        match (&self.record.traces[trace].how, self.outline.kind(node)) {
            (How::Variable(_), _) => true,
            (How::Instances(..), _) | (_, TermKind::Project(..) | TermKind::Select(..)) => false,
            _ => {
                self.outline.is_repeated(node)
                    && self.fact_at(node) == self.fact_about(trace)
                    && self.outline.is_in_scope(node, self.record.sites[walk.holds_in.0].node)
                    && !self.has_generics(ty)
            }
        }
    }

    fn learn_inside(&mut self, walk: &mut Walk, splits: SplitsId, trace: TraceId, ty: Ty) -> Outcome<bool> {
        let kind = self.outline.kind(self.record.traces[trace].node);
        match (&self.record.traces[trace].how, kind) {
            (&How::Variable(binding), _) => self.learn_of_variable(walk, splits, trace, binding, ty),
            (&How::Known(alias), _) => self.learn_of_alias(walk, splits, alias, ty),
            (&How::Instances(inner, _), TermKind::Variable(_)) if self.cx.arena.is_closed(ty) => {
                self.learn(walk, splits, inner, ty)
            }
            (How::Parts(_), TermKind::Apply(..)) => self.learn_of_call(walk, splits, trace, !ty),
            (How::Parts(parts), TermKind::Project(..) | TermKind::Select(..)) => {
                let (whole, ty) = (parts[0], holding(&mut self.cx.arena, kind, ty));
                self.learn(walk, splits, whole, ty)
            }
            (How::Parts(parts), _) => self.learn_of_parts(walk, splits, kind, &parts.clone(), ty),
            (&How::Site(site), _) => self.learn_of_site(walk, splits, site, ty),
            _ => Ok(true),
        }
    }

    fn learn_of_variable(
        &mut self,
        walk: &mut Walk,
        splits: SplitsId,
        trace: TraceId,
        binding: BindingId,
        mut ty: Ty,
    ) -> Outcome<bool> {
        let Source::Subject { alias, branch, region } = self.record.bindings[binding].source else {
            self.offer_parts(trace, vec![ty])?;
            return Ok(true);
        };
        if let Some(pattern) = self.pattern(self.record.sites[alias.site].node, branch) {
            let variable = self.outline.subject(self.record.traces[trace].node);
            let capture = PatternKind::Capture(self.outline.variables[variable].name.clone());
            ty = self.matching(pattern, &mut |_, leaf| if *leaf.kind() == capture { ty } else { Ty::ANY })?;
        }
        let ty = self.cx.arena.meet(ty, region);
        self.learn_of_alias(walk, splits, alias, ty)
    }

    fn learn_of_alias(
        &mut self,
        walk: &mut Walk,
        mut splits: SplitsId,
        alias: Alias,
        ty: Ty,
    ) -> Outcome<bool> {
        let here = self.record.splits[splits].site;
        if self.site_for(alias, here) != here {
            splits = self.new_splits(alias.site, true, Some(splits));
        }
        self.learn(walk, splits, alias.trace, ty)
    }

    /// Learns from the result of the application `trace` being outside `excluded`.
    fn learn_of_call(
        &mut self,
        walk: &mut Walk,
        splits: SplitsId,
        trace: TraceId,
        excluded: Ty,
    ) -> Outcome<bool> {
        let How::Parts(parts) = &self.record.traces[trace].how else { return Ok(true) };
        let (function, argument) = (parts[0], parts[1]);
        let (ty, found) = (self.type_of(function)?, self.type_of(argument)?);
        if self.cx.arena.is_arrow(ty) {
            return Ok(true);
        }
        let clauses = self.cx.arena.function_clauses(ty)?.unwrap_or_default();
        let mut ruled_out = Vec::new();
        for clause in &clauses {
            let mut arrows = Vec::new();
            for &arrow in clause {
                arrows.extend(self.cx.arrows(arrow)?.unwrap_or_default());
            }
            ruled_out.push(self.leading_into(&arrows, found, excluded)?);
        }
        let possible = !self.cx.arena.intersection(ruled_out);
        if !self.has_generics(possible) && !self.learn(walk, splits, argument, possible)? {
            return Ok(false);
        }
        // The earlier arguments of a curried function decide which of its clauses this one meets.
        if clauses.len() < 2
            || !matches!(self.outline.kind(self.record.traces[function].node), TermKind::Apply(..))
        {
            return Ok(true);
        }
        walk.is_disjunctive = true;
        let found = self.seen_from(splits, argument)?;
        let excluded = self.cx.arena.arrow(found, excluded);
        with_stack(|| self.learn_of_call(walk, splits, function, excluded))
    }

    /// The arguments that one or two of `arrows` surely take into `results`, as far as they bear on `found`.
    fn leading_into(&mut self, arrows: &[(Ty, Ty)], found: Ty, results: Ty) -> Limited<Ty> {
        let (mut domains, mut others) = (Vec::new(), Vec::new());
        for &(domain, codomain) in arrows {
            if !self.are_disjoint(domain, found)? {
                if self.is_below(codomain, results)? {
                    domains.push(domain)
                } else {
                    others.push((domain, codomain))
                }
            }
        }
        while let Some((domain, codomain)) = others.pop().filter(|_| others.len() < MOST_ARROWS_COMBINED) {
            for &(other_domain, other_codomain) in &others {
                let result = self.cx.arena.meet(codomain, other_codomain);
                if !self.are_disjoint(domain, other_domain)? && self.is_below(result, results)? {
                    domains.push(self.cx.arena.meet(domain, other_domain));
                }
            }
        }
        Ok(self.cx.arena.union(domains))
    }

    /// The type of `trace`, with what was learnt since if it belongs to an earlier site.
    fn seen_from(&mut self, splits: SplitsId, trace: TraceId) -> Outcome<Ty> {
        let Splits { site, is_hoisted, .. } = self.record.splits[splits];
        self.narrowed(Alias { site, trace }, if is_hoisted { u64::MAX } else { 0 })
    }

    fn learn_of_parts(
        &mut self,
        walk: &mut Walk,
        splits: SplitsId,
        kind: &TermKind,
        parts: &[TraceId],
        ty: Ty,
    ) -> Outcome<bool> {
        let mut types = Vec::new();
        for &part in parts {
            let ty = self.seen_from(splits, part)?;
            types.push(self.upper(ty)?);
        }
        let shape = constructed(&mut self.cx.arena, kind, &types);
        let whole = self.cx.arena.meet(shape, ty);
        for (index, &part) in parts.iter().enumerate() {
            types[index] = match kind {
                TermKind::Record(fields) => self.cx.field(whole, &fields[index].0)?,
                _ => self.cx.component(whole, index, parts.len())?,
            };
            if !self.learn(walk, splits, part, types[index])? {
                return Ok(false);
            }
        }
        let product = constructed(&mut self.cx.arena, kind, &types);
        walk.is_disjunctive |= !self.is_below(product, ty)?;
        Ok(true)
    }

    /// Learns what holds in every branch of `site` that may give a value of `ty`.
    fn learn_of_site(&mut self, walk: &mut Walk, splits: SplitsId, site: SiteId, ty: Ty) -> Outcome<bool> {
        let (subject, before) = (self.record.sites[site].subject, self.facts.height());
        let mut ways = Vec::new();
        for index in 0..self.record.sites[site].branches.len() {
            let branch = &self.record.sites[site].branches[index];
            let (region, body) = (branch.region, branch.body);
            let result = self.type_of(body)?;
            if !self.are_disjoint(result, ty)?
                && self.learn(walk, splits, subject, region)?
                && self.learn(walk, splits, body, ty)?
            {
                ways.push(self.facts.since(before));
            }
            self.facts.undo(before);
        }
        let Some(last) = ways.pop() else { return Ok(false) };
        walk.is_disjunctive |= !ways.is_empty();
        for fact in last {
            if ways.is_empty() {
                self.enforce(fact);
            } else if let Some(joined) = self.joined(fact, &ways)? {
                self.state(joined);
            }
        }
        Ok(true)
    }

    /// The union of `fact` with those about the same term in each of `ways`.
    fn joined(&mut self, fact: FactId, ways: &[Vec<FactId>]) -> Limited<Option<Fact>> {
        let Fact { mut about, holds_in, .. } = self.record.facts[fact];
        // The type of a later occurrence holds only in its own branch, and that of the first in all.
        while let How::Known(first) = self.record.traces[about.trace].how {
            about = Alias { site: self.site_for(first, about.site), trace: first.trace };
        }
        let mut all = vec![fact];
        for way in ways {
            self.cx.arena.spend(way.len())?;
            let twin =
                way.iter().find(|&&other| self.are_one(about.trace, self.record.facts[other].about.trace));
            let Some(&twin) = twin else { return Ok(None) };
            all.push(twin);
        }
        let ty = self.cx.arena.union(all.iter().map(|&fact| self.record.facts[fact].ty));
        // Tests on different fields of one record would multiply its cases.
        let (resolved, before) = (self.resolve(ty)?, self.type_of(about.trace)?);
        let mut is_large = |ty| self.cx.arena.some_clauses(ty, MOST_CLAUSES).map(|clauses| clauses.is_none());
        if is_large(resolved)? && !is_large(before)? {
            return Ok(None);
        }
        Ok(Some(Fact { about, ty, holds_in, rests_on: all.into_iter().map(Need::Grounds).collect() }))
    }
}
