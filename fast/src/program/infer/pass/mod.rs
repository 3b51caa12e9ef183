//! The pass: values flow forward through a definition, round after round, until nothing grows.
//!
//! It never guesses and never goes back. What it finds is the least that each term may evaluate to, given how the
//! [`Plan`] tells calls and cases apart.

mod branches;
mod calls;
mod comparisons;
mod exposure;
mod fitting;
mod frames;
mod instances;
mod overloads;
mod splits;
mod tallying;
mod terms;
mod updates;

pub(super) use exposure::{Choice, Sketch, Test};

use super::code::{Code, Place, Subject, VariableId};
use super::equations::Equations;
use super::graph::{
    Binding, Chain, Clue, Event, Filling, FrameId, GenericId, Graph, How, InstanceId, Live, Site, Tree,
    TreeId,
};
use super::plan::{Plan, Step};
use super::templates::Templates;
use super::typing::Typing;
use super::values::{ObjectId, Value, Values};
use crate::program::{Checker, Fault, Limited, Stop};
use crate::{Arena, Solution, Ty};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::Limit;
use std::sync::Arc;

/// What the pass is to do with a definition.
pub(super) enum Goal {
    /// Find its value.
    Value,
    /// Show that it has this type, whose variables are quantified.
    Type(Ty),
    /// Call it on unknown arguments, each within the type given for its position.
    Sketch(Vec<(usize, Ty)>),
}

/// A run that ended.
pub(super) struct Solved {
    pub graph: Graph,
    pub live: Live,
    pub root: TreeId,
    pub sketch: Sketch,
}

/// A run that met a mismatch.
pub(super) struct Failure {
    pub mismatch: Box<Mismatch>,
    pub graph: Graph,
    pub sketch: Sketch,
}

/// A value that reached a place which cannot take it.
pub(super) struct Mismatch {
    pub fault: Fault,
    pub found: Option<Value>,
    /// If a function does not fit an arrow with holes: what it was called on, and what it was to give.
    pub call: Option<(Vec<Value>, Ty)>,
    /// Where it happened, and the place in the definition being checked that led there.
    pub cause: Option<Place>,
    pub blamed: Option<Place>,
    /// The trees that it came from, nearest first, with the types that each was to be within.
    pub evidence: Vec<(TreeId, Vec<Ty>)>,
    /// The tree at fault, if none of its value is right, so that no precision in it would help.
    pub hopeless: Option<TreeId>,
    /// What else may mend it.
    pub steps: Vec<Step>,
    /// The variables in scope there.
    pub scope: Vec<(VariableId, Value)>,
}

pub(super) enum Halt {
    Mismatch(Box<Mismatch>),
    Limit(Limit),
    /// The plan has gained a step, and the run must start again.
    Replanned,
}

type Outcome<T> = Result<T, Halt>;

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Halt::Limit(limit)
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        let (found, call, cause, blamed, evidence, hopeless, steps, scope) = Default::default();
        Halt::Mismatch(Box::new(Mismatch {
            fault,
            found,
            call,
            cause,
            blamed,
            evidence,
            hopeless,
            steps,
            scope,
        }))
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Error(fault) => (*fault).into(),
            Stop::Limit(limit) => limit.into(),
        }
    }
}

impl Halt {
    fn amended(mut self, change: impl FnOnce(&mut Mismatch)) -> Self {
        if let Halt::Mismatch(mismatch) = &mut self {
            change(mismatch);
        }
        self
    }
}

/// What tells one context from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Label {
    /// A call: its node and the copy of its definition, the cases around it, and the same of where its function was made.
    Call((Place, Chain), Chain, (Place, Chain)),
    Recursion,
    /// A call of an earlier definition, on arguments that are all types.
    Arguments(Ty),
    /// The use of a variable that a `let` binds.
    Use(Place),
    Case(u64),
    /// An arrow that a function is fitted to, and the use of a polymorphic name that it is from.
    Arrow(Ty, Option<Place>),
    /// A term that is typed away from its place.
    Aside(usize),
}

/// Why an object was made, beyond where.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    Term,
    Copy(ObjectId, Option<Chain>),
    Partial(ObjectId),
    Template(Filling, Ty),
    Arguments,
    /// An update of what was first this record, which has this shape now.
    Update(updates::Root, Ty),
}

/// The values of all that a term uses.
type Uses = Vec<(Subject, Value)>;

/// The state of one frame.
struct Local {
    code: Arc<Code>,
    frame: FrameId,
    within: Chain,
    is_in_loop: bool,
    bindings: FxHashMap<Subject, Binding>,
    /// The terms that splits have named, each with one occurrence.
    named: Vec<(Subject, usize)>,
    /// The variables of `let`s that are aliases, or that a test may turn into one.
    lets: Vec<VariableId>,
    /// The trees of the aliases, under the present assumptions.
    aliases: FxHashMap<VariableId, TreeId>,
    /// How many splits are under way.
    splits: usize,
    /// The branches typed within them, by all that they use.
    branches: FxHashMap<(usize, Uses), (TreeId, Event)>,
    events: Vec<Event>,
}

impl Local {
    fn new(code: Arc<Code>, frame: FrameId, is_in_loop: bool) -> Self {
        let (within, bindings, named, lets, aliases, splits, branches, events) = Default::default();
        Local { code, frame, within, is_in_loop, bindings, named, lets, aliases, splits, branches, events }
    }
}

/// What was made for each site, so that a later round finds it again.
#[derive(Default)]
struct Made {
    chains: Vec<(Chain, Label)>,
    extensions: FxHashMap<(Chain, Label), Chain>,
    objects: FxHashMap<(Site, Purpose), ObjectId>,
    /// The tuples and records that have so far been one type.
    types: FxHashMap<(Site, Purpose), Ty>,
    frames: FxHashMap<(ObjectId, Chain), FrameId>,
    definitions: FxHashMap<usize, FrameId>,
    generics: FxHashMap<Site, GenericId>,
    instances: FxHashMap<(GenericId, Site, usize), InstanceId>,
    renamings: FxHashMap<Site, Solution>,
    /// The arguments that each call in a loop was first tallied for.
    tallied: FxHashMap<Site, Vec<Value>>,
    /// The uses at which a type shown stands in for an exact scheme.
    stand_ins: FxHashSet<Place>,
    roots: FxHashMap<ObjectId, updates::Root>,
}

struct Pass<'a> {
    cx: &'a mut Checker,
    plan: &'a mut Plan,
    /// The position of the definition being checked.
    position: usize,
    /// Whether earlier definitions have their exact schemes, or the types shown.
    is_exact: bool,
    graph: Graph,
    made: Made,
    local: Local,
    clues: Vec<Clue>,
    /// The instances whose holes are being filled, and from what.
    filling: Vec<(InstanceId, Vec<Value>)>,
    /// The polymorphic functions whose instances are being tallied.
    tallying: Vec<GenericId>,
    /// Whether the round makes do with what the recursions that it calls gave before.
    is_hasty: bool,
    sketch: Option<Sketch>,
}

pub(super) fn run(
    cx: &mut Checker,
    code: &Arc<Code>,
    plan: &mut Plan,
    is_exact: bool,
    goal: &Goal,
) -> Limited<Result<Solved, Failure>> {
    loop {
        let sketch = if let Goal::Sketch(bounds) = goal { Some(Sketch::within(bounds)) } else { None };
        let (mut graph, made, clues, filling, tallying, is_hasty): (Graph, _, _, _, _, _) =
            Default::default();
        graph.frames.push(Default::default());
        let local = Local::new(code.clone(), 0, false);
        let mut pass = Pass {
            cx,
            plan,
            position: code.position,
            is_exact,
            graph,
            made,
            local,
            clues,
            filling,
            tallying,
            is_hasty,
            sketch,
        };
        let outcome = pass.settle(true, |pass| pass.round(goal));
        pass.cx.renaming.clear();
        let Pass { graph, sketch, .. } = pass;
        return match outcome {
            Ok((root, live)) => Ok(Ok(Solved { graph, live, root, sketch: sketch.unwrap_or_default() })),
            Err(Halt::Mismatch(mismatch)) => {
                Ok(Err(Failure { mismatch, graph, sketch: sketch.unwrap_or_default() }))
            }
            Err(Halt::Limit(limit)) => Err(limit),
            Err(Halt::Replanned) => continue,
        };
    }
}

impl Pass<'_> {
    fn round(&mut self, goal: &Goal) -> Outcome<(TreeId, Live)> {
        self.local.aliases.clear();
        self.local.branches.clear();
        let root = match *goal {
            Goal::Type(ty) => {
                let quantified = self.cx.arena.variables(ty);
                self.checked(0, ty, &quantified)?
            }
            Goal::Value | Goal::Sketch(_) => self.term(0)?,
        };
        if self.sketch.is_some() {
            self.expose_root(root)?;
        }
        let (mut live, mut next) = (Live::default(), 0);
        loop {
            live.add(&self.graph, &std::mem::take(&mut self.local.events));
            let Some(&function) = live.made.get(next) else { break };
            self.call_if_idle(function, &live)?;
            next += 1;
        }
        self.refuse_escapes(&live)?;
        Ok((root, live))
    }

    /// Runs `round` until nothing that it read has grown. What was read before it began is left to the
    /// enclosing rounds, which this one does not wait for if it `is_loop`.
    fn settle<T>(&mut self, is_loop: bool, mut round: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.graph.heap.readers.now += 1;
        let (start, events) = (self.graph.heap.readers.now, self.local.events.len());
        let mut outer = self.graph.heap.readers.stale.take();
        loop {
            let outcome = round(self);
            let stale = self.graph.heap.readers.stale.take();
            if let Some((first, last)) = stale.filter(|&(first, _)| first < start) {
                let last = last.min(start - 1);
                outer = Some(outer.map_or((first, last), |(one, other)| (one.min(first), other.max(last))));
            }
            if outcome.is_err() || !stale.is_some_and(|(_, last)| is_loop || last >= start) {
                self.graph.heap.readers.stale = outer;
                return outcome;
            }
            self.local.events.truncate(events);
        }
    }

    fn values(&mut self) -> Values<'_> {
        Values { arena: &mut self.cx.arena, forms: &mut self.cx.caches.forms, heap: &mut self.graph.heap }
    }

    fn templates(&mut self) -> (&mut Templates, &mut Arena) {
        (&mut self.cx.caches.templates, &mut self.cx.arena)
    }

    fn outline(&mut self, ty: Ty) -> Limited<Ty> {
        self.cx.caches.templates.outline(&mut self.cx.arena, ty)
    }

    /// The types that `values` have so far, by the calls in `live`.
    fn types_of(&mut self, values: &[Value], live: &Live) -> Limited<Vec<Ty>> {
        let (arena, caches, equations) = (&mut self.cx.arena, &mut self.cx.caches, &mut Equations::default());
        let mut typing = Typing { arena, caches, graph: &mut self.graph, live, equations };
        values.iter().map(|value| typing.of(value)).collect()
    }

    fn place(&self, node: usize) -> Place {
        (self.local.code.position, node)
    }

    fn site(&self, place: Place) -> Site {
        Site { frame: self.local.frame, within: self.local.within, place }
    }

    fn copy(&self) -> Chain {
        self.graph.frames[self.local.frame].copy
    }

    fn add(&mut self, node: usize, value: Value, how: How) -> TreeId {
        self.graph.trees.push(Tree { code: self.local.code.clone(), node, value, how: Arc::new(how) });
        self.graph.trees.len() - 1
    }

    fn value(&self, tree: TreeId) -> Value {
        self.graph.trees[tree].value.clone()
    }

    /// `chain` and then `label`. A label that is there already takes the chain back to it, so there are finitely many.
    fn extended(&mut self, chain: Chain, label: Label) -> Chain {
        let Made { chains, extensions, .. } = &mut self.made;
        *extensions.entry((chain, label)).or_insert_with(|| {
            let mut earlier =
                if matches!(label, Label::Case(_) | Label::Recursion | Label::Aside(_)) { 0 } else { chain };
            while earlier != 0 && chains[earlier - 1].1 != label {
                earlier = chains[earlier - 1].0;
            }
            if earlier != 0 {
                return earlier;
            }
            chains.push((chain, label));
            chains.len()
        })
    }

    /// Runs `work` so that what it makes is apart from what the same terms make elsewhere in the frame.
    fn within<T>(&mut self, label: Label, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.local.within;
        self.local.within = self.extended(outer, label);
        let result = work(self);
        self.local.within = outer;
        result
    }

    /// Runs `work`, and forgets what it did if it meets a mismatch.
    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Result<T, Box<Mismatch>>> {
        let events = self.local.events.len();
        match work(self) {
            Err(Halt::Mismatch(mismatch)) => {
                self.discard(events..self.local.events.len());
                Ok(Err(mismatch))
            }
            outcome => outcome.map(Ok),
        }
    }

    fn discard(&mut self, events: std::ops::Range<usize>) {
        self.local.events.drain(events);
        self.local.aliases.clear();
    }
}
