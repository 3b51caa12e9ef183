//! The choices under which the pass runs.

use super::code::{Code, NodeId, Place, VariableId};
use crate::Ty;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// One way to make the pass more precise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// A function is called for each case of this parameter.
    Parameter(Place),
    /// The polymorphic function at this node is instantiated for each case of the argument of that number.
    Argument(Place, usize),
    /// The terms that hold this subject twice, or match on it, are typed for each of its cases.
    Split(Place),
    /// This variable of a `let` stands for its definition.
    Alias(Place),
    /// Each call that the recursive function at this node makes to itself has a frame of its own.
    Unroll(Place),
    /// The recursive function at this node calls itself at its annotation, and at no other instance.
    Monomorphic(Place),
    /// It does not rely on its annotation at all.
    Unassumed(Place),
}

impl Step {
    pub fn place(self) -> Place {
        let (Step::Parameter(place)
        | Step::Argument(place, _)
        | Step::Split(place)
        | Step::Alias(place)
        | Step::Unroll(place)
        | Step::Monomorphic(place)
        | Step::Unassumed(place)) = self;
        place
    }
}

#[derive(Clone, Default)]
pub(super) struct Plan {
    steps: FxHashSet<Step>,
    /// For each node, occurrences of the subjects that are split around it.
    scopes: FxHashMap<Place, Arc<[NodeId]>>,
    /// The types that each subject was seen to be tested against.
    tests: FxHashMap<Place, Vec<Ty>>,
}

impl Plan {
    pub fn has(&self, step: Step) -> bool {
        !self.steps.is_empty() && self.steps.contains(&step)
    }

    /// `code` is the definition that the step is in.
    pub fn take(&mut self, step: Step, code: &Code) {
        let (true, Step::Split((_, subject))) = (self.steps.insert(step), step) else { return };
        let occurrences = code.occurrences(subject);
        let pairs = occurrences.windows(2).filter(|pair| code.are_equal(pair[0], pair[1]));
        let shared = pairs.map(|pair| (code.around(pair[0], pair[1]), pair[0]));
        let matched =
            occurrences.iter().map(|&node| (code.nodes[node].parent, node)).filter(|&(parent, node)| {
                node == parent + 1 && matches!(code.kind(parent), semsub_spec::term::TermKind::Match(..))
            });
        for (scope, node) in shared.chain(matched) {
            let splits = self.scopes.entry((code.position, scope)).or_default();
            if !splits.iter().any(|&other| code.are_equal(node, other)) {
                *splits = splits.iter().copied().chain([node]).collect();
            }
        }
    }

    pub fn splits_around(&self, node: Place) -> Option<Arc<[NodeId]>> {
        if self.scopes.is_empty() { None } else { self.scopes.get(&node).cloned() }
    }

    pub fn tests(&self, subject: Place) -> Vec<Ty> {
        self.tests.get(&subject).cloned().unwrap_or_default()
    }

    /// `false` if it was known.
    pub fn note_test(&mut self, subject: Place, test: Ty) -> bool {
        let tests = self.tests.entry(subject).or_default();
        let is_new = !tests.contains(&test) && !tests.contains(&!test);
        tests.extend(is_new.then_some(test));
        is_new
    }

    /// The definition that a variable stands for, if it is an alias.
    pub fn alias(&self, code: &Code, variable: VariableId) -> Option<NodeId> {
        if self.has(Step::Alias((code.position, variable))) { code.definition(variable) } else { None }
    }

    /// `node`, or the term that it stands for.
    pub fn resolved(&self, code: &Code, mut node: NodeId) -> NodeId {
        while let Some(definition) = code.nodes[node].variable.and_then(|variable| self.alias(code, variable))
        {
            node = definition;
        }
        node
    }
}
