//! Types as sets of elements: membership, subtyping, the type operators and the check of tallying.
//!
//! Everything here follows from [`Model::member`]. Subtyping looks for an element of one type that is
//! outside the other, and the operators and the checks only ask about subtyping.

mod classes;
mod enumeration;
mod keys;
mod membership;
mod operations;
mod operators;
mod places;
mod substitution;
mod tallying;

pub(crate) use keys::unmentioned;
pub(crate) use membership::is_constant_of;
pub use substitution::{free_variables, substitute};

use enumeration::Enumeration;
use semsub_spec::{Declarations, Element, Limit, Name, Resource, Type, TypeKind};
use std::cell::Cell;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

type Limited<T> = Result<T, Limit>;

/// The interpretation of types as sets of elements, under some declarations.
///
/// Types must be well formed, as the parser returns them. `?` has no gradual meaning here: it is one
/// more variable. Nothing is remembered between two calls, and each has the whole budget.
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    declarations: &'a Declarations,
    budget: u64,
    meter: Option<&'a AtomicU64>,
    inclusions: Option<&'a dyn Inclusions>,
}

/// Knows some inclusions by proofs that were checked.
pub(crate) trait Inclusions: std::fmt::Debug + Sync + std::panic::RefUnwindSafe {
    fn has_proof(&self, s: &Type, t: &Type) -> bool;
}

impl Default for Model<'_> {
    fn default() -> Self {
        static NONE: LazyLock<Declarations> = LazyLock::new(Declarations::default);
        Model::new(&NONE)
    }
}

impl<'a> Model<'a> {
    /// The model in which `declarations` are in scope, with a budget of about a second for each call.
    pub fn new(declarations: &'a Declarations) -> Self {
        Model { declarations, budget: 200_000_000, meter: None, inclusions: None }
    }

    /// The same model, where a call gives up after `steps`.
    pub fn with_budget(self, steps: u64) -> Self {
        Model { budget: steps, ..self }
    }

    /// The same model, where all calls count their steps on `meter`, and give up after ten budgets in all.
    pub(crate) fn metered(self, meter: &'a AtomicU64) -> Self {
        Model { meter: Some(meter), ..self }
    }

    /// The same model, where [`Self::subtype`] enumerates only if `inclusions` have no proof.
    pub(crate) fn backed_by(self, inclusions: &'a dyn Inclusions) -> Self {
        Model { inclusions: Some(inclusions), ..self }
    }

    /// Whether some instance has both classes.
    pub(crate) fn are_compatible(&self, classes: [&Name; 2]) -> Limited<bool> {
        Ok(self.lineage(classes, &Work::default())?.is_some())
    }

    pub(crate) fn declarations(&self) -> &'a Declarations {
        self.declarations
    }

    /// An element of `s` that is not in `t`, if there is one.
    pub fn counterexample(&self, s: &Type, t: &Type) -> Limited<Option<Element>> {
        Enumeration::new(self).counterexample(s, t)
    }

    /// `s ≤ t`: every element of `s` is in `t`.
    pub fn subtype(&self, s: &Type, t: &Type) -> Limited<bool> {
        Ok(self.inclusions.is_some_and(|known| known.has_proof(s, t))
            || Enumeration::new(self).subtype(s, t)?)
    }

    /// `s ≃ t`: each is a subtype of the other.
    pub fn equivalent(&self, s: &Type, t: &Type) -> Limited<bool> {
        Ok(self.subtype(s, t)? && self.subtype(t, s)?)
    }

    /// Whether `t` has no element.
    pub fn is_empty(&self, t: &Type) -> Limited<bool> {
        self.subtype(t, &TypeKind::Empty.into())
    }
}

/// The steps that one call has taken, and how many of them are on the model's meter.
#[derive(Default)]
struct Work(Cell<u64>, Cell<u64>);

impl Work {
    /// What it costs to build or remember one thing, so that the budget bounds memory as well as time.
    const ALLOCATION: usize = 100;

    fn add(&self, steps: usize) {
        self.0.set(self.0.get().saturating_add(steps as u64));
    }

    fn spend(&self, steps: usize, model: &Model) -> Limited<()> {
        self.add(steps);
        if self.0.get() > model.budget {
            return Err(Limit { resource: Resource::Work, allowed: model.budget });
        }
        let (unmetered, allowed) =
            (self.0.get() - self.1.replace(self.0.get()), model.budget.saturating_mul(10));
        match model.meter {
            Some(meter) if meter.fetch_add(unmetered, Ordering::Relaxed) > allowed => {
                Err(Limit { resource: Resource::Work, allowed })
            }
            _ => Ok(()),
        }
    }
}

fn not(t: &Type) -> Type {
    match t.kind() {
        TypeKind::Any => TypeKind::Empty.into(),
        TypeKind::Empty => TypeKind::Any.into(),
        _ => TypeKind::Not(t.clone()).into(),
    }
}

/// The intersection of `parts` if it takes `all` of them, or else their union, without parts that change nothing.
fn connect(all: bool, mut parts: Vec<Type>) -> Type {
    let (neutral, absorbing) =
        if all { (TypeKind::Any, TypeKind::Empty) } else { (TypeKind::Empty, TypeKind::Any) };
    let mut seen = rustc_hash::FxHashSet::default();
    parts.retain(|part| *part.kind() != neutral && seen.insert(part.clone()));
    match &parts[..] {
        [] => neutral.into(),
        [only] => only.clone(),
        _ if parts.iter().any(|part| *part.kind() == absorbing) => absorbing.into(),
        _ if all => TypeKind::Intersection(parts).into(),
        _ => TypeKind::Union(parts).into(),
    }
}
