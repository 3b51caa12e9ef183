//! Which values take each branch of a test or a `match`.

use super::outline::NodeId;
use super::{Checked, Inference, Limited};
use crate::{Arena, Ty};
use rustc_hash::FxHashMap;
use semsub_spec::term::{Pattern, PatternKind, TermKind};
use semsub_spec::with_stack;
use std::rc::Rc;

pub(super) struct Arms {
    /// For each branch, the values that it accepts and no earlier one does.
    pub regions: Vec<Ty>,
    accepted: Unions,
    /// The branch of each inhabited region, where there are many.
    by_region: FxHashMap<Ty, usize>,
}

/// A balanced tree of unions, so that finding the few branches that a type meets is quick.
struct Unions {
    all: Ty,
    count: usize,
    halves: Option<Box<[Unions; 2]>>,
}

impl Unions {
    fn new(arena: &mut Arena, types: &[Ty]) -> Self {
        if types.len() < 2 {
            return Unions {
                all: types.first().copied().unwrap_or(Ty::EMPTY),
                count: types.len(),
                halves: None,
            };
        }
        let (left, right) = types.split_at(types.len() / 2);
        let halves = [Unions::new(arena, left), Unions::new(arena, right)];
        Unions {
            all: arena.join(halves[0].all, halves[1].all),
            count: types.len(),
            halves: Some(halves.into()),
        }
    }

    /// Appends the positions below `end` of the types that meet `ty`, where this tree starts at `start`.
    fn meeting(
        &self,
        arena: &mut Arena,
        ty: Ty,
        start: usize,
        end: usize,
        found: &mut Vec<usize>,
    ) -> Limited<()> {
        // Testing a few branches costs less than testing their union first.
        let is_worth_a_test = self.count == 1 || (self.count > 8 && start + self.count <= end);
        if start >= end || (is_worth_a_test && arena.is_subtype(ty, !self.all)?) {
            return Ok(());
        }
        match self.halves.as_deref() {
            Some([left, right]) => {
                left.meeting(arena, ty, start, end, found)?;
                right.meeting(arena, ty, start + left.count, end, found)?;
            }
            None => found.push(start),
        }
        Ok(())
    }
}

impl Arms {
    pub fn new(arena: &mut Arena, types: &[Ty]) -> Limited<Self> {
        let accepted = Unions::new(arena, types);
        let mut regions = Vec::with_capacity(types.len());
        for (index, &ty) in types.iter().enumerate() {
            let mut earlier = Vec::new();
            accepted.meeting(arena, ty, 0, index, &mut earlier)?;
            regions.push(arena.intersection(earlier.into_iter().map(|other| !types[other]).chain([ty])));
        }
        let mut by_region = FxHashMap::default();
        for (index, &region) in regions.iter().enumerate().filter(|_| regions.len() > 8) {
            by_region.extend((!arena.is_empty(region)?).then_some((region, index)));
        }
        Ok(Arms { regions, accepted, by_region })
    }

    /// The branch whose region is this very type, if that is quicker to find than by [`Self::live`].
    pub fn with_region(&self, ty: Ty) -> Option<usize> {
        self.by_region.get(&ty).copied()
    }

    /// The values that some branch accepts.
    pub fn covered(&self) -> Ty {
        self.accepted.all
    }

    /// The branches that a value of `ty` may take.
    pub fn live(&self, arena: &mut Arena, ty: Ty) -> Limited<Vec<usize>> {
        let (mut met, mut live) = (Vec::new(), Vec::new());
        if self.regions.len() > 8 {
            self.accepted.meeting(arena, ty, 0, self.regions.len(), &mut met)?;
        } else {
            met.extend(0..self.regions.len());
        }
        for index in met {
            if !arena.is_subtype(ty, !self.regions[index])? {
                live.push(index);
            }
        }
        Ok(live)
    }
}

impl<'a> Inference<'a> {
    /// The arms of a test or a `match`.
    pub(super) fn arms(&mut self, node: NodeId) -> Checked<Rc<Arms>> {
        if let Some(known) = self.arms.get(&node) {
            return Ok(known.clone());
        }
        let accepted = match self.outline.kind(node) {
            TermKind::Match(_, arms) => {
                arms.iter().map(|(pattern, _)| self.cx.accepted(pattern)).collect::<Checked<_>>()?
            }
            TermKind::Case { test, .. } => vec![self.cx.test_type(test)?, Ty::ANY],
            _ => vec![Ty::ANY],
        };
        let arms = Rc::new(Arms::new(&mut self.cx.arena, &accepted)?);
        self.arms.insert(node, arms.clone());
        Ok(arms)
    }

    /// The pattern of a branch. Without one, a variable that the branch binds is the whole subject.
    pub(super) fn pattern(&self, node: NodeId, branch: usize) -> Option<&'a Pattern> {
        match self.outline.kind(node) {
            TermKind::Match(_, arms) => Some(&arms[branch].0),
            _ => None,
        }
    }

    /// The type of each variable that a branch binds, when a value of `ty` takes it.
    pub(super) fn captures(&mut self, node: NodeId, branch: usize, ty: Ty) -> Checked<Vec<Ty>> {
        let count = self.outline.nodes[self.outline.child(node, branch + 1)].binds.len();
        Ok(match self.pattern(node, branch) {
            Some(pattern) if count > 0 => {
                self.cx.captures(ty, pattern)?.into_iter().map(|(_, ty)| ty).collect()
            }
            _ => vec![ty; count],
        })
    }

    /// The values that match `pattern`, where each variable or type in it also matches what `leaf` makes of it.
    pub(super) fn matching(
        &mut self,
        pattern: &Pattern,
        leaf: &mut dyn FnMut(&mut Self, &Pattern) -> Ty,
    ) -> Checked<Ty> {
        self.cx.arena.spend(1)?;
        let mut children = Vec::new();
        pattern.kind().for_each_child(|child| children.push(child));
        let mut parts = Vec::new();
        for (index, &child) in children.iter().enumerate() {
            let is_bound = matches!(
                (pattern.kind(), index, child.kind()),
                (PatternKind::And(..), 1, PatternKind::Type(_))
            );
            parts.push(if is_bound {
                self.cx.accepted(child)?
            } else {
                with_stack(|| self.matching(child, leaf))?
            });
        }
        match (pattern.kind(), &mut parts[..]) {
            (PatternKind::Capture(_) | PatternKind::Type(_), _) => {
                let (own, accepted) = (leaf(self, pattern), self.cx.accepted(pattern)?);
                return Ok(self.cx.arena.meet(own, accepted));
            }
            (PatternKind::Or(left, _), [_, right]) => {
                let first = self.cx.accepted(left)?;
                *right = self.cx.arena.difference(*right, first);
            }
            _ => {}
        }
        self.cx.assemble(pattern, &parts)
    }
}
