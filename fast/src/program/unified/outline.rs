//! A term with its occurrences numbered, its variables resolved and its equal subterms found.

use rustc_hash::FxHashMap;
use semsub_spec::term::{Pattern, PatternKind, Scheme, Signature, Term, TermKind};
use semsub_spec::{Constant, Name, Type, with_stack};
use smallvec::SmallVec;
use std::ops::Range;

/// An occurrence of a subterm, by its position in preorder.
pub(super) type NodeId = usize;
/// A variable: one for each name that is bound in each scope, and one for each top-level name.
pub(super) type VariableId = usize;
/// Occurrences have the same class when they are equal up to the names that they bind.
pub(super) type Class = usize;

pub(super) struct Node<'t> {
    pub term: &'t Term,
    pub children: SmallVec<[NodeId; 3]>,
    /// The first occurrence after this one that is not inside it.
    pub end: NodeId,
    pub class: Class,
    /// What it refers to, if it is a variable.
    pub variable: Option<VariableId>,
    /// The variables whose scope it is.
    pub binds: Range<VariableId>,
    /// One bit, shared with others, for each variable that its value may depend on.
    pub reads: u64,
}

pub(super) struct Variable {
    pub name: Name,
    /// The term that binds it, and the part of that term where it does; `None` for a top-level name.
    pub binder: Option<NodeId>,
    pub scope: Option<NodeId>,
    /// Its own bit, and those of the term that defines it.
    reads: u64,
}

pub(super) struct Outline<'t> {
    pub nodes: Vec<Node<'t>>,
    pub variables: Vec<Variable>,
    /// How many occurrences each class has.
    counts: Vec<u32>,
}

/// A piece of what tells one class from another.
#[derive(PartialEq, Eq, Hash)]
enum Token<'t> {
    Form(std::mem::Discriminant<TermKind>),
    Shape(std::mem::Discriminant<PatternKind>),
    Number(usize),
    Name(&'t Name),
    Constant(&'t Constant),
    Type(&'t Type),
    Signature(&'t Signature),
    Scheme(&'t Scheme),
}

type Tokens<'t> = SmallVec<[Token<'t>; 4]>;

impl<'t> Outline<'t> {
    pub fn new(term: &'t Term) -> Self {
        let mut outline = Outline { nodes: Vec::new(), variables: Vec::new(), counts: Vec::new() };
        outline.add(term, 0..0, &mut FxHashMap::default());
        outline.classify();
        outline
    }

    fn declare(&mut self, name: Name, place: Option<(NodeId, NodeId)>, reads: u64) -> VariableId {
        let (variable, (binder, scope)) = (self.variables.len(), place.unzip());
        self.variables.push(Variable { name, binder, scope, reads: reads | 1 << (variable % 64) });
        variable
    }

    fn add(&mut self, term: &'t Term, binds: Range<VariableId>, names: &mut FxHashMap<Name, VariableId>) {
        let id = self.nodes.len();
        let (mut variable, mut reads) = (None, 0);
        if let TermKind::Variable(name) = term.kind() {
            let found = *names.entry(name.clone()).or_insert_with(|| self.declare(name.clone(), None, 0));
            (variable, reads) = (Some(found), self.variables[found].reads);
        }
        self.nodes.push(Node { term, children: SmallVec::new(), end: id, class: 0, variable, binds, reads });
        let mut children = SmallVec::<[NodeId; 3]>::new();
        term.kind().for_each_child(|child| {
            let (scope, first) = (self.nodes.len(), self.variables.len());
            let defined_by = children.first().map_or(0, |&subject| self.nodes[subject].reads);
            let mut hidden = Vec::new();
            for name in term.kind().bound_in_child(children.len()) {
                let variable = self.declare(name.clone(), Some((id, scope)), defined_by);
                hidden.push((names.insert(name.clone(), variable), name));
            }
            with_stack(|| self.add(child, first..self.variables.len(), names));
            for (outer, name) in hidden {
                match outer {
                    Some(outer) => names.insert(name, outer),
                    None => names.remove(&name),
                };
            }
            reads |= self.nodes[scope].reads;
            children.push(scope);
        });
        let end = self.nodes.len();
        let node = &mut self.nodes[id];
        (node.children, node.end, node.reads) = (children, end, reads);
    }

    fn classify(&mut self) {
        let mut classes = FxHashMap::default();
        classes.reserve(self.nodes.len());
        for id in (0..self.nodes.len()).rev() {
            let class = *classes.entry(self.tokens(id)).or_insert(self.counts.len());
            match self.counts.get_mut(class) {
                Some(count) => *count += 1,
                None => self.counts.push(1),
            }
            self.nodes[id].class = class;
        }
    }

    fn tokens(&self, id: NodeId) -> Tokens<'t> {
        let node = &self.nodes[id];
        let mut tokens = Tokens::new();
        tokens.push(Token::Form(std::mem::discriminant(node.term.kind())));
        match node.term.kind() {
            TermKind::Constant(constant) => tokens.push(Token::Constant(constant)),
            // Nested scopes differ in size, so a size names a binder wherever a term is copied to.
            TermKind::Variable(name) => match node.variable.map(|found| (found, self.variables[found].scope))
            {
                Some((variable, Some(scope))) => tokens
                    .extend([self.size(scope), variable - self.nodes[scope].binds.start].map(Token::Number)),
                _ => tokens.push(Token::Name(name)),
            },
            TermKind::Operator(operator) => tokens.push(Token::Number(*operator as usize)),
            TermKind::Function(_, signature, _) => tokens.push(Token::Signature(signature)),
            TermKind::Project(side, _) => tokens.push(Token::Number(*side as usize)),
            TermKind::Record(fields) => tokens.extend(fields.iter().map(|(label, _)| Token::Name(label))),
            TermKind::Select(_, label) => tokens.push(Token::Name(label)),
            TermKind::Case { test, binder, .. } => {
                tokens.extend([Token::Type(test), Token::Number(usize::from(binder.is_some()))])
            }
            TermKind::Match(_, arms) => {
                arms.iter().for_each(|(pattern, _)| spell(pattern, &mut Vec::new(), &mut tokens))
            }
            TermKind::Ascribe(_, scheme) => tokens.push(Token::Scheme(scheme)),
            _ => {}
        }
        tokens.extend(node.children.iter().map(|&child| Token::Number(self.nodes[child].class)));
        tokens
    }

    pub fn kind(&self, id: NodeId) -> &'t TermKind {
        self.nodes[id].term.kind()
    }

    pub fn child(&self, id: NodeId, index: usize) -> NodeId {
        self.nodes[id].children[index]
    }

    pub fn size(&self, id: NodeId) -> usize {
        self.nodes[id].end - id
    }

    pub fn contains(&self, outer: NodeId, inner: NodeId) -> bool {
        (outer..self.nodes[outer].end).contains(&inner)
    }

    pub fn is_repeated(&self, id: NodeId) -> bool {
        self.counts[self.nodes[id].class] > 1
    }

    /// The number of things that facts can be about: the variables, then the classes.
    pub fn subjects(&self) -> usize {
        self.variables.len() + self.counts.len()
    }

    /// Which of those an occurrence is.
    pub fn subject(&self, id: NodeId) -> usize {
        let node = &self.nodes[id];
        node.variable.unwrap_or(self.variables.len() + node.class)
    }

    /// The variables that occur in `id` and are bound outside it, once for each occurrence.
    pub fn free_variables(&self, id: NodeId) -> impl Iterator<Item = VariableId> {
        let is_outside = move |scope| scope == id || !self.contains(id, scope);
        let variables = self.nodes[id..self.nodes[id].end].iter().filter_map(|node| node.variable);
        variables.filter(move |&variable| self.variables[variable].scope.is_none_or(is_outside))
    }

    /// Whether all the free variables of `id` are bound at `place`.
    pub fn is_in_scope(&self, id: NodeId, place: NodeId) -> bool {
        let is_bound = |scope| self.contains(scope, place);
        self.free_variables(id).all(|variable| self.variables[variable].scope.is_none_or(is_bound))
    }

    /// Whether `id` would mean the same if it were written at `place`.
    pub fn can_be_written_at(&self, id: NodeId, place: NodeId) -> bool {
        let is_hidden = |variable: VariableId| {
            let own = &self.variables[variable];
            self.variables.iter().any(|other| {
                let is_inner = other.scope > own.scope && other.name == own.name;
                is_inner && other.scope.is_some_and(|scope| self.contains(scope, place))
            })
        };
        self.is_in_scope(id, place) && !self.free_variables(id).any(is_hidden)
    }
}

/// Appends the tokens of `pattern`, with its variables numbered in the order of `seen`.
fn spell<'t>(pattern: &'t Pattern, seen: &mut Vec<&'t Name>, tokens: &mut Tokens<'t>) {
    tokens.push(Token::Shape(std::mem::discriminant(pattern.kind())));
    match pattern.kind() {
        PatternKind::Type(ty) => tokens.push(Token::Type(ty)),
        PatternKind::Capture(name) => {
            let position = seen.iter().position(|&other| other == name);
            tokens.push(Token::Number(position.unwrap_or(seen.len())));
            seen.extend(position.is_none().then_some(name));
        }
        PatternKind::Tuple(items) => tokens.push(Token::Number(items.len())),
        PatternKind::Record { fields, open } => {
            tokens.push(Token::Number(usize::from(*open)));
            tokens.extend(fields.iter().map(|(label, _)| Token::Name(label)));
        }
        PatternKind::And(..) | PatternKind::Or(..) => {}
    }
    with_stack(|| pattern.kind().for_each_child(|child| spell(child, seen, tokens)));
}
