//! The maximal-sharing canonical form of a term.

use crate::Arena;
use crate::program::Limited;
use crate::program::infer::certify::rename;
use crate::program::infer::code::{Code, NodeId, Subject, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::term::{Term, TermKind};
use semsub_spec::{Name, with_stack};

/// A variable of the form: those of the source come first, then one for each `bind`.
pub(super) type Slot = usize;

pub(super) struct Form<'a> {
    code: &'a Code,
    /// The occurrences that are bound at the start of each scope, in order. `None` is the outermost.
    scopes: FxHashMap<Option<NodeId>, Vec<NodeId>>,
    /// The variable that stands for each occurrence.
    slots: FxHashMap<NodeId, Slot>,
    pub names: Vec<Name>,
    /// The source variables that need a `bind` of their own, to be split.
    is_split: &'a dyn Fn(NodeId) -> bool,
    shared: FxHashMap<(Subject, Option<NodeId>), Slot>,
}

impl<'a> Form<'a> {
    pub fn new(arena: &mut Arena, code: &'a Code, is_split: &'a dyn Fn(NodeId) -> bool) -> Limited<Self> {
        let (scopes, slots, shared) = Default::default();
        let mut form = Form { code, scopes, slots, names: distinct_names(code), is_split, shared };
        form.share(arena, 0)?;
        Ok(form)
    }

    /// The scope of a variable. A recursive function binds its name together with its parameter.
    fn scope_of(&self, variable: VariableId) -> Option<NodeId> {
        let is_recursive = matches!(self.code.kind(self.code.binder(variable)?), TermKind::Recursive(..));
        Some(self.code.variables[variable].scope? + usize::from(is_recursive))
    }

    /// Gives `node` a variable, bound as far out as its free variables allow.
    fn share(&mut self, arena: &mut Arena, node: NodeId) -> Limited<()> {
        let own = &self.code.nodes[node];
        if let Some(variable) = own.variable.filter(|_| !(self.is_split)(node)) {
            self.slots.insert(node, variable);
            return Ok(());
        }
        arena.spend(self.code.size(node))?;
        let scope =
            self.code.free_variables(node).iter().filter_map(|&variable| self.scope_of(variable)).max();
        if !self.shared.contains_key(&(self.code.subject(node), scope)) {
            let atom =
                if let TermKind::Recursive(..) = own.term.kind() { &self.code.nodes[node + 1] } else { own };
            for &child in &atom.children {
                with_stack(|| self.share(arena, child))?;
            }
            self.shared.insert((self.code.subject(node), scope), self.names.len());
            self.names.push(format!("${}", self.shared.len()).into());
            self.scopes.entry(scope).or_default().push(node);
        }
        self.slots.insert(node, self.shared[&(self.code.subject(node), scope)]);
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
        let own = &self.code.nodes[node];
        let is_recursive = matches!(own.term.kind(), TermKind::Recursive(..));
        let mut children = own.children.iter();
        let mut atom = own.term.kind().map_children(|written| match children.next() {
            Some(&child) if is_recursive => self.atom(child),
            Some(&child) => self.expression(Some(child), child),
            None => written.clone(),
        });
        rename(self.code, node, &mut atom, |variable| self.names[variable].clone());
        atom.into()
    }
}

/// A name for each variable that no other has. Top-level names stay as they are.
fn distinct_names(code: &Code) -> Vec<Name> {
    let globals = code.variables.iter().filter(|variable| variable.scope.is_none());
    let mut taken: FxHashSet<Name> = globals.map(|variable| variable.name.clone()).collect();
    let mut counts = FxHashMap::<&str, usize>::default();
    let mut names = Vec::<Name>::new();
    for (id, variable) in code.variables.iter().enumerate() {
        let stem = variable.name.trim_start_matches('$');
        let mut name = Name::from(stem);
        match code.binder(id).map(|binder| (code.kind(binder), &code.nodes[binder].children)) {
            None => name.clone_from(&variable.name),
            // A test has one name for its subject in both branches.
            Some((TermKind::Case { .. }, children)) if variable.scope == Some(children[2]) => {
                name.clone_from(&names[code.nodes[children[1]].binds.start])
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
