//! Cutting a value into the cases that a program may treat apart.

use super::{Object, Value, Values};
use crate::program::Limited;
use crate::types::View;
use crate::{Arena, Names, Ty};
use rustc_hash::FxBuildHasher;
use semsub_spec::{Constant, TypeKind};
use std::collections::BTreeMap;
use std::hash::BuildHasher;

/// No test cuts a value that has this many cases. Part of the specification: it decides verdicts.
const MOST_CASES: usize = 32;

impl Values<'_> {
    /// The cases of `value`, none of which straddles one of `tests`. Each has a name, and finitely many are ever given.
    pub fn cases(&mut self, value: &Value, tests: &[Ty]) -> Limited<Vec<(u64, Value)>> {
        let known = members(self.arena, value.known)?;
        let mut cases: Vec<(u64, Value)> =
            known.into_iter().map(|ty| (FxBuildHasher.hash_one(ty), ty.into())).collect();
        let mut by_origin = BTreeMap::<_, Value>::new();
        for &(object, filter) in &value.objects {
            // The nodes of a recursive structure stay together: each case of them would make more.
            let is_cyclic =
                |object: usize| matches!(&self.heap.objects[object], Object::Built(built) if built.is_cyclic);
            let is_node = matches!(&self.heap.objects[object], Object::Built(built) if built.parts.iter().flat_map(|part| &part.objects).any(|part| is_cyclic(part.0)));
            by_origin
                .entry((!is_node).then_some(self.heap.origins[object]))
                .or_default()
                .objects
                .push((object, filter));
        }
        cases.extend(by_origin.into_iter().map(|(origin, case)| (FxBuildHasher.hash_one(origin), case)));
        for &test in tests {
            if cases.len() >= MOST_CASES {
                break;
            }
            self.arena.spend(cases.len())?;
            for (name, case) in std::mem::take(&mut cases) {
                for side in [test, !test] {
                    let part = self.filter(&case, side)?;
                    cases.extend((!part.is_empty()).then(|| (FxBuildHasher.hash_one((name, side)), part)));
                }
            }
        }
        Ok(cases)
    }
}

/// The clauses of `ty`, with a set of constants cut into its intervals, its kinds and the constants that it lists.
fn members(arena: &mut Arena, ty: Ty) -> Limited<Vec<Ty>> {
    let mut found = Vec::new();
    for clause in arena.clauses(ty)? {
        if !matches!(arena.view(clause)?, View::Constants) {
            found.push(clause);
            continue;
        }
        let mut cuts = Vec::from([true, false].map(|truth| arena.singleton(&Constant::bool(truth))));
        if let TypeKind::Union(listed) = arena.to_syntax(clause, Names::Declared)?.kind() {
            cuts.extend(listed.iter().filter_map(|member| arena.build(member).ok()));
        }
        let mut rest = clause;
        for cut in cuts.into_iter().chain([arena.interval(None, None), arena.strings(), Ty::ANY]) {
            found.extend(Some(arena.meet(rest, cut)).filter(|&member| member != Ty::EMPTY));
            rest = arena.difference(rest, cut);
        }
    }
    Ok(found)
}
