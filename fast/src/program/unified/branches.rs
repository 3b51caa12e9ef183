//! Tests, `match` and `let`.

use super::arms::Arms;
use super::outline::NodeId;
use super::trace::{Alias, Branch, How, Site, SiteId, Source, TraceId};
use super::unknowns::GENERIC;
use super::{Fault, Halt, Inference, Limited, Outcome};
use crate::{Ty, Var};
use rustc_hash::FxHashMap;
use semsub_spec::term::{PatternKind, TermKind};
use semsub_spec::{Name, TypeKind};

impl Inference<'_> {
    pub(super) fn open_site(&mut self, node: NodeId, subject: TraceId, is_by_cases: bool) -> SiteId {
        self.record.sites.push(Site { node, subject, is_by_cases, expected: None, branches: Vec::new() });
        self.record.sites.len() - 1
    }

    /// The trace of a site whose branches are typed.
    pub(super) fn close_site(&mut self, site: SiteId, expected: Option<Ty>) -> TraceId {
        self.record.sites[site].expected = expected;
        let Site { node, branches, .. } = &self.record.sites[site];
        let joined = || self.cx.arena.union(branches.iter().map(|branch| self.record.traces[branch.body].ty));
        let (node, ty) = (*node, expected.unwrap_or_else(joined));
        self.add(node, ty, How::Site(site))
    }

    pub(super) fn binding(&mut self, node: NodeId, expected: Option<Ty>) -> Outcome<TraceId> {
        let subject = self.typed(self.outline.child(node, 0), None)?;
        if !matches!(self.record.traces[subject].how, How::Function(..)) {
            self.record.traces[subject].ty = self.reduced(self.record.traces[subject].ty)?;
        }
        let site = self.open_site(node, subject, false);
        self.branch(site, 0, Ty::ANY, expected)?;
        Ok(self.close_site(site, expected))
    }

    pub(super) fn branching(&mut self, node: NodeId, expected: Option<Ty>) -> Outcome<TraceId> {
        let subject = self.typed(self.outline.child(node, 0), None)?;
        let arms = self.arms(node)?;
        let live = self.live_branches(node, subject, &arms)?;
        let site = self.open_site(node, subject, false);
        for index in live {
            let before = self.facts.height();
            if self.assume(site, index, arms.regions[index])? {
                self.taken.push((self.record.traces[subject].ty, arms.regions[index]));
                self.branch(site, index, arms.regions[index], expected)?;
                self.taken.pop();
            }
            self.facts.undo(before);
        }
        Ok(self.close_site(site, expected))
    }

    /// The branches that `subject` may take, once it is known to take one.
    fn live_branches(&mut self, node: NodeId, subject: TraceId, arms: &Arms) -> Outcome<Vec<usize>> {
        let ty = self.type_of(subject)?;
        let unknown = self.as_unknown(ty)?;
        let only = arms.with_region(unknown.map_or(ty, |(_, bound)| bound));
        let live = only.map_or_else(|| arms.live(&mut self.cx.arena, ty), |only| Ok(vec![only]))?;
        if live.len() > 1 && self.may_split() {
            self.offer_parts(subject, live.iter().map(|&index| arms.regions[index]).collect())?;
        }
        if self.pattern(node, 0).is_none() {
            let supposed = if live.len() > 1 { self.suppose_outcome(subject, &arms.regions)? } else { None };
            return Ok(supposed.map_or(live, |index| vec![index]));
        }
        let is_exhaustive = only.is_some() || self.is_below(ty, arms.covered())?;
        if !self.has_unknowns(ty) {
            return if is_exhaustive { Ok(live) } else { Err(self.not_exhaustive(node, ty, arms)) };
        }
        let (mut shapes, mut shares, mut has_variables) = (Vec::new(), Vec::new(), false);
        for &index in &live {
            let (region, share) = (arms.regions[index], self.cx.arena.meet(ty, arms.regions[index]));
            let shape = self.shape(node, index, share)?;
            has_variables |= shape.is_some();
            shapes.push(shape.map_or(region, |shape| self.cx.arena.meet(shape, region)));
            shares.push(share);
        }
        if is_exhaustive && !has_variables {
            return Ok(live);
        }
        for &index in live.iter().filter(|_| live.len() > 1) {
            self.probe(subject, arms.regions[index])?;
        }
        let covered = self.cx.arena.union(shapes);
        if !self.constrain(ty, covered, &shares)? && !is_exhaustive {
            return Err(self.not_exhaustive(node, ty, arms));
        }
        let ty = self.type_of(subject)?;
        Ok(if only.is_some() { live } else { arms.live(&mut self.cx.arena, ty)? })
    }

    /// Which of two `regions` this case supposes `subject` to be in, if any. The outcome of a test on what a
    /// parameter returns may be part of that parameter's type.
    pub(super) fn suppose_outcome(&mut self, subject: TraceId, regions: &[Ty]) -> Limited<Option<usize>> {
        if !matches!(self.outline.kind(self.record.traces[subject].node), TermKind::Apply(..)) {
            return Ok(None);
        }
        let ty = self.type_of(subject)?;
        let level = self.as_unknown(ty)?.and_then(|(var, _)| self.unknowns.level_of(var));
        Ok(match level.and_then(|level| self.supposed_outcome(level)) {
            Some(index) if self.constrain(ty, regions[index], &[])? => Some(index),
            _ => None,
        })
    }

    fn not_exhaustive(&mut self, node: NodeId, ty: Ty, arms: &Arms) -> Halt {
        let missed = self.cx.arena.difference(ty, arms.covered());
        Halt::mismatch(Fault::not_exhaustive(self.span(node), missed), None)
    }

    /// The type of a branch's pattern, with a new unknown for each variable that has none yet, so that its
    /// uses can say more about the subject. `None` if it needs none. In a recursion, so has each part that
    /// the pattern skips, as the spine around it may be forgotten.
    fn shape(&mut self, node: NodeId, index: usize, share: Ty) -> Outcome<Option<Ty>> {
        let Some(pattern) = self.pattern(node, index) else { return Ok(None) };
        let (outline, mut unknowns) = (self.outline, FxHashMap::<&Name, Ty>::default());
        let variables = outline.nodes[outline.child(node, index + 1)].binds.clone();
        for (variable, ty) in variables.zip(self.captures(node, index, share)?) {
            if !self.has_unknowns(ty) {
                let unknown = self.unknowns.fresh(&mut self.cx.arena, GENERIC);
                unknowns.insert(&outline.variables[variable].name, unknown.into());
            }
        }
        if unknowns.is_empty() {
            return Ok(None);
        }
        let is_in_recursion = self.is_in_recursion();
        let shape = self.matching(pattern, &mut |inference, leaf| match leaf.kind() {
            PatternKind::Capture(name) => unknowns.get(name).copied().unwrap_or(Ty::ANY),
            PatternKind::Type(skipped)
                if is_in_recursion && !matches!(skipped.kind(), TypeKind::Singleton(_)) =>
            {
                inference.unknowns.fresh(&mut inference.cx.arena, GENERIC).into()
            }
            _ => Ty::ANY,
        });
        Ok(Some(shape?))
    }

    /// Binds the variables of a branch, and types it.
    fn branch(&mut self, site: SiteId, index: usize, region: Ty, expected: Option<Ty>) -> Outcome<()> {
        let Site { node, subject, .. } = self.record.sites[site];
        let (child, first) = (self.outline.child(node, index + 1), self.record.bindings.len());
        let variables = self.outline.nodes[child].binds.clone();
        if !variables.is_empty() {
            let ty = self.type_of(subject)?;
            let share = self.cx.arena.meet(ty, region);
            let source = Source::Subject { alias: Alias { site, trace: subject }, branch: index, region };
            for (variable, ty) in variables.zip(self.captures(node, index, share)?) {
                let quantified = self.generalized(ty)?;
                let source = if quantified.is_empty() { source } else { Source::Opaque };
                self.bind(variable, ty, quantified, source);
            }
        }
        let bindings = first..self.record.bindings.len();
        let body = self.typed(child, expected)?;
        self.record.sites[site].branches.push(Branch { index, region, bindings, body });
        Ok(())
    }

    /// The variables to quantify when a variable is bound at `ty`.
    fn generalized(&mut self, ty: Ty) -> Limited<Vec<Var>> {
        if !self.is_polymorphic() {
            self.unknowns.share(&mut self.cx.arena, ty, self.unknowns.level);
        }
        Ok(self.unknowns.generic_in(&mut self.cx.arena, ty))
    }
}
