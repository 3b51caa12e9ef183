//! How a type moves with its parts.

use crate::types::repr::node::Kind;
use crate::types::{Arena, Limited, Ty, Var};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// How a type moves when one of its parts grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    Covariant,
    Contravariant,
    Both,
}

impl Arena {
    /// The children of a constructor, each with its variance; none for any other type.
    pub(crate) fn parts(&self, ty: Ty) -> Vec<(Ty, Polarity)> {
        let Some(rules) = self.constructor(ty).map(|constructor| constructor.rules()) else {
            return Vec::new();
        };
        let children = self.children(ty).iter().enumerate();
        children.map(|(index, &child)| (child, rules.variance(self, ty, index))).collect()
    }

    /// The polarity of each variable that `ty` depends on.
    pub(crate) fn polarities(&mut self, ty: Ty) -> Limited<BTreeMap<Var, Polarity>> {
        self.signs(ty, true)
    }

    /// The variables that stand under an odd number of negations somewhere in `ty`.
    pub(crate) fn negated_variables(&mut self, ty: Ty) -> Limited<Vec<Var>> {
        let signs = self.signs(ty, false)?.into_iter();
        Ok(signs.filter(|&(_, sign)| sign != Polarity::Covariant).map(|(var, _)| var).collect())
    }

    fn signs(&mut self, ty: Ty, has_variance: bool) -> Limited<BTreeMap<Var, Polarity>> {
        let mut found = BTreeMap::new();
        let mut seen = FxHashSet::default();
        // A node is listed negated when it stands in a contravariant position.
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if self.is_closed(ty) || !seen.insert(ty) {
                continue;
            }
            self.spend(2)?;
            let flip = ty.is_negated();
            match self.kind(ty) {
                Kind::Variable => {
                    let polarity = if flip { Polarity::Contravariant } else { Polarity::Covariant };
                    found
                        .entry(Var(ty.positive()))
                        .and_modify(|both| *both = Polarity::Both)
                        .or_insert(polarity);
                }
                Kind::Instance => pending.push(self.expand(ty)?),
                Kind::Built(constructor) if has_variance => {
                    for (index, &child) in self.children(ty).iter().enumerate() {
                        let child = child.negated_if(flip);
                        match constructor.rules().variance(self, ty.positive(), index) {
                            Polarity::Covariant => pending.push(child),
                            Polarity::Contravariant => pending.push(!child),
                            Polarity::Both => pending.extend([child, !child]),
                        }
                    }
                }
                _ => pending.extend(self.children(ty).iter().map(|child| child.negated_if(flip))),
            }
        }
        Ok(found)
    }
}
