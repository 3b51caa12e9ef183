//! From facts about subterms to the types of the variables that were defined from them earlier.

use super::outline::VariableId;
use super::terms::{constructed, projected};
use super::trace::{Alias, BindingId, How, Need, SiteId, Source, TraceId};
use super::{Inference, Outcome};
use crate::Ty;
use semsub_spec::term::TermKind;
use semsub_spec::with_stack;

/// How many subterms one use of a variable may look at.
const REACH: usize = 256;

/// One pass up a definition.
struct Pass {
    /// The bits of the variables that there are new facts about.
    changed: u64,
    reach: usize,
}

impl Inference<'_> {
    /// The type `ty` of a variable, with what was learnt about its definition since it was bound.
    pub(super) fn present_type(&mut self, variable: VariableId, binding: BindingId, ty: Ty) -> Outcome<Ty> {
        let changed = self.facts.reads_since(self.record.bindings[binding].facts_before);
        let needs = self.record.needs.len();
        let narrowed = self.narrow_binding(&mut Pass { changed, reach: REACH }, None, variable, binding)?;
        self.gain(ty, narrowed, needs)
    }

    /// The type of a subterm, with the facts in force about the variables in `changed`.
    pub(super) fn narrowed(&mut self, alias: Alias, changed: u64) -> Outcome<Ty> {
        self.narrow(&mut Pass { changed, reach: REACH }, alias.site, alias.trace)
    }

    /// `ty` within `narrowed`. If that gains nothing, the needs after the first `needs` are dropped.
    fn gain(&mut self, ty: Ty, narrowed: Ty, needs: usize) -> Outcome<Ty> {
        if self.is_below(ty, narrowed)? {
            self.record.needs.truncate(needs);
            return Ok(ty);
        }
        Ok(self.narrower(narrowed, ty)?)
    }

    fn need_split(&mut self, site: SiteId, trace: TraceId, ty: Ty) {
        let splits = self.new_splits(site, true, None);
        self.record.splits[splits].by.push((trace, ty));
        self.record.needs.push(Need::Splits(splits));
    }

    fn narrow(&mut self, pass: &mut Pass, site: SiteId, trace: TraceId) -> Outcome<Ty> {
        let recorded = self.type_of(trace)?;
        let reads = self.outline.nodes[self.record.traces[trace].node].reads;
        if reads & pass.changed == 0 || pass.reach == 0 {
            return Ok(recorded);
        }
        pass.reach -= 1;
        self.cx.arena.spend(4)?;
        let needs = self.record.needs.len();
        let inside = with_stack(|| self.narrow_inside(pass, site, trace))?;
        let ty = self.gain(recorded, inside, needs)?;
        let Some(fact) = self.fact_about(trace) else { return Ok(ty) };
        let (known, needs) = (self.resolve(self.record.facts[fact].ty)?, self.record.needs.len());
        self.record.needs.push(Need::Fact(fact));
        self.need_split(site, trace, known);
        self.gain(ty, known, needs)
    }

    fn narrow_inside(&mut self, pass: &mut Pass, site: SiteId, trace: TraceId) -> Outcome<Ty> {
        let node = self.record.traces[trace].node;
        let kind = self.outline.kind(node);
        let parts = match &self.record.traces[trace].how {
            &How::Variable(binding) => {
                return self.narrow_binding(pass, Some(site), self.outline.subject(node), binding);
            }
            &How::Known(alias) => return self.narrow(pass, self.site_for(alias, site), alias.trace),
            &How::Site(inner) => return self.narrow_site(pass, site, inner),
            How::Parts(parts) => parts.clone(),
            _ => return Ok(Ty::ANY),
        };
        let mut types = Vec::new();
        for part in parts {
            let ty = self.narrow(pass, site, part)?;
            // One arrow has one result, whatever its argument.
            if let (TermKind::Apply(..), true) = (kind, types.is_empty() && self.cx.arena.is_arrow(ty)) {
                return Ok(self.cx.arrows(ty)?.and_then(|arrows| Some(arrows.first()?.1)).unwrap_or(Ty::ANY));
            }
            types.push(ty);
        }
        let arena = &mut self.cx.arena;
        Ok(match kind {
            TermKind::Apply(..) => arena.apply(types[0], types[1])?.unwrap_or(Ty::ANY),
            TermKind::Project(..) | TermKind::Select(..) => {
                projected(arena, kind, types[0])?.unwrap_or(Ty::ANY)
            }
            _ => constructed(arena, kind, &types),
        })
    }

    fn narrow_binding(
        &mut self,
        pass: &mut Pass,
        from: Option<SiteId>,
        variable: VariableId,
        binding: BindingId,
    ) -> Outcome<Ty> {
        let Source::Subject { alias, branch, region } = self.record.bindings[binding].source else {
            return Ok(Ty::ANY);
        };
        let site = from.map_or(alias.site, |from| self.site_for(alias, from));
        let subject = self.narrow(pass, site, alias.trace)?;
        if subject == self.type_of(alias.trace)? {
            return Ok(Ty::ANY);
        }
        let (node, share) = (self.record.sites[alias.site].node, self.cx.arena.meet(subject, region));
        let position = variable - self.outline.nodes[self.outline.child(node, branch + 1)].binds.start;
        Ok(self.captures(node, branch, share)?[position])
    }

    fn narrow_site(&mut self, pass: &mut Pass, site: SiteId, inner: SiteId) -> Outcome<Ty> {
        let subject = self.record.sites[inner].subject;
        let ty = self.narrow(pass, site, subject)?;
        let mut results = Vec::new();
        for index in 0..self.record.sites[inner].branches.len() {
            let branch = &self.record.sites[inner].branches[index];
            let (region, body, needs) = (branch.region, branch.body, self.record.needs.len());
            if region == Ty::ANY || !self.are_disjoint(ty, region)? {
                results.push(self.narrow(pass, site, body)?);
            }
            // A subterm of a branch can be split only where the branch is taken.
            if self.record.needs.len() > needs {
                self.need_split(site, subject, region);
            }
        }
        Ok(self.cx.arena.union(results))
    }
}
