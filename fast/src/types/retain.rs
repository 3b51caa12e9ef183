//! Freeing the types that are no longer needed, by copying the others into new tables.
//!
//! Nodes keep their order, so children stay sorted and variables keep their ages.

use super::kinds::recursion::{Definition, DefinitionId};
use super::repr::node::Kind;
use super::{Arena, Ty, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::mem::take;

/// The new handles of what [`Arena::retain`] kept.
#[derive(Clone, Debug)]
pub struct Moved(FxHashMap<Ty, Ty>);

impl Moved {
    /// The new handle of `old`; `None` if it was freed.
    pub fn ty(&self, old: Ty) -> Option<Ty> {
        Some(self.0.get(&old.positive())?.negated_if(old.is_negated()))
    }

    /// The new handle of a variable that was kept, or that occurs in a kept type.
    pub fn variable(&self, old: Var) -> Option<Var> {
        self.ty(old.0).map(Var)
    }

    fn reached(&self, old: Ty) -> Ty {
        self.ty(old).expect("a node is copied after what it reaches")
    }
}

impl Arena {
    /// Frees every type that `kept` and the declarations do not reach, and forgets what was decided. All handles
    /// change: the result has the new ones. The names of atoms, strings, labels and tags are not freed.
    pub fn retain(&mut self, kept: impl IntoIterator<Item = Ty>) -> Moved {
        let (nodes, definitions) = self.reached_from(kept);
        let mut old = std::mem::replace(self, Arena::with_budget(self.budget()));
        self.constants = old.constants.take_names();
        (self.layouts, self.tags, self.keys) =
            (take(&mut old.layouts), take(&mut old.tags), take(&mut old.keys));
        (self.hierarchy, self.declarations) = (take(&mut old.hierarchy), take(&mut old.declarations));
        self.layouts.entries = Default::default();

        let renumbered: FxHashMap<_, DefinitionId> = definitions.iter().copied().zip(0..).collect();
        let mut moved = Moved(FxHashMap::default());
        for ty in nodes {
            let node = old.node(ty);
            let copy = match node.kind {
                Kind::Any => ty,
                Kind::Variable => {
                    old.given_name(Var(ty))
                        .map(|name| self.variable(name))
                        .unwrap_or_else(|| self.fresh_variable())
                        .0
                }
                Kind::Constants => self.constant_set(old.points(ty)),
                Kind::Built(_) | Kind::And | Kind::Instance => {
                    let data = if node.kind == Kind::Instance { renumbered[&node.data] } else { node.data };
                    let children: Vec<Ty> =
                        old.children(ty).iter().map(|&child| moved.reached(child)).collect();
                    self.intern(node.kind, data, &children, node.buckets)
                }
            };
            moved.0.insert(ty, copy);
        }
        let copy = |&number: &DefinitionId| {
            let Definition { name, parameters, body } = &old.definitions.all[number as usize];
            let parameters = parameters.iter().map(|var| Var(moved.reached(var.0))).collect();
            Definition { name: name.clone(), parameters, body: body.map(|body| moved.reached(body)) }
        };
        self.definitions.all = definitions.iter().map(copy).collect();
        self.definitions.list = old.definitions.list.and_then(|list| renumbered.get(&list).copied());
        self.definitions.declared = take(&mut old.definitions.declared);
        self.definitions.declared.values_mut().for_each(|number| *number = renumbered[number]);
        self.meter = old.meter;
        moved
    }

    /// The nodes and the definitions to keep, oldest first.
    fn reached_from(&self, kept: impl IntoIterator<Item = Ty>) -> (Vec<Ty>, BTreeSet<DefinitionId>) {
        let (mut nodes, mut definitions) = (FxHashSet::default(), BTreeSet::new());
        let mut pending: Vec<Ty> = kept.into_iter().chain([Ty::ANY]).collect();
        let mut keep = |number: DefinitionId, pending: &mut Vec<Ty>| {
            if definitions.insert(number) {
                let definition = &self.definitions.all[number as usize];
                pending.extend(definition.parameters.iter().map(|var| var.0).chain(definition.body));
            }
        };
        self.definitions.declared.values().for_each(|&number| keep(number, &mut pending));
        while let Some(ty) = pending.pop().map(Ty::positive) {
            if nodes.insert(ty) {
                pending.extend_from_slice(self.children(ty));
                if self.kind(ty) == Kind::Instance {
                    keep(self.node(ty).data, &mut pending);
                }
            }
        }
        let mut nodes: Vec<Ty> = nodes.into_iter().collect();
        nodes.sort_unstable();
        (nodes, definitions)
    }
}
