//! Occurrence typing: a term is typed for each case of one of its subterms, by `[∨]`.

use super::{Halt, Label, Outcome, Pass};
use crate::Ty;
use crate::program::Limited;
use crate::program::infer::code::{NodeId, Subject, VariableId};
use crate::program::infer::graph::{Binding, Graph, How, TreeId};
use crate::program::infer::plan::Step;
use crate::program::infer::probes::{Probe, Prober};
use crate::program::infer::values::Value;
use rustc_hash::FxBuildHasher;
use semsub_spec::term::{System, TermKind};
use std::hash::BuildHasher;
use std::ops::Range;

impl Pass<'_> {
    /// What a split has said of the term at `node`, which is no variable.
    pub(super) fn named(&self, node: NodeId) -> Option<Binding> {
        let code = &self.local.code;
        let &(subject, _) = self.local.named.iter().find(|&&(_, other)| code.are_equal(node, other))?;
        self.local.bindings.get(&subject).cloned()
    }

    /// Keeps the variable of a `let` in view, if a test on a part of its definition is to reach it. That is so for
    /// a definition that uses no other `let` and is more than a number or a string.
    pub(super) fn note_let(&mut self, variable: VariableId, value: &Value) -> Limited<()> {
        let code = self.local.code.clone();
        let Some(definition) = code.definition(variable).filter(|_| self.cx.system != System::Implicit)
        else {
            return Ok(());
        };
        let (integers, strings, functions) =
            (self.cx.arena.interval(None, None), self.cx.arena.strings(), self.cx.arena.functions());
        let mut may_change = true;
        for kind in [integers, strings, functions] {
            may_change = may_change && self.values().meets(value, !kind)?;
        }
        may_change = may_change
            && code.free_variables(definition).iter().all(|&other| code.definition(other).is_none());
        self.local
            .lets
            .extend((may_change || self.plan.alias(&code, variable).is_some()).then_some(variable));
        Ok(())
    }

    /// Whether `subject` occurs in `extent`, perhaps by way of aliases. With `passed`, so do the `let`s that would
    /// become aliases, but for those listed.
    pub(super) fn is_used(
        &self,
        subject: Subject,
        extent: Range<NodeId>,
        passed: Option<&[VariableId]>,
    ) -> bool {
        let (code, mut extents) = (&self.local.code, vec![extent]);
        for &variable in self.local.lets.iter().rev() {
            let counts = self.plan.alias(code, variable).is_some()
                || passed.is_some_and(|passed| !passed.contains(&variable));
            if counts && extents.iter().any(|extent| code.occurs(variable, extent.clone())) {
                extents.extend(code.definition(variable).map(|definition| code.extent(definition)));
            }
        }
        extents.into_iter().any(|extent| code.occurs(subject, extent))
    }

    /// `subject` is refined throughout `extent`: so are the `let`s in view that depend on it.
    pub(super) fn alias_dependents(&mut self, subject: Subject, extent: Range<NodeId>) -> Outcome<()> {
        let code = &self.local.code;
        let depends = |&variable: &VariableId| {
            code.definition(variable).is_some_and(|definition| code.occurs(subject, code.extent(definition)))
                && code.occurs(variable, extent.clone())
        };
        self.alias(self.local.lets.iter().copied().filter(depends).collect())
    }

    fn alias(&mut self, mut variables: Vec<VariableId>) -> Outcome<()> {
        let code = &self.local.code;
        variables.retain(|&variable| self.plan.alias(code, variable).is_none());
        // Those that are tested would each start the run again.
        let is_tested = |variable: &VariableId| {
            code.occurrences(*variable).iter().any(|&node| code.is_plain_test(node - 1))
        };
        let others = self.local.lets.iter().copied().filter(is_tested).filter(|_| !variables.is_empty());
        variables.extend(Vec::from_iter(others));
        variables.iter().for_each(|&variable| self.plan.take(Step::Alias((code.position, variable)), code));
        if variables.is_empty() { Ok(()) } else { Err(Halt::Replanned) }
    }

    /// The test at `node` may take several branches. If that depends on a term which they use, the test is typed for
    /// both outcomes of that term. The events of its subject, from `events` on, are then void.
    pub(super) fn deciding_split(
        &mut self,
        node: NodeId,
        subject: TreeId,
        regions: &[Ty],
        events: usize,
    ) -> Outcome<Option<TreeId>> {
        let code = self.local.code.clone();
        let is_opaque =
            code.nodes[node + 1].variable.is_some_and(|variable| code.definition(variable).is_none());
        if self.cx.system == System::Implicit || is_opaque {
            return Ok(None);
        }
        let outer = |graph: &Graph, tree: TreeId| {
            let (position, own) = graph.place(tree);
            (position == code.position)
                .then(|| code.nodes[own].variable)?
                .filter(|&variable| code.is_bound_at(variable, node))
        };
        let follows = |graph: &Graph, tree| {
            outer(graph, tree).is_none_or(|variable| code.definition(variable).is_some())
        };
        let mut prober = Prober::new(self.cx, &mut self.graph, &follows);
        regions.iter().try_for_each(|&region| prober.probe(subject, region))?;
        for Probe { tree, test, through } in prober.found {
            let (position, candidate) = self.graph.place(tree);
            let mut lets: Vec<_> = through.into_iter().filter_map(|tree| outer(&self.graph, tree)).collect();
            lets.retain(|&variable| code.definition(variable).is_some());
            if position != code.position
                || self.plan.resolved(&code, candidate) != candidate
                || self.is_refined(subject, tree, self.refines_parts(node))
            {
                continue;
            }
            let mut passed = lets.iter().chain(
                self.local.lets.iter().filter(|&&variable| self.plan.alias(&code, variable).is_some()),
            );
            let is_inside = code.contains(node + 1, candidate)
                || passed.any(|&variable| {
                    code.definition(variable).is_some_and(|definition| code.contains(definition, candidate))
                });
            let branches = code.child(node, 1)..code.nodes[node].end;
            if !is_inside
                || !self.is_used(code.subject(candidate), branches, Some(&lets))
                || !code.free_variables(candidate).iter().all(|&variable| code.is_bound_at(variable, node))
            {
                continue;
            }
            self.alias(lets)?;
            let before = self.local.events.len();
            let Some(shared) = self.aside(candidate, node)? else { continue };
            let whole = self.value(shared);
            if !self.values().straddles(&whole, test)? {
                self.discard(before..self.local.events.len());
                continue;
            }
            self.local.events.drain(events..before);
            self.local.aliases.clear();
            self.note_choice(&whole, &[test, !test], self.kind_of_test(node))?;
            let mut cases = Vec::new();
            for side in [test, !test] {
                cases.push((FxBuildHasher.hash_one(side), self.values().filter(&whole, side)?, side));
            }
            return self.split(node, shared, Some(test), cases, |pass| pass.test(node)).map(Some);
        }
        Ok(None)
    }

    /// Whether the rule of the test itself refines `tree`, which is within its `subject`.
    fn is_refined(&self, subject: TreeId, tree: TreeId, has_parts: bool) -> bool {
        let own = &self.graph.trees[subject];
        match (&*own.how, own.code.kind(own.node)) {
            (&How::Alias(inner), _) => self.is_refined(inner, tree, has_parts),
            (How::Bound(_), _) | (_, TermKind::Variable(_)) => subject == tree,
            (How::Parts(parts), TermKind::Tuple(_) | TermKind::Record(_)) => {
                subject == tree
                    || has_parts
                        && parts
                            .iter()
                            .any(|&part| semsub_spec::with_stack(|| self.is_refined(part, tree, true)))
            }
            _ => false,
        }
    }

    /// The tree that the term at `node` has at the start of `scope`, if it has one there.
    fn aside(&mut self, node: NodeId, scope: NodeId) -> Outcome<Option<TreeId>> {
        // What the aliases stand for is typed anew, as the trees so far may be discarded.
        let typed = self.within(Label::Aside(scope), |pass| {
            pass.within(Label::Aside(node), |pass| {
                pass.refining(Vec::new(), |pass| pass.attempt(|pass| pass.term(node)))
            })
        });
        Ok(typed?.ok())
    }

    /// Types `node` for each case of each of `splits`.
    pub(super) fn planned_splits(&mut self, node: NodeId, splits: &[NodeId]) -> Outcome<TreeId> {
        let Some((&first, rest)) = splits.split_first() else { return self.rule(node) };
        let (code, events) = (self.local.code.clone(), self.local.events.len());
        if let Some(shared) = self.aside(self.plan.resolved(&code, first), node)? {
            let (whole, tests) = (self.value(shared), self.plan.tests((code.position, code.subject(first))));
            let cases = self.values().cases(&whole, &tests)?;
            if cases.len() > 1 {
                let cases = cases.into_iter().map(|(name, case)| (name, case, Ty::ANY)).collect();
                return self.split(node, shared, None, cases, |pass| pass.planned_splits(node, rest));
            }
        }
        self.discard(events..self.local.events.len());
        self.planned_splits(node, rest)
    }

    /// Each case has a name, a value and a type that holds it.
    fn split(
        &mut self,
        node: NodeId,
        shared: TreeId,
        by: Option<Ty>,
        cases: Vec<(u64, Value, Ty)>,
        mut typing: impl FnMut(&mut Self) -> Outcome<TreeId>,
    ) -> Outcome<TreeId> {
        let (code, occurrence, whole) =
            (self.local.code.clone(), self.graph.trees[shared].node, self.value(shared));
        let (subject, named) = (code.subject(occurrence), self.local.named.len());
        self.alias_dependents(subject, code.extent(node))?;
        let origin =
            if let How::Bound(origin) = *self.graph.trees[shared].how { origin } else { Some(shared) };
        let (mut typed, mut results) = (Vec::new(), Vec::new());
        for (name, value, side) in cases {
            let (binding, label) = (
                Binding::new(value.clone(), origin),
                Label::Case(FxBuildHasher.hash_one((node, subject, name))),
            );
            self.local
                .named
                .extend(code.nodes[occurrence].variable.is_none().then_some((subject, occurrence)));
            self.local.splits += 1;
            let tree = self.unless_excluded(&whole, side, |pass| {
                pass.within(label, |pass| pass.refining(vec![(subject, binding)], &mut typing))
            });
            self.local.splits -= 1;
            self.local.named.truncate(named);
            if let Some(tree) =
                tree.map_err(|halt| halt.amended(|mismatch| mismatch.evidence.push((shared, Vec::new()))))?
            {
                results.push(self.value(tree));
                typed.push((value, tree));
            }
        }
        let value = self.values().union(results);
        Ok(self.add(node, value, How::Split(shared, by, typed)))
    }
}
