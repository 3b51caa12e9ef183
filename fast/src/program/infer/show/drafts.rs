//! What is known of the types that were drafted for one definition. Each is simplified and measured several times.

use crate::program::Limited;
use crate::{Arena, Names, Ty};
use rustc_hash::FxHashMap;

/// A reader takes in no longer type at a glance.
pub(super) const LONGEST: usize = 120;

#[derive(Default)]
pub(super) struct Drafts {
    simplified: FxHashMap<Ty, Ty>,
    lengths: FxHashMap<Ty, usize>,
}

impl Drafts {
    pub fn simplified(&mut self, arena: &mut Arena, ty: Ty) -> Limited<Ty> {
        if let Some(&known) = self.simplified.get(&ty) {
            return Ok(known);
        }
        let simple = arena.simplify(ty)?;
        self.simplified.extend([(ty, simple), (simple, simple)]);
        Ok(simple)
    }

    pub fn length(&mut self, arena: &mut Arena, ty: Ty) -> Limited<usize> {
        if let Some(&known) = self.lengths.get(&ty) {
            return Ok(known);
        }
        let length = arena.to_syntax(ty, Names::Declared)?.to_string().len();
        Ok(*self.lengths.entry(ty).or_insert(length))
    }
}
