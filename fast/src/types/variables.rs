//! Type variables: making them, finding them and replacing them.

use super::interner::Symbols;
use super::node::{EXPOSES_VARIABLE, Kind};
use super::{Arena, Limited, Ty, Tys, Var, classes};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::Name;
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub(super) struct Variables {
    names: Symbols,
    /// The variable of each name.
    named: Vec<Var>,
    /// The number of each variable's name, if it has one yet.
    name_numbers: Vec<Option<u32>>,
}

impl Variables {
    pub fn clear(&mut self) {
        self.names.clear();
        self.named.clear();
        self.name_numbers.clear();
    }
}

/// How a type moves when one of its variables grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    Covariant,
    Contravariant,
    Both,
}

impl Arena {
    /// The variable written `'name`.
    pub fn variable(&mut self, name: &Name) -> Var {
        let number = self.variables.names.intern(name);
        self.variables.named.get(number as usize).copied().unwrap_or_else(|| {
            let var = self.new_variable(Some(number));
            self.variables.named.push(var);
            var
        })
    }

    /// A variable unlike any other.
    pub fn fresh_variable(&mut self) -> Var {
        self.new_variable(None)
    }

    fn new_variable(&mut self, name: Option<u32>) -> Var {
        let number = self.variables.name_numbers.len() as u32;
        self.variables.name_numbers.push(name);
        let ty = self.nodes.push(Kind::Variable, number, [classes::ALL; 2]);
        let node = self.node_mut(ty);
        (node.flags, node.variables) = (EXPOSES_VARIABLE, 1 << (number % 64));
        Var(ty)
    }

    /// The name of `var`. A fresh variable is given one, such as `_7`, that no other has.
    pub fn variable_name(&mut self, var: Var) -> Name {
        let index = self.node(var.0).data as usize;
        let table = &mut self.variables;
        let number = *table.name_numbers[index].get_or_insert_with(|| {
            let name = table.names.unused(&format!("_{index}"));
            table.named.push(var);
            table.names.intern(&name)
        });
        table.names.name(number).clone()
    }

    /// Whether `var` has a name other than the one that [`Arena::variable_name`] makes up.
    pub(crate) fn is_named(&self, var: Var) -> bool {
        let index = self.node(var.0).data;
        let name =
            self.variables.name_numbers[index as usize].map(|number| self.variables.names.name(number));
        name.is_some_and(|name| !name.starts_with('_') || !name.starts_with(&format!("_{index}")))
    }

    /// The variables that occur in `ty`, oldest first.
    pub fn variables(&mut self, ty: Ty) -> Vec<Var> {
        let mut found = Vec::new();
        self.collect_variables(&[ty], &mut found);
        found.sort_unstable();
        found
    }

    /// Whether no variable occurs in `ty`.
    pub(crate) fn is_closed(&self, ty: Ty) -> bool {
        self.node(ty).variables == 0
    }

    /// Appends each variable of `types` once, in the order written.
    pub(crate) fn collect_variables(&mut self, types: &[Ty], found: &mut Vec<Var>) {
        let visit = self.nodes.start_visit();
        let mut pending: smallvec::SmallVec<[Ty; 32]> = types.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            let node = self.node_mut(ty);
            if node.variables == 0 || node.visit == visit {
                continue;
            }
            node.visit = visit;
            if node.kind == Kind::Variable {
                found.push(Var(ty.positive()));
            }
            self.meter.charge(1);
            self.children(ty).iter().rev().for_each(|&child| pending.push(child));
        }
    }

    /// The variables that are reached without passing through a constructor.
    pub(crate) fn exposed_variables(&mut self, ty: Ty) -> Limited<Vec<Var>> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![self.unfold(ty)?.positive()];
        while let Some(ty) = pending.pop() {
            if self.node(ty).flags & EXPOSES_VARIABLE != 0 && seen.insert(ty) {
                found.extend((self.kind(ty) == Kind::Variable).then_some(Var(ty)));
                pending.extend(self.children(ty).iter().map(|child| child.positive()));
            }
        }
        Ok(found)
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

    fn signs(&mut self, ty: Ty, domains_flip: bool) -> Limited<BTreeMap<Var, Polarity>> {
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
                Kind::Arrow if domains_flip => {
                    let children = self.children(ty);
                    pending.extend([children[0].negated_if(!flip), children[1].negated_if(flip)]);
                }
                _ => pending.extend(self.children(ty).iter().map(|child| child.negated_if(flip))),
            }
        }
        Ok(found)
    }

    /// `ty` with each variable of `substitution` replaced by its type, all at once.
    pub fn substitute(&mut self, ty: Ty, substitution: &[(Var, Ty)]) -> Limited<Ty> {
        self.metered(|arena| arena.replace(ty, substitution))
    }

    /// `ty` with each node that `images` lists replaced by its image. It adds the nodes that it passes, so
    /// a long substitution costs no more on many types than on one.
    pub(crate) fn substitute_remembering(&mut self, ty: Ty, images: &mut FxHashMap<Ty, Ty>) -> Limited<Ty> {
        let node = ty.positive();
        if let Some(&image) = images.get(&!node) {
            return Ok(image.negated_if(!ty.is_negated()));
        }
        if !self.is_closed(node) && !images.contains_key(&node) {
            let mut children = Tys::from_slice(self.children(node));
            for child in &mut children {
                *child = self.descend(|arena| arena.substitute_remembering(*child, images))?;
            }
            images.insert(node, self.with_children(node, &children));
        }
        Ok(images.get(&node).map_or(ty, |image| image.negated_if(ty.is_negated())))
    }

    pub(super) fn replace(&mut self, ty: Ty, substitution: &[(Var, Ty)]) -> Limited<Ty> {
        let mut types = [ty];
        self.replace_in_each(&mut types, substitution)?;
        Ok(types[0])
    }

    pub(super) fn replace_in_each(&mut self, types: &mut [Ty], substitution: &[(Var, Ty)]) -> Limited<()> {
        let visit = self.nodes.start_visit();
        let mut replaced = 0;
        for &(var, image) in substitution {
            let node = self.node_mut(var.0);
            (node.visit, node.image) = (visit, image);
            replaced |= node.variables;
        }
        for ty in types {
            *ty = self.image(*ty, visit, replaced)?;
        }
        Ok(())
    }

    #[inline]
    fn image(&mut self, ty: Ty, visit: u32, replaced: u64) -> Limited<Ty> {
        let node = self.node(ty);
        if node.visit == visit {
            Ok(node.image.negated_if(ty.is_negated()))
        } else if node.variables & replaced == 0 || node.kind == Kind::Variable {
            Ok(ty)
        } else {
            let image = self.descend(|arena| arena.new_image(ty.positive(), visit, replaced))?;
            Ok(image.negated_if(ty.is_negated()))
        }
    }

    fn new_image(&mut self, ty: Ty, visit: u32, replaced: u64) -> Limited<Ty> {
        let mut children = Tys::from_slice(self.children(ty));
        let mut changed = false;
        for child in &mut children {
            let image = self.image(*child, visit, replaced)?;
            changed |= std::mem::replace(child, image) != image;
        }
        let image = if changed { self.with_children(ty, &children) } else { ty };
        let node = self.node_mut(ty);
        (node.visit, node.image) = (visit, image);
        Ok(image)
    }

    /// An unfolded type, for the elements that have the label `var` or for those that lack it.
    pub(super) fn cofactor(&mut self, ty: Ty, var: Var, labelled: bool) -> Limited<Ty> {
        let mut known = FxHashMap::default();
        known.insert(var.0, Ty::EMPTY.negated_if(labelled));
        self.cofactor_with(ty, &mut known)
    }

    fn cofactor_with(&mut self, ty: Ty, known: &mut FxHashMap<Ty, Ty>) -> Limited<Ty> {
        if let Some(image) = known.get(&ty.positive()) {
            return Ok(image.negated_if(ty.is_negated()));
        }
        if self.kind(ty) != Kind::And || self.node(ty).flags & EXPOSES_VARIABLE == 0 {
            return Ok(ty);
        }
        let mut parts = self.conjuncts(ty.positive());
        for part in &mut parts {
            *part = self.descend(|arena| arena.cofactor_with(*part, known))?;
        }
        let image = self.meet_all(&parts);
        known.insert(ty.positive(), image);
        Ok(image.negated_if(ty.is_negated()))
    }
}
