//! Free variables, substitution and equality up to the names of bound variables.

use semsub_spec::term::{Pattern, PatternKind, Term, TermKind};
use semsub_spec::{Name, with_stack};
use std::collections::BTreeSet;

/// The variables that occur in `term` outside the scope of any binder of theirs.
pub fn free_variables(term: &Term) -> BTreeSet<Name> {
    fn collect(term: &Term, bound: &im::OrdSet<Name>, free: &mut BTreeSet<Name>) {
        if let TermKind::Variable(x) = term.kind()
            && !bound.contains(x)
        {
            free.insert(x.clone());
        }
        let mut index = 0;
        term.kind().for_each_child(|child| {
            let mut bound = bound.clone();
            bound.extend(term.kind().bound_in_child(index));
            with_stack(|| collect(child, &bound, free));
            index += 1;
        });
    }
    let mut free = BTreeSet::new();
    collect(term, &im::OrdSet::new(), &mut free);
    free
}

/// `term{value/x}`, renaming each binder that would capture a variable of `value`.
pub fn substitute(term: &Term, x: &Name, value: &Term) -> Term {
    let (free, stem) = (free_variables(value), unused_stem([term, value]));
    let rename = |y: &Name, depth| match free.contains(y) || y.starts_with(&stem) {
        true => format!("{stem}{depth}").into(),
        false => y.clone(),
    };
    rewrite(term, &im::OrdMap::unit(x.clone(), value.clone()), 0, &rename)
}

/// Whether the terms differ only in the names of their bound variables.
pub fn alpha_equivalent(left: &Term, right: &Term) -> bool {
    left == right || {
        let stem = unused_stem([left, right]);
        let numbered =
            |term| rewrite(term, &im::OrdMap::new(), 0, &|_, depth| format!("{stem}{depth}").into());
        numbered(left) == numbered(right)
    }
}

/// A text with which no free variable of the terms starts.
fn unused_stem(terms: [&Term; 2]) -> String {
    let free = terms.map(free_variables);
    let mut stem = String::from("$_");
    while free.iter().flatten().any(|x| x.starts_with(&stem)) {
        stem.push('_');
    }
    stem
}

/// Replaces free variables by `images`, and each binder by what `rename` makes of it and its depth.
fn rewrite(
    term: &Term,
    images: &im::OrdMap<Name, Term>,
    depth: usize,
    rename: &dyn Fn(&Name, usize) -> Name,
) -> Term {
    if let TermKind::Variable(x) = term.kind() {
        return images.get(x).unwrap_or(term).clone();
    }
    let mut scopes = Vec::new();
    let mut node = term.kind().map_children(|child| {
        let (mut images, mut depth) = (images.clone(), depth);
        for y in term.kind().bound_in_child(scopes.len()) {
            let name = rename(&y, depth);
            images.insert(y, TermKind::Variable(name).into());
            depth += 1;
        }
        let child = with_stack(|| rewrite(child, &images, depth, rename));
        scopes.push(images);
        child
    });
    match (&mut node, scopes.as_slice()) {
        (TermKind::Function(y, ..) | TermKind::Recursive(y, _) | TermKind::Let(y, ..), [.., scope])
        | (TermKind::Case { binder: Some(y), .. }, [.., scope]) => *y = renamed(y, scope),
        (TermKind::Match(_, branches), [_, scopes @ ..]) => {
            branches.iter_mut().zip(scopes).for_each(|((p, _), scope)| *p = renamed_pattern(p, scope))
        }
        _ => {}
    }
    Term::at(term.span(), node)
}

fn renamed(binder: &Name, images: &im::OrdMap<Name, Term>) -> Name {
    match images.get(binder).map(Term::kind) {
        Some(TermKind::Variable(name)) => name.clone(),
        _ => binder.clone(),
    }
}

fn renamed_pattern(pattern: &Pattern, images: &im::OrdMap<Name, Term>) -> Pattern {
    let rename = |p: &mut Pattern| *p = with_stack(|| renamed_pattern(p, images));
    let mut node = pattern.kind().clone();
    match &mut node {
        PatternKind::Type(_) => {}
        PatternKind::Capture(x) => *x = renamed(x, images),
        PatternKind::Tuple(items) => items.iter_mut().for_each(rename),
        PatternKind::Record { fields, .. } => fields.iter_mut().for_each(|(_, p)| rename(p)),
        PatternKind::And(p, q) | PatternKind::Or(p, q) => [p, q].into_iter().for_each(rename),
    }
    Pattern::at(pattern.span(), node)
}
