//! Function types.
//!
//! A relation is in `s -> t` unless it has a pair in the box (`s`, `~t` or Ω). So a pair that takes a
//! relation out of one arrow, and keeps it in others, is a point of one box outside theirs.

use super::grid::{Slot, Slots};
use super::{Arena, Limited, Ty};

impl Arena {
    /// The pairs that `arrow` forbids.
    pub(super) fn forbidden_pairs(&self, arrow: Ty) -> [Slot; 2] {
        let children = self.children(arrow);
        [Slot::required(children[0]), !Slot::required(children[1])]
    }

    /// For each of `negatives`, the two slots of a pair that it forbids and `positives` allow.
    pub(super) fn function_element(&mut self, positives: &[Ty], negatives: &[Ty]) -> Limited<Option<Slots>> {
        let mut pairs = Slots::new();
        for &negative in negatives {
            let mut pair = self.forbidden_pairs(negative);
            if !self.escapes(&mut pair, &[], positives)? {
                return Ok(None);
            }
            pairs.extend_from_slice(&pair);
        }
        Ok(Some(pairs))
    }
}
