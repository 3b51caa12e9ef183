//! Smaller types and questions, for cutting a failing case down.

use super::is_well_formed;
use super::tree::{
    any, children, empty, intersection, map, map_children, named, record, replace, subtrees, tuple, union,
    with_child, with_key_domains, with_subtree, without,
};
use crate::protocol::Question;
use semsub_reference::types::Model;
use semsub_spec::{
    Class, Constant, Declarations, Equation, Modifier, Name, Type, TypeKind, TypeView, with_stack,
};
use std::collections::HashMap;

/// Well-formed types that are simpler than `ty`, the boldest first. Repeating it comes to an end.
pub fn shrink_type(ty: &Type) -> impl Iterator<Item = Type> + use<> {
    shrink_type_in(ty, Declarations::default())
}

fn shrink_type_in(ty: &Type, declarations: Declarations) -> impl Iterator<Item = Type> + use<> {
    let (ty, before) = (ty.clone(), weight(ty));
    let all: Vec<Type> = subtrees(&ty).into_iter().cloned().collect();
    let changes =
        all.into_iter().enumerate().flat_map(|(at, t)| simpler(&t).into_iter().map(move |new| (at, new)));
    changes
        .map(move |(position, new)| with_subtree(&ty, position, &new))
        .filter(move |smaller| weight(smaller) < before && is_well_formed(smaller, &declarations))
}

/// Questions about types that are simpler than `question`, with the same op.
pub fn shrink_question(question: &Question) -> impl Iterator<Item = Question> + use<> {
    let types: Vec<Type> = question.types().into_iter().cloned().collect();
    let (mut parts, declarations) = (Vec::new(), question.declarations().clone());
    if let [s, t] = &types[..] {
        for (s, t) in children(s).into_iter().zip(children(t)) {
            parts.extend([vec![s.clone(), t.clone()], vec![t, s]]);
        }
    }
    let parts: Vec<_> =
        parts.into_iter().map(|types| with_types(question, types)).filter(is_askable).collect();
    let (whole, together) = (question.clone(), shrink_together(std::slice::from_ref(question)).flatten());
    let alone = (0..types.len()).flat_map(move |index| {
        let types = types.clone();
        shrink_type_in(&types[index], declarations.clone())
            .map(move |smaller| [&types[..index], &[smaller], &types[index + 1..]].concat())
    });
    let alone = alone.map(move |types| with_types(&whole, types));
    let tidy: Vec<Type> = question.types().into_iter().map(tidied).collect();
    let tidy = Some(with_types(question, tidy)).filter(|tidy| tidy != question && is_askable(tidy));
    tidy.into_iter()
        .chain(shorter(question))
        .chain(with_less_declared(question))
        .chain(parts)
        .chain(together)
        .chain(alone)
}

/// `questions` with one repeated piece made simpler wherever it stands. Types that are related often
/// stay so only if they all change in the same way.
pub(crate) fn shrink_together(questions: &[Question]) -> impl Iterator<Item = Vec<Question>> + use<> {
    let total =
        |questions: &[Question]| questions.iter().flat_map(Question::types).map(weight).sum::<usize>();
    let mut uses = HashMap::new();
    let is_second_use =
        |piece: &&Type| *uses.entry((*piece).clone()).and_modify(|n| *n += 1).or_insert(1) == 2;
    let pieces = questions.iter().flat_map(Question::types).flat_map(subtrees);
    let repeated: Vec<Type> = pieces.filter(is_second_use).cloned().collect();
    let (before, questions) = (total(questions), questions.to_vec());
    let changes =
        repeated.into_iter().flat_map(|old| simpler(&old).into_iter().map(move |new| (old.clone(), new)));
    changes
        .map(move |(old, new)| {
            let changed =
                |q: &Question| with_types(q, q.types().iter().map(|ty| replace(ty, &old, &new)).collect());
            questions.iter().map(changed).collect::<Vec<_>>()
        })
        .filter(move |smaller| total(smaller) < before && smaller.iter().all(is_askable))
}

fn is_askable(question: &Question) -> bool {
    question.types().into_iter().all(|ty| is_well_formed(ty, question.declarations()))
}

/// `question` without its declarations or one of them, or with a class that lacks a parent or its modifier.
fn with_less_declared(question: &Question) -> Vec<Question> {
    let all = question.declarations();
    let item = |equation: &Equation| all.class(&equation.name).cloned().ok_or_else(|| equation.clone());
    let items: Vec<Result<Class, Equation>> = all.equations().iter().map(item).collect();
    let mut smaller = Vec::from_iter((items.len() > 1).then(Vec::new));
    smaller.extend((0..items.len()).rev().map(|index| without(&items, index)));
    for (index, class) in
        items.iter().enumerate().filter_map(|(index, item)| Some((index, item.as_ref().ok()?)))
    {
        let mut simpler = vec![class.clone(); class.parents.len() + 1];
        simpler.iter_mut().enumerate().for_each(|(at, each)| match at < class.parents.len() {
            true => _ = each.parents.remove(at),
            false => each.modifier = Modifier::Open,
        });
        let simpler = simpler.into_iter().filter(|each| each != class);
        smaller.extend(simpler.map(|each| [&items[..index], &[Ok(each)], &items[index + 1..]].concat()));
    }
    let declare = |items: Vec<Result<Class, Equation>>| {
        let mut declarations = Declarations::default();
        for group in items.chunk_by(|a, b| a.is_ok() == b.is_ok()) {
            declarations.declare_classes(group.iter().flatten().cloned().collect()).ok()?;
            declarations.declare(group.iter().filter_map(|item| item.clone().err()).collect()).ok()?;
        }
        Some(question.clone().under(declarations)).filter(is_askable)
    };
    smaller.into_iter().filter_map(declare).collect()
}

/// A tallying problem without one of its constraints or fixed variables.
fn shorter(question: &Question) -> Vec<Question> {
    let Question::Tally { constraints, fixed } = question.bare() else { return Vec::new() };
    let fewer_constraints = (0..constraints.len()).map(|index| (without(constraints, index), fixed.clone()));
    let fewer_fixed = (0..fixed.len()).map(|index| (constraints.clone(), without(fixed, index)));
    let problems = fewer_constraints.chain(fewer_fixed).filter(|(constraints, _)| !constraints.is_empty());
    problems
        .map(|(constraints, fixed)| {
            Question::Tally { constraints, fixed }.under(question.declarations().clone())
        })
        .collect()
}

/// `question` with `types` for those that [`Question::types`] lists.
pub(crate) fn with_types(question: &Question, types: Vec<Type>) -> Question {
    let mut question = question.clone();
    let slots = match &mut question {
        Question::Under(declarations, bare) => {
            return with_types(bare, types).under((**declarations).clone());
        }
        Question::Operate(operation) => {
            let mut types = types.into_iter();
            return operation.try_map(|_| types.next().ok_or(())).map_or(question, Question::Operate);
        }
        Question::Subtype { left, right }
        | Question::Precision { left, right }
        | Question::Compatible { left, right }
        | Question::Apply { function: left, argument: right } => vec![left, right],
        Question::Tally { constraints, .. } => constraints.iter_mut().flat_map(|(s, t)| [s, t]).collect(),
        Question::Dom { function: ty }
        | Question::Project { tuple: ty, .. }
        | Question::Field { record: ty, .. }
        | Question::Simplify { ty } => vec![ty],
        Question::Denote { .. } | Question::Check(_) => Vec::new(),
    };
    slots.into_iter().zip(types).for_each(|(slot, ty)| *slot = ty);
    question
}

/// `t` without `Empty |`, `Any &` and the equations that it does not use, all in one step: each step may
/// cost a crash or a hang.
fn tidied(t: &Type) -> Type {
    let t = with_stack(|| map_children(t, |_, child| tidied(child)));
    let all_but = |unit: Type| children(&t).into_iter().filter(|part| *part != unit).collect();
    match t.kind() {
        TypeKind::Union(_) => union(all_but(empty())),
        TypeKind::Intersection(_) => intersection(all_but(any())),
        TypeKind::Where(body, equations) => {
            let mut used: Vec<&Equation> = Vec::new();
            let mut pending = vec![body];
            while let Some(next) = pending.pop() {
                for equation in equations.iter().filter(|equation| mentions(next, &equation.name)) {
                    if !used.contains(&equation) {
                        used.push(equation);
                        pending.push(&equation.body);
                    }
                }
            }
            defining(body, equations.iter().filter(|equation| used.contains(equation)).cloned().collect())
        }
        _ => t,
    }
}

fn mentions(t: &Type, name: &Name) -> bool {
    subtrees(t).iter().any(|part| matches!(part.kind(), TypeKind::Named(own, _) if own == name))
}

fn defining(body: &Type, equations: Vec<Equation>) -> Type {
    if equations.is_empty() { body.clone() } else { TypeKind::Where(body.clone(), equations).into() }
}

/// `body where equations` without the equation at `index`, whose name gives way to a constant, to another
/// name or to its own body.
fn without_equation(body: &Type, equations: &[Equation], index: usize) -> Vec<Type> {
    let (gone, others) = (&equations[index], without(equations, index));
    let names = others.iter().map(|other| named(&other.name));
    let images: Vec<Type> = [any(), empty()].into_iter().chain(names).chain([gone.body.clone()]).collect();
    let rest = defining(body, others);
    images.iter().map(|image| replace(&rest, &named(&gone.name), image)).collect()
}

/// What might stand in place of `t`.
fn simpler(t: &Type) -> Vec<Type> {
    let parts = children(t);
    let mut simpler = [vec![any(), empty(), TypeKind::Interval(None, None).into()], parts.clone()].concat();
    let positions = 0..parts.len();
    match t.kind() {
        TypeKind::Union(_) => simpler.extend(positions.map(|at| union(without(&parts, at)))),
        TypeKind::Intersection(_) => simpler.extend(positions.map(|at| intersection(without(&parts, at)))),
        TypeKind::Tuple(_) if parts.len() > 2 => {
            simpler.extend(positions.map(|at| TypeKind::Tuple(without(&parts, at)).into()));
        }
        TypeKind::Record { fields, open } => {
            simpler.push(record(fields.clone(), false));
            for at in positions {
                let mut required = fields.clone();
                required[at].optional = false;
                simpler.extend([record(without(fields, at), *open), record(required, *open)]);
            }
        }
        TypeKind::Where(body, equations) => {
            for (at, equation) in equations.iter().enumerate() {
                simpler.push(tidied(&with_child(t, 0, &named(&equation.name))));
                simpler.extend(without_equation(body, equations, at));
            }
            simpler.extend(Model::default().unfold(t));
        }
        TypeKind::Interval(Some(_), _) | TypeKind::Interval(_, Some(_)) | TypeKind::Singleton(_) => {
            simpler.extend([0, 1].map(|n| TypeKind::Singleton(Constant::Int(n.into())).into()));
        }
        _ => simpler.extend(simpler_form(t)),
    }
    simpler
}

/// A tuple without its rest or one of the components before it; a map without a field, a domain or a kind of key.
fn simpler_form(t: &Type) -> Vec<Type> {
    if let TypeView::Tuple { items, rest: Some(rest) } = t.view() {
        let shorter = (0..items.len()).map(|at| tuple(without(items, at), Some(rest.clone())));
        return shorter.chain([tuple(items.to_vec(), None), tuple(children(t), None)]).collect();
    }
    let Some((fields, domains)) = with_key_domains(t) else { return Vec::new() };
    let mut simpler = Vec::from_iter((0..fields.len()).map(|at| map(without(fields, at), domains.to_vec())));
    for (at, [keys, values]) in domains.iter().enumerate() {
        simpler.push(map(fields.to_vec(), without(domains, at)));
        for keys in children(keys).into_iter().chain([TypeKind::Interval(None, None).into()]) {
            simpler.push(map(
                fields.to_vec(),
                [&domains[..at], &[[keys, values.clone()]], &domains[at + 1..]].concat(),
            ));
        }
    }
    simpler
}

/// What shrinking lowers: the nodes, and how much each takes to read.
fn weight(t: &Type) -> usize {
    let own = |t: &Type| match t.kind() {
        TypeKind::Any | TypeKind::Empty => 2,
        TypeKind::Interval(None, None) => 3,
        TypeKind::Singleton(Constant::Int(n)) if n.bits() <= 1 => 4,
        TypeKind::Record { fields, open } => {
            5 + usize::from(*open) + fields.iter().filter(|field| field.optional).count()
        }
        _ if let Some((_, domains)) = with_key_domains(t) => {
            7 + domains.iter().map(|[keys, _]| weight(keys)).sum::<usize>()
        }
        _ if matches!(t.view(), TypeView::Tuple { rest: Some(_), .. }) => 6,
        _ => 5,
    };
    subtrees(t).into_iter().map(own).sum()
}
