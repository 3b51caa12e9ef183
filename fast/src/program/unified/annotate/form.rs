//! The maximal-sharing canonical form of a term.

use super::super::outline::{Class, NodeId, Outline, VariableId};
use crate::Arena;
use crate::program::Limited;
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::term::{Pattern, PatternKind, Term, TermKind};
use semsub_spec::{Name, with_stack};

/// A variable of the form: those of the source come first, then one for each `bind`.
pub(super) type Slot = usize;

pub(super) struct Form<'a> {
    outline: &'a Outline<'a>,
    /// The occurrences that are bound at the start of each scope, in order. `None` is the outermost.
    scopes: FxHashMap<Option<NodeId>, Vec<NodeId>>,
    /// The variable that stands for each occurrence.
    slots: FxHashMap<NodeId, Slot>,
    pub names: Vec<Name>,
    /// The source variables that need a `bind` of their own, to be split.
    is_split: &'a dyn Fn(NodeId) -> bool,
    shared: FxHashMap<(Class, Option<NodeId>), Slot>,
}

impl<'a> Form<'a> {
    pub fn new(
        arena: &mut Arena,
        outline: &'a Outline<'a>,
        is_split: &'a dyn Fn(NodeId) -> bool,
    ) -> Limited<Self> {
        let (scopes, slots, shared) = Default::default();
        let mut form = Form { outline, scopes, slots, names: distinct_names(outline), is_split, shared };
        form.share(arena, 0)?;
        Ok(form)
    }

    /// The scope of a variable. A recursive function binds its name together with its parameter.
    fn scope_of(&self, variable: VariableId) -> Option<NodeId> {
        let variable = &self.outline.variables[variable];
        Some(
            variable.scope?
                + usize::from(matches!(self.outline.kind(variable.binder?), TermKind::Recursive(..))),
        )
    }

    /// Gives `node` a variable, bound as far out as its free variables allow.
    fn share(&mut self, arena: &mut Arena, node: NodeId) -> Limited<()> {
        let own = &self.outline.nodes[node];
        if let Some(variable) = own.variable.filter(|_| !(self.is_split)(node)) {
            self.slots.insert(node, variable);
            return Ok(());
        }
        arena.spend(self.outline.size(node))?;
        let scope = self.outline.free_variables(node).filter_map(|variable| self.scope_of(variable)).max();
        if !self.shared.contains_key(&(own.class, scope)) {
            let atom = if let TermKind::Recursive(..) = own.term.kind() {
                &self.outline.nodes[node + 1]
            } else {
                own
            };
            for &child in &atom.children {
                with_stack(|| self.share(arena, child))?;
            }
            self.shared.insert((own.class, scope), self.names.len());
            self.names.push(format!("${}", self.shared.len()).into());
            self.scopes.entry(scope).or_default().push(node);
        }
        self.slots.insert(node, self.shared[&(own.class, scope)]);
        Ok(())
    }

    pub fn slot(&self, node: NodeId) -> Slot {
        self.slots[&node]
    }

    /// The occurrences bound at the start of `scope`.
    pub fn binds(&self, scope: Option<NodeId>) -> &[NodeId] {
        self.scopes.get(&scope).map_or(&[], Vec::as_slice)
    }

    pub fn term(&self) -> Term {
        self.expression(None, 0)
    }

    fn expression(&self, scope: Option<NodeId>, result: NodeId) -> Term {
        let result = TermKind::Variable(self.names[self.slot(result)].clone()).into();
        self.binds(scope).iter().rfold(result, |body, &node| {
            TermKind::Let(self.names[self.slot(node)].clone(), with_stack(|| self.atom(node)), body).into()
        })
    }

    fn atom(&self, node: NodeId) -> Term {
        let own = &self.outline.nodes[node];
        let is_recursive = matches!(own.term.kind(), TermKind::Recursive(..));
        let mut children = own.children.iter();
        let mut atom = own.term.kind().map_children(|written| match children.next() {
            Some(&child) if is_recursive => self.atom(child),
            Some(&child) => self.expression(Some(child), child),
            None => written.clone(),
        });
        let binds = |index: usize| self.outline.nodes[own.children[index]].binds.clone();
        match &mut atom {
            TermKind::Variable(name) => name.clone_from(&self.names[self.outline.subject(node)]),
            TermKind::Function(name, ..) | TermKind::Recursive(name, _) => {
                name.clone_from(&self.names[binds(0).start])
            }
            TermKind::Let(name, ..) | TermKind::Case { binder: Some(name), .. } => {
                name.clone_from(&self.names[binds(1).start])
            }
            TermKind::Match(_, branches) => {
                for (index, (pattern, _)) in branches.iter_mut().enumerate() {
                    let names = binds(index + 1)
                        .map(|variable| (&self.outline.variables[variable].name, &self.names[variable]));
                    *pattern = renamed(pattern, &names.collect());
                }
            }
            _ => {}
        }
        atom.into()
    }
}

/// A name for each variable that no other has. Top-level names stay as they are.
fn distinct_names(outline: &Outline) -> Vec<Name> {
    let globals = outline.variables.iter().filter(|variable| variable.scope.is_none());
    let mut taken: FxHashSet<Name> = globals.map(|variable| variable.name.clone()).collect();
    let mut counts = FxHashMap::<&str, usize>::default();
    let mut names = Vec::<Name>::new();
    for variable in &outline.variables {
        let stem = variable.name.trim_start_matches('$');
        let mut name = Name::from(stem);
        match variable.binder.map(|binder| (outline.kind(binder), &outline.nodes[binder].children)) {
            None => name.clone_from(&variable.name),
            // A test has one name for its subject in both branches.
            Some((TermKind::Case { .. }, children)) if variable.scope == Some(children[2]) => {
                name.clone_from(&names[outline.nodes[children[1]].binds.start])
            }
            Some(_) => {
                while name.as_str() == "_" || !taken.insert(name.clone()) {
                    let count = counts.entry(stem).or_insert(1);
                    *count += 1;
                    name = format!("{stem}{count}").into();
                }
            }
        }
        names.push(name);
    }
    names
}

fn renamed(pattern: &Pattern, names: &FxHashMap<&Name, &Name>) -> Pattern {
    let rename = |part: &mut Pattern| *part = with_stack(|| renamed(part, names));
    let mut kind = pattern.kind().clone();
    match &mut kind {
        PatternKind::Type(_) => {}
        PatternKind::Capture(name) => *name = names.get(&*name).map_or(name.clone(), |&new| new.clone()),
        PatternKind::Tuple(items) => items.iter_mut().for_each(rename),
        PatternKind::Record { fields, .. } => fields.iter_mut().for_each(|(_, part)| rename(part)),
        PatternKind::And(left, right) | PatternKind::Or(left, right) => {
            [left, right].into_iter().for_each(rename)
        }
    }
    kind.into()
}
