//! Which type variables belong to a definition.

use super::{Signature, Term, TermKind};
use crate::{Name, Type, TypeKind, with_stack};
use std::collections::BTreeSet;

impl Type {
    /// The type variables written in it, but for the parameters of its own equations.
    pub fn written_variables(&self) -> BTreeSet<Name> {
        let mut found = BTreeSet::new();
        written(self, &mut Vec::new(), &mut found);
        found
    }
}

fn written(ty: &Type, bound: &mut Vec<Name>, found: &mut BTreeSet<Name>) {
    with_stack(|| match ty.kind() {
        TypeKind::Variable(name) if !bound.contains(name) => _ = found.insert(name.clone()),
        TypeKind::Where(body, equations) => {
            written(body, bound, found);
            for equation in equations {
                let depth = bound.len();
                bound.extend_from_slice(&equation.parameters);
                written(&equation.body, bound, found);
                bound.truncate(depth);
            }
        }
        other => other.for_each_child(|child| written(child, bound, found)),
    })
}

impl Term {
    /// The type variables that belong to the definition of this term: those written in an annotation
    /// or on a parameter, and bound by no `forall` or `fun[t]` around that place.
    ///
    /// A `fun[t]` binds those variables of `t` that are neither among these nor bound around it.
    pub fn own_type_variables(&self) -> BTreeSet<Name> {
        let mut found = BTreeSet::new();
        own(self, &mut Vec::new(), &mut found);
        found
    }
}

fn own(term: &Term, bound: &mut Vec<Name>, found: &mut BTreeSet<Name>) {
    let depth = bound.len();
    match term.kind() {
        TermKind::Function(_, Signature::Interface(ty), _) => bound.extend(ty.written_variables()),
        TermKind::Function(_, Signature::Domain(ty), _) => written(ty, bound, found),
        TermKind::Ascribe(_, scheme) => {
            bound.extend_from_slice(&scheme.quantified);
            written(&scheme.ty, bound, found);
        }
        _ => {}
    }
    with_stack(|| term.kind().for_each_child(|child| own(child, bound, found)));
    bound.truncate(depth);
}
