//! Random types and questions on `quickcheck`'s generator, and ways to make them smaller.
//!
//! Two independent types are nearly always unrelated, so most questions compare a type with one made
//! from it: by laws that keep its meaning, and by small changes that may not.
//!
//! ```
//! use quickcheck::Gen;
//! use semsub_conformance::generate::Generator;
//! use semsub_conformance::protocol::Features;
//! use semsub_reference::types::Model;
//!
//! let mut random = Gen::from_size_and_seed(12, 1);
//! let mut generator = Generator::new(&mut random, Features::all());
//! let ty = generator.ty();
//! assert!(Model::default().equivalent(&ty, &generator.rewritten(&ty))?);
//! # Ok::<(), semsub_spec::Limit>(())
//! ```

mod declarations;
mod forms;
mod laws;
mod misses;
mod operations;
mod questions;
mod rows;
pub(crate) mod shrink;
pub(crate) mod tree;
mod types;

pub(crate) use shrink::shrink_together;
pub use shrink::{shrink_question, shrink_type};
pub(crate) use tree::size;

use crate::protocol::{Feature, Features, Question};
use quickcheck::{Arbitrary, Gen};
use semsub_spec::syntax::check_type;
use semsub_spec::{Declarations, Type};

/// Makes well-formed types and questions that need only some features. [`Gen::size`] is about the most
/// nodes that a fresh type has.
///
/// Each generator draws a small vocabulary of its own, so that its types often overlap. Make a new one
/// for each case.
pub struct Generator<'g> {
    random: &'g mut Gen,
    size: usize,
    features: Features,
    /// The features that fresh types are made of: fewer of them interact more often.
    palette: Features,
    /// The basic types and variables that fresh types are made of.
    leaves: Vec<Type>,
    /// Whether fresh types may hold `?`.
    gradual: bool,
    /// The names that fresh types may use. Only a question has any, as it can bring them.
    declarations: Declarations,
}

impl<'g> Generator<'g> {
    /// A generator that keeps to `features`.
    pub fn new(random: &'g mut Gen, features: Features) -> Self {
        let mut generator = Generator {
            size: random.size(),
            random,
            features,
            palette: features,
            leaves: Vec::new(),
            gradual: false,
            declarations: Declarations::default(),
        };
        let share = generator.pick(&[50, 70, 100]);
        let is_basic = |feature| matches!(feature, Feature::Unions | Feature::Intersections);
        generator.palette = features.iter().filter(|&f| is_basic(f) || generator.chance(share)).collect();
        generator.leaves = generator.vocabulary();
        generator
    }

    /// Whether `ty` is well formed and keeps to the features.
    fn allows(&self, ty: &Type) -> bool {
        self.has_features_of(ty) && is_well_formed(ty, &self.declarations)
    }

    fn has_features_of(&self, ty: &Type) -> bool {
        self.features == Features::all()
            || Features::of(&Question::Simplify { ty: ty.clone() }).without(self.features)
                == Features::default()
    }

    /// The first allowed type that `make` gives in a few tries.
    fn attempt(&mut self, mut make: impl FnMut(&mut Self) -> Option<Type>) -> Option<Type> {
        (0..12).find_map(|_| make(self).filter(|ty| self.allows(ty)))
    }

    fn below(&mut self, bound: usize) -> usize {
        // `Gen` has no ranges, and its integers favour their extremes.
        (0..16).fold(0, |bits, _| bits << 1 | usize::from(bool::arbitrary(self.random))) % bound.max(1)
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn shuffled<T: Clone>(&mut self, items: &[T]) -> Vec<T> {
        let mut items = items.to_vec();
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
        items
    }
}

fn is_well_formed(ty: &Type, declarations: &Declarations) -> bool {
    check_type(ty, declarations).is_ok()
}
