//! The parents of a class must vary with each parameter as the class says that it does, and hold no `?`.

use super::Checked;
use crate::syntax::{Error, print_variable};
use crate::{Class, Declarations, Equation, Name, Type, TypeKind, TypeView, Variance, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A parameter, by the address of its name in its equation; `None` for `?`.
type Source = Option<*const Name>;

/// The sources that a type depends on, each with whether it does so contravariantly.
type Occurrences = BTreeSet<(Source, bool)>;

pub(super) fn check(declarations: &Declarations, class: &Class) -> Checked {
    let mut search =
        Search { declarations, known: FxHashMap::default(), visited: FxHashSet::default(), grew: false };
    for parent in &class.parents {
        let found = loop {
            let parameters = class.parameters.iter().map(|(name, _)| name).collect();
            let found = search.occurrences(parent, &mut Scope { equations: Vec::new(), parameters });
            search.visited.clear();
            if !std::mem::take(&mut search.grew) {
                break found;
            }
        };
        if found.iter().any(|(source, _)| source.is_none()) {
            return Err(Error::invalid(parent.span(), "the parent of a class cannot hold `?`"));
        }
        for (name, variance) in &class.parameters {
            let (declared, used, flipped) = match variance {
                Variance::Invariant => continue,
                Variance::Covariant => ("covariant", "contravariant", true),
                Variance::Contravariant => ("contravariant", "covariant", false),
            };
            let occurs = |flipped| found.contains(&(Some(std::ptr::from_ref(name)), flipped));
            if occurs(flipped) {
                let (name, used) = (print_variable(name), if occurs(!flipped) { "invariant" } else { used });
                let message = format!("{name} is declared {declared}, but {parent:.60} is {used} in it");
                return Err(Error::invalid(parent.span(), message));
            }
        }
    }
    Ok(())
}

/// What is bound around a type, the innermost last.
struct Scope<'a> {
    equations: Vec<&'a Equation>,
    parameters: Vec<&'a Name>,
}

/// Finds the occurrences in the body of each equation, in passes, until none gains one.
struct Search<'a> {
    declarations: &'a Declarations,
    known: FxHashMap<*const Equation, Occurrences>,
    /// The declared types that this pass has been through.
    visited: FxHashSet<&'a Name>,
    grew: bool,
}

impl<'a> Search<'a> {
    fn occurrences(&mut self, ty: &'a Type, scope: &mut Scope<'a>) -> Occurrences {
        let mut found = Occurrences::new();
        // Each part, and whether it is contravariant.
        let mut parts: Vec<(&Type, bool)> = Vec::new();
        match ty.view() {
            TypeView::Unknown => found.extend([(None, false)]),
            TypeView::Variable(name) => {
                let bound = scope.parameters.iter().rfind(|parameter| **parameter == name);
                found.extend(bound.map(|&parameter| (Some(std::ptr::from_ref(parameter)), false)));
            }
            TypeView::Where(body, equations) => {
                scope.equations.extend(equations);
                equations.iter().for_each(|equation| self.visit(equation, scope));
                found = with_stack(|| self.occurrences(body, scope));
                scope.equations.truncate(scope.equations.len() - equations.len());
            }
            TypeView::Named(name, arguments) => {
                let local = scope.equations.iter().rfind(|equation| equation.name == *name).copied();
                if let (None, Some(class)) = (local, self.declarations.class(name)) {
                    for ((_, variance), argument) in class.parameters.iter().zip(arguments) {
                        parts.extend((*variance != Variance::Contravariant).then_some((argument, false)));
                        parts.extend((*variance != Variance::Covariant).then_some((argument, true)));
                    }
                } else if let Some(equation) = local.or_else(|| self.declarations.get(name)) {
                    if local.is_none() && self.visited.insert(name) {
                        self.visit(equation, &mut Scope { equations: Vec::new(), parameters: Vec::new() });
                    }
                    found = self.known.get(&std::ptr::from_ref(equation)).cloned().unwrap_or_default();
                    for (parameter, argument) in equation.parameters.iter().zip(arguments) {
                        let signs = [false, true].into_iter();
                        let signs =
                            signs.filter(|&sign| found.remove(&(Some(std::ptr::from_ref(parameter)), sign)));
                        parts.extend(signs.map(|sign| (argument, sign)));
                    }
                }
            }
            TypeView::Instance(_, bounds) => {
                parts.extend(bounds.iter().flat_map(|[lower, upper]| [(lower, true), (upper, false)]));
            }
            TypeView::Arrow(flipped, kept) | TypeView::Difference(kept, flipped) => {
                parts.extend([(flipped, true), (kept, false)]);
            }
            TypeView::Not(inner) => parts.push((inner, true)),
            _ => TypeKind::for_each_child(ty.kind(), |part| parts.push((part, false))),
        }
        // An invariant argument is listed twice and searched once, or nesting would double the time at each level.
        for uses in parts.chunk_by(|a, b| std::ptr::eq(a.0, b.0)) {
            let inner = with_stack(|| self.occurrences(uses[0].0, scope));
            found
                .extend(uses.iter().flat_map(|(_, flips)| {
                    inner.iter().map(move |&(source, sign)| (source, sign != *flips))
                }));
        }
        found
    }

    fn visit(&mut self, equation: &'a Equation, scope: &mut Scope<'a>) {
        scope.parameters.extend(&equation.parameters);
        let found = with_stack(|| self.occurrences(&equation.body, scope));
        scope.parameters.truncate(scope.parameters.len() - equation.parameters.len());
        let known = self.known.entry(equation).or_default();
        self.grew |= !found.is_subset(known);
        known.extend(found);
    }
}
