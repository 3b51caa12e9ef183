//! Type reconstruction by constraints: generation, simplification, and every choice that they leave.
//!
//! Tallying is a search, so it is an argument. Each substitution that it proposes is checked.

mod generation;
mod language;
mod simplification;

pub use language::Constraint;

use crate::programs::{Fault, Refusal, Types, intersection};
use crate::types::{free_variables, substitute};
use generation::Scope;
use semsub_spec::derivation::Rule;
use semsub_spec::term::{Definition, Item, Operator, Program, System, Term};
use semsub_spec::{Limit, Name, Resource, Substitution, Type, TypeKind};
use simplification::{Polymorphic, TypingScheme};
use std::collections::BTreeSet;

/// Proposes the solutions of some constraints `s ≤ t` that leave some variables alone.
pub type Tally<'a> = dyn FnMut(&[(Type, Type)], &[Name]) -> Result<Vec<Substitution>, Limit> + 'a;

type Checked<T> = Result<T, Refusal>;
/// Δ: the type variables that cannot be instantiated.
type Fixed = BTreeSet<Name>;

/// The work that one definition may take: a unit for each type constraint that is copied.
const WORK: u64 = 100_000;
/// What a call of tallying, or the check of one solution, counts for.
const SOLVING: usize = 400;

/// What became of one top-level `let`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reconstruction {
    /// `⟨⟨e : α⟩⟩`, unless the term has a fault that is not one of types.
    pub constraint: Option<Constraint>,
    /// The sets of type constraints that it simplifies to, as far as the budget reached.
    pub simplifications: Vec<Simplification>,
    /// The intersection of the types that the solutions give, or the annotation if there is one.
    pub outcome: Result<Type, Refusal>,
}

/// One outcome of the simplification rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simplification {
    /// `D`: each pair is a constraint `s ≤ t`.
    pub constraints: Vec<(Type, Type)>,
    /// `ασ` for each solution `σ` of `D`; `None` if it was not solved.
    pub types: Option<Vec<Type>>,
}

/// Reconstructs the type of each top-level `let` of `program`, in order, when it is asked for.
///
/// `budget`, if given, replaces the work that each question about types may take.
pub fn reconstruct<'a>(
    program: &'a Program,
    budget: Option<u64>,
    mut tally: Box<Tally<'a>>,
) -> impl Iterator<Item = Reconstruction> + 'a {
    let operators = Operator::ALL.map(|op| (Name::from(format!("({})", op.name())), op.ty()));
    let mut p: Polymorphic =
        operators.into_iter().map(|(name, ty)| (name, TypingScheme::closed(&ty))).collect();
    let mut scope = Scope::default();
    program.items.iter().filter_map(move |item| {
        let (name, ty, reconstruction) = match item {
            Item::Val { name, ty, .. } => (name, Some(ty.clone()), None),
            Item::Let(definition) => {
                let types =
                    Types::new(System::Implicit, crate::programs::model(&program.declarations, budget));
                let taken = definition.term.own_type_variables();
                let mut solver = Solver { types, tally: &mut *tally, taken, made: 0, work: 0 };
                let found = solver.definition(definition, &scope, &p);
                let annotation = definition.annotation().map(|scheme| scheme.ty.clone());
                (&definition.name, annotation.or(found.outcome.clone().ok()), Some(found))
            }
        };
        scope.define(name, ty.is_some());
        p.extend(ty.map(|ty| (name.clone(), TypingScheme::closed(&ty))));
        reconstruction
    })
}

struct Solver<'a, 'b> {
    types: Types<'a>,
    tally: &'b mut Tally<'a>,
    /// The definition's own type variables.
    taken: Fixed,
    made: usize,
    work: u64,
}

fn variable(name: &Name) -> Type {
    TypeKind::Variable(name.clone()).into()
}

fn fault(rule: Rule, term: &Term, reason: impl Into<String>) -> Fault {
    Fault { rule, term: term.clone(), reason: reason.into() }
}

impl Solver<'_, '_> {
    fn spend(&mut self, work: usize) -> Result<(), Limit> {
        self.work += work as u64;
        if self.work > WORK { Err(Limit { resource: Resource::Work, allowed: WORK }) } else { Ok(()) }
    }

    /// A type variable that occurs nowhere yet.
    fn fresh(&mut self) -> Name {
        loop {
            let name = Name::from(format!("α{}", self.made));
            self.made += 1;
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }

    /// A fresh variable for each variable of `types` outside Δ.
    fn renaming<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>, delta: &Fixed) -> Substitution {
        let variables: Fixed = types.into_iter().flat_map(free_variables).collect();
        variables.difference(delta).map(|old| (old.clone(), variable(&self.fresh()))).collect()
    }

    /// `tally_Δ(D)`, less whatever is not a solution.
    fn tally(&mut self, d: &[(Type, Type)], delta: &Fixed) -> Result<Vec<Substitution>, Limit> {
        let fixed = Vec::from_iter(delta.iter().cloned());
        let proposed = (self.tally)(d, &fixed)?;
        self.spend(SOLVING * (1 + proposed.len()))?;
        let mut solutions = Vec::new();
        for sigma in proposed {
            if self.types.model.solves(d, &fixed, &sigma)? {
                solutions.push(sigma);
            }
        }
        Ok(solutions)
    }

    fn definition(&mut self, definition: &Definition, scope: &Scope, p: &Polymorphic) -> Reconstruction {
        let (mut constraint, mut simplifications) = (None, Vec::new());
        let (delta, alpha) = (self.taken.clone(), variable(&self.fresh()));
        let annotation = definition.annotation().map(|scheme| &scheme.ty);
        let mut solve = || {
            let c = constraint.insert(self.generate(&definition.term, &alpha, &scope.with_fixed(&delta))?);
            let outcomes = self.simplify(p, &delta, c)?;
            simplifications
                .extend(outcomes.into_iter().map(|each| Simplification { constraints: each.d, types: None }));
            let mut all = Vec::new();
            for Simplification { constraints, types } in &mut simplifications {
                let solutions = self.tally(constraints, &delta)?;
                let found = solutions.iter().map(|sigma| self.cleaned(substitute(&alpha, sigma), &delta));
                all.extend_from_slice(types.insert(found.collect::<Result<_, _>>()?));
                if let Some(annotation) = annotation.filter(|_| !all.is_empty()) {
                    return Ok(annotation.clone());
                }
            }
            if all.is_empty() {
                let reason = "its constraints have no solution";
                return Err(Refusal::Invalid(fault(Rule::Let, &definition.term, reason)));
            }
            Ok(self.all_of(all, &delta)?)
        };
        let outcome = solve();
        Reconstruction { constraint, simplifications, outcome }
    }

    /// Whether tallying finds an instance of `general` below `ty`. It only steers steps that are sound
    /// whatever the answer, so it is not checked.
    fn covers(&mut self, general: &Type, ty: &Type, delta: &Fixed) -> Result<bool, Limit> {
        let general = substitute(general, &self.renaming([general], delta));
        let fixed = Vec::from_iter(free_variables(ty).union(delta).cloned());
        Ok(!(self.tally)(&[(general, ty.clone())], &fixed)?.is_empty())
    }

    /// The instance of `ty` in which each variable of one polarity is at its extreme.
    fn cleaned(&mut self, mut ty: Type, delta: &Fixed) -> Result<Type, Limit> {
        let variables = free_variables(&ty);
        let fixed = Vec::from_iter(variables.iter().cloned());
        for name in variables.difference(delta) {
            for extreme in [TypeKind::Empty, TypeKind::Any] {
                let instance = substitute(&ty, &[(name.clone(), extreme.into())].into());
                if !(self.tally)(&[(instance.clone(), ty.clone())], &fixed)?.is_empty() {
                    ty = instance;
                }
            }
        }
        Ok(ty)
    }

    /// The intersection of `types`, each with variables of its own, less those that another covers.
    fn all_of(&mut self, types: Vec<Type>, delta: &Fixed) -> Result<Type, Limit> {
        let mut kept: Vec<Type> = Vec::new();
        'types: for ty in types {
            self.spend(SOLVING / 8 * kept.len())?;
            for index in (0..kept.len()).rev() {
                if self.covers(&kept[index], &ty, delta)? {
                    continue 'types;
                } else if self.covers(&ty, &kept[index], delta)? {
                    kept.remove(index);
                }
            }
            kept.push(ty);
        }
        Ok(intersection(kept.iter().map(|ty| substitute(ty, &self.renaming([ty], delta)))))
    }
}
