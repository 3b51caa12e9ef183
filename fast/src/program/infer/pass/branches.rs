//! Tests and matches: a branch is typed once a value reaches it, and a capture gets the part of that value.

use super::{Halt, Outcome, Pass};
use crate::Ty;
use crate::program::Fault;
use crate::program::infer::arms;
use crate::program::infer::code::{NodeId, Subject};
use crate::program::infer::forms::Slot;
use crate::program::infer::graph::{Binding, Branch, Event, How, TreeId};
use crate::program::infer::values::Value;
use rustc_hash::FxHashMap;
use semsub_spec::term::{Pattern, PatternForm, PatternKind, System, TermKind};
use semsub_spec::{Name, with_stack};

impl Pass<'_> {
    pub(super) fn test(&mut self, node: NodeId) -> Outcome<TreeId> {
        let (arms, events) = (arms::of(self.cx, &self.local.code, node)?, self.local.events.len());
        let subject = self.term(node + 1)?;
        let value = self.value(subject);
        self.note_choice(&value, &arms.regions, self.kind_of_test(node))?;
        if !self.values().demand(&value, arms.covered())? {
            let missed = self.values().filter(&value, !arms.covered())?;
            let fault = Fault::not_exhaustive(self.local.code.nodes[node].term.span(), Ty::ANY);
            return Err(Halt::from(fault).amended(|mismatch| {
                mismatch.hopeless = (missed == value).then_some(subject);
                (mismatch.found, mismatch.fault.subject) = (Some(missed), value.as_type());
                mismatch.evidence.push((subject, vec![arms.covered()]));
            }));
        }
        let mut live = Vec::new();
        for index in arms.candidates(&mut self.cx.arena, value.as_type().unwrap_or(Ty::ANY))? {
            live.extend(
                self.values().meets(&value, arms.regions[index])?.then_some((index, arms.regions[index])),
            );
        }
        let regions: Vec<Ty> = live.iter().map(|&(_, region)| region).collect();
        if live.len() > 1
            && let Some(split) = self.deciding_split(node, subject, &regions, events)?
        {
            return Ok(split);
        }
        let (mut branches, mut results) = (Vec::new(), Vec::new());
        for (index, region) in live {
            let branch =
                self.unless_excluded(&value, region, |pass| pass.branch(node, subject, (index, region)));
            let branch = branch.map_err(|halt| {
                halt.amended(|mismatch| mismatch.evidence.push((subject, regions.clone())))
            })?;
            results.extend(branch.iter().map(|branch| self.value(branch.body)));
            branches.extend(branch);
        }
        let value = self.values().union(results);
        Ok(self.add(node, value, How::Branches(subject, branches)))
    }

    fn branch(&mut self, node: NodeId, subject: TreeId, (index, region): (usize, Ty)) -> Outcome<Branch> {
        let code = self.local.code.clone();
        let (body, whole) = (code.child(node, index + 1), self.value(subject));
        let value = self.values().filter(&whole, region)?;
        let mut assumes = Vec::new();
        if value != whole
            && (self.refines_parts(node)
                || !matches!(*self.graph.trees[self.unaliased(subject)].how, How::Parts(_)))
        {
            self.refinements(subject, &value, &mut assumes)?;
            assumes.retain(|(subject, value)| {
                self.local.bindings.get(subject).is_none_or(|binding| binding.value != *value)
            });
        }
        if self.cx.system == System::Implicit {
            assumes.extend(self.compared_variable(node, subject, index == 0)?);
        }
        let mut bindings = Vec::new();
        for (subject, value) in &assumes {
            self.alias_dependents(*subject, code.extent(body))?;
            let origin = self.local.bindings.get(subject).and_then(|binding| binding.origin);
            bindings.push((*subject, Binding::new(value.clone(), origin)));
        }
        let variables = code.nodes[body].binds.clone();
        let captured = match code.kind(node) {
            _ if variables.is_empty() => Vec::new(),
            TermKind::Match(_, arms) => {
                let mut found = FxHashMap::default();
                self.captures(&value, &arms[index].0, node, &mut found)?;
                let mut take =
                    |variable: usize| found.remove(&code.variables[variable].name).unwrap_or_default();
                variables.clone().map(|variable| self.values().union(take(variable))).collect()
            }
            _ => vec![value],
        };
        for (variable, value) in variables.zip(captured) {
            bindings.push((variable, Binding::new(value.clone(), Some(subject))));
            assumes.push((variable, value));
        }
        let body = self.refining(bindings, |pass| pass.shared_branch(body))?;
        Ok(Branch { index, region, assumes, body })
    }

    /// The cases of a split that agree on all that a branch uses have one tree for it.
    fn shared_branch(&mut self, body: NodeId) -> Outcome<TreeId> {
        if self.local.splits == 0 {
            return self.term(body);
        }
        let mut used = self.used_by(body);
        used.retain(|&(subject, _)| {
            subject < self.local.code.variables.len()
                || self.is_used(subject, self.local.code.extent(body), None)
        });
        let (key, events) = (
            (body, used.into_iter().map(|(subject, binding)| (subject, binding.value)).collect()),
            self.local.events.len(),
        );
        let (tree, all) = match self.local.branches.get(&key) {
            Some(known) => known.clone(),
            None => (self.term(body)?, Event::All(self.local.events.drain(events..).collect())),
        };
        self.local.events.push(all.clone());
        self.local.branches.insert(key, (tree, all));
        Ok(tree)
    }

    /// Whether the test at `node` refines the variables within a tuple or record. An `if` leaves that to `[∨]`.
    pub(super) fn refines_parts(&self, node: NodeId) -> bool {
        self.cx.system == System::Implicit || !self.local.code.is_plain_test(node)
    }

    pub(super) fn unaliased(&self, mut tree: TreeId) -> TreeId {
        while let How::Alias(inner) = *self.graph.trees[tree].how {
            tree = inner;
        }
        tree
    }

    /// As [`Self::assuming`], where what the aliases stand for may change.
    pub(super) fn refining<T>(
        &mut self,
        bindings: Vec<(Subject, Binding)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let aliases = std::mem::take(&mut self.local.aliases);
        let result = self.assuming(bindings, work);
        self.local.aliases = aliases;
        result
    }

    /// The values of the variables that stand directly in `subject`, when it is `value`.
    fn refinements(
        &mut self,
        subject: TreeId,
        value: &Value,
        found: &mut Vec<(Subject, Value)>,
    ) -> Outcome<()> {
        let (code, node, how) =
            (self.local.code.clone(), self.graph.trees[subject].node, self.graph.trees[subject].how.clone());
        match (&*how, code.kind(node)) {
            (&How::Alias(inner), _) => self.refinements(inner, value, found)?,
            (How::Bound(_), _) | (_, TermKind::Variable(_)) => {
                let (subject, value) = (code.subject(node), value.clone());
                match found.iter().position(|entry| entry.0 == subject) {
                    Some(twin) => found[twin].1 = self.values().union(vec![value, found[twin].1.clone()]),
                    None => found.push((subject, value)),
                }
            }
            (How::Parts(parts), kind @ (TermKind::Tuple(_) | TermKind::Record(_))) => {
                for (index, &part) in parts.iter().enumerate() {
                    let slot = match kind {
                        TermKind::Record(fields) => Slot::Field(fields[index].0.clone()),
                        _ => Slot::Component { index, arity: parts.len() },
                    };
                    if let TermKind::Constant(_) = code.kind(self.graph.trees[part].node) {
                        continue;
                    }
                    let consumer = (self.place(node), self.copy(), 0);
                    let value = self.values().part(value, &slot, consumer)?;
                    with_stack(|| self.refinements(part, &value, found))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Adds what each variable of `pattern` captures from `value`, which matches it.
    fn captures(
        &mut self,
        value: &Value,
        pattern: &Pattern,
        node: NodeId,
        found: &mut FxHashMap<Name, Vec<Value>>,
    ) -> Outcome<()> {
        let parts: Vec<(Slot, &Pattern)> = match pattern.kind() {
            _ if value.is_empty() => return Ok(()),
            kind if let Some(PatternForm::Tag(tag, content)) = kind.form() => {
                vec![(Slot::Content(tag.clone()), content)]
            }
            kind if let Some(PatternForm::OpenTuple(items)) = kind.form() => {
                (0..).map(Slot::Index).zip(items).collect()
            }
            PatternKind::Type(_) => return Ok(()),
            PatternKind::Capture(name) => {
                found.entry(name.clone()).or_default().push(value.clone());
                return Ok(());
            }
            PatternKind::And(left, right) => {
                return [left, right]
                    .into_iter()
                    .try_for_each(|side| with_stack(|| self.captures(value, side, node, found)));
            }
            PatternKind::Or(left, right) => {
                let first = self.cx.accepted(left)?;
                for (side, ty) in [(left, first), (right, !first)] {
                    let value = self.values().filter(value, ty)?;
                    with_stack(|| self.captures(&value, side, node, found))?;
                }
                return Ok(());
            }
            PatternKind::Tuple(items) => {
                (0..).map(|index| Slot::Component { index, arity: items.len() }).zip(items).collect()
            }
            PatternKind::Record { fields, .. } => {
                fields.iter().map(|(label, item)| (Slot::Field(label.clone()), item)).collect()
            }
        };
        let consumer = (self.place(node), self.copy(), std::ptr::from_ref(pattern.kind()).addr() as u64);
        for (slot, item) in parts {
            if self.cx.has_captures(item)? {
                let part = self.values().part(value, &slot, consumer)?;
                with_stack(|| self.captures(&part, item, node, found))?;
            }
        }
        Ok(())
    }
}
