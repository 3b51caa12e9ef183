//! Free variables, capture-avoiding substitution, and the unfolding of recursive types.

use super::{Limited, Model, Work};
use rustc_hash::{FxHashMap, FxHashSet};
use semsub_spec::{Equation, Field, Name, Substitution, Type, TypeKind, with_stack};
use std::collections::{BTreeMap, BTreeSet};

/// The type variables of `t` that are not parameters of an equation around them.
pub fn free_variables(t: &Type) -> BTreeSet<Name> {
    Symbols::free_in([t], &Work::default()).variables
}

/// `tσ`: `t` with `σ(α)` in place of each free `α`, all at once.
pub fn substitute(t: &Type, substitution: &Substitution) -> Type {
    Replacement { variables: substitution.clone(), names: BTreeMap::new() }.apply(t, &Work::default())
}

impl Model<'_> {
    /// The same type, with neither a `where` nor a defined name at its root.
    pub fn unfold(&self, t: &Type) -> Limited<Type> {
        self.unfold_within(t, &Work::default())
    }

    pub(super) fn unfold_within(&self, t: &Type, work: &Work) -> Limited<Type> {
        let mut t = t.clone();
        while let Some(next) = self.unfold_once(&t, work) {
            work.spend(Work::ALLOCATION, self)?;
            t = next;
        }
        Ok(t)
    }

    fn unfold_once(&self, t: &Type, work: &Work) -> Option<Type> {
        match t.kind() {
            TypeKind::Named(name, arguments) => {
                Some(Replacement::default().call(self.declarations.get(name)?, arguments, work))
            }
            TypeKind::Where(body, equations) => {
                // Each `X` becomes `X where equations`, which means the same outside the `where`.
                let names = equations.iter().map(|e| (e.name.clone(), (e.name.clone(), &equations[..])));
                let closing = Replacement { variables: Substitution::new(), names: names.collect() };
                work.add(equations.len() * Work::ALLOCATION);
                if let TypeKind::Named(name, arguments) = body.kind()
                    && let Some(equation) = equations.iter().find(|equation| equation.name == *name)
                {
                    return Some(closing.call(equation, arguments, work));
                }
                Some(closing.apply(body, work))
            }
            _ => None,
        }
    }
}

/// Type variables and names of types.
#[derive(Default)]
struct Symbols {
    variables: BTreeSet<Name>,
    names: BTreeSet<Name>,
}

impl Symbols {
    fn free_in<'t>(types: impl IntoIterator<Item = &'t Type>, work: &Work) -> Symbols {
        let mut free = Symbols::default();
        let mut pending: Vec<&Type> = types.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(t) = pending.pop() {
            work.add(Work::ALLOCATION / 10);
            if t.is_shared() && !seen.insert(t) {
                continue;
            }
            match t.kind() {
                TypeKind::Variable(name) => free.variables.extend([name.clone()]),
                TypeKind::Named(name, arguments) => {
                    free.names.insert(name.clone());
                    pending.extend(arguments);
                }
                TypeKind::Where(body, equations) => {
                    let mut inner = with_stack(|| Symbols::free_in([body], work));
                    inner.add(with_stack(|| Symbols::in_equations(equations, work)));
                    equations.iter().for_each(|equation| _ = inner.names.remove(&equation.name));
                    free.add(inner);
                }
                kind => kind.for_each_child(|child| pending.push(child)),
            }
        }
        free
    }

    /// The names that `equations` define or use, and their variables but the parameters.
    fn in_equations(equations: &[Equation], work: &Work) -> Symbols {
        let mut all = Symbols::default();
        for equation in equations {
            let mut own = Symbols::free_in([&equation.body], work);
            own.variables.retain(|variable| !equation.parameters.contains(variable));
            own.names.insert(equation.name.clone());
            all.add(own);
        }
        all
    }

    fn add(&mut self, other: Symbols) {
        self.variables.extend(other.variables);
        self.names.extend(other.names);
    }
}

/// `name` followed by the first number that makes it new in `taken`, to which it is added.
pub(super) fn fresh(name: &str, taken: &mut BTreeSet<Name>) -> Name {
    let mut numbered = (1u64..).map(|number| Name::from(format!("{name}{number}")));
    numbered.find(|name| taken.insert(name.clone())).unwrap_or_default()
}

/// What to put for free variables and free names.
#[derive(Clone, Default)]
struct Replacement<'e> {
    variables: Substitution,
    /// `X ↦ (Y, equations)` turns `X(t)` into `Y(t) where equations`.
    names: BTreeMap<Name, (Name, &'e [Equation])>,
}

impl Replacement<'_> {
    /// The body of `equation`, with `arguments` for its parameters.
    fn call(mut self, equation: &Equation, arguments: &[Type], work: &Work) -> Type {
        let arguments = arguments.iter().map(|argument| self.apply(argument, work));
        self.variables = equation.parameters.iter().cloned().zip(arguments).collect();
        self.apply(&equation.body, work)
    }

    fn apply(&self, t: &Type, work: &Work) -> Type {
        if self.variables.is_empty() && self.names.is_empty() {
            return t.clone();
        }
        self.rebuild(t, &mut FxHashMap::default(), work)
    }

    /// `done` holds the shared subtrees already rebuilt, which so stay shared.
    fn rebuild(&self, t: &Type, done: &mut FxHashMap<Type, Type>, work: &Work) -> Type {
        use TypeKind::*;
        if let Some(rebuilt) = done.get(t) {
            return rebuilt.clone();
        }
        work.add(Work::ALLOCATION);
        let mut go = |t: &Type| with_stack(|| self.rebuild(t, done, work));
        let kind = match t.kind() {
            Any | Empty | Singleton(_) | Interval(..) | String | Atom | Bool | Unknown => return t.clone(),
            Variable(name) => return self.variables.get(name).unwrap_or(t).clone(),
            Tuple(types) => Tuple(types.iter().map(go).collect()),
            Record { fields, open } => {
                let fields = fields.iter().map(|field| Field { ty: go(&field.ty), ..field.clone() });
                Record { fields: fields.collect(), open: *open }
            }
            Arrow(s, t) => Arrow(go(s), go(t)),
            Union(types) => Union(types.iter().map(go).collect()),
            Intersection(types) => Intersection(types.iter().map(go).collect()),
            Difference(s, t) => Difference(go(s), go(t)),
            Not(t) => Not(go(t)),
            Named(name, arguments) => {
                let (name, equations) = self.names.get(name).cloned().unwrap_or((name.clone(), &[]));
                let named = Named(name, arguments.iter().map(go).collect());
                work.add(equations.len() * Work::ALLOCATION);
                if equations.is_empty() { named } else { Where(named.into(), equations.to_vec()) }
            }
            Where(body, equations) => self.under_where(body, equations, Symbols::free_in([t], work), work),
        };
        let rebuilt = Type::at(t.span(), kind);
        if t.is_shared() {
            done.insert(t.clone(), rebuilt.clone());
        }
        rebuilt
    }

    /// Replaces the `free` symbols of a `where`, renaming each binder that would capture what is put in.
    fn under_where(&self, body: &Type, equations: &[Equation], free: Symbols, work: &Work) -> TypeKind {
        let mut inner = self.clone();
        inner.variables.retain(|variable, _| free.variables.contains(variable));
        inner.names.retain(|name, _| free.names.contains(name));
        let mut incoming = Symbols::free_in(inner.variables.values(), work);
        incoming.names.extend(inner.names.values().map(|(name, _)| name.clone()));
        // The names that bring equations with them all bring the same.
        if let Some((_, equations)) = inner.names.values().find(|(_, equations)| !equations.is_empty()) {
            incoming.add(Symbols::in_equations(equations, work));
        }
        let mut taken = &(&free.names | &free.variables) | &(&incoming.names | &incoming.variables);
        taken.extend(equations.iter().flat_map(|e| e.parameters.iter().chain([&e.name])).cloned());

        for Equation { name, .. } in equations.iter().filter(|e| incoming.names.contains(&e.name)) {
            inner.names.insert(name.clone(), (fresh(name, &mut taken), &[]));
        }
        let equations = equations.iter().map(|equation| {
            let (mut inner, mut equation) = (inner.clone(), equation.clone());
            for parameter in &mut equation.parameters {
                inner.variables.remove(parameter);
                if incoming.variables.contains(parameter) {
                    let old = std::mem::replace(parameter, fresh(parameter, &mut taken));
                    inner.variables.insert(old, TypeKind::Variable(parameter.clone()).into());
                }
            }
            let name = inner.names.get(&equation.name).map_or(&equation.name, |(name, _)| name).clone();
            Equation { name, body: with_stack(|| inner.apply(&equation.body, work)), ..equation }
        });
        TypeKind::Where(with_stack(|| inner.apply(body, work)), equations.collect())
    }
}
