//! Free variables, substitution and equality up to the names of bound variables.

use semsub_spec::term::{Pattern, PatternKind, Term, TermKind};
use semsub_spec::{Name, with_stack};
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

/// The variables that occur in `term` outside the scope of any binder of theirs.
pub fn free_variables(term: &Term) -> BTreeSet<Name> {
    Terms::default().free(term).into_iter().collect()
}

/// `term{value/x}`, renaming each binder that would capture a variable of `value`.
pub fn substitute(term: &Term, x: &Name, value: &Term) -> Term {
    Terms::default().substitute(term, x, value)
}

/// Whether the terms differ only in the names of their bound variables.
pub fn alpha_equivalent(left: &Term, right: &Term) -> bool {
    Terms::default().alpha_equivalent(left, right)
}

/// Remembers free variables, so that a substitution visits only the subterms that it changes.
#[derive(Default)]
pub(crate) struct Terms(RefCell<HashMap<Term, im::OrdSet<Name>>>);

/// Which binders get a new name: `stem` and their depth. Those that start with `stem` always do.
struct Renaming<'a> {
    stem: String,
    /// `None` for all of them.
    applies: Option<&'a im::OrdSet<Name>>,
}

impl Terms {
    pub fn free(&self, term: &Term) -> im::OrdSet<Name> {
        if let Some(free) = self.0.borrow().get(term) {
            return free.clone();
        }
        let (mut free, mut indices) = (im::OrdSet::new(), 0..);
        if let TermKind::Variable(x) = term.kind() {
            free.insert(x.clone());
        }
        term.kind().for_each_child(|child| {
            let mut inner = with_stack(|| self.free(child));
            for bound in indices.next().map_or(Vec::new(), |index| term.kind().bound_in_child(index)) {
                inner.remove(&bound);
            }
            if inner.len() > free.len() {
                std::mem::swap(&mut free, &mut inner);
            }
            free.extend(inner);
        });
        self.0.borrow_mut().insert(term.clone(), free.clone());
        free
    }

    pub fn substitute(&self, term: &Term, x: &Name, value: &Term) -> Term {
        let renaming = Renaming { stem: self.unused_stem([term, value]), applies: Some(&self.free(value)) };
        self.rewrite(term, &im::OrdMap::unit(x.clone(), value.clone()), 0, &renaming)
    }

    /// Whether a free `x` of `term` lies within a subterm that passes `test`.
    pub fn occurs_within(&self, term: &Term, x: &Name, test: &dyn Fn(&Term) -> bool) -> bool {
        self.free(term).contains(x) && {
            let (mut found, mut index) = (test(term), 0);
            term.kind().for_each_child(|child| {
                let is_visible = !term.kind().bound_in_child(index).contains(x);
                found = found || is_visible && with_stack(|| self.occurs_within(child, x, test));
                index += 1;
            });
            found
        }
    }

    pub fn alpha_equivalent(&self, left: &Term, right: &Term) -> bool {
        left == right || {
            let renaming = Renaming { stem: self.unused_stem([left, right]), applies: None };
            let numbered = |term| self.rewrite(term, &im::OrdMap::new(), 0, &renaming);
            numbered(left) == numbered(right)
        }
    }

    /// A text with which no free variable of the terms starts.
    fn unused_stem(&self, terms: [&Term; 2]) -> String {
        let (free, mut stem) = (terms.map(|term| self.free(term)), String::from("$_"));
        while free.iter().flatten().any(|x| x.starts_with(&stem)) {
            stem.push('_');
        }
        stem
    }

    /// Replaces free variables by `images`, and renames binders.
    fn rewrite(
        &self,
        term: &Term,
        images: &im::OrdMap<Name, Term>,
        depth: usize,
        renaming: &Renaming,
    ) -> Term {
        if let TermKind::Variable(x) = term.kind() {
            return images.get(x).unwrap_or(term).clone();
        }
        if renaming.applies.is_some() && !images.keys().any(|x| self.free(term).contains(x)) {
            return term.clone();
        }
        let mut scopes = Vec::new();
        let mut node = term.kind().map_children(|child| {
            let (mut images, mut depth) = (images.clone(), depth);
            for y in term.kind().bound_in_child(scopes.len()) {
                images.remove(&y);
                if renaming.applies.is_none_or(|names| names.contains(&y)) || y.starts_with(&renaming.stem) {
                    images.insert(y, TermKind::Variable(format!("{}{depth}", renaming.stem).into()).into());
                }
                depth += 1;
            }
            let child = with_stack(|| self.rewrite(child, &images, depth, renaming));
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
