//! Type variables: making them and finding them.

use crate::types::repr::buckets;
use crate::types::repr::interner::Symbols;
use crate::types::repr::node::{EXPOSES_VARIABLE, Kind};
use crate::types::{Arena, Limited, Ty, Var};
use rustc_hash::FxHashSet;
use semsub_spec::Name;

#[derive(Clone, Default)]
pub(in crate::types) struct Variables {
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
        let ty = self.nodes.push(Kind::Variable, number, [buckets::ALL; 2]);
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

    pub(in crate::types) fn given_name(&self, var: Var) -> Option<&Name> {
        let number = self.variables.name_numbers[self.node(var.0).data as usize]?;
        Some(self.variables.names.name(number))
    }

    /// Whether `var` has a name other than the one that [`Arena::variable_name`] makes up.
    pub(crate) fn is_named(&self, var: Var) -> bool {
        let index = self.node(var.0).data;
        self.given_name(var)
            .is_some_and(|name| !name.starts_with('_') || !name.starts_with(&format!("_{index}")))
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
        self.collect_variables_outside(types, |_| false, found);
    }

    /// As [`Self::collect_variables`], without a look into the nodes that are `known`.
    pub(crate) fn collect_variables_outside(
        &mut self,
        types: &[Ty],
        known: impl Fn(Ty) -> bool,
        found: &mut Vec<Var>,
    ) {
        let visit = self.nodes.start_visit();
        let mut pending: smallvec::SmallVec<[Ty; 32]> = types.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            let node = self.node_mut(ty);
            if node.variables == 0 || node.visit == visit || known(ty.positive()) {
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
}
