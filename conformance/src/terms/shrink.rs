//! Smaller terms and programs. They use no name that the original does not, but may have lost their type.

use super::build::constant;
use semsub_reference::programs::free_variables;
use semsub_spec::Constant;
use semsub_spec::term::{Definition, Item, Program, Term, TermKind};

/// Programs smaller than `program`: without one item, then with one definition shrunk.
pub fn shrink(program: &Program) -> impl Iterator<Item = Program> + use<> {
    let mut smaller = Vec::new();
    for (index, item) in program.items.iter().enumerate() {
        let (Item::Val { name, .. } | Item::Let(Definition { name, .. })) = item;
        let uses =
            |later: &Item| matches!(later, Item::Let(later) if free_variables(&later.term).contains(name));
        if program.items.len() > 1 && !program.items[index + 1..].iter().any(uses) {
            smaller.push((index, None));
        }
    }
    for (index, item) in program.items.iter().enumerate() {
        if let Item::Let(definition) = item {
            let shrunk = shrink_term(&definition.term).map(|term| Definition { term, ..definition.clone() });
            smaller.extend(shrunk.map(|definition| (index, Some(Item::Let(definition)))));
        }
    }
    let program = program.clone();
    smaller.into_iter().map(move |(index, item)| {
        let mut smaller = program.clone();
        smaller.items.splice(index..=index, item);
        smaller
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
        let is_function = |part: &Term| match part.kind() {
            TermKind::Recursive(_, body) => matches!(body.kind(), TermKind::Function(..)),
            _ => true,
        };
        free_variables(new).is_subset(&free) && subterms(new).iter().all(is_function)
    })
}

fn simpler(term: &Term) -> Vec<Term> {
    let zero = constant(Constant::Int(0.into()));
    let mut found = Vec::from_iter((*term != zero).then_some(zero));
    term.kind().for_each_child(|child| found.push(child.clone()));
    if let TermKind::Match(subject, arms) = term.kind()
        && arms.len() > 1
    {
        let without = |index: usize| [&arms[..index], &arms[index + 1..]].concat();
        found.extend((0..arms.len()).map(|index| TermKind::Match(subject.clone(), without(index)).into()));
    }
    found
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
