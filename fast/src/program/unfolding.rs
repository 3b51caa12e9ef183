//! Reaching the types of earlier definitions that the ones shown leave out.
//!
//! A program is a nest of `let`s, so a definition may be typed as `let f = … in e` with the text of the
//! earlier `f`.

use super::{Checker, Limited};
use semsub_spec::term::{Term, TermKind};
use semsub_spec::{Name, with_stack};
use std::collections::BTreeMap;

/// The most earlier definitions that are unfolded at once.
const MOST: usize = 32;

/// `term` within the unannotated definitions that it depends on, within those that it names, and alone;
/// each with the number of its `let`s.
pub(super) fn programs(cx: &mut Checker, term: &Term) -> Limited<Vec<(Term, usize)>> {
    let mut found = BTreeMap::new();
    let mut programs = vec![(term.clone(), 0)];
    let mut names = free_variables(term);
    while !names.is_empty() && found.len() < MOST {
        for name in std::mem::take(&mut names) {
            let global = |name| cx.scope.globals.get(name).and_then(Option::as_ref);
            let Some((position, Some(text))) = global(&name).map(|global| (global.position, &global.text))
            else {
                continue;
            };
            if found.contains_key(&position) || found.len() == MOST {
                continue;
            }
            let used = free_variables(text);
            // Its text means something else here if a name that it uses has been defined again.
            if used.iter().all(|name| global(name).is_some_and(|global| global.position < position))
                && text.own_type_variables().is_empty()
            {
                found.insert(position, (name.clone(), text.clone()));
                names.extend(used);
            }
        }
        cx.arena.spend(found.len())?;
        if programs.last().is_some_and(|&(_, count)| count < found.len()) {
            let around = |body, (name, text): &(_, Term)| {
                Term::at(term.span(), TermKind::Let(Clone::clone(name), text.clone(), body))
            };
            programs.truncate(2);
            programs.push((found.values().rfold(term.clone(), around), found.len()));
        }
    }
    programs.reverse();
    Ok(programs)
}

/// Some may be listed twice.
fn free_variables(term: &Term) -> Vec<Name> {
    fn collect(term: &Term, binders: &mut BTreeMap<Name, usize>, free: &mut Vec<Name>) {
        if let TermKind::Variable(x) = term.kind() {
            free.extend(binders.get(x).is_none_or(|&count| count == 0).then(|| x.clone()));
        }
        let mut index = 0;
        term.kind().for_each_child(|child| {
            let bound = term.kind().bound_in_child(index);
            bound.iter().for_each(|x| *binders.entry(x.clone()).or_default() += 1);
            with_stack(|| collect(child, binders, free));
            bound.into_iter().for_each(|x| *binders.entry(x).or_default() -= 1);
            index += 1;
        });
    }
    let mut free = Vec::new();
    collect(term, &mut BTreeMap::new(), &mut free);
    free
}
