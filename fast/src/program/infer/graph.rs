//! What the pass leaves behind: typed trees, and the functions, frames and instances that join them.

use super::code::{Code, NodeId, Place, Subject, VariableId};
use super::values::{CellId, Heap, ObjectId, Reads, Value};
use crate::program::Scheme;
use crate::{Solution, Ty, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::Constant;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) type TreeId = usize;
pub(super) type FrameId = usize;
pub(super) type InstanceId = usize;
pub(super) type GenericId = usize;
/// A chain of labels; 0 is the empty one.
pub(super) type Chain = usize;

/// A term, what it may evaluate to, and why.
pub(super) struct Tree {
    pub code: Arc<Code>,
    pub node: NodeId,
    pub value: Value,
    pub how: Arc<How>,
}

pub(super) enum How {
    /// A constant, or a name that has a type without variables.
    Given,
    /// A local variable, or a term that a split has named, with the tree that its value came from.
    Bound(Option<TreeId>),
    /// An earlier definition, by its exact scheme.
    Exact(FrameId),
    /// A variable of a `let` that stands for its definition.
    Alias(TreeId),
    /// A polymorphic name, or else the polymorphic term of the tree, at its instances.
    Instances(GenericId, Option<TreeId>),
    /// A tuple, a record, a tagged value, an update or a projection.
    Parts(SmallVec<[TreeId; 2]>),
    Apply([TreeId; 2], Vec<Clue>),
    Function(ObjectId),
    /// The tree is within the type, whose own variables are renamed so.
    Checked(TreeId, Ty, Solution),
    Let([TreeId; 2]),
    Branches(TreeId, Vec<Branch>),
    /// The term, for each case of the term of the tree; the type that parts them, if one does.
    Split(TreeId, Option<Ty>, Vec<(Value, TreeId)>),
}

pub(super) struct Branch {
    pub index: usize,
    pub region: Ty,
    /// What it refines, then what it captures.
    pub assumes: Vec<(Subject, Value)>,
    pub body: TreeId,
}

/// What the result of a call depends on.
#[derive(Clone)]
pub(super) enum Clue {
    Frame(FrameId),
    /// Which of these types the argument is in.
    Domains(TreeId, Arc<[Ty]>),
    /// The result is what the argument, which has this template, puts in this hole.
    Hole(TreeId, Ty, Var),
    /// The instance of the polymorphic function made there, for the argument of that number.
    Instance(Place, usize, TreeId),
}

#[derive(Clone, Default)]
pub(super) struct Binding {
    pub value: Value,
    pub origin: Option<TreeId>,
    /// For a recursive function that is assumed to have its annotation; the value is then unused.
    pub scheme: Option<Arc<Scheme>>,
}

impl Binding {
    pub fn new(value: Value, origin: Option<TreeId>) -> Self {
        Binding { value, origin, scheme: None }
    }
}

/// Where the pass is, or was when it made something.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub frame: FrameId,
    /// The cases and arrows entered since the start of the frame.
    pub within: Chain,
    pub place: Place,
}

#[derive(Clone)]
pub(super) struct Function {
    pub site: Site,
    /// The function that it is a copy or a partial application of.
    pub parent: Option<ObjectId>,
    pub is_copy: bool,
    /// The first of those.
    pub head: ObjectId,
    pub arguments: Vec<Binding>,
    /// The uses of `let` variables that it came through. ML could give each such copy its own type.
    pub copy: Chain,
    /// For the name that a recursive function calls itself by: the context that those calls share.
    pub recursion: Option<Chain>,
    /// For a head: what it is.
    pub body: Option<Body>,
    pub reads: Reads,
}

#[derive(Clone)]
pub(super) enum Body {
    Closure(Arc<Closure>),
    /// An intersection of arrows with holes.
    Typed(Ty, Filling),
}

/// What fills the holes of a template.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Filling {
    /// Each call has an instance of its own.
    Generic(GenericId),
    Instance(InstanceId),
}

pub(super) struct Closure {
    pub code: Arc<Code>,
    /// The directly nested `fun`s whose arguments it takes together.
    pub functions: Vec<NodeId>,
    /// The annotation of each parameter.
    pub domains: Vec<Option<Ty>>,
    /// The name that it calls itself by, and the scheme that is assumed for that.
    pub itself: Option<(VariableId, Option<Arc<Scheme>>)>,
    pub captured: Vec<(Subject, Binding)>,
    /// The terms that splits have named, each with one occurrence.
    pub named: Vec<(Subject, NodeId)>,
    pub renaming: Solution,
    pub is_in_loop: bool,
}

impl Closure {
    pub fn parameter(&self, index: usize) -> VariableId {
        self.code.nodes[self.functions[index] + 1].binds.start
    }
}

/// One typing of the body of a function, or of a whole definition.
#[derive(Default)]
pub(super) struct Frame {
    pub head: Option<ObjectId>,
    pub context: Chain,
    pub copy: Chain,
    pub parameters: Vec<CellId>,
    pub result: CellId,
    pub tree: Option<TreeId>,
    pub events: Vec<Event>,
    /// The call that made it, and the function that was called there.
    pub caller: (Site, ObjectId),
    /// Whether it serves several calls, and so has the union of their arguments.
    pub is_shared: bool,
    pub is_active: bool,
}

/// One use of a polymorphic type.
pub(super) struct Generic {
    pub place: Place,
    pub scheme: Arc<Scheme>,
    pub template: Ty,
}

pub(super) struct Instance {
    pub generic: GenericId,
    pub holes: Vec<CellId>,
}

/// All the arguments that a function was given, the last of them to `function`.
pub(super) struct Call {
    pub function: ObjectId,
    pub arguments: Vec<Value>,
    pub result: Value,
}

/// Something that typing a frame did.
#[derive(Clone)]
pub(super) enum Event {
    Made(ObjectId),
    Called(Arc<Call>),
    Entered(FrameId),
    Instantiated(InstanceId),
    /// Those of a branch that several cases share.
    All(Arc<[Event]>),
    /// An annotation bound these variables.
    Quantified(FrameId, Arc<[Var]>),
}

#[derive(Default)]
pub(super) struct Graph {
    pub heap: Heap,
    pub trees: Vec<Tree>,
    pub functions: FxHashMap<ObjectId, Function>,
    pub frames: Vec<Frame>,
    pub generics: Vec<Generic>,
    pub instances: Vec<Instance>,
}

/// What some events lead to. The rest of the graph comes from rounds that were done again.
#[derive(Default)]
pub(super) struct Live {
    pub made: Vec<ObjectId>,
    pub frames: FxHashMap<ObjectId, Vec<FrameId>>,
    /// The calls that went through each partial application.
    pub calls: FxHashMap<ObjectId, Vec<Arc<Call>>>,
    pub instances: FxHashMap<GenericId, Vec<InstanceId>>,
    /// The frames of the earlier definitions that were used by their exact schemes, by position.
    pub definitions: BTreeMap<usize, FrameId>,
    pub quantified: Vec<(FrameId, Arc<[Var]>)>,
    pub entered: FxHashSet<FrameId>,
    instantiated: FxHashSet<InstanceId>,
    shared: FxHashMap<*const Event, Arc<[Event]>>,
}

impl Live {
    pub fn add(&mut self, graph: &Graph, events: &[Event]) {
        let mut pending: Vec<&Event> = events.iter().rev().collect();
        while let Some(event) = pending.pop() {
            match *event {
                Event::Made(object) => self.made.push(object),
                Event::Called(ref call) => {
                    let chain =
                        std::iter::successors(Some(call.function), |object| graph.functions[object].parent);
                    for object in chain.filter(|object| graph.functions[object].body.is_none()) {
                        self.calls.entry(object).or_default().push(call.clone());
                    }
                }
                Event::Entered(id) if self.entered.insert(id) => {
                    let frame = &graph.frames[id];
                    match frame.head {
                        Some(head) => self.frames.entry(head).or_default().push(id),
                        None => _ = self.definitions.insert(frame.caller.0.place.0, id),
                    }
                    pending.extend(frame.events.iter().rev());
                }
                Event::Instantiated(id) if self.instantiated.insert(id) => {
                    self.instances.entry(graph.instances[id].generic).or_default().push(id);
                }
                Event::Quantified(frame, ref variables) => self.quantified.push((frame, variables.clone())),
                Event::All(ref all) if self.shared.insert(all.as_ptr(), all.clone()).is_none() => {
                    pending.extend(all.iter().rev())
                }
                Event::Entered(_) | Event::Instantiated(_) | Event::All(_) => {}
            }
        }
    }
}

impl Graph {
    pub fn closure(&self, head: ObjectId) -> Option<&Arc<Closure>> {
        if let Some(Body::Closure(closure)) = &self.functions[&head].body { Some(closure) } else { None }
    }

    pub fn place(&self, tree: TreeId) -> Place {
        (self.trees[tree].code.position, self.trees[tree].node)
    }

    /// The tree of `e`, and `c`, if the application of `operands` at `node` is `e == c` or `c == e`.
    pub fn compared<'c>(
        &self,
        code: &'c Code,
        node: NodeId,
        [partial, right]: [TreeId; 2],
    ) -> Option<(TreeId, &'c Constant)> {
        let comparison = code.kind(node).as_comparison().filter(|comparison| !comparison.is_negated)?;
        let How::Apply([operator, left], _) = *self.trees[partial].how else { return None };
        let is_left = std::ptr::eq(comparison.operand.kind(), code.kind(code.child(node + 1, 1)));
        matches!(*self.trees[operator].how, How::Given)
            .then_some((if is_left { left } else { right }, comparison.constant))
    }

    /// The trees directly inside one, in the same frame.
    pub fn children(&self, tree: TreeId) -> Vec<TreeId> {
        match &*self.trees[tree].how {
            How::Given | How::Bound(_) | How::Exact(_) | How::Function(_) | How::Instances(_, None) => {
                Vec::new()
            }
            &How::Alias(inner) | &How::Checked(inner, ..) | &How::Instances(_, Some(inner)) => vec![inner],
            How::Parts(parts) => parts.to_vec(),
            How::Apply(parts, _) | How::Let(parts) => parts.to_vec(),
            How::Branches(subject, branches) => {
                [*subject].into_iter().chain(branches.iter().map(|branch| branch.body)).collect()
            }
            How::Split(shared, _, cases) => {
                [*shared].into_iter().chain(cases.iter().map(|case| case.1)).collect()
            }
        }
    }

    /// The trees of the live frames that are about the definition at `position`, each once.
    pub fn trees_in(&self, live: &Live, root: TreeId, position: usize) -> Vec<TreeId> {
        let mut frames: Vec<_> = live.entered.iter().filter_map(|&frame| self.frames[frame].tree).collect();
        frames.sort_unstable();
        let mut pending: Vec<_> =
            frames.into_iter().chain([root]).filter(|&tree| self.place(tree).0 == position).collect();
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(tree) = pending.pop() {
            if seen.insert(tree) {
                found.push(tree);
                pending.extend(self.children(tree));
            }
        }
        found
    }
}
