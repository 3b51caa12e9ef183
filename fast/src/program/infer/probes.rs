//! What the outcome of a test depends on.

use super::Caches;
use super::forms::{Slot, shape_of, slots_of};
use super::graph::{Clue, Graph, How, TreeId};
use super::values::{Value, Values};
use crate::Ty;
use crate::program::{Checked, Checker};
use rustc_hash::FxHashSet;
use semsub_spec::term::{Pattern, PatternKind, Primitive, TermKind};
use semsub_spec::{Name, with_stack};

/// A tree whose value may or may not be in a type, with the uses of `let` variables that lead to it.
pub(super) struct Probe {
    pub tree: TreeId,
    pub test: Ty,
    pub through: Vec<TreeId>,
}

pub(super) struct Prober<'a> {
    cx: &'a mut Checker,
    graph: &'a mut Graph,
    /// Whether to go from the tree of a variable to where its value came from.
    follows: &'a dyn Fn(&Graph, TreeId) -> bool,
    seen: FxHashSet<(TreeId, Ty)>,
    through: Vec<TreeId>,
    /// Causes come before their effects.
    pub found: Vec<Probe>,
}

impl<'a> Prober<'a> {
    pub fn new(
        cx: &'a mut Checker,
        graph: &'a mut Graph,
        follows: &'a dyn Fn(&Graph, TreeId) -> bool,
    ) -> Self {
        let (seen, through, found) = Default::default();
        Prober { cx, graph, follows, seen, through, found }
    }

    /// Finds the tests that help to tell whether `tree` is in `test`.
    pub fn probe(&mut self, tree: TreeId, test: Ty) -> Checked<()> {
        self.cx.arena.spend(2)?;
        let (value, Caches { forms, .. }): (Value, _) =
            (self.graph.trees[tree].value.clone(), &mut self.cx.caches);
        let mut values = Values { arena: &mut self.cx.arena, forms, heap: &mut self.graph.heap };
        if !self.seen.contains(&(tree, !test))
            && self.seen.insert((tree, test))
            && values.straddles(&value, test)?
        {
            with_stack(|| self.inside(tree, test))?;
            self.found.push(Probe { tree, test, through: self.through.clone() });
        }
        Ok(())
    }

    fn inside(&mut self, tree: TreeId, test: Ty) -> Checked<()> {
        let (code, node, how) = (
            self.graph.trees[tree].code.clone(),
            self.graph.trees[tree].node,
            self.graph.trees[tree].how.clone(),
        );
        match (&*how, code.kind(node)) {
            (&How::Alias(inner) | &How::Let([_, inner]), _) => self.probe(inner, test),
            (&How::Bound(Some(origin)), _) if (self.follows)(self.graph, tree) => {
                self.origin(tree, origin, test)
            }
            (How::Parts(parts), &TermKind::Project(side, _)) => {
                self.whole(parts[0], Slot::Component { index: side as usize, arity: 2 }, test)
            }
            (How::Parts(parts), TermKind::Select(_, label)) => {
                self.whole(parts[0], Slot::Field(label.clone()), test)
            }
            (How::Parts(parts), kind)
                if let Some(Primitive::With(_, label, _) | Primitive::Without(_, label)) =
                    kind.primitive() =>
            {
                let records = self.cx.arena.record(&[], true);
                let test = self.cx.arena.meet(test, records);
                let others = self.cx.arena.free_field(test, label)?.unwrap_or(records);
                let field = Slot::Field(label.clone()).part(&mut self.cx.arena, test)?;
                parts.iter().zip([others, field]).try_for_each(|(&part, test)| self.probe(part, test))
            }
            (How::Parts(parts), kind) => {
                let (shape, slots) = (shape_of(self.cx, kind), slots_of(kind));
                let form = self.cx.caches.forms.form(&mut self.cx.arena, shape)?;
                for product in self.cx.caches.forms.products(&mut self.cx.arena, &form, test)?.iter() {
                    for (&part, position) in
                        parts.iter().zip(slots.iter().filter_map(|slot| form.position(slot)))
                    {
                        self.probe(part, product[position])?;
                    }
                }
                Ok(())
            }
            (How::Apply(..), _) => self.call(tree, test),
            (How::Branches(subject, branches), _) => {
                branches.iter().try_for_each(|branch| self.probe(*subject, branch.region))?;
                branches.iter().try_for_each(|branch| self.probe(branch.body, test))
            }
            (How::Split(shared, by, cases), _) => {
                by.iter().try_for_each(|&by| self.probe(*shared, by))?;
                cases.iter().try_for_each(|case| self.probe(case.1, test))
            }
            _ => Ok(()),
        }
    }

    fn whole(&mut self, whole: TreeId, slot: Slot, test: Ty) -> Checked<()> {
        let test = slot.holding(&mut self.cx.arena, test);
        self.probe(whole, test)
    }

    fn call(&mut self, tree: TreeId, test: Ty) -> Checked<()> {
        let how = self.graph.trees[tree].how.clone();
        let How::Apply([function, _], clues) = &*how else { return Ok(()) };
        with_stack(|| self.call(*function, Ty::ANY))?;
        for clue in clues {
            match *clue {
                Clue::Frame(frame) if !self.graph.frames[frame].is_shared => {
                    self.graph.frames[frame].tree.into_iter().try_for_each(|body| self.probe(body, test))?
                }
                Clue::Domains(argument, ref domains) => {
                    domains.iter().try_for_each(|&domain| self.probe(argument, domain))?
                }
                Clue::Hole(argument, template, hole) => {
                    let passing = self.cx.arena.substitute(template, &[(hole, test)])?;
                    let passing = self.cx.caches.templates.outline(&mut self.cx.arena, passing)?;
                    self.probe(argument, passing)?
                }
                Clue::Frame(_) | Clue::Instance(..) => {}
            }
        }
        Ok(())
    }

    fn origin(&mut self, tree: TreeId, origin: TreeId, mut test: Ty) -> Checked<()> {
        let (code, node) = (self.graph.trees[tree].code.clone(), self.graph.trees[tree].node);
        if let Some(variable) = code.nodes[node].variable.map(|variable| &code.variables[variable])
            && let Some(scope) = variable.scope
            && let TermKind::Match(_, arms) = code.kind(code.nodes[scope].parent)
        {
            let index = code.nodes[code.nodes[scope].parent].children.binary_search(&scope).unwrap_or(1);
            test = self.capturing(&arms[index - 1].0, &variable.name, test)?;
        }
        self.through.push(tree);
        let outcome = self.probe(origin, test);
        self.through.pop();
        outcome
    }

    /// The values from which `name` captures a value of `test`.
    fn capturing(&mut self, pattern: &Pattern, name: &Name, test: Ty) -> Checked<Ty> {
        let (mut children, mut parts) = (Vec::new(), Vec::new());
        pattern.kind().for_each_child(|child| children.push(child));
        for child in children {
            parts.push(with_stack(|| self.capturing(child, name, test))?);
        }
        match (pattern.kind(), &mut parts[..]) {
            (PatternKind::Capture(own), _) if own == name => return Ok(test),
            (PatternKind::Or(left, _), [_, right]) => {
                let first = self.cx.accepted(left)?;
                *right = self.cx.arena.difference(*right, first);
            }
            _ => {}
        }
        self.cx.assemble(pattern, &parts)
    }
}
