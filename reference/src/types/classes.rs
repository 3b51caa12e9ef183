//! Which sets of classes an instance can have.

use super::{Limited, Model, Work};
use semsub_spec::{Modifier, Name};
use std::collections::BTreeSet;

impl Model<'_> {
    /// The classes of an instance that lists these: they and their ancestors. `None` if there is no such instance,
    /// as two are disjoint and unrelated, or one is final and does not inherit from another.
    pub(super) fn lineage<'n>(
        &self,
        listed: impl IntoIterator<Item = &'n Name>,
        work: &Work,
    ) -> Limited<Option<BTreeSet<Name>>> {
        let ancestors = |class: &Name| {
            let mut found = self.declarations.ancestors(class);
            found.insert(class.clone());
            work.spend(found.len() * Work::ALLOCATION, self).map(|()| found)
        };
        let is = |class: &Name, modifier| {
            self.declarations.class(class).is_some_and(|own| own.modifier == modifier)
        };
        let mut classes = BTreeSet::new();
        for class in listed {
            classes.extend(ancestors(class)?);
        }
        let mut disjoint: Vec<(&Name, BTreeSet<Name>)> = Vec::new();
        for class in &classes {
            if is(class, Modifier::Final) && ancestors(class)? != classes {
                return Ok(None);
            } else if is(class, Modifier::Disjoint) {
                let own = ancestors(class)?;
                if !disjoint.iter().all(|(other, theirs)| own.contains(*other) || theirs.contains(class)) {
                    return Ok(None);
                }
                disjoint.push((class, own));
            }
        }
        Ok(Some(classes))
    }
}
