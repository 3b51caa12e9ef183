//! Smaller terms and programs. They use no name that the original does not, but may have lost their type.

use super::build::{constant, union, variable};
use super::goals::members;
use semsub_reference::programs::free_variables;
use semsub_spec::syntax::Reader;
use semsub_spec::term::{
    BuiltIn, Definition, Item, Pattern, PatternForm, PatternKind, Program, Term, TermKind, sugar,
};
use semsub_spec::{Constant, Declarations, Equation, Span};

/// Programs smaller than `program`: without one item, then with one definition shrunk, then with less declared.
pub fn shrink(program: &Program) -> impl Iterator<Item = Program> + use<> {
    let (mut dropped, mut shrunk) = (Vec::new(), Vec::new());
    for (index, item) in program.items.iter().enumerate().rev() {
        let (Item::Val { name, .. } | Item::Let(Definition { name, .. })) = item;
        let uses =
            |later: &Item| matches!(later, Item::Let(later) if free_variables(&later.term).contains(name));
        if program.items.len() > 1 && !program.items[index + 1..].iter().any(uses) {
            dropped.push((index, None));
        }
        if let Item::Let(definition) = item.clone() {
            let terms = shrink_term(&definition.term);
            shrunk.push(
                terms.map(move |term| (index, Some(Item::Let(Definition { term, ..definition.clone() })))),
            );
        }
    }
    let (less_declared, program) = (less_declared(program.clone()), program.clone());
    let edited = dropped.into_iter().chain(shrunk.into_iter().flatten()).map(move |(index, item)| {
        let mut smaller = program.clone();
        smaller.items.splice(index..=index, item);
        smaller
    });
    edited.chain(less_declared)
}

/// `program` without one declaration, or without one case of it.
fn less_declared(program: Program) -> impl Iterator<Item = Program> {
    let (equations, mut groups) = (program.declarations.equations(), Vec::new());
    for (index, equation) in equations.iter().enumerate() {
        groups.push(without(equations, index));
        let cases = members(&equation.body);
        groups.extend((0..cases.len()).filter(|_| cases.len() > 1).map(|case| {
            let mut group = equations.to_vec();
            group[index] = Equation { body: union(without(&cases, case)), ..equation.clone() };
            group
        }));
    }
    groups.into_iter().filter_map(move |group| {
        let mut declarations = Declarations::default();
        declarations.declare(group).ok()?;
        Reader::default().program(&Program { declarations, ..program.clone() }.to_string()).ok()
    })
}

/// Terms smaller than `term`, those changed nearest the root first.
pub fn shrink_term(term: &Term) -> impl Iterator<Item = Term> + use<> {
    let (term, parts) = (term.clone(), subterms(term));
    let free = free_variables(&term);
    let edits = parts
        .into_iter()
        .enumerate()
        .flat_map(|(place, part)| simpler(&part).into_iter().map(move |new| (place, new)));
    edits.map(move |(place, new)| replace(&term, place, &new)).filter(move |new| {
        let (parts, mut guards) = (subterms(new), 0);
        // A program can write `#next` only as part of a guard.
        let is_next = |part: &&Term| part.kind().as_built_in() == Some(BuiltIn::Next);
        let mut is_writable = |part: &Term| match part.kind() {
            TermKind::Match(_, arms) => {
                guards += arms.iter().filter(|(pattern, _)| pattern.is_guarded()).count();
                arms.iter().all(|(pattern, body)| !pattern.is_guarded() || body.as_guarded(pattern).is_some())
            }
            TermKind::Recursive(_, body) => matches!(body.kind(), TermKind::Function(..)),
            _ => true,
        };
        free_variables(new).is_subset(&free)
            && parts.iter().all(&mut is_writable)
            && parts.iter().filter(is_next).count() == guards
    })
}

fn simpler(term: &Term) -> Vec<Term> {
    let zero = constant(Constant::Int(0.into()));
    let mut found = Vec::from_iter((*term != zero).then_some(zero));
    term.kind().for_each_child(|child| found.push(child.clone()));
    // A term that must keep its type in ML can seldom become `0`, but often one of its own leaves.
    let free = free_variables(term).into_iter().map(|x| variable(&x));
    let inside = subterms(term).into_iter().filter(|part| matches!(part.kind(), TermKind::Constant(_)));
    let usual = [Constant::nil(), Constant::bool(true), Constant::String("".into())].map(constant);
    let is_leaf =
        matches!(term.kind(), TermKind::Constant(_) | TermKind::Variable(_) | TermKind::Operator(_));
    for leaf in free.chain(inside).chain(usual).filter(|_| !is_leaf) {
        if !found.contains(&leaf) {
            found.push(leaf);
        }
    }
    if let TermKind::Match(subject, arms) = term.kind() {
        let fewer = (0..arms.len()).filter(|_| arms.len() > 1).map(|index| without(arms, index));
        let plainer = arms.iter().enumerate().flat_map(|(index, (pattern, _))| {
            simpler_patterns(pattern).into_iter().map(move |pattern| {
                let mut arms = arms.clone();
                arms[index].0 = pattern;
                arms
            })
        });
        found.extend(fewer.chain(plainer).map(|arms| TermKind::Match(subject.clone(), arms).into()));
    }
    found
}

fn simpler_patterns(pattern: &Pattern) -> Vec<Pattern> {
    use PatternKind::*;
    let (wildcard, mut parts) = (sugar::wildcard(Span::default()), Vec::new());
    pattern.kind().for_each_child(|part| parts.push(part.clone()));
    let mut found = Vec::from_iter((*pattern != wildcard).then_some(wildcard));
    found.extend(parts.iter().filter(|_| matches!(pattern.kind(), And(..) | Or(..))).cloned());
    for (index, part) in parts.iter().enumerate() {
        for new in simpler_patterns(part) {
            match pattern.kind().form() {
                Some(PatternForm::Tag(tag, _)) => found.push(PatternForm::Tag(tag, &new).at(Span::default())),
                Some(_) => found.push(
                    PatternForm::OpenTuple(&[&parts[..index], &[new], &parts[index + 1..]].concat())
                        .at(Span::default()),
                ),
                None => found.extend(with_part(pattern, index, new)),
            }
        }
    }
    found
}

/// `pattern` with `new` for its part of that number, if that leaves it well formed.
fn with_part(pattern: &Pattern, index: usize, new: Pattern) -> Option<Pattern> {
    use PatternKind::*;
    let mut node = pattern.kind().clone();
    match &mut node {
        Or(left, _) if new.variables() != left.variables() => return None,
        And(left, right) | Or(left, right) => *[left, right][index] = new,
        Tuple(items) => items[index] = new,
        Record { fields, .. } => fields[index].1 = new,
        Type(_) | Capture(_) => return None,
    }
    Some(node.into())
}

fn without<T: Clone>(items: &[T], index: usize) -> Vec<T> {
    [&items[..index], &items[index + 1..]].concat()
}

/// Every subterm, each before its own.
pub(super) fn subterms(term: &Term) -> Vec<Term> {
    fn collect(term: &Term, found: &mut Vec<Term>) {
        found.push(term.clone());
        term.kind().for_each_child(|child| collect(child, found));
    }
    let mut found = Vec::new();
    collect(term, &mut found);
    found
}

/// `term` with `new` for its subterm number `place` in [`subterms`].
pub(super) fn replace(term: &Term, place: usize, new: &Term) -> Term {
    fn rebuild(term: &Term, places: &mut std::ops::RangeFrom<usize>, place: usize, new: &Term) -> Term {
        match places.next() == Some(place) {
            true => new.clone(),
            false => term.kind().map_children(|child| rebuild(child, places, place, new)).into(),
        }
    }
    rebuild(term, &mut (0..), place, new)
}
