//! The search: after a mismatch, the pass runs again with the nearest steps that could mend it.
//!
//! Steps are only ever added. Each place of a mismatch gets [`DEPTH`] of them, in batches that double, and then
//! one for each recursion around it.

use super::code::{Code, Place};
use super::graph::{Clue, FrameId, Graph, How, Tree, TreeId};
use super::pass::{self, Failure, Goal, Solved};
use super::plan::{Plan, Step};
use super::probes::Prober;
use super::values::Values;
use crate::Ty;
use crate::program::{Checked, Checker, Limited, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::term::{System, TermKind};
use std::collections::VecDeque;
use std::sync::Arc;

/// Part of the specification: it decides verdicts.
const DEPTH: usize = 8;

pub(super) struct Accepted {
    pub solved: Solved,
    pub plan: Plan,
    pub is_exact: bool,
}

/// The failure is the first at the place where the search ended.
pub(super) fn search(
    cx: &mut Checker,
    code: &Arc<Code>,
    mut plan: Plan,
    is_exact: bool,
    goal: &Goal,
) -> Limited<Result<Accepted, Failure>> {
    let (mut spent, mut firsts) = (FxHashMap::<Option<Place>, usize>::default(), FxHashMap::default());
    loop {
        let mut failure = match pass::run(cx, code, &mut plan, is_exact, goal)? {
            Ok(solved) => return Ok(Ok(Accepted { solved, plan, is_exact })),
            Err(failure) => failure,
        };
        let (cause, taken) = (failure.mismatch.cause, spent.entry(failure.mismatch.cause).or_default());
        let (mut steps, last_resorts) = match leads(cx, &mut failure, &mut plan) {
            Err(Stop::Limit(limit)) => return Err(limit),
            found => found.unwrap_or_default(),
        };
        // Steps multiply frames, so they wait for the other way to type an annotated recursion.
        if let Some(&step) =
            last_resorts.iter().find(|step| *taken == 0 && matches!(step, Step::Unassumed(_)))
        {
            let mut plan = plan.clone();
            plan.take(step, code);
            if let Ok(solved) = pass::run(cx, code, &mut plan, is_exact, goal)? {
                return Ok(Ok(Accepted { solved, plan, is_exact }));
            }
        }
        steps.truncate((*taken).max(1).min(DEPTH.saturating_sub(*taken)));
        *taken += steps.len();
        if steps.is_empty() {
            let is_unroll = |step: &Step| matches!(step, Step::Unroll(_));
            steps.extend(last_resorts.iter().copied().filter(is_unroll));
            steps.extend(last_resorts.first().filter(|_| steps.is_empty()));
        }
        let first = firsts.remove(&cause).unwrap_or(failure);
        if steps.is_empty() {
            return Ok(Err(first));
        }
        firsts.insert(cause, first);
        for step in steps {
            let own = cx.exact_scheme(step.place().0);
            plan.take(step, own.as_ref().unwrap_or(code));
        }
    }
}

/// The steps that could mend a failure, nearest first, and those that change how a recursion is typed.
fn leads(cx: &mut Checker, failure: &mut Failure, plan: &mut Plan) -> Checked<(Vec<Step>, Vec<Step>)> {
    let Failure { mismatch, graph, .. } = failure;
    let roots = mismatch.evidence.iter().map(|entry| entry.0).filter(|&tree| Some(tree) != mismatch.hopeless);
    let calls = if mismatch.hopeless.is_none() { Some(calls_on_unions(cx, graph)?) } else { None };
    let trees = sources(graph, roots, calls.as_ref());
    cx.arena.spend(4 * trees.len())?;
    let mut tests: Vec<(TreeId, Ty)> =
        mismatch.evidence.iter().flat_map(|(tree, tests)| tests.iter().map(|&test| (*tree, test))).collect();
    for &tree in &trees {
        match &*graph.trees[tree].how {
            How::Branches(subject, branches) => {
                tests.extend(branches.iter().map(|branch| (*subject, branch.region)))
            }
            &How::Split(shared, Some(by), _) => tests.push((shared, by)),
            // The cases of a capture cut the subject that it came from.
            How::Bound(Some(_)) => {
                let known = graph.trees[tree].value.known.into();
                let mut values =
                    Values { arena: &mut cx.arena, forms: &mut cx.caches.forms, heap: &mut graph.heap };
                tests.extend(
                    values
                        .cases(&known, &[])?
                        .into_iter()
                        .skip(1)
                        .take(DEPTH)
                        .map(|(_, case)| (tree, case.known)),
                );
            }
            How::Apply(_, clues) => {
                for clue in clues {
                    if let Clue::Domains(argument, domains) = clue {
                        tests.extend(domains.iter().map(|&domain| (*argument, domain)));
                    }
                }
            }
            _ => {}
        }
    }
    let mut prober = Prober::new(cx, graph, &|_, _| true);
    tests.into_iter().try_for_each(|(tree, test)| prober.probe(tree, test))?;
    let mut sharpened = FxHashSet::default();
    for probe in prober.found {
        let tree = &graph.trees[probe.tree];
        let subject = (tree.code.position, tree.code.subject(tree.node));
        sharpened.extend(plan.note_test(subject, probe.test).then_some(subject));
    }
    let mut steps = mismatch.steps.clone();
    steps.retain(|step| mismatch.hopeless.is_none() || !matches!(step, Step::Unroll(_)));
    let linking = linking(graph, &trees);
    for tree in trees {
        steps_at(cx, graph, plan, tree, &linking, &mut steps)?;
    }
    let mut seen = FxHashSet::default();
    let is_sharpened = |step| matches!(step, Step::Parameter(subject) | Step::Split(subject) if sharpened.contains(&subject));
    steps.retain(|&step| (!plan.has(step) || is_sharpened(step)) && seen.insert(step));
    Ok(steps
        .into_iter()
        .partition(|step| !matches!(step, Step::Unroll(_) | Step::Monomorphic(_) | Step::Unassumed(_))))
}

/// The frames outside loops that have, for some parameter, a type with several cases.
fn calls_on_unions(cx: &mut Checker, graph: &mut Graph) -> Limited<FxHashSet<FrameId>> {
    let mut values = Values { arena: &mut cx.arena, forms: &mut cx.caches.forms, heap: &mut graph.heap };
    let mut found = FxHashSet::default();
    for (id, frame) in graph.frames.iter().enumerate().filter(|(_, frame)| !frame.is_shared) {
        for &cell in &frame.parameters {
            let Some(ty) = values.peek(cell).as_type() else { continue };
            found.extend((values.cases(&ty.into(), &[])?.len() > 1).then_some(id));
        }
    }
    Ok(found)
}

/// The subjects that link two of `trees`: they occur twice among them, or two of their captures do.
fn linking(graph: &Graph, trees: &[TreeId]) -> FxHashSet<Place> {
    let (mut first_uses, mut found) = (FxHashMap::default(), FxHashSet::default());
    for &tree in trees {
        let Tree { ref code, node, .. } = graph.trees[tree];
        let binder = code.nodes[node].variable.and_then(|variable| code.binder(variable));
        let matched = binder
            .filter(|&binder| matches!(code.kind(binder), TermKind::Match(..)))
            .map(|binder| code.subject(binder + 1));
        let is_matched =
            code.nodes[node].parent + 1 == node && matches!(code.kind(node - 1), TermKind::Match(..));
        let uses = [
            (Some(code.subject(node)).filter(|_| !is_matched), node),
            (matched, code.subject(node) + code.nodes.len()),
        ];
        for (subject, own) in
            uses.into_iter().filter_map(|(subject, own)| Some(((code.position, subject?), own)))
        {
            found.extend((*first_uses.entry(subject).or_insert(own) != own).then_some(subject));
        }
    }
    // The subject of a match counts only with a use outside that match: the rule itself refines the others.
    for &tree in trees {
        let Tree { ref code, node, .. } = graph.trees[tree];
        let subject = (code.position, code.subject(node));
        let outside =
            |&other: &usize| other < code.nodes.len() && !code.contains(code.nodes[node].parent, other);
        found.extend(
            (first_uses.get(&subject).is_some_and(outside)
                && *first_uses.get(&subject).unwrap_or(&node) != node)
                .then_some(subject),
        );
    }
    found
}

/// The trees that the values of `roots` depend on: for each root in turn, the nearest first. Only with `calls` does it
/// look into earlier values and functions that are passed on, and into the first call of a recursion if that is listed.
fn sources(
    graph: &Graph,
    roots: impl Iterator<Item = TreeId>,
    calls: Option<&FxHashSet<FrameId>>,
) -> Vec<TreeId> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let body = |id: FrameId| {
        let frame = &graph.frames[id];
        let is_recursive = frame
            .head
            .and_then(|head| graph.closure(head))
            .is_some_and(|closure| matches!(closure.itself, Some((_, None))));
        frame.tree.filter(|_| !is_recursive || calls.is_some_and(|calls| calls.contains(&id)))
    };
    for root in roots {
        let mut pending = VecDeque::from([root]);
        while let Some(tree) = pending.pop_front() {
            if !seen.insert(tree) {
                continue;
            }
            found.push(tree);
            match &*graph.trees[tree].how {
                // An argument is reached by way of its call, so that this does not stray into the caller.
                How::Bound(_) if graph.trees[tree].code.is_parameter(graph.trees[tree].node) => {}
                &How::Bound(origin) => pending.extend(origin),
                &How::Exact(frame) if calls.is_some() => pending.extend(graph.frames[frame].tree),
                &How::Let([_, body]) => pending.push_back(body),
                // What an annotation or a single arrow gives does not depend on what is inside.
                How::Checked(..) => {}
                &How::Apply([function, _], ref clues)
                    if clues.is_empty() && graph.trees[function].value.objects.is_empty() =>
                {
                    pending.push_back(function)
                }
                How::Apply(parts, clues) => {
                    pending.extend(parts.iter().rev());
                    pending.extend(
                        clues.iter().filter_map(|clue| {
                            if let &Clue::Frame(frame) = clue { body(frame) } else { None }
                        }),
                    );
                }
                &How::Function(object) if calls.is_some() => {
                    let captured = graph.closure(object).into_iter().flat_map(|closure| &closure.captured);
                    pending.extend(captured.filter_map(|(_, binding)| binding.origin));
                    let frames =
                        (0..graph.frames.len()).filter(|&frame| graph.frames[frame].head == Some(object));
                    pending.extend(frames.filter_map(body));
                }
                _ => pending.extend(graph.children(tree)),
            }
        }
    }
    found
}

/// Adds the steps that would make `tree` more precise.
fn steps_at(
    cx: &mut Checker,
    graph: &mut Graph,
    plan: &Plan,
    tree: TreeId,
    linking: &FxHashSet<Place>,
    steps: &mut Vec<Step>,
) -> Limited<()> {
    let (code, node, how) =
        (graph.trees[tree].code.clone(), graph.trees[tree].node, graph.trees[tree].how.clone());
    let (subject, has_unions) = (code.subject(node), cx.system != System::Implicit);
    let mut has_cases = |graph: &mut Graph, tree: TreeId| {
        let own = &graph.trees[tree];
        let (value, tests) = (own.value.clone(), plan.tests((own.code.position, own.code.subject(own.node))));
        let mut values = Values { arena: &mut cx.arena, forms: &mut cx.caches.forms, heap: &mut graph.heap };
        values.cases(&value, &tests).map(|cases| cases.len() > 1)
    };
    if let How::Apply(_, clues) = &*how {
        for clue in clues {
            match *clue {
                Clue::Instance(function, index, argument) if has_cases(graph, argument)? => {
                    steps.push(Step::Argument(function, index))
                }
                _ => {}
            }
        }
    }
    let (parent, binder) =
        (code.nodes[node].parent, code.nodes[node].variable.and_then(|variable| code.binder(variable)));
    let is_parameter = code.is_parameter(node);
    let is_annotated = binder.is_some_and(|binder| {
        matches!(code.kind(binder), TermKind::Function(_, semsub_spec::term::Signature::Domain(_), _))
    });
    if is_annotated || linking.contains(&(code.position, subject)) && has_cases(graph, tree)? {
        let step = if is_parameter { Step::Parameter } else { Step::Split };
        steps.extend((is_parameter || has_unions).then_some(step((code.position, subject))));
    }
    if let Some(binder) =
        binder.filter(|&binder| has_unions && matches!(code.kind(binder), TermKind::Let(..)))
    {
        let mut around =
            std::iter::successors(Some(parent), |&inner| (inner != binder).then(|| code.nodes[inner].parent));
        if around.any(|outer| matches!(code.kind(outer), TermKind::Case { .. } | TermKind::Match(..))) {
            steps.push(Step::Alias((code.position, subject)));
        }
    }
    Ok(())
}
