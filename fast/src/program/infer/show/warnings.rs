//! What the type shown leaves out of a definition.

use crate::Ty;
use crate::program::infer::arms;
use crate::program::infer::code::{Code, Node};
use crate::program::infer::graph::How;
use crate::program::infer::pass::Solved;
use crate::program::infer::values::Object;
use crate::program::{Checker, Diagnostic};
use semsub_spec::Constant;
use semsub_spec::term::{Signature, TermKind};

/// Which nodes of the definition were typed, and how many of them have a value.
pub(super) fn reached(code: &Code, solved: &Solved) -> (Vec<bool>, usize) {
    let (mut is_typed, mut has_value) = (vec![false; code.nodes.len()], vec![false; code.nodes.len()]);
    for tree in solved.graph.trees_in(&solved.live, solved.root, code.position) {
        let tree = &solved.graph.trees[tree];
        // A term that a split has named stands for all its occurrences.
        let extent =
            if let How::Bound(_) = *tree.how { code.extent(tree.node) } else { tree.node..tree.node + 1 };
        is_typed[extent.clone()].fill(true);
        has_value[extent].iter_mut().for_each(|has_value| *has_value |= !tree.value.is_empty());
    }
    let is_leaf = |node: usize| code.nodes[node].children.is_empty();
    (is_typed, (0..code.nodes.len()).filter(|&node| has_value[node] && is_leaf(node)).count())
}

/// Warns of each branch that the type shown never takes.
pub(super) fn warn(cx: &mut Checker, code: &Code, solved: &Solved, excluded: &[Diagnostic]) {
    let is_branching = |node: &Node| matches!(node.term.kind(), TermKind::Case { .. } | TermKind::Match(..));
    if !code.nodes.iter().any(is_branching) {
        return;
    }
    let (is_typed, _) = reached(code, solved);
    for tree in solved.graph.trees_in(&solved.live, solved.root, code.position) {
        let tree = &solved.graph.trees[tree];
        let How::Branches(subject, _) = *tree.how else { continue };
        let value = &solved.graph.trees[subject].value;
        let kinds = Vec::from_iter(value.objects.iter().map(|&(object, _)| match &solved.graph.heap.objects
            [object]
        {
            Object::Built(built) => built.form.shape,
            Object::Function => cx.arena.functions(),
            _ => Ty::ANY,
        }));
        let ty = cx.arena.union(kinds.into_iter().chain([value.known]));
        cx.note_condition(&code.nodes[tree.node].term, ty);
    }
    for node in code.nodes.iter().filter(|node| is_branching(node) && is_typed[node.children[0]]) {
        let branches =
            node.children[1..].iter().map(|&branch| (code.nodes[branch].term.span(), is_typed[branch]));
        // The `false` that `&&` stands for is not the user's.
        for (span, is_live) in branches.filter(|&(span, _)| span != node.term.span()) {
            match excluded.iter().find(|fault| span.start <= fault.span.start && fault.span.end <= span.end) {
                Some(fault) if !is_live => cx.warnings.push(fault.clone()),
                // A function of a `let rec … and` has several copies.
                _ => cx.note_branch(span, is_live),
            }
        }
    }
}

/// Whether the definition is a function with an unannotated parameter that no argument reaches.
pub(super) fn takes_nothing(code: &Code, solved: &Solved) -> bool {
    let How::Function(object) = *solved.graph.trees[solved.root].how else { return false };
    let (Some(closure), Some(frames)) = (solved.graph.closure(object), solved.live.frames.get(&object))
    else {
        return false;
    };
    let is_bare = |&node: &usize| matches!(code.kind(node), TermKind::Function(_, Signature::None, _));
    let is_idle = |&frame: &usize| {
        solved.graph.frames[frame].parameters.iter().any(|&cell| solved.graph.heap.is_empty(cell))
    };
    closure.functions.iter().all(is_bare) && frames.iter().all(is_idle)
}

pub(super) fn warn_of_no_argument(cx: &mut Checker, code: &Code) {
    let (nil, lists) = (cx.arena.singleton(&Constant::nil()), cx.arena.list(Ty::ANY));
    let mut lacks_base = |node: usize| {
        let Ok(arms) = arms::of(cx, code, node) else { return false };
        cx.arena.are_disjoint(arms.covered(), nil) == Ok(true)
            && cx.arena.are_disjoint(arms.covered(), lists) == Ok(false)
    };
    let is_recursive = matches!(code.kind(0), TermKind::Recursive(..));
    let mut matches =
        (0..code.nodes.len()).filter(|&node| is_recursive && matches!(code.kind(node), TermKind::Match(..)));
    let (node, cause) = match matches.find(|&node| lacks_base(node)) {
        Some(node) => (node, "every list ends in `[]`, which this match does not cover"),
        None => (0, "no value suits every use of its parameters"),
    };
    cx.warnings.push(Diagnostic::new(
        code.nodes[node].term.span(),
        format!("this function can never be applied: {cause}"),
    ));
}
