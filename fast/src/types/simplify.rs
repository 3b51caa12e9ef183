//! Equivalent types that are easier to read.

use super::node::Kind;
use super::{Arena, Limited, Ty, Tys};

impl Arena {
    /// An equivalent type without its empty and redundant parts.
    pub fn simplify(&mut self, ty: Ty) -> Limited<Ty> {
        self.metered(|arena| arena.simplified(ty))
    }

    fn simplified(&mut self, ty: Ty) -> Limited<Ty> {
        if self.empty(ty)? {
            return Ok(Ty::EMPTY);
        }
        if self.empty(!ty)? {
            return Ok(Ty::ANY);
        }
        let mut children = Tys::from_slice(self.children(ty));
        for child in &mut children {
            *child = self.descend(|arena| arena.simplified(*child))?;
        }
        if self.kind(ty) == Kind::And {
            for index in (0..children.len()).rev() {
                let part = children.remove(index);
                let others = self.meet_all(&children);
                if !self.below(others, part)? {
                    children.insert(index, part);
                }
            }
        }
        Ok(self.with_children(ty, &children))
    }
}
