//! Unwinding, and the maximal-sharing canonical forms.

use crate::programs::{alpha_equivalent, free_variables, substitute};
use semsub_spec::term::{Term, TermKind};
use semsub_spec::{Name, with_stack};
use std::collections::BTreeSet;

/// `⌈e⌉`: the source term that an intermediate expression stands for.
///
/// ```text
/// ⌈bind x = e₁ in e₂⌉ = ⌈e₂⌉{⌈e₁⌉/x}
/// ```
pub fn unwind(expression: &Term) -> Term {
    with_stack(|| match expression.kind().as_bind() {
        Some((x, e1, e2)) => substitute(&unwind(e2), x, &unwind(e1)),
        None => Term::at(expression.span(), expression.kind().map_children(unwind)),
    })
}

/// Why an intermediate expression is not a maximal-sharing canonical form.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// This part is not in the grammar of forms and atoms.
    Grammar(Term),
    /// Condition 1: these variables are bound to the same term.
    NotShared(Name, Name),
    /// Condition 2: this variable could be bound outside the scope that it is in.
    TooDeep(Name),
    /// Condition 3: this variable is not used.
    Unused(Name),
}

/// One `bind x = a in κ` of a form.
struct Bind<'a> {
    x: &'a Name,
    atom: &'a Term,
    body: &'a Term,
    /// The variables bound from the start of the innermost scope on; `None` outside all scopes.
    local: Option<BTreeSet<Name>>,
    /// A number for that scope.
    scope: usize,
}

impl Bind<'_> {
    /// Whether the atom has a free variable that is bound inside its scope.
    fn needs_its_scope(&self) -> bool {
        self.local.as_ref().is_some_and(|local| !local.is_disjoint(&free_variables(self.atom)))
    }
}

/// Checks the grammar and the three conditions, on an expression whose binders have distinct names.
pub fn check_form(expression: &Term) -> Result<(), Violation> {
    let mut binds = Vec::new();
    form(expression, None, 0, &mut binds)?;
    shared(&binds)?;
    outermost(&binds)?;
    used(&binds)
}

/// `κ ::= x | bind x = a in κ`
fn form<'a>(
    kappa: &'a Term,
    mut local: Option<BTreeSet<Name>>,
    scope: usize,
    binds: &mut Vec<Bind<'a>>,
) -> Result<(), Violation> {
    let Some((x, a, body)) = kappa.kind().as_bind() else { return variable(kappa) };
    binds.push(Bind { x, atom: a, body, local: local.clone(), scope });
    with_stack(|| atom(a, BTreeSet::new(), binds))?;
    local.iter_mut().for_each(|local| _ = local.insert(x.clone()));
    with_stack(|| form(body, local, scope, binds))
}

/// An atom is any form of term whose parts are variables, but for those in the scope of one of its
/// binders, which are forms. A recursive function is one atom, which binds its name and its parameter.
fn atom<'a>(a: &'a Term, bound: BTreeSet<Name>, binds: &mut Vec<Bind<'a>>) -> Result<(), Violation> {
    match a.kind() {
        TermKind::Recursive(f, function) => return atom(function, BTreeSet::from([f.clone()]), binds),
        node if node.primitive().is_some() => {}
        TermKind::Choice(..) | TermKind::Cast(..) => return Err(Violation::Grammar(a.clone())),
        other if other.as_bind().is_some() => return Err(Violation::Grammar(a.clone())),
        _ => {}
    }
    let mut parts = Vec::new();
    a.kind().for_each_child(|part| parts.push(part));
    parts.into_iter().enumerate().try_for_each(|(index, part)| match a.kind().bound_in_child(index) {
        own if own.is_empty() => variable(part),
        own => form(part, Some(bound.iter().cloned().chain(own).collect()), binds.len(), binds),
    })
}

fn variable(term: &Term) -> Result<(), Violation> {
    match term.kind() {
        TermKind::Variable(_) => Ok(()),
        _ => Err(Violation::Grammar(term.clone())),
    }
}

/// (1) No two atoms have α-equivalent unwindings. The `as x` of a type-case binds one `x` in each branch.
fn shared(binds: &[Bind]) -> Result<(), Violation> {
    let unwound: Vec<Term> = binds.iter().map(|bind| unwind(bind.atom)).collect();
    for (index, (first, a1)) in binds.iter().zip(&unwound).enumerate() {
        let is_apart = |second: &Bind| {
            first.scope != second.scope && first.needs_its_scope() && second.needs_its_scope()
        };
        let mut later = binds.iter().zip(&unwound).skip(index + 1);
        if let Some((second, _)) = later.find(|(second, a2)| alpha_equivalent(a1, a2) && !is_apart(second)) {
            return Err(Violation::NotShared(first.x.clone(), second.x.clone()));
        }
    }
    Ok(())
}

/// (2) An atom inside a scope has a free variable that is bound inside that scope.
fn outermost(binds: &[Bind]) -> Result<(), Violation> {
    let could_leave = |bind: &&Bind| bind.local.is_some() && !bind.needs_its_scope();
    binds.iter().find(could_leave).map_or(Ok(()), |bind| Err(Violation::TooDeep(bind.x.clone())))
}

/// (3) The variable of each `bind` is free in its body.
fn used(binds: &[Bind]) -> Result<(), Violation> {
    let is_unused = |bind: &&Bind| !free_variables(bind.body).contains(bind.x);
    binds.iter().find(is_unused).map_or(Ok(()), |bind| Err(Violation::Unused(bind.x.clone())))
}
