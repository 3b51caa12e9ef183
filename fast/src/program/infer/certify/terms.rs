//! The terms of a derivation: those of the program, with names for what `[∨]` splits and definitions for aliases.

use crate::program::infer::code::{Code, NodeId, Place, Subject, VariableId};
use crate::program::scope::Scope;
use rustc_hash::FxHashMap;
use semsub_spec::term::{Pattern, PatternKind, Term, TermKind};
use semsub_spec::{Name, with_stack};
use std::sync::Arc;

/// How the terms of one definition are written at some point of its derivation.
#[derive(Clone)]
pub(super) struct Spelling {
    pub code: Arc<Code>,
    named: Vec<(NodeId, Name)>,
    aliases: Vec<VariableId>,
    /// The top-level names that have been hidden since, as the reference knows them.
    hidden: Arc<FxHashMap<VariableId, Name>>,
    terms: FxHashMap<NodeId, Term>,
}

/// The names that `[∨]` has given.
#[derive(Default)]
pub(super) struct Names(FxHashMap<Place, Name>);

impl Names {
    pub fn of(&mut self, code: &Code, node: NodeId) -> Name {
        let next = self.0.len() + 1;
        self.0.entry((code.position, code.subject(node))).or_insert_with(|| format!("${next}").into()).clone()
    }
}

impl Spelling {
    pub fn new(code: Arc<Code>, scope: &Scope) -> Self {
        let globals = code.variables.iter().enumerate().filter(|(_, variable)| variable.scope.is_none());
        let names = globals.map(|(id, variable)| (id, scope.unique_name(&variable.name, variable.item)));
        let hidden = Arc::new(names.filter(|(id, name)| *name != code.variables[*id].name).collect());
        Spelling { code, named: Vec::new(), aliases: Vec::new(), hidden, terms: FxHashMap::default() }
    }

    fn inner(&self) -> Self {
        let (code, named, aliases, hidden) =
            (self.code.clone(), self.named.clone(), self.aliases.clone(), self.hidden.clone());
        Spelling { code, named, aliases, hidden, terms: FxHashMap::default() }
    }

    pub fn naming(&self, node: NodeId, name: Name) -> Self {
        let mut inner = self.inner();
        inner.named.push((node, name));
        inner
    }

    pub fn aliasing(&self, variable: VariableId) -> Self {
        let mut inner = self.inner();
        inner.aliases.push(variable);
        inner
    }

    /// A binder within the scope of an alias is renamed if it could capture a variable of its definition.
    pub fn name(&self, subject: Subject) -> Name {
        let code = &self.code;
        let Some(own) = code.variables.get(subject) else {
            return self
                .named
                .iter()
                .find(|entry| code.subject(entry.0) == subject)
                .map_or_else(Name::default, |entry| entry.1.clone());
        };
        let Some(scope) = own.scope else { return self.hidden.get(&subject).unwrap_or(&own.name).clone() };
        let is_inside = self.aliases.iter().any(|&alias| code.is_bound_at(alias, scope));
        let may_capture = |&alias: &VariableId| {
            let mut free =
                code.definition(alias).into_iter().flat_map(|definition| code.free_variables(definition));
            free.any(|&other| other != subject && code.variables[other].name == own.name)
                && code.is_bound_at(alias, scope)
        };
        if is_inside && self.aliases.iter().any(may_capture) {
            format!("${}_{subject}", own.name.trim_start_matches('$')).into()
        } else {
            own.name.clone()
        }
    }

    pub fn term(&mut self, node: NodeId) -> Term {
        let code = self.code.clone();
        if self.named.is_empty() && self.aliases.is_empty() && self.hidden.is_empty() {
            return code.nodes[node].term.clone();
        } else if let Some(known) = self.terms.get(&node) {
            return known.clone();
        }
        let span = code.nodes[node].term.span();
        let kind = match (
            self.named.iter().find(|entry| code.are_equal(node, entry.0)),
            code.nodes[node].variable,
        ) {
            (Some((_, name)), _) => TermKind::Variable(name.clone()),
            (_, Some(variable)) if self.aliases.contains(&variable) => {
                with_stack(|| self.term(code.definition(variable).unwrap_or(node))).kind().clone()
            }
            _ => with_stack(|| self.rebuilt(node)),
        };
        self.terms.entry(node).or_insert(Term::at(span, kind)).clone()
    }

    fn rebuilt(&mut self, node: NodeId) -> TermKind {
        let code = self.code.clone();
        let mut children = code.nodes[node].children.iter();
        let mut kind = code.kind(node).map_children(|written| {
            children.next().map_or_else(|| written.clone(), |&child| self.term(child))
        });
        rename(&code, node, &mut kind, |variable| self.name(variable));
        kind
    }
}

/// Gives the variable at `node`, or those that it binds, their new names in `kind`.
pub(in crate::program::infer) fn rename(
    code: &Code,
    node: NodeId,
    kind: &mut TermKind,
    name_of: impl Fn(VariableId) -> Name,
) {
    let binds = |index: usize| code.nodes[code.child(node, index)].binds.clone();
    match kind {
        TermKind::Variable(name) => *name = name_of(code.subject(node)),
        TermKind::Function(name, ..) | TermKind::Recursive(name, _) => *name = name_of(binds(0).start),
        TermKind::Let(name, ..) | TermKind::Case { binder: Some(name), .. } => {
            *name = name_of(binds(1).start)
        }
        TermKind::Match(_, branches) => {
            for (index, (pattern, _)) in branches.iter_mut().enumerate() {
                *pattern = renamed(
                    pattern,
                    &binds(index + 1)
                        .map(|variable| (&code.variables[variable].name, name_of(variable)))
                        .collect(),
                );
            }
        }
        _ => {}
    }
}

fn renamed(pattern: &Pattern, names: &FxHashMap<&Name, Name>) -> Pattern {
    let rename = |part: &mut Pattern| *part = with_stack(|| renamed(part, names));
    let mut kind = pattern.kind().clone();
    match &mut kind {
        PatternKind::Type(_) => {}
        PatternKind::Capture(name) => *name = names.get(&*name).unwrap_or(name).clone(),
        PatternKind::Tuple(items) => items.iter_mut().for_each(rename),
        PatternKind::Record { fields, .. } => fields.iter_mut().for_each(|(_, part)| rename(part)),
        PatternKind::And(left, right) | PatternKind::Or(left, right) => {
            [left, right].into_iter().for_each(rename)
        }
    }
    Pattern::at(pattern.span(), kind)
}
