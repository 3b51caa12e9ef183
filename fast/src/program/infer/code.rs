//! A definition with its occurrences numbered, its names resolved and its equal subterms found.
//!
//! It refers to earlier items by position, so it means the same whatever is defined later.

use rustc_hash::FxHashMap;
use semsub_spec::term::{
    BuiltIn, Pattern, PatternForm, PatternKind, Primitive, Scheme, Signature, Term, TermKind,
};
use semsub_spec::{Constant, Name, Type, with_stack};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::OnceLock;

/// An occurrence of a subterm, by its position in preorder.
pub(super) type NodeId = usize;
/// A variable: one for each name that is bound in each scope, and one for each top-level name.
pub(super) type VariableId = usize;
/// What a test can be about: a variable, or else a class of terms that are equal up to the names that they bind.
pub(super) type Subject = usize;
/// A node, a variable or a subject, with the position of its definition in the program.
pub(super) type Place = (usize, usize);

pub(super) struct Node {
    pub term: Term,
    pub parent: NodeId,
    pub children: SmallVec<[NodeId; 3]>,
    /// The first occurrence after this one that is not inside it.
    pub end: NodeId,
    /// What it refers to, if it is a variable.
    pub variable: Option<VariableId>,
    /// The variables whose scope it is.
    pub binds: Range<VariableId>,
    free: OnceLock<Box<[VariableId]>>,
}

pub(super) struct Variable {
    pub name: Name,
    /// The part of a term that it is bound in; `None` for a top-level name.
    pub scope: Option<NodeId>,
    /// The position of the item that a top-level name stands for.
    pub item: Option<usize>,
}

pub(in crate::program) struct Code {
    pub(super) position: usize,
    pub(super) nodes: Vec<Node>,
    pub(super) variables: Vec<Variable>,
    equals: OnceLock<Equals>,
}

struct Equals {
    /// The class of each node.
    classes: Vec<Subject>,
    /// The occurrences of each subject, in order.
    occurrences: Vec<SmallVec<[NodeId; 2]>>,
}

/// A piece of what tells one class from another.
#[derive(PartialEq, Eq, Hash)]
enum Token<'t> {
    Form(std::mem::Discriminant<TermKind>),
    Shape(std::mem::Discriminant<PatternKind>),
    Primitive(std::mem::Discriminant<Primitive<'t>>),
    BuiltIn(BuiltIn),
    Number(usize),
    Name(&'t Name),
    Constant(&'t Constant),
    Type(&'t Type),
    Signature(&'t Signature),
    Scheme(&'t Scheme),
}

type Tokens<'t> = SmallVec<[Token<'t>; 4]>;

impl Code {
    /// `item` gives the position of the item that a name stands for.
    pub(super) fn new(term: &Term, position: usize, item: impl Fn(&Name) -> Option<usize>) -> Self {
        let mut code = Code { position, nodes: Vec::new(), variables: Vec::new(), equals: OnceLock::new() };
        code.add(term, 0, 0..0, &mut FxHashMap::default());
        for variable in code.variables.iter_mut().filter(|variable| variable.scope.is_none()) {
            variable.item = item(&variable.name);
        }
        code
    }

    fn declare(&mut self, name: Name, scope: Option<NodeId>) -> VariableId {
        self.variables.push(Variable { name, scope, item: None });
        self.variables.len() - 1
    }

    fn add(
        &mut self,
        term: &Term,
        parent: NodeId,
        binds: Range<VariableId>,
        names: &mut FxHashMap<Name, VariableId>,
    ) {
        let id = self.nodes.len();
        let variable = match term.kind() {
            TermKind::Variable(name) => {
                Some(*names.entry(name.clone()).or_insert_with(|| self.declare(name.clone(), None)))
            }
            _ => None,
        };
        let (children, free) = Default::default();
        self.nodes.push(Node { term: term.clone(), parent, children, end: id, variable, binds, free });
        let mut children = SmallVec::<[NodeId; 3]>::new();
        term.kind().for_each_child(|child| {
            let (scope, first) = (self.nodes.len(), self.variables.len());
            let mut hidden = Vec::new();
            for name in term.kind().bound_in_child(children.len()) {
                let variable = self.declare(name.clone(), Some(scope));
                hidden.push((names.insert(name.clone(), variable), name));
            }
            with_stack(|| self.add(child, id, first..self.variables.len(), names));
            for (outer, name) in hidden {
                match outer {
                    Some(outer) => names.insert(name, outer),
                    None => names.remove(&name),
                };
            }
            children.push(scope);
        });
        (self.nodes[id].children, self.nodes[id].end) = (children, self.nodes.len());
    }

    fn equals(&self) -> &Equals {
        self.equals.get_or_init(|| {
            let (mut numbers, mut classes) = (FxHashMap::default(), vec![0; self.nodes.len()]);
            for id in (0..self.nodes.len()).rev() {
                let mut tokens = self.tokens(id);
                tokens.extend(self.nodes[id].children.iter().map(|&child| Token::Number(classes[child])));
                let next = self.variables.len() + numbers.len();
                classes[id] = *numbers.entry(tokens).or_insert(next);
            }
            let mut occurrences = vec![SmallVec::new(); self.variables.len() + numbers.len()];
            for (id, node) in self.nodes.iter().enumerate() {
                occurrences[node.variable.unwrap_or(classes[id])].push(id);
            }
            Equals { classes, occurrences }
        })
    }

    fn tokens(&self, id: NodeId) -> Tokens<'_> {
        let node = &self.nodes[id];
        let mut tokens = Tokens::new();
        tokens.push(Token::Form(std::mem::discriminant(node.term.kind())));
        match node.term.kind() {
            kind if let Some(primitive) = kind.primitive() => {
                tokens.push(Token::Primitive(std::mem::discriminant(&primitive)));
                match primitive {
                    Primitive::Tag(name, _) | Primitive::With(_, name, _) | Primitive::Without(_, name) => {
                        tokens.push(Token::Name(name))
                    }
                    _ => tokens.extend(kind.as_built_in().map(Token::BuiltIn)),
                }
            }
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
        tokens
    }

    pub(super) fn kind(&self, id: NodeId) -> &TermKind {
        self.nodes[id].term.kind()
    }

    pub(super) fn child(&self, id: NodeId, index: usize) -> NodeId {
        self.nodes[id].children[index]
    }

    pub(super) fn size(&self, id: NodeId) -> usize {
        self.nodes[id].end - id
    }

    pub(super) fn contains(&self, outer: NodeId, inner: NodeId) -> bool {
        (outer..self.nodes[outer].end).contains(&inner)
    }

    pub(super) fn subject(&self, id: NodeId) -> Subject {
        self.nodes[id].variable.unwrap_or_else(|| self.equals().classes[id])
    }

    pub(super) fn occurrences(&self, subject: Subject) -> &[NodeId] {
        &self.equals().occurrences[subject]
    }

    pub(super) fn occurs(&self, subject: Subject, within: Range<NodeId>) -> bool {
        let all = self.occurrences(subject);
        all.get(all.partition_point(|&id| id < within.start)).is_some_and(|&id| id < within.end)
    }

    /// `id` and the occurrences inside it.
    pub(super) fn extent(&self, id: NodeId) -> Range<NodeId> {
        id..self.nodes[id].end
    }

    /// The term that binds a local variable.
    pub(super) fn binder(&self, variable: VariableId) -> Option<NodeId> {
        self.variables[variable].scope.map(|scope| self.nodes[scope].parent)
    }

    /// The `e` of the `let x = e` that binds a variable.
    pub(super) fn definition(&self, variable: VariableId) -> Option<NodeId> {
        self.binder(variable)
            .filter(|&binder| matches!(self.kind(binder), TermKind::Let(..)))
            .map(|binder| binder + 1)
    }

    /// The variables that occur in `id` and are not bound inside it, in order.
    pub(super) fn free_variables(&self, id: NodeId) -> &[VariableId] {
        self.nodes[id].free.get_or_init(|| {
            let is_outside = |scope| scope == id || !self.contains(id, scope);
            let mut free: Vec<_> =
                self.nodes[self.extent(id)].iter().filter_map(|node| node.variable).collect();
            free.retain(|&variable| self.variables[variable].scope.is_none_or(is_outside));
            free.sort_unstable();
            free.dedup();
            free.into()
        })
    }

    pub(super) fn is_bound_at(&self, variable: VariableId, place: NodeId) -> bool {
        self.variables[variable].scope.is_none_or(|scope| self.contains(scope, place))
    }

    /// Whether two occurrences stand for the same value.
    pub(super) fn are_equal(&self, one: NodeId, other: NodeId) -> bool {
        self.subject(one) == self.subject(other) && self.free_variables(one) == self.free_variables(other)
    }

    /// The innermost term that holds both occurrences.
    pub(super) fn around(&self, mut one: NodeId, other: NodeId) -> NodeId {
        while !self.contains(one, other) {
            one = self.nodes[one].parent;
        }
        one
    }

    pub(super) fn is_parameter(&self, id: NodeId) -> bool {
        let binder = self.nodes[id].variable.and_then(|variable| self.binder(variable));
        binder.is_some_and(|binder| matches!(self.kind(binder), TermKind::Function(..)))
    }

    /// Whether `id` is an `if` that binds no name.
    pub(super) fn is_plain_test(&self, id: NodeId) -> bool {
        matches!(self.kind(id), TermKind::Case { binder: None, .. })
    }

    /// Whether `id` neither tests nor calls anything.
    pub(super) fn is_unconditional(&self, id: NodeId) -> bool {
        let decides = |node: &Node| {
            matches!(node.term.kind(), TermKind::Case { .. } | TermKind::Match(..) | TermKind::Apply(..))
        };
        !self.nodes[self.extent(id)].iter().any(decides)
    }

    /// Whether the definition has an annotation, or one on each parameter and on the result.
    pub(super) fn states_its_type(&self) -> bool {
        let is_stated = |node: &Node| match node.term.kind() {
            TermKind::Recursive(..) | TermKind::Function(_, Signature::Domain(_), _) => None,
            TermKind::Ascribe(..) | TermKind::Function(_, Signature::Interface(_), _) => Some(true),
            _ => Some(false),
        };
        let Some(stating) = self.nodes.iter().position(|node| is_stated(node).is_some()) else {
            return false;
        };
        let is_outermost = stating == usize::from(matches!(self.kind(0), TermKind::Recursive(..)));
        is_stated(&self.nodes[stating]) == Some(true) && (is_outermost || !self.binds_type_variables())
    }

    /// Whether some annotation binds a type variable.
    pub(in crate::program) fn binds_type_variables(&self) -> bool {
        self.nodes.iter().any(|node| match node.term.kind() {
            TermKind::Function(_, Signature::Interface(ty), _) => !ty.written_variables().is_empty(),
            TermKind::Ascribe(_, scheme) => !scheme.quantified.is_empty(),
            _ => false,
        })
    }
}

/// Appends the tokens of `pattern`, with its variables numbered in the order of `seen`.
fn spell<'t>(pattern: &'t Pattern, seen: &mut Vec<&'t Name>, tokens: &mut Tokens<'t>) {
    tokens.push(Token::Shape(std::mem::discriminant(pattern.kind())));
    match pattern.kind() {
        kind if let Some(PatternForm::Tag(tag, _)) = kind.form() => tokens.push(Token::Name(tag)),
        kind if let Some(PatternForm::OpenTuple(items)) = kind.form() => {
            tokens.push(Token::Number(items.len()))
        }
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
