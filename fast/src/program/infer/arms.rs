//! Which values take each branch of a test or a `match`.

use super::code::{Code, NodeId};
use crate::program::{Checked, Checker, Limited};
use crate::{Arena, Ty};
use semsub_spec::term::TermKind;
use std::sync::Arc;

pub(super) struct Arms {
    /// For each branch, the values that it accepts and no earlier one keeps.
    pub regions: Vec<Ty>,
    accepted: Unions,
    /// If some branch has a guard: the values that each keeps from the later ones.
    kept: Option<Unions>,
}

/// The arms of the test, `match` or `let` at `node`.
pub(super) fn of(cx: &mut Checker, code: &Code, node: NodeId) -> Checked<Arc<Arms>> {
    if let Some(known) = cx.caches.arms.get(&(code.position, node)) {
        return Ok(known.clone());
    }
    let accepted = match code.kind(node) {
        TermKind::Match(_, arms) => {
            arms.iter().map(|(pattern, _)| cx.accepted(pattern)).collect::<Checked<_>>()?
        }
        TermKind::Case { test, .. } => vec![cx.test_type(test)?, Ty::ANY],
        _ => vec![Ty::ANY],
    };
    let is_guarded =
        |index: usize| matches!(code.kind(node), TermKind::Match(_, arms) if arms[index].0.is_guarded());
    let arms = Arc::new(Arms::guarded(&mut cx.arena, &accepted, is_guarded)?);
    cx.caches.arms.insert((code.position, node), arms.clone());
    Ok(arms)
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
        Arms::guarded(arena, types, |_| false)
    }

    fn guarded(arena: &mut Arena, types: &[Ty], is_guarded: impl Fn(usize) -> bool) -> Limited<Self> {
        let sure = Vec::from_iter(
            types.iter().zip(0..).map(|(&ty, index)| if is_guarded(index) { Ty::EMPTY } else { ty }),
        );
        let (accepted, kept) =
            (Unions::new(arena, types), (sure != types).then(|| Unions::new(arena, &sure)));
        let mut regions = Vec::with_capacity(types.len());
        for (index, &ty) in types.iter().enumerate() {
            let mut earlier = Vec::new();
            kept.as_ref().unwrap_or(&accepted).meeting(arena, ty, 0, index, &mut earlier)?;
            regions.push(arena.intersection(earlier.into_iter().map(|other| !types[other]).chain([ty])));
        }
        Ok(Arms { regions, accepted, kept })
    }

    /// The values that some branch is sure to take.
    pub fn covered(&self) -> Ty {
        self.kept.as_ref().unwrap_or(&self.accepted).all
    }

    /// The branches that a value of `ty` may take, and perhaps others.
    pub fn candidates(&self, arena: &mut Arena, ty: Ty) -> Limited<Vec<usize>> {
        let mut met = Vec::new();
        if self.regions.len() > 8 {
            self.accepted.meeting(arena, ty, 0, self.regions.len(), &mut met)?;
        } else {
            met.extend(0..self.regions.len());
        }
        Ok(met)
    }
}
