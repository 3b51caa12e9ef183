//! What is said of a definition that the search gives up on.

use super::code::Code;
use super::equations::Equations;
use super::graph::{Body, Event, Filling, Live};
use super::pass::Failure;
use super::typing::Typing;
use super::values::Value;
use crate::Ty;
use crate::program::proofs::rule_for;
use crate::program::{Checker, Fault, Limited, Scheme};
use semsub_spec::derivation::Rule;
use semsub_spec::term::TermKind;

/// `shown` is how the definition failed with the types shown for earlier ones, which the reader knows. It is told if
/// it is about the same term.
pub(super) fn fault(cx: &mut Checker, code: &Code, exact: Failure, shown: Option<Failure>) -> Fault {
    let blamed = |failure: &Failure| failure.mismatch.blamed.map_or(0, |place| place.1);
    let is_inside = exact.mismatch.cause != exact.mismatch.blamed;
    let is_same = |shown: &Failure| {
        let (one, other) = (blamed(shown), blamed(&exact));
        one == other || is_inside && (code.contains(other, one) || code.contains(one, other))
    };
    let mut failure = shown.filter(is_same).unwrap_or(exact);
    let node = blamed(&failure);
    // The error stands even if the budget leaves its types unsaid.
    cx.arena.restart_metering();
    if describe(cx, &mut failure).is_err() {
        (failure.mismatch.fault.found, failure.mismatch.fault.evidence) = (None, None);
    }
    if let Some((position, _)) = failure.mismatch.cause.filter(|cause| cause.0 != code.position) {
        let fault = &mut failure.mismatch.fault;
        fault.message =
            format!("this goes wrong inside `{}`: {}", cx.scope.items[position].name, fault.message).into();
        (fault.span, fault.help) = (code.nodes[node].term.span(), None);
    }
    if cx.proofs.wanted {
        partial_tree(cx, code, node, &mut failure);
    }
    failure.mismatch.fault
}

fn type_of(cx: &mut Checker, failure: &mut Failure, value: &Value) -> Limited<Ty> {
    let (graph, mut live) = (&mut failure.graph, Live::default());
    if let (Ty::EMPTY, [(object, _)]) = (value.known, &value.objects[..])
        && let Some(function) = graph.functions.get(object)
        && let Some(Body::Typed(template, Filling::Generic(_))) = graph.functions[&function.head].body
    {
        let rows = cx.caches.templates.rows(&mut cx.arena, template, function.arguments.len())?;
        return Ok(cx.arena.intersection(rows.into_iter().map(|row| row.result)));
    }
    let finished = (0..graph.frames.len()).filter(|&frame| graph.frames[frame].tree.is_some());
    live.add(graph, &Vec::from_iter(finished.map(Event::Entered)));
    Typing {
        arena: &mut cx.arena,
        caches: &mut cx.caches,
        graph,
        live: &live,
        equations: &mut Equations::default(),
    }
    .of(value)
}

/// Gives the fault the types of its values.
fn describe(cx: &mut Checker, failure: &mut Failure) -> Limited<()> {
    let Some(found) = failure.mismatch.found.take() else { return Ok(()) };
    let found = type_of(cx, failure, &found)?;
    if let Some((arguments, mut expected)) = failure.mismatch.call.take() {
        for argument in arguments.iter().rev() {
            let argument = type_of(cx, failure, argument)?;
            expected = cx.arena.arrow(argument, expected);
        }
        failure.mismatch.fault.expected = Some(expected);
    }
    let fault = &mut failure.mismatch.fault;
    if let Some(expected) = fault.expected {
        let (widest, _) = cx.minimizer(!expected)?;
        let holes =
            Vec::from_iter(widest.into_iter().filter(|&(var, _)| cx.caches.templates.number(var).is_some()));
        fault.expected = Some(cx.arena.substitute(expected, &holes)?);
    }
    fault.found = fault.found.and(Some(found));
    fault.evidence = fault.evidence.map(|(_, outside)| (found, fault.expected.unwrap_or(outside)));
    Ok(())
}

/// The path from the root of the definition to the term at fault.
fn partial_tree(cx: &mut Checker, code: &Code, mut node: usize, failure: &mut Failure) {
    let fault = &failure.mismatch.fault;
    let mut typed = cx.step(Rule::Failed, &code.nodes[node].term, fault.expected.unwrap_or(Ty::ANY), &[]);
    cx.amend(typed, |step| step.failure = Some(fault.message.to_string()));
    let scope = std::mem::take(&mut failure.mismatch.scope);
    while node != 0 {
        let mut assumptions = Vec::new();
        for variable in code.nodes[node].binds.clone() {
            let ty = scope
                .iter()
                .find(|entry| entry.0 == variable)
                .and_then(|(_, value)| type_of(cx, failure, value).ok());
            assumptions.extend(ty.map(|ty| (code.variables[variable].name.clone(), Scheme::from(ty))));
        }
        let premise = cx.under(assumptions, typed.proof);
        node = code.nodes[node].parent;
        let wanted = if let TermKind::Ascribe(_, scheme) = code.kind(node) {
            cx.annotation(&scheme.ty).ok()
        } else {
            None
        };
        typed = cx.step(
            rule_for(&code.nodes[node].term),
            &code.nodes[node].term,
            wanted.unwrap_or(Ty::ANY),
            &[premise],
        );
        cx.amend(typed, |step| step.is_partial = true);
    }
    failure.mismatch.fault.proof = Some(typed.proof);
}
