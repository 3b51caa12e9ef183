//! Mutual recursion, by Bekić's translation: each function defines, inside itself, those of its group that it
//! needs and that are not in scope yet.

use super::{Scheme, Term, TermKind, sugar};
use crate::{Limit, Name, Resource, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many nodes the copies of one group may have, and how many steps finding them may take.
const MOST_NODES: u64 = 2_000_000;

/// The terms that `let rec f = e and g = e` binds to its names, one after the other.
///
/// Each function comes as [`sugar::binding`] makes it for a `let rec` of its own. At the top level, each quantifies
/// the variables of its annotation. Where many functions all call each other, the copies are too many.
pub fn recursive_group(functions: &[(Name, Term)], is_top_level: bool) -> Result<Vec<Term>, Limit> {
    let positions: FxHashMap<&Name, usize> = functions.iter().map(|(name, _)| name).zip(0..).collect();
    let members = functions.iter().map(|(_, term)| {
        let mut member = Member::default();
        member.scan(term, &mut FxHashMap::default());
        member.calls = member.free.iter().filter_map(|name| positions.get(name).copied()).collect();
        member.calls.sort_unstable();
        member
    });
    let mut group = Group { functions, members: members.collect(), is_top_level, spent: 0 };
    let mut missing = vec![true; functions.len()];
    let mut terms = Vec::new();
    for index in 0..functions.len() {
        missing[index] = false;
        terms.push(group.define(index, missing.clone(), &mut FxHashSet::default())?);
    }
    Ok(terms)
}

#[derive(Default)]
struct Member {
    free: FxHashSet<Name>,
    /// The other functions of the group that it names.
    calls: Vec<usize>,
    nodes: usize,
}

impl Member {
    /// `bound` says how many binders each name has around `term`.
    fn scan(&mut self, term: &Term, bound: &mut FxHashMap<Name, usize>) {
        self.nodes += 1;
        if let TermKind::Variable(name) = term.kind()
            && bound.get(name).is_none_or(|&count| count == 0)
        {
            self.free.insert(name.clone());
        }
        let mut index = 0;
        term.kind().for_each_child(|child| {
            let names = term.kind().bound_in_child(index);
            names.iter().for_each(|name| *bound.entry(name.clone()).or_default() += 1);
            with_stack(|| self.scan(child, bound));
            names.into_iter().for_each(|name| *bound.entry(name).or_default() -= 1);
            index += 1;
        });
    }
}

struct Group<'a> {
    functions: &'a [(Name, Term)],
    members: Vec<Member>,
    is_top_level: bool,
    spent: u64,
}

/// The definitions that go inside a function, and every name that they bind or use.
#[derive(Default)]
struct Inner {
    definitions: Vec<(Name, Term)>,
    names: FxHashSet<Name>,
}

impl Group<'_> {
    fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.spent += steps as u64;
        if self.spent > MOST_NODES {
            Err(Limit { resource: Resource::Work, allowed: MOST_NODES })
        } else {
            Ok(())
        }
    }

    /// The function of that number, where those that are `missing` are not in scope. Adds the `names` in it.
    fn define(
        &mut self,
        index: usize,
        mut missing: Vec<bool>,
        names: &mut FxHashSet<Name>,
    ) -> Result<Term, Limit> {
        self.spend(self.members[index].nodes)?;
        let mut inner = Inner::default();
        for callee in self.members[index].calls.clone() {
            self.provide(callee, &mut missing, &mut inner)?;
        }
        let term = enclosing(&self.functions[index].1, &inner, &self.members[index].free);
        names.extend(inner.names.into_iter().chain(self.members[index].free.iter().cloned()));
        Ok(term)
    }

    /// Defines a function that is missing, after those that it needs and that do not need it.
    fn provide(&mut self, index: usize, missing: &mut [bool], inner: &mut Inner) -> Result<(), Limit> {
        if !missing[index] {
            return Ok(());
        }
        for first in self.needed_first(index, missing)? {
            with_stack(|| self.provide(first, missing, inner))?;
        }
        missing[index] = false;
        let term = with_stack(|| self.define(index, missing.to_vec(), &mut inner.names))?;
        let (name, term) =
            (&self.functions[index].0, if self.is_top_level { quantified(term) } else { term });
        inner.names.insert(name.clone());
        inner.definitions.push((name.clone(), term));
        Ok(())
    }

    /// The missing functions that are called from the cycles through `index`, and lie on none of them.
    fn needed_first(&mut self, index: usize, missing: &[bool]) -> Result<Vec<usize>, Limit> {
        let (mut callers, mut pending) = (FxHashMap::<usize, Vec<usize>>::default(), vec![index]);
        callers.insert(index, Vec::new());
        while let Some(caller) = pending.pop() {
            self.spend(1)?;
            for &callee in self.members[caller].calls.iter().filter(|&&callee| missing[callee]) {
                pending.extend((!callers.contains_key(&callee)).then_some(callee));
                callers.entry(callee).or_default().push(caller);
            }
        }
        let mut cycle = vec![index];
        let mut next = 0;
        while let Some(&member) = cycle.get(next) {
            cycle.extend(callers.remove(&member).into_iter().flatten());
            next += 1;
        }
        let called = cycle.iter().flat_map(|&member| &self.members[member].calls);
        let mut first: Vec<usize> = called.copied().filter(|callee| callers.contains_key(callee)).collect();
        first.sort_unstable();
        first.dedup();
        Ok(first)
    }
}

/// `term`, whose annotation binds its variables as it would at the top level.
fn quantified(term: Term) -> Term {
    let TermKind::Ascribe(inner, Scheme { ty, .. }) = term.kind() else { return term };
    let scheme = Scheme { quantified: ty.written_variables().into_iter().collect(), ty: ty.clone() };
    Term::at(term.span(), TermKind::Ascribe(inner.clone(), scheme))
}

/// `function` with the `inner` definitions after its parameters and its annotations. A parameter that they could
/// capture or be captured by gets a new name, and its own back after them.
fn enclosing(function: &Term, inner: &Inner, free: &FxHashSet<Name>) -> Term {
    let (mut heads, mut body) = (Vec::new(), function);
    while let TermKind::Ascribe(next, _) | TermKind::Recursive(_, next) | TermKind::Function(_, _, next) =
        body.kind()
    {
        let is_nested = matches!(body.kind(), TermKind::Recursive(..))
            && heads.iter().any(|head: &&Term| matches!(head.kind(), TermKind::Recursive(..)));
        if is_nested {
            break;
        }
        heads.push(body);
        body = next;
    }
    let parameter =
        |head: &Term| if let TermKind::Function(x, ..) = head.kind() { Some(x.clone()) } else { None };
    let mut taken: FxHashSet<Name> = heads.iter().filter_map(|head| parameter(head)).collect();
    let (span, mut definitions, mut renamed) = (body.span(), inner.definitions.clone(), Vec::new());
    for head in &heads {
        renamed.push(parameter(head).filter(|x| inner.names.contains(x)).map(|x| {
            let mut new = x.clone();
            while inner.names.contains(&new) || free.contains(&new) || !taken.insert(new.clone()) {
                new = format!("{new}'").into();
            }
            definitions.push((x, Term::at(span, TermKind::Variable(new.clone()))));
            new
        }));
    }
    let body = sugar::definitions(span, definitions, body.clone());
    heads.into_iter().zip(renamed).rfold(body, |body, (head, new)| {
        let mut kind = head.kind().map_children(|_| body.clone());
        if let (TermKind::Function(x, ..), Some(new)) = (&mut kind, new) {
            *x = new;
        }
        Term::at(head.span(), kind)
    })
}
